#include <cmath>

#include "base/arguments.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "mesh/bounding_cube.hpp"
#include "mesh/node_order.hpp"

namespace edgemetrics {
namespace {

std::vector<std::int32_t> counted_from(int index_base, const Array<Index>& numbers) {
  std::vector<std::int32_t> shifted(numbers.begin(), numbers.end());
  for (std::int32_t& number : shifted) number += index_base;
  return shifted;
}

/// Also checks that the order names each node once.
Array<Index> checked_new_numbers(const Indices& order, const IndexReader& reader) {
  Array<Index> old_numbers;
  reader.append_zero_based(order, 1, "the order's entry", old_numbers);
  Array<Index> new_numbers = new_numbers_in(old_numbers, 1);
  for (std::size_t entry = 0; entry < old_numbers.size(); ++entry) {
    if (new_numbers[old_numbers[entry]] != entry)
      throw InvalidArgument(
          message("the order names node ", old_numbers[entry] + reader.base, " twice"));
  }
  return new_numbers;
}

}  // namespace

std::vector<std::int32_t> hilbert_order(int dimension, std::span<const double> coordinates) {
  require_dimension(dimension);
  require_rows(coordinates.size(), std::size_t(dimension), "coordinates");
  const MeshView nodes{dimension, coordinates, {}};
  require_index_range(double(nodes.node_count()), "nodes");
  if (coordinates.empty()) return {};
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    if (std::isfinite(coordinates[i])) continue;
    throw InvalidMesh(message("node ", i / std::size_t(dimension),
                              " (counted from 0) has a coordinate that is not finite"));
  }
  if (!std::isfinite(bounding_cube(nodes).side))
    throw InvalidMesh("the coordinates span more than a double can hold");
  return counted_from(0, hilbert_order(nodes, 1));
}

std::vector<std::int32_t> rcm_order(std::size_t node_count, Indices edges, int index_base) {
  require_index_base(index_base);
  require_items(node_count, edges, 2, "edge");
  Array<Index> ends;
  IndexReader{node_count, Index(index_base), 1}.append_zero_based(edges, 2, "edge", ends);
  return counted_from(index_base, reverse_cuthill_mckee(node_count, ends, 1));
}

std::vector<std::int32_t> renumber_items(Indices order, WritableIndices items,
                                         std::size_t nodes_per_item, int index_base) {
  require_index_base(index_base);
  const std::size_t node_count = IndexReader::size_of(order);
  require_items(node_count, IndexReader::to_read(items), nodes_per_item, "item");
  const Array<Index> new_numbers = checked_new_numbers(order, {node_count, Index(index_base), 1});

  const IndexReader reader{node_count, Index(index_base), 1, true};
  Array<Index> table;
  reader.append_zero_based(IndexReader::to_read(items), nodes_per_item, "item", table);
  renumber_nodes(table, new_numbers, 1);
  const Array<Index> rows = rows_by_lowest_node(table, nodes_per_item, node_count, 1);
  std::vector<std::int32_t> old_rows = counted_from(index_base, rows);
  reader.overwrite(items, rows_in_order<Index>(table, rows, 1));
  return old_rows;
}

}  // namespace edgemetrics
