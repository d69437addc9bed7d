// Gives a kernel that visits its items in an order of its own their data in that order, as a solver
// that had chosen this kernel would store it. The sorting counts as set-up.
#pragma once

#include "kernels/common/variant.hpp"

namespace edgemetrics {

class SortedRows {
 public:
  SortedRows() = default;
  /// `order` lists the items as they are visited. If it is empty, nothing is sorted.
  SortedRows(Array<Index> order, const Setup& setup);

  /// Returns the sorted copy of an input that has a row for each item, and else the field itself.
  std::span<std::byte> bytes_in(const Field& field, const Arrays& arrays) const {
    return (copies_.has(field) ? copies_ : arrays).bytes_in(field);
  }

  std::span<const Index> order() const { return order_; }
  std::size_t bytes() const { return bytes_; }

  /// Moves the rows that a call has written for each item back to the items' own order.
  void restore_order(const Arrays& arrays) const;

  static double guess_bytes(const Variant& variant, const MeshSize& size);

 private:
  Array<Index> order_;
  Arrays copies_;
  std::vector<const Field*> outputs_;
  std::size_t bytes_ = 0;
};

}  // namespace edgemetrics
