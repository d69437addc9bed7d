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

/// Each order of the cell's other nodes gives one facet of the dual cell: it joins the centroids of
/// the edge, the triangle and so on up to the cell. The order's parity orients it, so an inverted
/// cell keeps its sign.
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
    const Exact area = area_vector<D>(centroids);
    for (int axis = 0; axis < D; ++axis)
      dual.volume += sign * centroids[0][axis] * area[axis] * (1.0L / D);
    const Index neighbour = cell[order[1]];
    if (neighbour < dual.node) continue;
    Exact& normal =
        dual.normals.at(topology.find_edge(dual.node, neighbour) - topology.first_edge[dual.node]);
    for (int axis = 0; axis < D; ++axis) normal[axis] += sign * area[axis];
  } while (std::next_permutation(order.begin() + 1, order.end()));
}

}  // namespace

void for_each_dual_cell(const MeshView& mesh, const Topology& topology, std::size_t one_in,
                        int threads, const std::function<void(const DualCell&)>& visit) {
  std::vector<char> chosen(mesh.node_count());
  parallel_for(chosen.size(), threads,
               [&](std::size_t node) { chosen[node] = char(random_bits(0, node) % one_in == 0); });
  const auto corners = std::size_t(mesh.dimension) + 1;
  const Adjacency cells_at = group_by_key(
      mesh.node_count(), mesh.cell_count(), threads, [&](std::size_t cell, const auto& emit) {
        for (const Index node : mesh.cells.subspan(cell * corners, corners)) {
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
          add_facets<dimension>(mesh, topology, &mesh.cells[cell * corners], dual);
        }
      });
      visit(dual);
    }
  });
}

std::array<long double, 4> exact_face_normal(const MeshView& mesh, const Index* face) {
  return with_dimension(mesh.dimension, [&](auto dimension) {
    std::array<Exact, dimension> corners{};
    for (int i = 0; i < dimension; ++i) corners[i] = exact_offset(mesh, face[0], face[i]);
    return area_vector<dimension>(corners);
  });
}

}  // namespace edgemetrics
