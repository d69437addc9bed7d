// Transposes between rows of any width and the columns that a kernel sees. A row is taken in
// segments of 4, 2 or 1 values, so that each loop over the items has a fixed width.
#pragma once

#include "base/lanes.hpp"
#include "scatter/batches/layout.hpp"

namespace edgemetrics {

/// Calls visit(size as a constant, first column) for each segment.
template <bool Wide, class Visit>
EDGEMETRICS_LANES void for_each_segment(std::size_t width, const Visit& visit) {
  std::size_t column = 0;
  if constexpr (Wide) {
    for (; column + 4 <= width; column += 4) visit(std::integral_constant<int, 4>{}, column);
  }
  for (; column + 2 <= width; column += 2) visit(std::integral_constant<int, 2>{}, column);
  if (column < width) visit(std::integral_constant<int, 1>{}, column);
}

/// Does the same in segments of any size up to 8. Additions to one node wait for each other, and a
/// second pass over the items would wait again.
template <class Visit>
EDGEMETRICS_LANES void for_each_long_segment(std::size_t width, const Visit& visit) {
  for (std::size_t column = 0; column < width; column += 8) {
    unrolled<8>([&](auto less) {
      if (std::min<std::size_t>(width - column, 8) == less + 1U)
        visit(std::integral_constant<int, less + 1>{}, column);
    });
  }
}

/// A row for each item. Found all at once, their addresses take a few vector instructions.
using RowList = std::array<double*, batch_items>;

inline RowList rows_of(double* table, std::size_t width, const Index* numbers) {
  RowList rows;
  for (std::size_t i = 0; i < batch_items; ++i)
    rows[i] = table + std::size_t{numbers[i]} * Index(width);
  return rows;
}

inline void prefetch_rows(const RowList& rows, std::size_t width) {
  for (std::size_t column = 0; column < width; column += 8) {
    const std::size_t last = std::min(column + 8, width) - 1;
#pragma GCC unroll 8
    for (const double* const row : rows) {
      __builtin_prefetch(row + column);
      __builtin_prefetch(row + last);
      asm volatile("" : : "r"(row));  // or GCC drops a loop that only prefetches
    }
  }
}

/// The square whose rows start at from(i) goes to that whose rows start at to(i).
template <int Size, class From, class To>
EDGEMETRICS_LANES void transpose(const From& from, const To& to) {
  if constexpr (Size == 1) {
    *to(0) = *from(0);
  } else {
    for (int column = 0; column < Size; column += 2) {
      // Rows two apart share a register, so that no value crosses between its halves.
      const auto pairs = [&](int row) {
        const auto low = Lanes<2>::load(from(row) + column);
        if constexpr (Size == 2)
          return low;
        else
          return Lanes<4>::picked<0, 1, 2, 3>(low, Lanes<2>::load(from(row + 2) + column));
      };
      const Lanes<Size> even = pairs(0), odd = pairs(1);
      if constexpr (Size == 2) {
        Lanes<2>::picked<0, 2>(even, odd).store(to(column));
        Lanes<2>::picked<1, 3>(even, odd).store(to(column + 1));
      } else {
        Lanes<4>::picked<0, 4, 2, 6>(even, odd).store(to(column));
        Lanes<4>::picked<1, 5, 3, 7>(even, odd).store(to(column + 1));
      }
    }
  }
}

template <bool Wide>
inline void gather_columns(const RowList& rows, std::size_t width, double* columns) {
  for_each_segment<Wide>(width, [&](auto size, std::size_t column) {
#pragma GCC unroll 4
    for (std::size_t item = 0; item < batch_items; item += size) {
      std::array<const double*, size> from;
      unrolled<size()>([&](int i) { from[i] = rows[item + i] + column; });
      transpose<size>([&](int i) { return from[i]; },
                      [&](int i) { return columns + (column + i) * batch_items + item; });
    }
  });
}

/// Copies columns to rows that are `stride` apart.
template <bool Wide>
inline void spread_columns(const double* columns, std::size_t width, double* rows,
                           std::size_t stride) {
  for_each_segment<Wide>(width, [=](auto size, std::size_t column) {
#pragma GCC unroll 4
    for (std::size_t item = 0; item < batch_items; item += size) {
      transpose<size>([&](int i) { return columns + (column + i) * batch_items + item; },
                      [&](int i) { return rows + (item + i) * stride + column; });
    }
  });
}

template <bool Wide>
inline void copy_row(const double* from, std::size_t width, double* to) {
  for_each_segment<Wide>(width, [=](auto size, std::size_t column) {
    __builtin_memcpy(to + column, from + column, size * sizeof(double));
  });
}

/// Combines `Size` values with those that a row holds.
template <bool Wide, int Size, class Combine>
inline void combine_segment(double* row, const double* values, const Combine& combine) {
  if constexpr (Size == 1) {
    *row = combine(*row, *values);
  } else if constexpr (Size > 1) {
    constexpr int first = Wide && Size >= 4 ? 4 : 2;
    using Segment = typename Doubles<first>::InMemory;
    *reinterpret_cast<Segment*>(row) =
        combine(*reinterpret_cast<Segment*>(row), *reinterpret_cast<const Segment*>(values));
    combine_segment<Wide, Size - first>(row + first, values + first, combine);
  }
}

}  // namespace edgemetrics
