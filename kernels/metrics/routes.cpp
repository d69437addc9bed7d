#include "kernels/metrics/routes.hpp"

#include "edgemetrics/edgemetrics.h"
#include "kernels/common/metric_fields.hpp"
#include "kernels/common/registry.hpp"
#include "mesh_gen/renumber.hpp"
#include "ring/ring_plan.hpp"

namespace edgemetrics {
namespace {

struct ShuffledEdges {
  Array<Index> edges;

  explicit ShuffledEdges(const Problem& problem)
      : edges(rows_in_order<Index>(problem.topology().edges,
                                   random_order(problem.topology().edge_count(), 4),
                                   problem.threads())) {}
};

struct EdgesByCell {
  Array<Index> edges;

  explicit EdgesByCell(const Problem& problem) {
    const MeshView& mesh = problem.mesh();
    const Topology& topology = problem.topology();
    edges.reserve(topology.edges.size());
    std::vector<bool> listed(topology.edge_count(), false);
    const auto meet = [&](Index from, Index to) {
      const Index edge = topology.find_edge(from, to);
      if (!listed[edge]) edges.insert(edges.end(), {from, to});
      listed[edge] = true;
    };
    for (const Section& section : mesh.sections()) {
      const ShapeTable& shape = table_of(section.shape);
      for (std::size_t row = 0; row < section.size(); ++row) {
        const auto cell = section[row];
        for (int a = 0; a < shape.corners; ++a) {
          for (int b = a + 1; b < shape.corners; ++b) {
            if (shape.joins(a, b)) meet(cell[a], cell[b]);
          }
        }
      }
    }
  }
};

constexpr Input<Index> shuffled_edges{"shuffled edges", Per::edge_end, one_value,
                                      member_of<ShuffledEdges, &ShuffledEdges::edges>};
constexpr Input<Index> edges_by_cell{"edges by cell", Per::edge_end, one_value,
                                     member_of<EdgesByCell, &EdgesByCell::edges>};

class KernelThroughC final : public Kernel {
 public:
  /// Without `edges` the library chooses their order.
  KernelThroughC(const Setup& setup, std::span<const Index> edges)
      : topology_(setup.topology),
        edges_(edges),
        threads_(RingPlan::threads_for(setup.mesh, setup.resources.threads)) {
    const MeshView& mesh = setup.mesh;
    const int threads = setup.resources.threads;
    edgemetrics_plan* plan = nullptr;
    std::vector<edgemetrics_cells> cells;
    for (const Section& section : mesh.sections())
      cells.push_back(
          {table_of(section.shape).corners, std::int64_t(section.size()), section.nodes.data()});
    if (edgemetrics_create_mixed(
            &plan, mesh.dimension, std::int64_t(mesh.node_count()), mesh.points.data(),
            int(cells.size()), cells.data(), std::int64_t(edges.size() / 2),
            edges.empty() ? nullptr : edges.data(), sizeof(Index), 0, threads) != EDGEMETRICS_OK) {
      throw Error(edgemetrics_message());
    }
    plan_.reset(plan);
  }

  void apply(const Arrays& arrays) const override {
    if (edgemetrics_update(plan_.get(), arrays[input::points].data(),
                           arrays[output::normals].data(),
                           arrays[output::volumes].data()) != EDGEMETRICS_OK)
      throw Error(edgemetrics_message());
  }

  /// The C interface does not show its plan.
  PlanFacts facts() const override { return {.threads = threads_}; }

  void restore_order(const Arrays& arrays) const override {
    if (edges_.empty()) return;
    const std::span<double> normals = arrays[output::normals];
    const std::size_t dimension = normals.size() / topology_.edge_count();
    Array<double> sorted(normals.size(), std::numeric_limits<double>::quiet_NaN());
    for (std::size_t place = 0; place < topology_.edge_count(); ++place) {
      const Index from = edges_[2 * place];
      const Index to = edges_[2 * place + 1];
      const std::size_t edge = topology_.find_edge(from, to);
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        sorted[edge * dimension + axis] = (from < to ? 1 : -1) * normals[place * dimension + axis];
      }
    }
    // They are copied back, so that the pages stay where the team placed them.
    std::copy(sorted.begin(), sorted.end(), normals.begin());
  }

 private:
  const Topology& topology_;
  std::span<const Index> edges_;
  int threads_;
  std::unique_ptr<edgemetrics_plan, void (*)(edgemetrics_plan*)> plan_{nullptr,
                                                                       edgemetrics_destroy};
};

Variant route_of(const Variant& direct, const char* name, const Input<Index>* edges) {
  Variant variant = direct;
  variant.route = name;
  if (edges != nullptr) variant.algorithm.inputs.push_back(edges);
  variant.make_kernel = [edges](const Setup& setup) {
    return std::make_unique<KernelThroughC>(
        setup, edges == nullptr ? std::span<const Index>() : setup.inputs[*edges]);
  };
  variant.guess_memory = [guess = direct.guess_memory](const Variant& own, const MeshSize& size,
                                                       int threads) {
    KernelMemory memory = guess(own, size, threads);
    memory.plan += size.mesh_bytes() + 3 * size.edge_list_bytes();
    memory.while_checking = size.bytes_of(output::normals);
    return memory;
  };
  variant.algorithm.index_bytes = [](const Variant& own, const MeshSize& size,
                                     const PlanFacts* /*plan*/) {
    const Variant& unrouted = find_variant(own.name());
    return unrouted.algorithm.index_bytes(unrouted, size, nullptr);
  };
  return variant;
}

}  // namespace

std::vector<Variant> routes_through_c(const Variant& direct) {
  return {route_of(direct, "c-api", nullptr), route_of(direct, "c-api-cell-edges", &edges_by_cell),
          route_of(direct, "c-api-random-edges", &shuffled_edges)};
}

}  // namespace edgemetrics
