#pragma once

#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// A copy of a table with its items in another order.
class SortedTable {
 public:
  SortedTable(const Connectivity& table, std::span<const Index> order, int threads)
      : nodes_(rows_in_order(table.nodes, order, threads)), sorted_(table) {
    if (table.targets.data() != table.nodes.data())
      targets_ = rows_in_order(table.targets, order, threads);
    sorted_.nodes = nodes_;
    sorted_.targets = targets_.empty() ? nodes_ : targets_;
    sorted_.first_nodes_rise = false;
  }
  SortedTable(const SortedTable&) = delete;
  SortedTable& operator=(const SortedTable&) = delete;

  const Connectivity& table() const { return sorted_; }
  std::size_t bytes() const { return bytes_of(nodes_, targets_); }

 private:
  Array<Index> nodes_, targets_;
  Connectivity sorted_;
};

}  // namespace edgemetrics
