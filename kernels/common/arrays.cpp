#include "kernels/common/arrays.hpp"

#include <cstring>

#include "base/message.hpp"

namespace edgemetrics {

bool Arrays::has(const Field& field) const {
  return std::ranges::find(held_, &field, &Held::field) != held_.end();
}

std::span<std::byte> Arrays::bytes_in(const Field& field) const {
  for (const Held& held : held_) {
    if (held.field != &field) continue;
    const void* const first =
        held.own.empty() ? static_cast<const void*>(held.borrowed) : held.own.data() + held.skipped;
    // The field's type says whether it may be written.
    return {static_cast<std::byte*>(const_cast<void*>(first)), held.bytes};
  }
  throw Error(message("the field '", field.name, "' is not among the variant's inputs or outputs"));
}

Arrays::Held& Arrays::place_for(const Field& field) {
  const auto found = std::ranges::find(held_, &field, &Held::field);
  return found != held_.end() ? *found : held_.emplace_back(Held{&field});
}

std::byte* Arrays::allocate(const Field& field, std::size_t bytes) {
  Held& held = place_for(field);
  // Large arrays all start on a huge page. Where two have equal rows, a load from one would wait
  // for a store to the other, and the plain loop for the bounds would take 1.2 times as long.
  constexpr std::size_t doubles_apart = 168;
  const auto is_alike = [&](const Held& other) {
    return other.bytes == bytes && !other.own.empty();
  };
  held.skipped = doubles_apart * std::size_t(std::count_if(held_.data(), &held, is_alike));
  held.own.resize(held.skipped + (bytes + sizeof(double) - 1) / sizeof(double));
  held.bytes = bytes;
  return reinterpret_cast<std::byte*>(held.own.data() + held.skipped);
}

void Arrays::borrow(const Field& input, std::span<const std::byte> values) {
  place_for(input) = {&input, values.data(), values.size()};
}

void Arrays::copy(const Field& input, std::span<const std::byte> values, int threads) {
  std::byte* const first = allocate(input, values.size());
  parallel_ranges(values.size(), threads, [&](Range part) {
    std::copy_n(values.data() + part.begin, part.size(), first + part.begin);
  });
}

void Arrays::copy_rows(const Field& input, std::span<const std::byte> values,
                       std::span<const Index> order, int threads) {
  std::byte* const first = allocate(input, values.size());
  const std::size_t row_bytes = values.size() / order.size();
  parallel_for(order.size(), threads, [&](std::size_t row) {
    std::copy_n(&values[order[row] * row_bytes], row_bytes, first + row * row_bytes);
  });
}

void Arrays::poison(const Field& output, const MeshView& mesh, const Topology& topology,
                    int threads) {
  const std::size_t bytes =
      row_count(output.per, mesh, topology) * output.row_bytes(std::size_t(mesh.dimension));
  allocate(output, bytes);
  Array<double>& words = place_for(output).own;
  // With every bit set, a double and a float are both a quiet NaN.
  const auto nan = std::bit_cast<double>(~std::uint64_t{0});
  parallel_ranges(words.size(), threads,
                  [&](Range part) { std::fill_n(words.data() + part.begin, part.size(), nan); });
}

Array<double> Arrays::take(const Output<>& output) {
  Held held = std::exchange(place_for(output), Held{&output});
  held.own.erase(held.own.begin(), held.own.begin() + std::ptrdiff_t(held.skipped));
  return std::move(held.own);
}

}  // namespace edgemetrics
