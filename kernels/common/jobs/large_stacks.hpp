#pragma once

#include <ucontext.h>

#include "base/parallel.hpp"
#include "base/simulated_team.hpp"

namespace edgemetrics {

/// OpenMP puts each thread's copy of a reduced array on that thread's stack, which a mesh soon
/// overflows. A solver's user would raise OMP_STACKSIZE and ulimit -s; those cannot change in a
/// running program, so the team moves to stacks that are large enough.
class LargeStacks {
 public:
  /// `bytes` is what each thread needs beyond an ordinary stack.
  LargeStacks(int threads, std::size_t bytes) : stacks_(threads) {
    constexpr std::size_t ordinary_bytes = 1 << 20;
    run_parts(threads, threads, [&](int part) { stacks_[part].assign(bytes + ordinary_bytes, 0); });
  }

  /// Every thread of one team calls `work`, which must not throw. Those of a simulated team do so
  /// outside any phase, and so count as running one after another.
  void run(Callback<> work) const {
    if (SimulatedTeam::current() == nullptr)
      return run_team(int(stacks_.size()), [&](int member, int /*size*/) { run_on(member, work); });
    for (int member = 0; member < int(stacks_.size()); ++member) run_on(member, work);
  }

 private:
  void run_on(int stack, Callback<> work) const {
    static thread_local const Callback<>* pending = nullptr;  // makecontext passes on no pointer
    ucontext_t caller, callee;
    getcontext(&callee);
    callee.uc_stack = {stacks_[stack].data(), 0, stacks_[stack].size()};
    callee.uc_link = &caller;
    const auto start = [] { (*pending)(); };
    makecontext(&callee, start, 0);
    pending = &work;
    swapcontext(&caller, &callee);
    pending = nullptr;
  }

  mutable std::vector<Array<char>> stacks_;
};

}  // namespace edgemetrics
