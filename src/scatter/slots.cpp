#include "edgemetrics/scatter_slots.hpp"

#include "base/arguments.hpp"

namespace edgemetrics::scatter {

Slots::Slots(std::size_t row_count, Indices numbers, int index_base) : row_count_(row_count) {
  require_index_base(index_base);
  if (row_count > no_index)
    throw TooLarge(message("row_count: ", row_count, " is past the limit of ", no_index));
  std::vector<bool> taken(row_count, false);
  numbers_.resize(IndexReader::size_of(numbers));
  IndexReader::with_numbers(numbers, [&](const auto* given) {
    for (std::size_t slot = 0; slot < numbers_.size(); ++slot) {
      const auto refuse = [&](const auto&... cause) {
        throw InvalidArgument(
            message("slot ", slot, " (counted from 0) names row ", given[slot], cause...));
      };
      const std::uint64_t row = std::uint64_t(given[slot]) - std::uint64_t(index_base);
      if (row >= row_count) refuse(", but the ", row_count, " rows are numbered from ", index_base);
      if (taken[row])
        refuse(", as slot ", std::find(given, given + slot, given[slot]) - given, " does");
      taken[row] = true;
      numbers_[slot] = Index(row);
    }
  });
}

}  // namespace edgemetrics::scatter
