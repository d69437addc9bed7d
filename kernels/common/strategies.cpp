#include "kernels/common/strategies.hpp"

#include "kernels/common/jobs/sorted_rows.hpp"

namespace edgemetrics {
namespace {

std::vector<ScatterStrategy>& own_strategies() {
  static std::vector<ScatterStrategy> added;
  return added;
}

}  // namespace

void add_strategy(const char* name, PlanMaker make_plan, MemoryGuess (*guess)(const LoopSize&)) {
  const auto plan = [make_plan](const Connectivity& table, Team team) {
    // The library's name for it is never shown.
    return ChosenPlan{Strategy::atomic, make_plan(table, team)};
  };
  own_strategies().push_back({name, plan, guess});
}

const std::vector<ScatterStrategy>& scatter_strategies() {
  static const std::vector<ScatterStrategy> strategies = [] {
    std::vector<ScatterStrategy> all;
    all.reserve(scatter::strategies.size());
    for (const Strategy strategy : scatter::strategies) {
      all.push_back({suite_name_of(strategy), std::bind_front(plan_strategy, strategy),
                     std::bind_front(guess_memory, strategy), strategy});
    }
    std::ranges::sort(own_strategies(), {}, &ScatterStrategy::name);
    append(all, own_strategies());
    return all;
  }();
  return strategies;
}

const ScatterStrategy& library_strategy(Strategy strategy) {
  return scatter_strategies().at(std::size_t(strategy));
}

Variant under(const ScatterStrategy& strategy, Variant variant) {
  variant.strategy = strategy.name;
  variant.scatter = &strategy;
  variant.threaded = strategy.in_library != Strategy::serial;
  return variant;
}

KernelMemory guess_scatter_memory(const Variant& variant, const MeshSize& size, int threads,
                                  double values_per_target, double values_per_addition) {
  const bool over_edges = variant.algorithm.items == Items::edge_to_nodes;
  const bool to_nodes = variant.algorithm.items != Items::cell_to_edges;
  const double node_numbers = over_edges ? 2 * size.edges : size.corners;
  const double additions = to_nodes ? node_numbers : size.cell_edges;
  const double targets = to_nodes ? size.nodes : size.edges;
  const MemoryGuess guess = variant.scatter->guess_memory(
      {.items = over_edges ? size.edges : size.cells,
       .targets = targets,
       .node_numbers = node_numbers,
       .additions = additions,
       .targets_are_nodes = to_nodes,
       .reach = size.widest_edge / size.nodes,
       .output_bytes = sizeof(double) * values_per_target * targets,
       .value_bytes = sizeof(double) * values_per_addition * additions,
       .threads = threads,
       .is_local = size.is_local});
  const bool sorts_rows = variant.scatter->in_library == Strategy::coloring;
  return {guess.plan + (sorts_rows ? SortedRows::guess_bytes(variant, size) : 0), guess.scratch};
}

}  // namespace edgemetrics
