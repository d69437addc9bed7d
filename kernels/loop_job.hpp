// Runs one of the formulas' loops on the batches that a strategy hands out.
#pragma once

#include <numeric>

#include "kernels/formulas/fields.hpp"
#include "kernels/instruction_set.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

// An adder takes a target and a function that gives its value.

/// Adds to memory that no other thread writes meanwhile.
struct PlainAdd {
  double* out;

  template <class Value>
  void operator()(std::size_t target, const Value& value) const {
    add(target, value());
  }
  template <int Width, bool Wide>
  void add(std::size_t target, const Lanes<Width, 1, Wide>& value) const {
    value.add_to(out + target * Width);
  }
  template <int Width>
  void add(std::size_t target, const Vec<Width>& value) const {
    set_row<Width>(out, target, row_of<Width>(out, target) + value);
  }
};

struct AddIfOwned : PlainAdd {
  Range owned;

  template <class Value>
  void operator()(std::size_t target, const Value& value) const {
    if (owned.holds(target)) add(target, value());
  }
};

/// Where a table would start if `row` were its row of that number.
template <class T>
T* start_of_table(T* row, std::size_t number, std::size_t width) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): as a pointer, it may not step before its array
  return reinterpret_cast<T*>(reinterpret_cast<std::uintptr_t>(row) - number * width * sizeof(T));
}

/// A loop's table, as its job sees it.
struct LoopShape {
  std::size_t item_count = 0;
  std::size_t prefetched_dimension = 0;  // see LoopTables
};

/// The passes that depend on a loop's width alone.
template <int Width>
class SumJob : public Job {
 public:
  explicit SumJob(double* out) : out_(out) {}

  /// Leaves the copy blank for the next call.
  void merge(double* copy, Range targets) const override {
    with_best_instructions(
        [copy, out = out_ + targets.begin * Width, size = targets.size() * Width] {
          for (std::size_t i = 0; i < size; ++i) out[i] += std::exchange(copy[i], 0.0);
        });
  }

  void collect(const Store& store, Range targets) const override {
    with_best_instructions([store, targets, out = out_] {
      for (std::size_t target = targets.begin; target < targets.end; ++target) {
        Vec<Width> sum = row_of<Width>(out, target);
        store.for_each_slot(target, targets.end, [&](std::size_t slot, std::size_t later) {
          __builtin_prefetch(store.values + later * Width);
          sum = sum + row_of<Width>(store.values, slot);
        });
        set_row<Width>(out, target, sum);
      }
    });
  }

 protected:
  ~SumJob() = default;

  /// A row of values for each target.
  [[gnu::noinline]] void add_atomically(std::span<const Index> targets,
                                        const double* values) const {
    for (const std::size_t target : targets) __builtin_prefetch(out_ + target * Width, 1);
    for (const std::size_t target : targets) {
      for (double& sum : std::span<double, Width>(out_ + target * Width, Width)) {
        const double value = *values++;
#pragma omp atomic update
        sum += value;
      }
    }
  }

  double* out_;
};

/// OwnersOnly spares the build the other ways of writing.
template <class Loop, bool OwnersOnly = false>
class LoopJob final : public SumJob<Loop::width> {
 public:
  static constexpr Widths widths{Loop::width, std::size_t{Loop::targets} * Loop::width};

  LoopJob(LoopShape shape, const Inputs<>& in, double* out)
      : SumJob<Loop::width>(out), shape_(shape), in_(in) {}

  void visit(const Batch& batch) const override {
    if (batch.writing == Writing::if_owned)
      return visit_rows(batch, AddIfOwned{{this->out_}, batch.owned});
    if constexpr (!OwnersOnly) {
      if (batch.writing == Writing::atomic || batch.writing == Writing::to_store)
        return visit_through_slots(batch);
      const bool to_copy = batch.writing == Writing::to_copy;
      visit_rows(batch,
                 PlainAdd{to_copy ? start_of_table(batch.scratch, batch.owned.begin, Loop::width)
                                  : this->out_});
    }
  }

