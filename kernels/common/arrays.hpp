#pragma once

#include <vector>

#include "kernels/common/problem.hpp"

namespace edgemetrics {

/// The memory of the fields that some variants read and write. Inputs are borrowed or copied, and
/// outputs are owned.
class Arrays {
 public:
  /// Throws Error if the field is not here.
  template <class AnyField>
  std::span<typename AnyField::Value> operator[](const AnyField& field) const {
    const std::span<std::byte> bytes = bytes_in(field);
    return {reinterpret_cast<typename AnyField::Value*>(bytes.data()),
            bytes.size() / field.value_bytes};
  }
  std::span<std::byte> bytes_in(const Field& field) const;
  bool has(const Field& field) const;

  /// Takes these values for the input, in place of any that it had.
  void borrow(const Field& input, std::span<const std::byte> values);
  void borrow(const Input<>& input, std::span<const double> values) {
    borrow(input, std::as_bytes(values));
  }
  /// The same with a copy, whose pages lie near the threads that will read them.
  void copy(const Field& input, std::span<const std::byte> values, int threads);
  /// The same, where row i of the copy is row order[i] of the values.
  void copy_rows(const Field& input, std::span<const std::byte> values,
                 std::span<const Index> order, int threads);

  /// Fills an output with NaN, so that an unwritten entry shows. A new one is so placed by the
  /// threads that will write it.
  void poison(const Field& output, const MeshView& mesh, const Topology& topology, int threads);

  /// Moves an output away.
  Array<double> take(const Output<>& output);

 private:
  struct Held {
    const Field* field;
    const std::byte* borrowed = nullptr;
    std::size_t bytes = 0;
    Array<double> own{};
    std::size_t skipped = 0;  // doubles at the start of `own`
  };

  Held& place_for(const Field& field);
  std::byte* allocate(const Field& field, std::size_t bytes);

  std::vector<Held> held_;
};

}  // namespace edgemetrics
