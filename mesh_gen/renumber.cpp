#include "mesh_gen/renumber.hpp"

#include "base/random.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {
namespace {

/// Reverse Cuthill-McKee; each piece starts from the far end of a first breadth-first search.
Array<Index> rcm_order(Mesh& mesh, int threads) {
  const Topology topology = build_topology(mesh, threads);
  const Adjacency ends_at = edges_at_nodes(topology, threads);
  Array<Index> order;
  order.reserve(mesh.node_count());
  std::vector<char> searches(mesh.node_count(), 0);
  const auto search_from = [&](Index start) {
    const char number = ++searches[start];
    order.push_back(start);
    for (std::size_t next = order.size() - 1; next < order.size(); ++next) {
      const auto added = std::ptrdiff_t(order.size());
      for (const Index edge : ends_at[order[next]]) {
        const Index other = topology.other_end(edge, order[next]);
        if (std::exchange(searches[other], number) != number) order.push_back(other);
      }
      std::sort(order.begin() + added, order.end(), [&](Index a, Index b) {
        return std::pair(ends_at[a].size(), a) < std::pair(ends_at[b].size(), b);
      });
    }
  };
  for (Index node = 0; node < mesh.node_count(); ++node) {
    if (searches[node] != 0) continue;
    const std::size_t placed = order.size();
    search_from(node);
    const Index far_end = order.back();
    order.resize(placed);
    search_from(far_end);
  }
  std::reverse(order.begin(), order.end());
  return order;
}

Array<Index> cells_by_lowest_node(const Section& section, std::size_t node_count, int threads) {
  return group_by_key(node_count, section.size(), threads,
                      [&](std::size_t row, const auto& emit) {
                        emit(*std::min_element(section[row].begin(), section[row].end()));
                      })
      .items;
}

}  // namespace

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
    nodes = rcm_order(mesh, threads);
  } else if (order == "hilbert") {
    nodes = hilbert_order(mesh, threads);
  } else {
    throw InvalidArgument("unknown order '" + order + "'; choose given, random, rcm or hilbert");
  }
  Array<Index> new_number(nodes.size());
  parallel_for(nodes.size(), threads, [&](std::size_t i) { new_number[nodes[i]] = Index(i); });
  const auto renumber = [&](Array<Index>& table) {
    parallel_for(table.size(), threads, [&](std::size_t i) { table[i] = new_number[table[i]]; });
  };
  renumber(mesh.labels.faces.simplices);
  renumber(mesh.labels.faces.quads);
  mesh.points = rows_in_order<double>(mesh.points, nodes, threads);
  mesh.original_nodes = mesh.original_nodes.empty()
                            ? nodes
                            : rows_in_order<Index>(mesh.original_nodes, nodes, threads);
  for (const Section& section : mesh.sections()) {
    renumber(mesh.cells_of(section.shape));
    const Array<Index> rows = order == "random"
                                  ? random_order(section.size(), 2)
                                  : cells_by_lowest_node(section, nodes.size(), threads);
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
