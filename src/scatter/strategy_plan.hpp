// What the strategies share. A strategy knows no geometry and no kernel: it hands tasks of items
// to a job (edgemetrics/detail/scatter_job.hpp), be that one of the suite's or a solver's own.
#pragma once

#include <optional>

#include "base/adjacency.hpp"
#include "edgemetrics/detail/scatter_job.hpp"
#include "edgemetrics/scatter_options.hpp"

namespace edgemetrics {

using scatter::detail::CopyRows;
using scatter::detail::ItemJob;
using scatter::detail::Job;
using scatter::detail::Stars;
using scatter::detail::Store;
using scatter::detail::Task;
using scatter::detail::Widths;
using scatter::detail::Writing;

/// Which items (cells, edges or faces) add to which targets (edges or nodes). Plans borrow it.
struct Connectivity {
  std::size_t item_count = 0;
  std::span<const Index> nodes;
  std::span<const Index> targets;
  std::size_t targets_per_item = 0;
  std::size_t target_count = 0;
  /// Whether the items are sorted by their first node, whose rows then need no prefetching.
  bool first_nodes_rise = false;

  std::span<const Index> targets_of(Range items) const {
    return targets.subspan(items.begin * targets_per_item, items.size() * targets_per_item);
  }

  Task task(std::span<const Range> runs, Writing writing = Writing::plain) const {
    return {.runs = runs,
            .nodes = nodes.data(),
            .targets = targets.data(),
            .owned = {0, target_count},
            .writing = writing,
            .first_nodes_rise = first_nodes_rise};
  }
};

/// A slot is a place in the table of targets, and has 32 bits.
inline bool can_number_slots(const Connectivity& table) { return table.targets.size() <= no_index; }

/// Lists each target's slots, in the order of the items.
Adjacency slots_by_target(const Connectivity& table, int threads);

struct Team {
  int parts = 1;         // the threads that a plan is cut for
  int builders = parts;  // those that build it
};

struct ScatterFacts {
  std::size_t bytes = 0;     // without scratch space
  std::size_t colors = 0;    // 0 where there is no colouring
  std::size_t barriers = 0;  // per run, counting the end of the parallel region
  double imbalance = 1;      // work on the critical path over an even share of the items
};

/// A loop that has not been planned yet.
struct LoopSize {
  double items, targets;
  double node_numbers, additions;  // of all items together
  bool targets_are_nodes;
  double reach;                      // the largest share of the targets that one item spans
  double output_bytes, value_bytes;  // of all targets, and of the values of all items
  int threads;
  bool is_local;  // whether items that follow each other lie together
};

struct MemoryGuess {
  double plan = 0, scratch = 0;
};

/// A strategy prepared for one table of at least one item. It serves one job at a time.
class StrategyPlan {
 public:
  virtual ~StrategyPlan() = default;

  /// A strategy that takes much memory hides this function with its own.
  static MemoryGuess guess_memory(const LoopSize& /*loop*/) { return {}; }

  virtual std::size_t scratch_bytes(Widths /*widths*/) const { return 0; }
  /// Allocates the scratch space for a job. It only ever grows.
  virtual void reserve(Widths /*widths*/, int /*threads*/) {}
  /// Frees the scratch space, after which reserve() must be called again.
  virtual void release_scratch() {}
  /// Runs the job with any number of threads. The job must not throw, or the next run would take up
  /// the work that it left.
  virtual void run(const Job& job, int threads) const = 0;
  virtual ScatterFacts facts() const = 0;

  /// A plan that visits the items in an order of its own returns that order. From then on, its jobs
  /// must hold each item's own rows in that order too. Other plans return nothing.
  virtual std::span<const Index> expect_sorted_rows() { return {}; }

  /// A plan that runs others names that of its last run.
  virtual std::optional<scatter::Strategy> choice() const { return {}; }
  /// Whether its last run was still a trial.
  virtual bool is_trying() const { return false; }
};

inline void visit_in_order(const Connectivity& table, const ItemJob& job) {
  const Range all{0, table.item_count};
  job.visit(table.task({&all, 1}));
}

/// One thread visits the items in order, as the paper's codes do.
class Serial final : public StrategyPlan {
 public:
  Serial(const Connectivity& table, Team /*team*/) : table_(table) {}

  void run(const Job& job, int /*threads*/) const override { visit_in_order(table_, job); }

  ScatterFacts facts() const override { return {}; }

 private:
  Connectivity table_;
};

/// Items on the critical path over an even share of all items.
inline double imbalance_of(std::size_t critical_items, std::size_t items, int threads) {
  return double(critical_items) * threads / double(items);
}

/// Returns the same where each thread takes an equal number of items.
inline double even_imbalance(std::size_t items, int threads) {
  return imbalance_of((items + std::size_t(threads) - 1) / std::size_t(threads), items, threads);
}

}  // namespace edgemetrics