 private:
  /// A few rows at a time add to blank slots, which stand in for their targets. For `gather` those
  /// are the store. Atomic additions follow afterwards, since they stall whatever is computed
  /// between them.
  void visit_through_slots(const Batch& batch) const {
    constexpr std::size_t rows_at_once = 32;
    std::array<Index, rows_at_once * Loop::targets> slots;
    std::iota(slots.begin(), slots.end(), 0);
    std::array<double, rows_at_once * widths.per_item> own;
    const bool atomic = batch.writing == Writing::atomic;
    for (const Range run : batch.runs) {
      for (std::size_t first = run.begin; first < run.end; first += rows_at_once) {
        const Range rows{first, std::min(first + rows_at_once, run.end)};
        double* const values = atomic ? own.data() : batch.scratch + first * widths.per_item;
        std::fill_n(values, rows.size() * widths.per_item, 0.0);
        visit_rows(
            {{&rows, 1}, batch.nodes, start_of_table(slots.data(), first, Loop::targets), {}},
            PlainAdd{values});
        if (atomic)
          this->add_atomically({batch.targets + first * Loop::targets, rows.size() * Loop::targets},
                               values);
      }
    }
  }

  /// The points and sums of two rows that are some way ahead. Another thread's sums must not be
  /// taken from it.
  [[gnu::noinline]] void prefetch_after(std::size_t row, const Batch& batch,
                                        const double* out) const {
    constexpr std::size_t lookahead = 12;
    asm volatile("");  // GCC drops a call that only prefetches
    if (row + lookahead + 2 > shape_.item_count) return;
    const std::size_t dimension = shape_.prefetched_dimension;
    for (const std::size_t node :
         std::span(batch.nodes + (row + lookahead) * Loop::nodes, 2 * Loop::nodes)) {
      __builtin_prefetch(in_.points + node * dimension);
      __builtin_prefetch(in_.points + node * dimension + dimension - 1);
      if constexpr (requires { Loop::reads_moved_points; }) {
        __builtin_prefetch(in_.moved_points + node * dimension);
        __builtin_prefetch(in_.moved_points + node * dimension + dimension - 1);
      }
    }
    const Range owned = batch.owned;
    if (owned.size() == 0) return;
    for (const Index target :
         std::span(batch.targets + (row + lookahead) * Loop::targets, 2 * Loop::targets)) {
      const double* const sum = out + (owned.holds(target) ? target : owned.begin) * Loop::width;
      __builtin_prefetch(sum, 1);
      if (Loop::width > 1) __builtin_prefetch(sum + Loop::width - 1, 1);
    }
  }

  /// The inner loop of every strategy. It is compiled for each loop, adder and instruction set,
  /// which is much of the build's time, so there are only two adders.
  template <class Add>
  [[gnu::noinline]] void visit_rows(const Batch& batch, const Add& adder) const {
    with_best_set([&]<class Set>(Set /*set*/) {
      Set::run([&] {
        // Local copies, so that no store to the output forces them to be read again.
        const Inputs<> in = in_;
        const Add add = adder;
        const Index *const nodes = batch.nodes, *const targets = batch.targets,
                           *const numbers = batch.numbers;
        const std::size_t step = shape_.prefetched_dimension == 0 ? shape_.item_count : 2;
        for (const Range run : batch.runs) {
          for (std::size_t row = run.begin; row < run.end;) {
            if (shape_.prefetched_dimension != 0) prefetch_after(row, batch, add.out);
            for (const std::size_t end = std::min(run.end, row + step); row < end; ++row) {
              const Item item{numbers != nullptr ? numbers[row] : row, nodes + row * Loop::nodes,
                              targets + row * Loop::targets};
              Loop::visit(std::conditional_t<Set::wide, Item, NarrowItem>{item}, in, add);
            }
          }
        }
      });
    });
  }

  LoopShape shape_;
  const Inputs<>& in_;
};

}  // namespace edgemetrics
