// Runs one of the formulas' loops on the tasks that a strategy hands out.
#pragma once

#include "base/instruction_set.hpp"
#include "edgemetrics/detail/scatter_combine.hpp"
#include "kernels/common/jobs/formula.hpp"
#include "scatter/pull.hpp"

namespace edgemetrics {

// An adder takes a target and a function that gives its value. Its sum_of() is for prefetching.

/// Adds to memory that no other thread writes meanwhile.
struct PlainAdd {
  double* out;

  template <class Value>
  void operator()(std::size_t target, const Value& value) const {
    add(target, value());
  }
  const double* sum_of(std::size_t target, std::size_t width) const { return out + target * width; }
  template <int Width, bool Wide>
  void add(std::size_t target, const Lanes<Width, 1, Wide>& value) const {
    value.add_to(out + target * Width);
  }
  template <int Width>
  void add(std::size_t target, const Vec<Width>& value) const {
    set_row<Width>(out, target, row_of<Width>(out, target) + value);
  }
};

struct AddIfOwned {
  PlainAdd add;
  Range owned;
  const Index* owner_of_run = nullptr;  // if each run owns one target instead

  template <class Value>
  void operator()(std::size_t target, const Value& value) const {
    if (owned.holds(target)) add(target, value);
  }
  /// Another thread's line must not be taken from it.
  const double* sum_of(std::size_t target, std::size_t width) const {
    return add.sum_of(owned.holds(target) ? target : owned.begin, width);
  }
};

struct AddToCopy {
  PlainAdd add;
  CopyRows rows;

  template <class Value>
  void operator()(std::size_t target, const Value& value) const {
    add(rows.of(target), value);
  }
  const double* sum_of(std::size_t target, std::size_t width) const {
    return add.sum_of(rows.of(target), width);
  }
};

template <int Width>
struct AtomicAdd {
  double* out;
  mutable bool is_first_target = true;  // of the item
  mutable scatter::detail::AtomicRun<Width, scatter::detail::Sum> at_first_target{};

  template <class Value>
  void operator()(std::size_t target, const Value& value) const {
    const auto addend = value();
    std::array<double, Width> values;
    unrolled<Width>([&](int i) { values[i] = addend[i]; });
    double* const row = out + target * Width;
    if (std::exchange(is_first_target, false)) return at_first_target.add(row, values.data());
    scatter::detail::combine_row_atomically<Width>(row, values.data(), scatter::detail::Sum{});
  }
  const double* sum_of(std::size_t target, std::size_t width) const { return out + target * width; }
};

/// Fills slot after slot, since a loop adds to each of its targets once and in order.
template <int Width>
struct KeepInStore {
  mutable double* slot;

  template <class Value>
  void operator()(std::size_t /*target*/, const Value& value) const {
    const auto kept = value();
    unrolled<Width>([&](int i) { slot[i] = kept[i]; });
    slot += Width;
  }
  const double* sum_of(std::size_t /*target*/, std::size_t /*width*/) const { return slot; }
};

/// A loop's table, as its job sees it.
struct LoopShape {
  std::size_t item_count = 0;
  std::size_t prefetched_dimension = 0;  // see PlannedLoop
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

  double* out_;
};

/// `In` holds the pointers that the loop reads. OwnersOnly spares the build the other ways of
/// writing.
template <class Loop, class In, bool OwnersOnly = false>
class FormulaJob final : public SumJob<Loop::width> {
 public:
  static constexpr Widths widths{Loop::width, std::size_t{Loop::targets} * Loop::width};

  FormulaJob(LoopShape shape, const In& in, double* out)
      : SumJob<Loop::width>(out), shape_(shape), in_(in) {}

  void visit(const Task& task) const override {
    if (task.writing == Writing::if_owned)
      visit_rows(task, AddIfOwned{{this->out_}, task.owned});
    else if constexpr (!OwnersOnly)
      visit_whoever_owns(task);
  }

  /// Each incidence is a run of one item, which owns one target. A formula evaluates a value only
  /// where it is wanted.
  void pull(const Stars& stars, Range groups) const override {
    const FormulaJob unprefetched({shape_.item_count, 0}, in_, this->out_);
    for_each_incidence_list(stars, groups, [&](std::span<const Range> runs, const Index* owners) {
      unprefetched.visit_rows({runs, stars.nodes, stars.targets, {}},
                              AddIfOwned{{this->out_}, {}, owners});
    });
  }

