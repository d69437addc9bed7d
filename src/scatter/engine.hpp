// The state behind a public loop.
#pragma once

#include <atomic>
#include <mutex>

#include "edgemetrics/detail/scatter_engine.hpp"
#include "scatter/choice.hpp"

namespace edgemetrics::scatter::detail {

struct Engine::State {
  int asked_threads = 1;  // 0 follows OpenMP's default from call to call
  /// On one thread such a loop runs as the serial one, which gives the same bits and needs no turn.
  bool may_run_serially = false;
  Array<Index> items;
  Connectivity table;
  ChosenPlan chosen;
  std::atomic<bool> ran_serially = false;  // the last time
  std::mutex turn;
};

/// Lets the library and its tests look inside a loop.
struct Inspector {
  template <class Loop>
  static const ChosenPlan& plan_of(const Loop& loop) {
    return loop.engine_.state_->chosen;
  }
  template <class Loop>
  static const Connectivity& table_of(const Loop& loop) {
    return loop.engine_.state_->table;
  }
};

}  // namespace edgemetrics::scatter::detail
