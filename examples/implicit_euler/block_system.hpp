// The solver's own linear system: block-sparse rows of float, relaxed by Gauss-Seidel sweeps.
#pragma once

#include <numeric>

#include "gas.hpp"

/// Where each edge's two off-diagonal blocks lie.
struct Pattern {
  std::vector<std::size_t> first;  // each row's first block
  std::vector<int> columns;
  std::vector<std::int64_t> slots;  // for each end of each edge, the block in that end's row

  Pattern(std::size_t nodes, std::span<const std::int32_t> edges)
      : first(nodes + 1), columns(edges.size()), slots(edges.size()) {
    for (const std::size_t node : edges) ++first[node + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
    std::vector<std::size_t> next = first;
    for (std::size_t end = 0; end < edges.size(); ++end) {
      columns[next[edges[end]]] = edges[end ^ 1];
      slots[end] = std::int64_t(next[edges[end]]++);
    }
  }
};

/// Blocks are V x V, column by column.
template <std::size_t V>
class BlockSystem {
  Pattern pattern_;
  sc::Schedule schedule_;

 public:
  sc::Slots slots;
  std::vector<Row<double, V * V>> diagonal;
  std::vector<Row<float, V * V>> off_diagonal;

  /// The order of a sweep changes its result. So the schedule is cut for a fixed number of threads,
  /// and then gives the same bits under any team.
  BlockSystem(std::size_t nodes, std::span<const std::int32_t> edges)
      : pattern_(nodes, edges),
        schedule_(sc::Schedule::of_nodes(nodes, edges, {.threads = 8})),
        slots(edges.size(), pattern_.slots),
        diagonal(nodes),
        off_diagonal(edges.size()) {}

  /// Approaches the x for which the matrix times x is -residual. Leaves the diagonal inverted.
  void relax(const std::vector<Row<double, V>>& residual, int sweeps,
             std::vector<Row<double, V>>& x) {
    const std::span<const std::int32_t> starts = schedule_.stage_starts(),
                                        blocks = schedule_.blocks();
#pragma omp parallel
    {
#pragma omp for
      for (std::size_t node = 0; node < x.size(); ++node) {
        invert(diagonal[node]);
        x[node] = {};
      }
      for (int sweep = 0; sweep < sweeps; ++sweep) {
        for (std::size_t stage = 0; stage < schedule_.stage_count(); ++stage) {
#pragma omp for schedule(dynamic)
          for (int block = starts[stage]; block < starts[stage + 1]; ++block) {
            for (int node = blocks[2 * block]; node < blocks[2 * block + 1]; ++node)
              solve_row(node, residual[node], x);
          }
        }
      }
    }
  }

 private:
  template <class Entry>
  static void add_product(const Row<Entry, V * V>& block, const Row<double, V>& factor, double sign,
                          Row<double, V>& sum) {
    for (std::size_t column = 0; column < V; ++column) {
      for (std::size_t row = 0; row < V; ++row)
        sum[row] += sign * factor[column] * block[column * V + row];
    }
  }

  void solve_row(std::size_t node, Row<double, V> residual, std::vector<Row<double, V>>& x) const {
    for (std::size_t i = pattern_.first[node]; i < pattern_.first[node + 1]; ++i)
      add_product(off_diagonal[i], x[pattern_.columns[i]], 1, residual);
    x[node] = {};
    add_product(diagonal[node], residual, -1, x[node]);
  }

  /// Gauss-Jordan elimination in place. The time term keeps the pivots away from zero.
  static void invert(Row<double, V * V>& block) {
    for (std::size_t p = 0; p < V; ++p) {
      const double per_pivot = 1 / std::exchange(block[p * V + p], 1.0);
      for (std::size_t k = 0; k < V; ++k) block[p * V + k] *= per_pivot;
      for (std::size_t i = 0; i < V; ++i) {
        if (i == p) continue;
        const double factor = std::exchange(block[i * V + p], 0.0);
        for (std::size_t k = 0; k < V; ++k) block[i * V + k] -= factor * block[p * V + k];
      }
    }
  }
};
