// Privatisation, or replicated buffers, as in Kokkos's ScatterView and OpenMP's `reduction`.
//
// Each thread adds to its own copy of the output. After a barrier the copies are summed. As in
// Spray (Hückelheim and Doerfert, 2021), a copy holds only the blocks of targets that its thread
// reaches. The first thread uses the output itself. A copy starts as zeros, and from then on the
// job keeps it blank.
#pragma once

#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

class PrivateCopies final : public StrategyPlan {
 public:
  PrivateCopies(const Connectivity& table, Team team);

  static MemoryGuess guess_memory(const LoopSize& loop);

  std::size_t scratch_bytes(Widths widths) const override;
  void reserve(Widths widths, int threads) override;
  void run(const Job& job, int threads) const override;
  ScatterFacts facts() const override;

 private:
  struct Copy {
    std::vector<Index> first_row;  // of each block from first_block on; no_index for one it lacks
    std::size_t first_block = 0;
    std::size_t row_count = 0;
    mutable Array<double> values;

    Copy() = default;
    explicit Copy(std::span<const Index> targets);
    CopyRows rows() const {
      return {first_row.data(), first_block, row_count,
              row_count < first_row.size() * CopyRows::block_rows};
    }
  };

  void reduce(const Job& job, Range blocks) const;

  Connectivity table_;
  int parts_;
  std::vector<Copy> copies_;
  Adjacency holders_;              // for each block, the parts whose copies have it
  std::vector<std::size_t> cuts_;  // of the blocks
  std::size_t width_ = 0, widest_ = 0;
};

}  // namespace edgemetrics
