#include "kernels/planned_loop.hpp"

#include "base/memory.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics {

void require_room_for_scratch(std::size_t bytes, const Resources& resources) {
  if (bytes == 0 || double(bytes) <= resources.memory_limit) return;
  throw TooLarge("its copies of the output or its stored values need " +
                 readable_bytes(double(bytes)) + ", but " + readable_bytes(resources.memory_limit) +
                 " is available");
}

std::size_t reserve_scratch(StrategyPlan& plan, Widths widths, const Resources& resources) {
  const std::size_t bytes = plan.scratch_bytes(widths);
  if (resources.facts_only) return bytes;
  require_room_for_scratch(bytes, resources);
  plan.reserve(widths, resources.builders);
  return bytes;
}

PlannedLoop::PlannedLoop(Strategy strategy, Items items, int width, const MeshView& mesh,
                         const Topology& topology, Resources resources)
    : tables_(items, mesh, topology, resources), facts_{.bytes = tables_.bytes(), .imbalance = 0} {
  double all_additions = 0;
  for (const auto& table : tables_.tables())
    all_additions += double(table.connectivity.targets.size());
  for (const auto& [shape, table] : tables_.tables()) {
    OfShape& planned = table_of(shape).is_simplex() ? simplices_ : others_[shape];
    planned = {plan_strategy(strategy, table, {resources.threads, resources.builders}).plan,
               table.item_count, tables_.prefetched_dimension()};
    const ScatterFacts own = planned.plan->facts();
    const Widths widths{std::size_t(width), table.targets_per_item * std::size_t(width)};
    const std::size_t bytes = own.bytes + reserve_scratch(*planned.plan, widths, resources);
    resources.memory_limit -= double(bytes);
    facts_.bytes += bytes;
    facts_.colors += own.colors;
    facts_.barriers += own.barriers;
    facts_.imbalance += own.imbalance * (double(table.targets.size()) / all_additions);
  }
}

}  // namespace edgemetrics
