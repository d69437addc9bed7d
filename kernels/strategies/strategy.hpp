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
    for (const Range run : runs) {
      for (std::size_t row = run.begin; row < run.end; ++row) {
        Loop::visit(Item{number_of(row), nodes + row * Loop::nodes, targets + row * Loop::targets},
                    in, add);
      }
    }
  });
}

template <class Work>
void for_each_index(std::size_t count, int threads, const Work& work) {
  parallel_ranges(count, threads, [&](Range range) {
    with_best_instructions([range, work] {
      for (std::size_t i = range.begin; i < range.end; ++i) work(i);
    });
  });
}

inline void fill_with_zeros(double* values, std::size_t count, int threads) {
  parallel_ranges(count, threads,
                  [&](Range range) { std::fill_n(values + range.begin, range.size(), 0.0); });
}

inline void scale_values(double* values, std::size_t count, double factor, int threads) {
  for_each_index(count, threads, [values, factor](std::size_t i) { values[i] *= factor; });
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
