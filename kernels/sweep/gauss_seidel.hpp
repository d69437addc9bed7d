// One block Gauss-Seidel sweep for A x = b, over block-sparse rows of float:
//
//   for each node j, in some order:
//     x[j] = inverse(A[j, j]) (b[j] - the sum of A[j, k] x[k] over the neighbours k)
#pragma once

#include "base/vec.hpp"
#include "kernels/sweep/reference.hpp"

namespace edgemetrics {

template <std::size_t Count>
struct Floats {
  using InMemory [[gnu::vector_size(4 * Count), gnu::aligned(4), gnu::may_alias]] = float;
};

template <std::size_t V>
struct RowSolver {
  static constexpr std::size_t B = V * V, lanes = V == 4 ? 4 : 8;
  using Column = typename Floats<lanes>::InMemory;

  SystemView system;
  float* x;
  const Index* node_of_row = nullptr;  // if the system's rows are not in the order of the nodes

  /// Meanwhile it fetches as many blocks from `ahead` on, and the values that they will meet.
  [[gnu::always_inline]] void solve(std::size_t row, std::size_t ahead) const {
    const auto column_at = [](const float* first) -> const Column& {
      return *reinterpret_cast<const Column*>(first);
    };
    // A sum for each column, so that no multiply-add waits for the one before it.
    Column sums[V]{};
    const std::size_t last = system.columns.size() - 1;
    for (std::size_t block = system.first_block[row]; block < system.first_block[row + 1];
         ++block, ++ahead) {
      const std::size_t later = std::min(ahead, last);
      __builtin_prefetch(&system.blocks[later * B]);
      if (B > 16) __builtin_prefetch(&system.blocks[later * B + 16]);
      __builtin_prefetch(x + system.columns[later] * V);
      const float* const other = x + system.columns[block] * V;
      unrolled<V>([&](std::size_t i) {
        sums[i] += column_at(&system.blocks[block * B + i * V]) * other[i];
      });
    }
    Column sum = sums[0], solved{};
    unrolled<V - 1>([&](std::size_t i) { sum += sums[i + 1]; });
    unrolled<V>([&](std::size_t i) {
      solved += column_at(&system.inverse_diagonal[row * B + i * V]) *
                (system.right_side[row * V + i] - sum[i]);
    });
    const std::size_t node = node_of_row == nullptr ? row : node_of_row[row];
    __builtin_memcpy(x + node * V, &solved, V * sizeof(float));
  }

  void in_a_run(Range rows) const {
    constexpr std::size_t blocks_ahead = 32;
    for (std::size_t row = rows.begin; row < rows.end; ++row)
      solve(row, system.first_block[row] + blocks_ahead);
  }
};

}  // namespace edgemetrics
