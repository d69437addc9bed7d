// What scatter strategies share. A strategy knows no geometry. It is a class with
//   name
//   Strategy(connectivity, resources)   builds the plan
//   scatter<Loop>(inputs, out) const    adds every item's values to `out`
//   facts() const                       with the barriers of one scatter
#pragma once

#include "kernels/formulas/lanes.hpp"
#include "kernels/instruction_set.hpp"
#include "kernels/variant.hpp"

namespace edgemetrics {

/// Which items (cells, edges or faces) add to which targets (edges or nodes).
struct Connectivity {
  std::size_t item_count = 0;
  std::span<const Index> nodes;
  std::span<const Index> targets;
  std::size_t targets_per_item = 0;
  std::size_t target_count = 0;
  std::size_t width = 0;  // the most values per target in any loop
  /// The doubles in a point where the numbering is so scattered that prefetching pays; else 0.
  std::size_t prefetched_dimension = 0;

  std::span<const Index> targets_of(Range items) const {
    return targets.subspan(items.begin * targets_per_item, items.size() * targets_per_item);
  }
};

/// Adds to memory that no other thread writes meanwhile.
struct PlainAdd {
  double* out;

  template <class Value>
  void operator()(std::size_t target, const Value& value) const {
    add(target, value());
  }
  const double* sum_of(std::size_t target, std::size_t width) const { return out + target * width; }
  template <int Width>
  void add(std::size_t target, const Lanes<Width>& value) const {
    value.add_to(out + target * Width);
  }
  template <int Width>
  void add(std::size_t target, const Vec<Width>& value) const {
    set_row<Width>(out, target, row_of<Width>(out, target) + value);
  }
};

struct OwnNumber {
  std::size_t operator()(std::size_t row) const { return row; }
};

/// The points and sums of two rows that are some way ahead. GCC drops a call that only prefetches.
template <class Loop, class Add>
[[gnu::always_inline]] inline void prefetch_later_rows(const Connectivity& table, std::size_t row,
                                                       const double* points, const Add& add) {
  constexpr std::size_t lookahead = 12;
  if (row + lookahead + 2 > table.item_count) return;
  const std::size_t dimension = table.prefetched_dimension;
  for (const std::size_t node :
       table.nodes.subspan((row + lookahead) * Loop::nodes).template first<2 * Loop::nodes>()) {
    __builtin_prefetch(points + node * dimension);
    __builtin_prefetch(points + node * dimension + dimension - 1);
  }
  for (const Index target : table.targets.subspan((row + lookahead) * Loop::targets)
                                .template first<2 * Loop::targets>()) {
    const double* const sum = add.sum_of(target, Loop::width);
    __builtin_prefetch(sum, 1);
    if (Loop::width > 1) __builtin_prefetch(sum + Loop::width - 1, 1);
  }
}

/// The inner loop of every strategy. Row i of the table holds item number_of(i).
template <class Loop, class Add, class NumberOf = OwnNumber>
void visit_rows(const Connectivity& table, std::span<const Range> runs, const Inputs<>& inputs,
                const Add& adder, const NumberOf& number_of = {}) {
  with_best_instructions([&] {
    // Local copies, so that no store to the output forces them to be read again.
    const Inputs<> in = inputs;
    const Add add = adder;
    const Index* const nodes = table.nodes.data();
    const Index* const targets = table.targets.data();
    const std::size_t step = table.prefetched_dimension == 0 ? table.item_count : 2;
    for (const Range run : runs) {
      for (std::size_t row = run.begin; row < run.end;) {
        if (table.prefetched_dimension != 0) prefetch_later_rows<Loop>(table, row, in.points, add);
        for (const std::size_t end = std::min(run.end, row + step); row < end; ++row) {
          Loop::visit(
              Item{number_of(row), nodes + row * Loop::nodes, targets + row * Loop::targets}, in,
              add);
        }
      }
    }
  });
}

/// Items on the critical path over an even share of all items.
inline double imbalance_of(std::size_t critical_items, std::size_t items, int threads) {
  return double(critical_items) * threads / double(items);
}

/// The same where each thread takes an equal number of items.
inline double even_imbalance(std::size_t items, int threads) {
  return imbalance_of((items + std::size_t(threads) - 1) / std::size_t(threads), items, threads);
}

}  // namespace edgemetrics
