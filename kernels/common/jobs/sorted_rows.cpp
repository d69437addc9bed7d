#include "kernels/common/jobs/sorted_rows.hpp"

#include "kernels/common/quantity.hpp"

namespace edgemetrics {
namespace {

std::vector<const Field*> with_rows_for_items(std::vector<const Field*> fields, Items items) {
  const Per item = items == Items::edge_to_nodes ? Per::edge : Per::cell;
  std::erase_if(fields, [&](const Field* field) { return field->per != item; });
  return fields;
}

}  // namespace

SortedRows::SortedRows(Array<Index> order, const Setup& setup) : order_(std::move(order)) {
  if (order_.empty()) return;
  const Algorithm& algorithm = setup.variant.algorithm;
  const int builders = setup.resources.builders;
  outputs_ = with_rows_for_items(setup.variant.quantity->traits.outputs, algorithm.items);
  for (const Field* input : with_rows_for_items(algorithm.inputs, algorithm.items)) {
    bytes_ += order_.size() * input->row_bytes(std::size_t(setup.mesh.dimension));
    if (!setup.resources.facts_only)
      copies_.copy_rows(*input, setup.inputs.bytes_in(*input), order_, builders);
  }
}

void SortedRows::restore_order(const Arrays& arrays) const {
  for (const Field* output : outputs_) {
    const std::span<std::byte> rows = arrays.bytes_in(*output);
    const std::vector<std::byte> sorted(rows.begin(), rows.end());
    const std::size_t row_bytes = rows.size() / order_.size();
    for (std::size_t row = 0; row < order_.size(); ++row)
      std::copy_n(&sorted[row * row_bytes], row_bytes, &rows[order_[row] * row_bytes]);
  }
}

double SortedRows::guess_bytes(const Variant& variant, const MeshSize& size) {
  const Algorithm& algorithm = variant.algorithm;
  double bytes =
      sizeof(Index) * (algorithm.items == Items::edge_to_nodes ? size.edges : size.cells);
  for (const Field* input : with_rows_for_items(algorithm.inputs, algorithm.items))
    bytes += size.bytes_of(*input);
  return bytes;
}

}  // namespace edgemetrics
