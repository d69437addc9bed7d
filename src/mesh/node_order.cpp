#include "mesh/node_order.hpp"

#include "base/adjacency.hpp"

namespace edgemetrics {

Array<Index> new_numbers_in(std::span<const Index> order, int threads) {
  Array<Index> numbers(order.size());
  parallel_for(order.size(), threads, [&](std::size_t i) { numbers[order[i]] = Index(i); });
  return numbers;
}

void renumber_nodes(std::span<Index> table, std::span<const Index> new_numbers, int threads,
                    Index base) {
  parallel_for(table.size(), threads, [&](std::size_t i) {
    if (table[i] != no_index) table[i] = new_numbers[table[i] - base] + base;
  });
}

Array<Index> rows_by_lowest_node(std::span<const Index> table, std::size_t width,
                                 std::size_t node_count, int threads) {
  Array<Index> lowest(table.size() / width);
  parallel_for(lowest.size(), threads, [&](std::size_t row) {
    lowest[row] = std::min(std::ranges::min(table.subspan(row * width, width)), Index(node_count));
  });
  return group_by_key(node_count + 1, lowest.size(), threads,
                      [&](std::size_t row, const auto& emit) { emit(lowest[row]); })
      .items;
}

}  // namespace edgemetrics
