#include "verify/dual_cells.hpp"

#include "base/random.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

using Exact = std::array<long double, 4>;

/// The area vector of the simplex with these corners, by cofactors.
template <int D>
Exact area_vector(const std::array<Exact, D>& corners) {
  const auto side = [&](int row, int skipped, int column) {
    const int axis = column < skipped ? column : column + 1;
    return corners[row + 1][axis] - corners[0][axis];
  };
  Exact area{};
  for (int axis = 0; axis < D; ++axis) {
    long double minor = 0;
    if constexpr (D == 2) {
      minor = side(0, axis, 0);
    } else if constexpr (D == 3) {
      minor = (side(0, axis, 0) * side(1, axis, 1) - side(0, axis, 1) * side(1, axis, 0)) / 2;
    } else {
      for (int c = 0; c < 3; ++c) {
        minor += side(0, axis, c) * (side(1, axis, (c + 1) % 3) * side(2, axis, (c + 2) % 3) -
                                     side(1, axis, (c + 2) % 3) * side(2, axis, (c + 1) % 3));
      }
      minor /= 6;
    }
    area[axis] = axis % 2 == 0 ? minor : -minor;
  }
  return area;
}

Exact exact_offset(const MeshView& mesh, std::size_t from, std::size_t to) {
  const auto dimension = std::size_t(mesh.dimension);
  Exact offset{};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    offset[axis] = static_cast<long double>(mesh.points[to * dimension + axis]) -
                   mesh.points[from * dimension + axis];
  }
  return offset;
}

/// A facet starts at the midpoint of the edge to `neighbour`.
template <int D>
void add_facet(const Topology& topology, const std::array<Exact, D>& corners, long double sign,
               Index neighbour, DualCell& dual) {
  const Exact area = area_vector<D>(corners);
  for (int axis = 0; axis < D; ++axis)
    dual.volume += sign * corners[0][axis] * area[axis] * (1.0L / D);
  if (neighbour < dual.node) return;
  Exact& normal =
      dual.normals.at(topology.find_edge(dual.node, neighbour) - topology.first_edge[dual.node]);
  for (int axis = 0; axis < D; ++axis) normal[axis] += sign * area[axis];
}

/// Each order of the simplex's other nodes gives one facet of the dual cell: it joins the centroids
/// of the edge, the triangle and so on up to the cell. The order's parity orients it, so an
/// inverted cell keeps its sign.
template <int D>
void add_facets(const MeshView& mesh, const Topology& topology, const Index* cell, DualCell& dual) {
  std::array<Exact, D + 1> offsets{};
  std::array<int, D + 1> order{};
  for (int corner = 0; corner <= D; ++corner) {
    offsets[corner] = exact_offset(mesh, dual.node, cell[corner]);
    order[corner] = corner;
  }
  const auto own = order.begin() + (std::find(cell, cell + D + 1, dual.node) - cell);
  std::rotate(order.begin(), own, own + 1);
  do {
    long double sign = 1;
    std::array<Exact, D> centroids{};
    Exact sum{};
    for (int i = 1; i <= D; ++i) {
      for (int earlier = 0; earlier < i; ++earlier) sign = order[earlier] > order[i] ? -sign : sign;
      for (int axis = 0; axis < D; ++axis) {
        sum[axis] += offsets[order[i]][axis];
        centroids[i - 1][axis] = sum[axis] * (1.0L / (i + 1));
      }
    }
    add_facet<D>(topology, centroids, sign, cell[order[1]], dual);
  } while (std::next_permutation(order.begin() + 1, order.end()));
}

/// The mean of some of a cell's nodes, from the node `origin`.
template <class Corners>
Exact mean_offset(const MeshView& mesh, Index origin, std::span<const Index> cell,
                  const Corners& corners) {
  Exact mean{};
  for (const int corner : corners) {
    const Exact offset = exact_offset(mesh, origin, cell[corner]);
    for (std::size_t axis = 0; axis < mean.size(); ++axis)
      mean[axis] += offset[axis] / std::size(corners);
  }
  return mean;
}

