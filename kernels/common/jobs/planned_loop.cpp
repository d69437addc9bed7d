#include "kernels/common/jobs/planned_loop.hpp"

#include "base/memory.hpp"

namespace edgemetrics {
namespace {

/// A loop over the edges in their order reads its first nodes in order too, and gains nothing.
bool prefetching_pays(Items items, bool are_reordered, const Setup& setup) {
  constexpr std::size_t points_in_level_2_cache = 1 << 20;
  if (setup.mesh.points.size_bytes() <= points_in_level_2_cache) return false;
  const bool over_cells = items == Items::cell_to_edges || items == Items::cell_to_nodes;
  return are_reordered || (over_cells && !numbering_is_local(setup.topology));
}

}  // namespace

void require_scratch_fits(std::size_t bytes, const Resources& resources) {
  if (bytes == 0 || double(bytes) <= resources.memory_limit) return;
  throw TooLarge("its copies of the output or its stored values need " +
                 readable_bytes(double(bytes)) + ", but " + readable_bytes(resources.memory_limit) +
                 " is available");
}

PlannedLoop::PlannedLoop(const ScatterStrategy& strategy, Items items,
                         const std::function<Widths(std::size_t)>& widths_for, const Setup& setup)
    : names_choice_(strategy.chooses_another()),
      threads_(setup.resources.threads),
      tables_(items, setup.mesh, setup.topology, setup.resources) {
  const auto is_small = [&](const LoopTables::Table& table) {
    return stays_serial(*strategy.in_library, table.connectivity.item_count);
  };
  if (names_choice_ && std::ranges::all_of(tables_.tables(), is_small)) threads_ = 1;
  Resources resources = setup.resources;
  Array<Index> order;
  for (const LoopTables::Table& table : tables_.tables()) {
    OfShape& planned = shapes_.emplace_back(
        OfShape{table, strategy.plan(table.connectivity, {threads_, resources.builders})});
    StrategyPlan& plan = *planned.chosen.plan;
    const Widths widths = widths_for(table.connectivity.targets_per_item);
    planned.scratch_bytes = plan.scratch_bytes(widths);
    if (!resources.facts_only || planned.scratch_bytes == 0) {
      require_scratch_fits(planned.scratch_bytes, resources);
      plan.reserve(widths, resources.builders);
    }
    resources.memory_limit -= double(plan.facts().bytes + planned.scratch_bytes);
    for (const Index item : plan.expect_sorted_rows())
      order.push_back(Index(table.first_item + item));
  }
  sorted_rows_ = SortedRows(std::move(order), setup);
  if (prefetching_pays(items, !sorted_rows_.order().empty(), setup))
    prefetched_dimension_ = std::size_t(setup.mesh.dimension);
}

void PlannedLoop::OfShape::run(const Job& job, Widths widths, int threads) const {
  chosen.plan->reserve(widths, threads);
  chosen.plan->run(job, threads);
}

const PlannedLoop::OfShape* PlannedLoop::simplices() const {
  const bool has_simplices = !shapes_.empty() && table_of(shapes_[0].table.shape).is_simplex();
  return has_simplices ? shapes_.data() : nullptr;
}

const PlannedLoop::OfShape* PlannedLoop::other(Shape shape) const {
  for (const OfShape& planned : shapes_) {
    if (planned.table.shape == shape) return &planned;
  }
  return nullptr;
}

PlanFacts PlannedLoop::facts() const {
  PlanFacts facts{
      .threads = threads_, .bytes = tables_.bytes() + sorted_rows_.bytes(), .imbalance = 0};
  double all_additions = 0, most_additions = 0;
  for (const OfShape& planned : shapes_)
    all_additions += double(planned.table.connectivity.targets.size());
  for (const OfShape& planned : shapes_) {
    const ScatterFacts own = planned.chosen.plan->facts();
    const auto additions = double(planned.table.connectivity.targets.size());
    facts.bytes += own.bytes + planned.scratch_bytes;
    facts.colors += own.colors;
    facts.barriers += own.barriers;
    facts.imbalance += own.imbalance * (additions / all_additions);
    facts.is_trying = facts.is_trying || planned.chosen.plan->is_trying();
    if (names_choice_ && additions > most_additions)
      facts.chosen = suite_name_of(planned.chosen.in_use());
    most_additions = std::max(most_additions, additions);
  }
  return facts;
}

}  // namespace edgemetrics
