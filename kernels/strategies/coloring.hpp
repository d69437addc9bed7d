#pragma once

#include "kernels/strategies/greedy_colors.hpp"

namespace edgemetrics {

/// Items of one colour share no target, so threads add freely between barriers. The connectivity
/// is copied into colour order, to be read as one stream; the targets are still swept once a
/// colour.
class Coloring {
 public:
  static constexpr const char* name = "coloring";

  Coloring(const Connectivity& table, const Resources& resources)
      : team_(resources.threads),
        colors_(color_blocks(table, 1, resources.builders)),
        sorted_(table) {
    nodes_ = in_color_order(table.nodes, resources.builders);
    if (table.targets.data() != table.nodes.data()) {
      targets_ = in_color_order(table.targets, resources.builders);
    }
    sorted_.nodes = nodes_;
    sorted_.targets = targets_.empty() ? nodes_ : targets_;
  }

  template <class Loop>
  void scatter(const Inputs<>& in, double* out) const {
    const Index* const numbers = colors_.blocks_of_color.items.data();
    colors_.run(team_, [&](Range rows) {
      visit_rows<Loop>(sorted_, {&rows, 1}, in, PlainAdd{out},
                       [numbers](std::size_t row) { return numbers[row]; });
    });
  }

  PlanFacts facts() const {
    return {.bytes = bytes_of(nodes_, targets_, colors_.blocks_of_color.items),
            .colors = colors_.count(),
            .barriers = colors_.count(),
            .imbalance = imbalance_of(colors_.critical_items(team_.threads()), sorted_.item_count,
                                      team_.threads())};
  }

 private:
  Array<Index> in_color_order(std::span<const Index> table, int threads) const {
    return rows_in_order(table, colors_.blocks_of_color.items, threads);
  }

  Helping team_;
  BlockColors colors_;
  Array<Index> nodes_;
  Array<Index> targets_;
  Connectivity sorted_;
};

}  // namespace edgemetrics
