#include <omp.h>

#include <thread>

#include "kernels/common/jobs/formula_job.hpp"
#include "scatter/atomic.hpp"
#include "scatter/block_coloring.hpp"
#include "scatter/coloring.hpp"
#include "scatter/gather.hpp"
#include "scatter/owner.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

/// Adds values whose sum depends on their order. While `held`, thread 0 stands still at its first
/// item until the other has reached one of `watched`, or for 20 s if it never does.
struct HeldLoop {
  static constexpr int nodes = 2, targets = 2, width = 1;
  static inline std::atomic<bool> held, first_began, stolen;
  static inline Range watched;

  static void wait_for(const std::atomic<bool>& event) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(20);
    while (!event && held) {
      std::this_thread::yield();
      if (std::chrono::steady_clock::now() > deadline) held = false;
    }
  }

  template <class Add>
  static void visit(const Item& item, const Geometry<double>& /*in*/, const Add& add) {
    if (omp_get_thread_num() == 0) {
      first_began = true;
      wait_for(stolen);
    } else {
      wait_for(first_began);
      const bool jumps = item.targets[1] != item.number + 1;
      if (item.number - watched.begin < watched.size() && !jumps) stolen = true;
    }
    for (int end = 0; end < 2; ++end)
      add(item.targets[end], [&] { return Vec<1>{1 / double(item.number + 3)}; });
  }
};

using HeldJob = FormulaJob<HeldLoop, Geometry<double>>;

/// Item i joins targets i and i + 1. Every 997th reaches far ahead instead, as at a jump in a
/// space-filling curve. The first items so reach targets that a thief must leave alone, and would
/// pass on its way to the watched ones.
class Stealing : public testing::Test {
 protected:
  static constexpr Index items = 200000;

  Stealing() {
    for (Index item = 0; item < items; ++item) {
      const bool jumps = item % 997 == 0;
      ends.insert(ends.end(), {item, jumps ? std::min(items, item + items * 3 / 10) : item + 1});
    }
  }

  std::vector<double> sums(const StrategyPlan& plan, bool held, int threads = 2) const {
    HeldLoop::held = held;
    HeldLoop::first_began = HeldLoop::stolen = false;
    HeldLoop::watched = {items * 38 / 100, items * 48 / 100};
    std::vector<double> out(items + 1, 0.0);
    plan.run(HeldJob({items}, {}, out.data()), threads);
    EXPECT_EQ(HeldLoop::held, held) << "nothing was stolen";
    return out;
  }

  Connectivity table() const { return {items, ends, ends, 2, items + 1}; }

  std::vector<Index> ends;
};

TEST_F(Stealing, ReachesAThreadThatFallsBehindAndChangesNoBit) {
  const auto expect_same_when_stolen = [&](const auto& plan, const auto& undisturbed) {
    const std::vector<double> expected = sums(undisturbed, false);
    for (int call = 0; call < 2; ++call) EXPECT_TRUE(same_bits(sums(plan, true), expected));
  };
  expect_same_when_stolen(Owner(table(), {2}), Owner(table(), {1}));
  expect_same_when_stolen(Coloring(table(), {2}), Coloring(table(), {1}));
  Gather gather(table(), {2});
  gather.reserve(HeldJob::widths, 2);
  expect_same_when_stolen(gather, Owner(table(), {1}));
  const BlockColoring blocks(table(), {2});
  expect_same_when_stolen(blocks, blocks);
  EXPECT_LT(largest_difference(sums(Atomic(table(), {2}), true), sums(blocks, false)), 1e-15);
}

TEST_F(Stealing, FromSeveralOwnersAtOnceChangesNoBit) {
  const std::vector<double> expected = sums(Owner(table(), {1}), false);
  for (const int threads : {3, 5}) {
    const Owner plan(table(), {threads, 2});
    for (int call = 0; call < 5; ++call)
      EXPECT_TRUE(same_bits(sums(plan, false, threads), expected));
  }
}

}  // namespace
}  // namespace edgemetrics::test
