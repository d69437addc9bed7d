#include "bench/measure/api_kernel.hpp"

#include "kernels/ring/ring_plan.hpp"
#include "mesh/renumber.hpp"

namespace edgemetrics {

const std::vector<std::string>& api_routes() {
  static const std::vector<std::string> routes{"c-api", "c-api-cell-edges", "c-api-random-edges"};
  return routes;
}

Array<Index> edges_for_route(const std::string& route, const MeshView& mesh,
                             const Topology& topology, int threads) {
  if (route == "c-api") return {};
  if (route == "c-api-random-edges")
    return rows_in_order<Index>(topology.edges, random_order(topology.edge_count(), 4), threads);
  Array<Index> edges;
  edges.reserve(topology.edges.size());
  std::vector<bool> listed(topology.edge_count(), false);
  const auto meet = [&](Index from, Index to) {
    const Index edge = topology.find_edge(from, to);
    if (!listed[edge]) edges.insert(edges.end(), {from, to});
    listed[edge] = true;
  };
  for (const Block& block : mesh.blocks()) {
    const ShapeTable& shape = table_of(block.shape);
    for (std::size_t row = 0; row < block.size(); ++row) {
      const auto cell = block[row];
      for (int a = 0; a < shape.corners; ++a) {
        for (int b = a + 1; b < shape.corners; ++b) {
          if (shape.joins(a, b)) meet(cell[a], cell[b]);
        }
      }
    }
  }
  return edges;
}

ApiKernel::ApiKernel(const MeshView& mesh, const Array<Index>& edges, int threads)
    : threads_(RingPlan::threads_for(mesh, threads)) {
  edgemetrics_plan* plan = nullptr;
  std::vector<edgemetrics_cells> cells;
  for (const Block& block : mesh.blocks())
    cells.push_back(
        {table_of(block.shape).corners, std::int64_t(block.size()), block.nodes.data()});
  if (edgemetrics_create_mixed(
          &plan, mesh.dimension, std::int64_t(mesh.node_count()), mesh.points.data(),
          int(cells.size()), cells.data(), std::int64_t(edges.size() / 2),
          edges.empty() ? nullptr : edges.data(), sizeof(Index), 0, threads) != EDGEMETRICS_OK) {
    throw Error(edgemetrics_message());
  }
  plan_.reset(plan);
}

void ApiKernel::apply(const Inputs<>& in, const Outputs<>& out) const {
  if (edgemetrics_update(plan_.get(), in.points, out.normals, out.volumes) != EDGEMETRICS_OK)
    throw Error(edgemetrics_message());
}

PlanFacts ApiKernel::facts() const { return {.threads = threads_}; }

void restore_topology_order(Array<double>& normals, const Array<Index>& edges,
                            const Topology& topology) {
  const std::size_t dimension = normals.size() / topology.edge_count();
  Array<double> sorted(normals.size(), std::numeric_limits<double>::quiet_NaN());
  for (std::size_t place = 0; place < topology.edge_count(); ++place) {
    const Index from = edges[2 * place];
    const Index to = edges[2 * place + 1];
    const std::size_t edge = topology.find_edge(from, to);
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      sorted[edge * dimension + axis] = (from < to ? 1 : -1) * normals[place * dimension + axis];
    }
  }
  // Copied, not moved, so that the pages stay where the team placed them.
  std::copy(sorted.begin(), sorted.end(), normals.begin());
}

}  // namespace edgemetrics
