// A copy of a linear system with its rows in another order, as FUN3D sorts them by colour. The
// columns, and so the solution, stay in the order of the nodes.
#pragma once

#include "kernels/sweep/reference.hpp"

namespace edgemetrics {

class SortedSystem {
 public:
  SortedSystem(const SystemView& given, std::span<const Index> order, int threads)
      : first_block_(order.size() + 1, 0),
        columns_(given.columns.size()),
        right_side_(rows_in_order(given.right_side, order, threads)) {
    const std::size_t variables = given.right_side.size() / order.size();
    const std::size_t entries = variables * variables;
    for (std::size_t row = 0; row < order.size(); ++row) {
      first_block_[row + 1] = first_block_[row] + given.first_block[order[row] + std::size_t{1}] -
                              given.first_block[order[row]];
    }
    // RowSolver reads whole registers, which reach past the last block.
    constexpr std::size_t padding = 8;
    blocks_ = filled_array(columns_.size() * entries + padding, 0.0F, threads);
    inverse_diagonal_ = filled_array(order.size() * entries + padding, 0.0F, threads);
    parallel_for(order.size(), threads, [&](std::size_t row) {
      const std::size_t from = given.first_block[order[row]], to = first_block_[row];
      const std::size_t blocks = first_block_[row + 1] - to;
      std::copy_n(given.columns.data() + from, blocks, columns_.data() + to);
      std::copy_n(given.blocks.data() + from * entries, blocks * entries, &blocks_[to * entries]);
      std::copy_n(&given.inverse_diagonal[order[row] * entries], entries,
                  &inverse_diagonal_[row * entries]);
    });
  }

  SystemView view(std::span<const float> guess) const {
    return {first_block_, columns_, blocks_, inverse_diagonal_, right_side_, guess};
  }

 private:
  Array<std::size_t> first_block_;
  Array<Index> columns_;
  Array<float> blocks_, inverse_diagonal_, right_side_;
};

}  // namespace edgemetrics
