#include "mesh_gen/renumber.hpp"

#include "base/random.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

const std::vector<std::string>& order_names() {
  static const std::vector<std::string> names{"given", "random", "rcm", "hilbert"};
  return names;
}

Array<Index> random_order(std::size_t count, std::uint64_t seed) {
  Array<Index> order(count);
  std::iota(order.begin(), order.end(), Index{0});
  for (std::size_t i = count; i > 1; --i) std::swap(order[i - 1], order[random_bits(seed, i) % i]);
  return order;
}

Mesh renumbered(Mesh mesh, const std::string& order, int threads) {
  if (order == "given") return mesh;
  Array<Index> nodes;
  if (order == "random") {
    nodes = random_order(mesh.node_count(), 1);
  } else if (order == "rcm") {
    nodes = reverse_cuthill_mckee(mesh.node_count(), build_topology(mesh, threads).edges, threads);
  } else if (order == "hilbert") {
    nodes = hilbert_order(mesh, threads);
  } else {
    throw InvalidArgument("unknown order '" + order + "'; choose given, random, rcm or hilbert");
  }
  const Array<Index> new_numbers = new_numbers_in(nodes, threads);
  renumber_nodes(mesh.labels.faces.simplices, new_numbers, threads);
  renumber_nodes(mesh.labels.faces.quads, new_numbers, threads);
  mesh.points = rows_in_order<double>(mesh.points, nodes, threads);
  mesh.original_nodes = mesh.original_nodes.empty()
                            ? nodes
                            : rows_in_order<Index>(mesh.original_nodes, nodes, threads);
  for (const Section& section : mesh.sections()) {
    renumber_nodes(mesh.cells_of(section.shape), new_numbers, threads);
    const Array<Index> rows =
        order == "random"
            ? random_order(section.size(), 2)
            : rows_by_lowest_node(section.nodes, corners_of(section.shape), nodes.size(), threads);
    if (!mesh.cell_tags.empty()) {
      const auto tags = std::span(mesh.cell_tags).subspan(section.first, section.size());
      std::ranges::copy(rows_in_order<std::int64_t>(tags, rows, threads), tags.begin());
    }
    mesh.cells_of(section.shape) = rows_in_order(section.nodes, rows, threads);
  }
  if (order == "random") return mesh;
  const auto corners = std::size_t(mesh.dimension) + 1;
  parallel_for(mesh.simplex_count(), threads, [&](std::size_t cell) {
    std::sort(&mesh.simplices[cell * corners], &mesh.simplices[cell * corners] + corners);
  });
  return mesh;
}

}  // namespace edgemetrics
