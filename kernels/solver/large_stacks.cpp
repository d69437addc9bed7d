#include "kernels/solver/large_stacks.hpp"

#include <ucontext.h>

namespace edgemetrics {
namespace {

constexpr std::size_t ordinary_stack_bytes = 1 << 20;

/// makecontext passes on no pointer.
thread_local const Callback<>* pending_work = nullptr;

void run_on_stack(Array<char>& stack, const Callback<>& work) {
  ucontext_t caller, callee;
  getcontext(&callee);
  callee.uc_stack = {stack.data(), 0, stack.size()};
  callee.uc_link = &caller;
  makecontext(
      &callee, [] { (*pending_work)(); }, 0);
  pending_work = &work;
  swapcontext(&caller, &callee);
}

}  // namespace

LargeStacks::LargeStacks(int threads, std::size_t bytes) : stacks_(threads) {
  run_parts(threads, threads,
            [&](int part) { stacks_[part].assign(bytes + ordinary_stack_bytes, 0); });
}

void LargeStacks::run(Callback<> work) const {
  run_team(int(stacks_.size()),
           [&](int member, int /*size*/) { run_on_stack(stacks_[member], work); });
}

}  // namespace edgemetrics
