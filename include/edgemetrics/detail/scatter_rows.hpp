// Not for direct use. Moves rows of doubles into packs and back, and reads nothing outside them.
#pragma once

#include <array>
#include <type_traits>
#include <utility>

#include "edgemetrics/detail/scatter_pack.hpp"
#include "edgemetrics/detail/unrolled.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

// Some neighbouring values of a row, wherever it lies.
using Two [[gnu::vector_size(16), gnu::aligned(8), gnu::may_alias]] = double;
using Four [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = double;

template <class T>
inline constexpr std::size_t lanes_of = sizeof(T) / sizeof(double);  // NOLINT(*-sizeof-*)

using edgemetrics::detail::unrolled;

/// Two neighbouring columns from each of rows[0], rows[2] and so on.
EDGEMETRICS_INLINE inline Pack::Vector load_pairs(const double* const* rows, std::size_t column) {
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

#if defined(__AVX__)
template <int Half>
inline __m256d four_lanes(Pack::Vector all) {
#if defined(__AVX512F__)
  return _mm512_maskz_extractf64x4_pd(0xf, all, Half);
#else
  return all;
#endif
}
#endif

/// The other way round: pair i goes to `first` + i * Step.
template <std::size_t Step>
EDGEMETRICS_INLINE inline void store_pairs(double* first, Pack::Vector pairs) {
#if defined(__AVX__)
  _mm256_storeu2_m128d(first + Step, first, four_lanes<0>(pairs));
  if constexpr (Pack::size == 8)
    _mm256_storeu2_m128d(first + 3 * Step, first + 2 * Step, four_lanes<1>(pairs));
#else
  *reinterpret_cast<Two*>(first) = pairs;
#endif
}

/// Takes from each pair of lanes the one at this place, 0 or 1: first that of `a`, and then that of
/// `b`.
template <std::size_t Place>
EDGEMETRICS_INLINE inline Pack::Vector interleave(Pack::Vector a, Pack::Vector b) {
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
EDGEMETRICS_INLINE inline void load_rows(const double* const* rows, std::array<T, W>& values) {
  if constexpr (std::is_same_v<T, double>) {
    unrolled<W>([&](auto column) { values[column] = rows[0][column]; });
  } else if constexpr (W == 1) {
    [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
      values[0] = Pack(Pack::Vector{*rows[Lane]...});
    }
    (std::make_index_sequence<Pack::size>{});
  } else {
    unrolled<(W + 1) / 2>([&](auto pair) {
      constexpr std::size_t column = pair_at<W>(decltype(pair)::value);
      const Pack::Vector even = load_pairs(rows, column), odd = load_pairs(rows + 1, column);
      if constexpr (column % 2 == 0) values[column] = Pack(interleave<0>(even, odd));
      values[column + 1] = Pack(interleave<1>(even, odd));
    });
  }
}

/// Does the same from rows of float or of integers.
template <class Element, class T, std::size_t W>
EDGEMETRICS_INLINE inline void load_rows(const Element* const* rows, std::array<T, W>& values) {
  unrolled<W>([&](auto column) {
    [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
      if constexpr (std::is_same_v<T, double>)
        values[column] = double(rows[0][column]);
      else
        values[column] = Pack(Pack::Vector{double(rows[Lane][column])...});
    }
    (std::make_index_sequence<lanes_of<T>>{});
  });
}

/// Loads the rows of a table that numbers[0], numbers[step] and so on name.
template <class Element, class T, std::size_t W>
EDGEMETRICS_INLINE inline void gather_rows(const Element* table, const std::uint32_t* numbers,
                                           std::size_t step, std::array<T, W>& values) {
  std::array<const Element*, lanes_of<T>> from;
  unrolled<lanes_of<T>>([&](std::size_t lane) { from[lane] = table + numbers[lane * step] * W; });
  load_rows(from.data(), values);
}

template <std::size_t W, class Element>
EDGEMETRICS_INLINE inline void copy_row(const double* __restrict from, Element* __restrict to) {
  if constexpr (std::is_same_v<Element, double>) {
    __builtin_memcpy(to, from, W * sizeof(double));
  } else {
    for (std::size_t column = 0; column < W; ++column) to[column] = Element(from[column]);
  }
}

/// In the buffer a row is padded, so that whole registers can be stored.
constexpr std::size_t padded(std::size_t width) { return (width + 3) / 4 * 4; }

#if defined(__AVX__)
/// Lane i of the four columns goes to `first` + i * Stride.
template <std::size_t Stride>
EDGEMETRICS_INLINE inline void store_fours(double* first, Pack a, Pack b, Pack c, Pack d) {
  const auto store = [](double* to, __m256d left, __m256d right) {
    _mm256_storeu_pd(to, _mm256_insertf128_pd(left, _mm256_castpd256_pd128(right), 1));
    _mm256_storeu_pd(to + 2 * Stride, _mm256_permute2f128_pd(left, right, 0x31));
  };
  unrolled<std::size_t{2}>([&](auto place) {
    const Pack::Vector left = interleave<decltype(place)::value>(a.lanes, b.lanes);
    const Pack::Vector right = interleave<decltype(place)::value>(c.lanes, d.lanes);
    store(first + place * Stride, four_lanes<0>(left), four_lanes<0>(right));
    if constexpr (Pack::size == 8)
      store(first + (4 + place) * Stride, four_lanes<1>(left), four_lanes<1>(right));
  });
}
#endif

/// Lane i goes to the padded row at `first` + i * Stride.
template <std::size_t Stride, class T, std::size_t W>
EDGEMETRICS_INLINE inline void store_rows(double* first, const std::array<T, W>& values) {
  if constexpr (std::is_same_v<T, double>) {
    unrolled<W>([&](auto column) { first[column] = values[column]; });
  } else {
    const auto at = [&](std::size_t column) { return values[column < W ? column : W - 1]; };
    constexpr std::size_t fours = Pack::size >= 4 ? (W + 1) / 4 : 0;
#if defined(__AVX__)
    unrolled<fours>([&](std::size_t i) {
      store_fours<Stride>(first + 4 * i, at(4 * i), at(4 * i + 1), at(4 * i + 2), at(4 * i + 3));
    });
#endif
    unrolled<(W + 1) / 2 - 2 * fours>([&](std::size_t i) {
      const std::size_t column = 4 * fours + 2 * i;
      const Pack::Vector left = at(column).lanes, right = at(column + 1).lanes;
      store_pairs<2 * Stride>(first + column, interleave<0>(left, right));
      store_pairs<2 * Stride>(first + Stride + column, interleave<1>(left, right));
    });
  }
}

/// Asks for every cache line of a row.
template <std::size_t W, class Element>
EDGEMETRICS_INLINE inline void prefetch_row(const Element* row) {
  for (std::size_t column = 0; column + 1 < W; column += 64 / sizeof(Element))
    __builtin_prefetch(row + column);
  __builtin_prefetch(row + W - 1);
  asm volatile("" : : "r"(row));  // or GCC drops every call that only prefetches
}

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