  std::uintptr_t identity() const override {
    static char of_this_type;
    return reinterpret_cast<std::uintptr_t>(&of_this_type);
  }

 private:
  void visit_whoever_owns(const Task& task) const {
    switch (task.writing) {
      default:
        return visit_rows(task, PlainAdd{this->out_});
      case Writing::atomic:
        return visit_rows(task, AtomicAdd<Loop::width>{this->out_});
      case Writing::to_copy:
        return visit_rows(task, AddToCopy{{task.scratch}, task.copy});
      case Writing::to_store:
        return visit_rows(
            task, KeepInStore<Loop::width>{task.scratch + task.runs[0].begin * widths.per_item});
    }
  }

  /// Prefetches the points and sums of two rows that are some way ahead, and before `end`. GCC
  /// drops a call that only prefetches.
  template <class Add>
  [[gnu::always_inline]] static void prefetch_later_rows(LoopShape shape, std::size_t end,
                                                         const Index* nodes, const Index* targets,
                                                         std::size_t row, const In& in,
                                                         const Add& add) {
    constexpr std::size_t lookahead = 12;
    if (row + lookahead + 2 > end) return;
    const std::size_t dimension = shape.prefetched_dimension;
    for (const std::size_t node :
         std::span(nodes + (row + lookahead) * Loop::nodes, 2 * Loop::nodes)) {
      __builtin_prefetch(in.points + node * dimension);
      __builtin_prefetch(in.points + node * dimension + dimension - 1);
      if constexpr (requires { in.moved_points; }) {
        __builtin_prefetch(in.moved_points + node * dimension);
        __builtin_prefetch(in.moved_points + node * dimension + dimension - 1);
      }
    }
    for (const Index target :
         std::span(targets + (row + lookahead) * Loop::targets, 2 * Loop::targets)) {
      const double* const sum = add.sum_of(target, Loop::width);
      __builtin_prefetch(sum, 1);
      if (Loop::width > 1) __builtin_prefetch(sum + Loop::width - 1, 1);
    }
  }

  /// The inner loop of every strategy. It is compiled for each loop, adder and instruction set,
  /// which is most of the build's time. It must stay inside Set::run: `flatten` does not reach
  /// through a function that is `always_inline`, and the formula would stay out of line.
  template <class Add>
  [[gnu::noinline]] void visit_rows(const Task& task, const Add& adder) const {
    constexpr bool is_atomic = std::is_same_v<Add, AtomicAdd<Loop::width>>;
    with_best_set([&]<class Set>(Set /*set*/) {
      Set::run([&] {
        // Local copies, so that no store to the output forces them to be read again.
        const In in = in_;
        Add add = adder;
        const Index* const nodes = task.nodes;
        const Index* const targets = task.targets;
        const Index* const numbers = task.numbers;
        const std::size_t step = shape_.prefetched_dimension == 0 ? shape_.item_count : 2;
        for (const Range run : task.runs) {
          if constexpr (std::is_same_v<Add, AddIfOwned>) {
            if (add.owner_of_run != nullptr)
              add.owned = {*add.owner_of_run, *add.owner_of_run++ + std::size_t{1}};
          }
          for (std::size_t row = run.begin; row < run.end;) {
            if (shape_.prefetched_dimension != 0)
              prefetch_later_rows(shape_,
                                  std::is_same_v<Add, AddToCopy> ? run.end : shape_.item_count,
                                  nodes, targets, row, in, add);
            for (const std::size_t end = std::min(run.end, row + step); row < end; ++row) {
              const Item item{numbers != nullptr ? numbers[row] : row, nodes + row * Loop::nodes,
                              targets + row * Loop::targets};
              if constexpr (is_atomic) add.is_first_target = true;
              Loop::visit(std::conditional_t<Set::wide, Item, NarrowItem>{item}, in, add);
            }
          }
        }
        if constexpr (is_atomic) add.at_first_target.finish();
      });
    });
  }

  LoopShape shape_;
  const In& in_;
};

}  // namespace edgemetrics
