// Autotuning at run time, among the strategies that give the serial loop's bits.
//
// A kernel's first call builds them all, and its next calls try them in turn (trial.hpp). The
// quickest stays. A plan is freed once no kernel has chosen it and no unfinished trial needs it.
#pragma once

#include <array>
#include <atomic>
#include <map>

#include "scatter/choice.hpp"
#include "scatter/trial.hpp"

namespace edgemetrics {

class Fastest final : public StrategyPlan {
 public:
  /// `free_bytes` gives the bytes that can still be allocated.
  Fastest(const Connectivity& table, Team team, double (*free_bytes)() = memory_left);

  static MemoryGuess guess_memory(const LoopSize& loop);

  void reserve(Widths widths, int /*threads*/) override { widths_ = widths; }
  void run(const Job& job, int threads) const override;
  ScatterFacts facts() const override;
  std::optional<Strategy> choice() const override { return candidates_[last_].strategy; }
  bool is_trying() const override { return trying_; }

 private:
  struct Candidate {
    Strategy strategy;
    std::unique_ptr<StrategyPlan> plan{};
    std::size_t scratch_bytes = 0;
  };

  struct KnownKernel {
    Trial trial;
    Widths widths;
    std::size_t last_call = 0;
  };

  static double memory_left();
  bool try_to_prepare(Candidate& candidate, int threads) const;
  KnownKernel& kernel_of(const Job& job, int threads) const;
  void free_what_no_kernel_needs(int threads) const;

  Connectivity table_;
  Team team_;
  double (*free_bytes_)();
  Widths widths_;
  mutable std::vector<Candidate> candidates_;  // the first needs no scratch space
  mutable std::map<std::array<std::uintptr_t, 3>, KnownKernel> kernels_;
  mutable std::size_t calls_ = 0;
  mutable std::atomic<std::size_t> last_ = 0;
  mutable bool trying_ = false;
};

}  // namespace edgemetrics
