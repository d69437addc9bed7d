#pragma once

#include "edgemetrics/edgemetrics.hpp"

namespace edgemetrics::scatter {

/// Where write_at stores: for each item of N nodes, N rows of an array that has `row_count`. For a
/// block-sparse matrix, those are the places of an edge's two off-diagonal blocks.
class __attribute__((visibility("default"))) Slots {
 public:
  /// Copies the numbers. Throws InvalidArgument, naming one that is out of range or comes twice, or
  /// TooLarge.
  Slots(std::size_t row_count, Indices numbers, int index_base = 0);

  std::size_t row_count() const { return row_count_; }
  /// The numbers are counted from 0.
  std::span<const std::uint32_t> numbers() const { return numbers_; }

 private:
  std::size_t row_count_;
  std::vector<std::uint32_t> numbers_;
};

}  // namespace edgemetrics::scatter
