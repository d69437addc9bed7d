// Not for direct use. What passes between a strategy, which is compiled into the library and knows
// who writes where, and a job, which is compiled with its kernel and knows what is written.
#pragma once

#include <cstdint>
#include <span>

#include "edgemetrics/detail/range.hpp"

namespace edgemetrics::scatter::detail {

using edgemetrics::detail::Range;

/// How a batch's values reach their targets.
enum class Writing {
  plain,     // no other thread writes them meanwhile
  if_owned,  // the same for the targets in `owned`; the others are left out
  atomic,
  to_copy,  // into `scratch`, whose first row stands for the first of `owned`
  to_store  // each item's values go to its row of `scratch`
};

/// Some rows of a table of items, for one thread to visit in order.
struct Batch {
  std::span<const Range> runs;
  const std::uint32_t* nodes = nullptr;
  const std::uint32_t* targets = nullptr;
  Range owned;
  Writing writing = Writing::plain;
  double* scratch = nullptr;
  const std::uint32_t* numbers = nullptr;  // each row's item, if the table is in another order
};

/// The items' stored values, and for each target the slots that are meant for it, in rising order.
/// A slot is a place in the table of targets.
struct Store {
  const double* values = nullptr;
  const std::size_t* first_slot = nullptr;
  const std::uint32_t* slots = nullptr;

  /// Calls visit(slot, later) for each of a target's slots. `later` comes some way ahead, before
  /// the target `end`, and is to be prefetched.
  template <class Visit>
  [[gnu::always_inline]] void for_each_slot(std::size_t target, std::size_t end,
                                            const Visit& visit) const {
    constexpr std::size_t lookahead = 24;
    const std::size_t last = first_slot[end] - 1;
    for (std::size_t i = first_slot[target]; i < first_slot[target + 1]; ++i)
      visit(std::size_t{slots[i]}, std::size_t{slots[i + lookahead < last ? i + lookahead : last]});
  }
};

/// The doubles in a row of a job's scratch space.
struct Widths {
  std::size_t per_target = 0;  // of a copy
  std::size_t per_item = 0;    // of a store
};

class Job {
 public:
  virtual void visit(const Batch& batch) const = 0;
  /// Combines rows of a copy, which start at `copy`, with these targets.
  virtual void merge(double* copy, Range targets) const = 0;
  /// Combines their stored values with these targets.
  virtual void collect(const Store& store, Range targets) const = 0;

 protected:
  ~Job() = default;
};

}  // namespace edgemetrics::scatter::detail