constexpr std::array<int, max_corners> every_corner{0, 1, 2, 3, 4, 5, 6, 7};

/// Each face at the node has two edges there in 3D, and is one in 2D. Each such pair gives a facet,
/// which joins the centroids of the edge, the face and the cell.
template <int D>
void add_other_facets(const MeshView& mesh, const Topology& topology, const ShapeTable& shape,
                      std::span<const Index> cell, DualCell& dual) {
  const auto mean = [&](const auto& corners) {
    return mean_offset(mesh, dual.node, cell, corners);
  };
  const Exact centre = mean(std::span(every_corner).first(cell.size()));
  for (const ShapeFace& face : std::span(shape.faces).first(shape.face_count)) {
    for (int side = 0; side < (D == 2 ? 1 : face.corners); ++side) {
      const Index from = cell[face[side]], to = cell[face[side + 1]];
      if (from != dual.node && to != dual.node) continue;
      std::array<Exact, D> facet{mean(std::array{face[side], face[side + 1]}), centre};
      if constexpr (D == 3) facet[2] = mean(std::span(face.at).first(face.corners));
      add_facet<D>(topology, facet, from == dual.node ? 1 : -1, from ^ to ^ dual.node, dual);
    }
  }
}

}  // namespace

void for_each_dual_cell(const MeshView& mesh, const Topology& topology, std::size_t one_in,
                        int threads, const std::function<void(const DualCell&)>& visit) {
  std::vector<char> chosen(mesh.node_count());
  parallel_for(chosen.size(), threads,
               [&](std::size_t node) { chosen[node] = char(random_bits(0, node) % one_in == 0); });
  const Blocks cells = mesh.blocks();
  const Adjacency cells_at = group_by_key(mesh.node_count(), mesh.cell_count(), threads,
                                          [&](std::size_t cell, const auto& emit) {
                                            for (const Index node : cells[cell]) {
                                              if (chosen[node] != 0) emit(node);
                                            }
                                          });
  parallel_ranges(mesh.node_count(), threads, [&](Range nodes) {
    DualCell dual{};
    for (dual.node = Index(nodes.begin); dual.node < nodes.end; ++dual.node) {
      if (chosen[dual.node] == 0) continue;
      dual.volume = 0;
      dual.normals.assign(topology.first_edge[dual.node + 1] - topology.first_edge[dual.node],
                          Exact{});
      with_dimension(mesh.dimension, [&](auto dimension) {
        for (const Index cell : cells_at[dual.node]) {
          const ShapeTable& shape = table_of(cells.holding(cell).shape);
          if (shape.is_simplex()) {
            add_facets<dimension>(mesh, topology, cells[cell].data(), dual);
          } else if constexpr (dimension < 4) {
            add_other_facets<dimension>(mesh, topology, shape, cells[cell], dual);
          }
        }
      });
      visit(dual);
    }
  });
}

std::array<long double, 4> exact_corner_normal(const MeshView& mesh, std::span<const Index> face,
                                               std::size_t corner) {
  Exact share{};
  if (face.size() > std::size_t(mesh.dimension)) {
    const auto towards = [&](const auto& corners) {
      return mean_offset(mesh, face[corner], face, corners);
    };
    const auto own = int(corner);
    const Exact centre = towards(std::span(every_corner).first(4));
    const Exact first = area_vector<3>({Exact{}, towards(std::array{own, (own + 1) % 4}), centre});
    const Exact second = area_vector<3>({Exact{}, centre, towards(std::array{own, (own + 3) % 4})});
    std::transform(first.begin(), first.end(), second.begin(), share.begin(), std::plus<>());
    return share;
  }
  with_dimension(mesh.dimension, [&](auto dimension) {
    std::array<Exact, dimension> corners{};
    for (int i = 0; i < dimension; ++i) corners[i] = exact_offset(mesh, face[0], face[i]);
    share = area_vector<dimension>(corners);
  });
  for (long double& component : share) component /= mesh.dimension;
  return share;
}

}  // namespace edgemetrics
