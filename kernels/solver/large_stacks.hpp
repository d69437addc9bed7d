#pragma once

#include "base/parallel.hpp"

namespace edgemetrics {

/// OpenMP puts each thread's copy of a reduced array on that thread's stack, which a mesh soon
/// overflows. A solver's user would raise OMP_STACKSIZE and ulimit -s; those cannot change in a
/// running program, so the team moves to stacks that are large enough.
class LargeStacks {
 public:
  /// `bytes` is what each thread needs beyond an ordinary stack.
  LargeStacks(int threads, std::size_t bytes);

  /// Every thread of one team calls `work`, which must not throw.
  void run(Callback<> work) const;

 private:
  mutable std::vector<Array<char>> stacks_;
};

}  // namespace edgemetrics
