#include "kernels/common/reference/dual_cells.hpp"

#include "base/random.hpp"
#include "kernels/common/reference/dual_facets.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

template <int D>
void add_facet(const Topology& topology, const Facet<D>& facet, DualCell& dual) {
  const Exact area = area_vector<D>(facet.corners);
  for (int axis = 0; axis < D; ++axis)
    dual.volume += facet.sign * facet.corners[0][axis] * area[axis] * (1.0L / D);
  if (facet.neighbour < dual.node) return;
  Exact& normal = dual.normals.at(topology.find_edge(dual.node, facet.neighbour) -
                                  topology.first_edge[dual.node]);
  for (int axis = 0; axis < D; ++axis) normal[axis] += facet.sign * area[axis];
}

}  // namespace

void for_each_dual_cell(const MeshView& mesh, const Topology& topology, std::size_t one_in,
                        int threads, const std::function<void(const DualCell&)>& visit) {
  std::vector<char> chosen(mesh.node_count());
  parallel_for(chosen.size(), threads,
               [&](std::size_t node) { chosen[node] = char(random_bits(0, node) % one_in == 0); });
  const Sections cells = mesh.sections();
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
          for_each_facet<dimension>(mesh, table_of(cells.holding(cell).shape), cells[cell],
                                    dual.node, 0,
                                    [&](const auto& facet) { add_facet(topology, facet, dual); });
        }
      });
      visit(dual);
    }
  });
}

[[gnu::flatten]] std::array<long double, 4> exact_corner_normal(const MeshView& mesh,
                                                                std::span<const Index> face,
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
    constexpr int D = dimension;
    std::array<Exact, D> corners{};
    unrolled<D - 1>([&](int i) {
      unrolled<D>([&](int axis) {
        corners[i + 1][axis] =
            static_cast<long double>(mesh.points[std::size_t(face[i + 1]) * D + axis]) -
            mesh.points[std::size_t(face[0]) * D + axis];
      });
    });
    const Exact area = area_vector<D>(corners);
    unrolled<D>([&](int axis) { share[axis] = area[axis] / D; });
  });
  return share;
}

}  // namespace edgemetrics
