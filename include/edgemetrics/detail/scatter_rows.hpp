// Not for direct use. Moves rows of doubles into packs and back, and combines rows. Nothing here
// touches a byte outside its rows.
#pragma once

#include <array>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>

#include "edgemetrics/detail/scatter_pack.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

// Some neighbouring values of a row, wherever it lies.
using Two [[gnu::vector_size(16), gnu::aligned(8), gnu::may_alias]] = double;
using Four [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;

template <class T>
inline constexpr std::size_t lanes_of = sizeof(T) / sizeof(double);

/// Calls visit(i) for each i below Count, as a constant.
template <std::size_t Count, class Visit>
inline void for_constants(const Visit& visit) {
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    (visit(std::integral_constant<std::size_t, I>{}), ...);
  }
  (std::make_index_sequence<Count>{});
}

/// Two neighbouring columns from each of rows[0], rows[2] and so on.
inline Pack::Vector load_pairs(const double* const* rows, std::size_t column) {
#if defined(__AVX__)
  const auto from = [&](std::size_t row) {
    return _mm256_loadu2_m128d(rows[row + 2] + column, rows[row] + column);
  };
#if defined(__AVX512F__)
  return _mm512_maskz_insertf64x4(0xff, _mm512_castpd256_pd512(from(0)), from(4), 1);
#else
  return from(0);
#endif
#else
  return *reinterpret_cast<const Two*>(rows[0] + column);
#endif
}

/// The other way round: pair i goes to `first` + i * Step.
template <std::size_t Step>
inline void store_pairs(double* first, Pack::Vector pairs) {
#if defined(__AVX512F__)
  _mm256_storeu2_m128d(first + Step, first, _mm512_maskz_extractf64x4_pd(0xf, pairs, 0));
  _mm256_storeu2_m128d(first + 3 * Step, first + 2 * Step,
                       _mm512_maskz_extractf64x4_pd(0xf, pairs, 1));
#elif defined(__AVX__)
  _mm256_storeu2_m128d(first + Step, first, pairs);
#else
  *reinterpret_cast<Two*>(first) = pairs;
#endif
}

/// From each pair of lanes, that of `a` and then that of `b` at this place, 0 or 1.
template <std::size_t Place>
inline Pack::Vector interleave(Pack::Vector a, Pack::Vector b) {
#if defined(__AVX512F__)
  return Place == 0 ? _mm512_maskz_unpacklo_pd(0xff, a, b) : _mm512_maskz_unpackhi_pd(0xff, a, b);
#elif defined(__AVX__)
  return Place == 0 ? _mm256_unpacklo_pd(a, b) : _mm256_unpackhi_pd(a, b);
#else
  return Pack::Vector{a[Place], b[Place]};
#endif
}

/// Columns go in pairs, which halves the loads. An odd last one goes with the one before it.
template <std::size_t W>
inline constexpr auto pair_at =
    [](std::size_t pair) { return 2 * pair + 1 < W ? 2 * pair : W - 2; };

/// Lane i takes rows[i].
template <class T, std::size_t W>
inline void load_rows(const double* const* rows, std::array<T, W>& columns) {
  if constexpr (std::is_same_v<T, double>) {
    for_constants<W>([&](auto column) { columns[column] = rows[0][column]; });
  } else if constexpr (W == 1) {
    [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
      columns[0] = Pack(Pack::Vector{*rows[Lane]...});
    }
    (std::make_index_sequence<Pack::size>{});
  } else {
    for_constants<(W + 1) / 2>([&](auto pair) {
      constexpr std::size_t column = pair_at<W>(decltype(pair)::value);
      const Pack::Vector even = load_pairs(rows, column), odd = load_pairs(rows + 1, column);
      if constexpr (column % 2 == 0) columns[column] = Pack(interleave<0>(even, odd));
      columns[column + 1] = Pack(interleave<1>(even, odd));
    });
  }
}

/// Lane i goes to the row at `first` + i * Stride.
template <std::size_t Stride, class T, std::size_t W>
inline void store_rows(double* first, const std::array<T, W>& columns) {
  if constexpr (std::is_same_v<T, double>) {
    for_constants<W>([&](auto column) { first[column] = columns[column]; });
  } else if constexpr (W == 1) {
    for_constants<Pack::size>(
        [&](std::size_t lane) { first[lane * Stride] = columns[0].lanes[lane]; });
  } else {
    for_constants<(W + 1) / 2>([&](auto pair) {
      constexpr std::size_t column = pair_at<W>(decltype(pair)::value);
      const Pack::Vector left = columns[column].lanes, right = columns[column + 1].lanes;
      store_pairs<2 * Stride>(first + column, interleave<0>(left, right));
      store_pairs<2 * Stride>(first + Stride + column, interleave<1>(left, right));
    });
  }
}

/// Asks for every cache line of a row.
template <std::size_t W>
inline void prefetch_row(const double* row) {
  for (std::size_t column = 0; column + 1 < W; column += 8) __builtin_prefetch(row + column);
  __builtin_prefetch(row + W - 1);
  asm volatile("" : : "r"(row));  // or GCC drops every call that only prefetches
}

// The ways to combine a value with what a row holds. `blank` changes nothing that it meets.
struct Sum {
  static constexpr double blank = -0.0;
  template <class Chunk>
  Chunk operator()(Chunk held, Chunk value) const {
    return held + value;
  }
};

struct Difference {
  template <class Chunk>
  Chunk operator()(Chunk held, Chunk value) const {
    return held - value;
  }
};

/// The bits of Sum or of Difference, without a branch.
struct SignedSum {
  double sign;
  template <class Chunk>
  Chunk operator()(Chunk held, Chunk value) const {
    return held + sign * value;
  }
};

struct Least {
  static constexpr double blank = std::numeric_limits<double>::infinity();
  template <class Chunk>
  Chunk operator()(Chunk held, Chunk value) const {
    return value < held ? value : held;
  }
};

struct Most {
  static constexpr double blank = -std::numeric_limits<double>::infinity();
  template <class Chunk>
  Chunk operator()(Chunk held, Chunk value) const {
    return held < value ? value : held;
  }
};

template <std::size_t W, class Combine>
inline void combine_row(double* row, const double* values, const Combine& combine) {
  constexpr std::size_t fours = Pack::size >= 4 ? W / 4 : 0;
  if constexpr (fours > 0) {
    for_constants<fours>([&](std::size_t i) {
      Four* const held = reinterpret_cast<Four*>(row) + i;
      *held = combine(*held, reinterpret_cast<const Four*>(values)[i]);
    });
  }
  for_constants<W / 2 - 2 * fours>([&](std::size_t i) {
    Two* const held = reinterpret_cast<Two*>(row + 4 * fours) + i;
    *held = combine(*held, reinterpret_cast<const Two*>(values + 4 * fours)[i]);
  });
  if constexpr (W % 2 == 1) row[W - 1] = combine(row[W - 1], values[W - 1]);
}

template <std::size_t W, class Combine>
inline void combine_row_atomically(double* row, const double* values, const Combine& combine) {
  constexpr bool bounds = std::is_same_v<Combine, Least> || std::is_same_v<Combine, Most>;
  for (std::size_t column = 0; column < W; ++column) {
    double held, combined;
    __atomic_load(row + column, &held, __ATOMIC_RELAXED);
    do {
      combined = combine(held, values[column]);
    } while (!(bounds && combined == held) &&
             !__atomic_compare_exchange(row + column, &held, &combined, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED));
  }
}

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
