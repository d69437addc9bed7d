// Not for direct use. What passes between a strategy, which is compiled into the library and knows
// who writes where, and a job, which is compiled with its kernel and knows what is written.
#pragma once

#include <cstdint>
#include <span>

#include "edgemetrics/detail/range.hpp"

namespace edgemetrics::scatter::detail {

using edgemetrics::detail::Range;

/// How a task's values reach their targets.
enum class Writing {
  plain,     // no other thread writes them meanwhile
  if_owned,  // the same for the targets in `owned`; the others are left out
  atomic,
  to_store,  // each item's values go to its row of `scratch`
  to_copy    // into the rows of `scratch` that `copy` names
};

/// A thread's own copy of the output. It holds only the blocks of targets that the thread reaches.
struct CopyRows {
  static constexpr std::uint32_t block_rows = 64;

  const std::uint32_t* first_row = nullptr;  // of each block from first_block on
  std::size_t first_block = 0;
  std::size_t count = 0;
  bool lacks_blocks = true;  // between its first and its last

  std::size_t of(std::size_t target) const {
    return first_row[target / block_rows - first_block] + target % block_rows;
  }
};

/// Some rows of a table of items, for one thread to visit in order.
struct Task {
  std::span<const Range> runs;
  const std::uint32_t* nodes = nullptr;
  const std::uint32_t* targets = nullptr;
  Range owned;
  Writing writing = Writing::plain;
  double* scratch = nullptr;
  const std::uint32_t* numbers = nullptr;  // each row's item, if the table is in another order
  CopyRows copy{};
  bool first_nodes_rise = false;  // see Connectivity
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

/// The items around each target, in their order. Targets come in groups of 8 *lanes*, and a group
/// meets one item of each lane at every *step*. A lane that has run out repeats its last item.
struct Stars {
  static constexpr std::size_t lanes = 8;

  const std::uint32_t* members = nullptr;   // each group's targets
  const std::size_t* first_step = nullptr;  // of each group
  const std::uint32_t* items = nullptr;     // for each step and lane
  const std::uint32_t* others = nullptr;    // the same for an edge's other end; else null
  /// For each step, a byte per corner of an item, with a bit per lane. The first says which lanes
  /// have not run out. Each other says which lanes' targets are at that corner.
  const std::uint8_t* marks = nullptr;
  std::size_t corners = 0;
  std::size_t steps = 0;                 // of all groups
  const std::uint32_t* nodes = nullptr;  // the table of items
  const std::uint32_t* targets = nullptr;

  /// Calls visit(lane, item, corner) for each lane that has not run out.
  template <class Visit>
  void for_each_lane(std::size_t step, const Visit& visit) const {
    const std::uint8_t* const own = marks + step * corners;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      std::size_t corner = 0;
      for (std::size_t i = 1; i < corners; ++i) corner += i * (own[i] >> lane & 1U);
      if ((own[0] >> lane & 1U) != 0) visit(lane, items[step * lanes + lane], corner);
    }
  }
};

/// The doubles in a row of a job's scratch space.
struct Widths {
  std::size_t per_target = 0;  // of a copy
  std::size_t per_item = 0;    // of a store
  bool suits_pull = false;     // the job is better off without either
};

/// A job that can only evaluate items, which is all that `serial` and `owner` ask of it.
class ItemJob {
 public:
  virtual void visit(const Task& task) const = 0;

 protected:
  ~ItemJob() = default;
};

/// A job that can serve every strategy.
class Job : public ItemJob {
 public:
  /// Combines rows of a copy, which start at `copy`, with these targets.
  virtual void merge(double* copy, Range targets) const = 0;
  /// Combines their stored values with these targets.
  virtual void collect(const Store& store, Range targets) const = 0;
  /// Evaluates the items of each member of these groups, and combines its own values with it.
  virtual void pull(const Stars& stars, Range groups) const = 0;
  /// Returns a number that is the same in every call of one kernel, and differs between kernels.
  virtual std::uintptr_t identity() const = 0;
  /// A job whose kernel has thrown skips the rest of its work.
  virtual bool has_failed() const { return false; }

 protected:
  ~Job() = default;
};

}  // namespace edgemetrics::scatter::detail
