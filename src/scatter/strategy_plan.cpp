#include "scatter/strategy_plan.hpp"

#include "base/message.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

Adjacency slots_by_target(const Connectivity& table, int threads) {
  if (!can_number_slots(table)) {
    throw TooLarge(message("gather and pull hold ", no_index,
                           " contributions at most, and these items make ", table.targets.size()));
  }
  return group_by_key(table.target_count, table.targets.size(), threads,
                      [&](std::size_t slot, const auto& emit) { emit(table.targets[slot]); });
}

}  // namespace edgemetrics
