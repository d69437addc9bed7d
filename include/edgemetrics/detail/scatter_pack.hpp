// Not for direct use. The number that a kernel computes with: a value for each of several items.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <type_traits>

// Whatever depends on the compiler's flags lies in a namespace named after them, so that a program
// may link files that were compiled with different ones.
#if defined(__AVX512F__)
#define EDGEMETRICS_PACK_SET avx512
#elif defined(__AVX2__)
#define EDGEMETRICS_PACK_SET avx2
#elif defined(__AVX__)
#define EDGEMETRICS_PACK_SET avx
#else
#define EDGEMETRICS_PACK_SET portable
#endif

#if defined(__AVX__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace edgemetrics::scatter {
inline namespace EDGEMETRICS_PACK_SET {

struct Pack {
#if defined(__AVX512F__)
  static constexpr std::size_t size = 8;
#elif defined(__AVX__)
  static constexpr std::size_t size = 4;
#else
  static constexpr std::size_t size = 2;
#endif
  using Vector = double __attribute__((vector_size(8 * size)));

  /// What a comparison gives: true or false for each item.
  struct Mask {
    using Bits = decltype(Vector{} < Vector{});
    Bits bits;

    template <class Never = void>
    explicit operator bool() const {
      static_assert(!std::is_void_v<Never>,
                    "a pack holds several items, so `if`, `?:`, std::min and std::max cannot "
                    "decide on it: use sc::select, sc::min or sc::max, or call run_scalar");
      return false;
    }

    friend Mask operator&&(Mask a, Mask b) { return {a.bits & b.bits}; }
    friend Mask operator||(Mask a, Mask b) { return {a.bits | b.bits}; }
    friend Mask operator!(Mask a) { return {~a.bits}; }
    friend Mask operator&&(bool a, Mask b) { return a ? b : Mask{}; }
    friend Mask operator||(bool a, Mask b) { return a ? !Mask{} : b; }
    friend Mask operator&&(Mask a, bool b) { return b && a; }
    friend Mask operator||(Mask a, bool b) { return b || a; }
  };

  Vector lanes;

  Pack() = default;
  Pack(double value) : lanes(value - Vector{}) {}  // NOLINT(google-explicit-constructor): a number
  explicit Pack(Vector values) : lanes(values) {}

  friend Pack operator+(Pack a) { return a; }
  friend Pack operator-(Pack a) { return Pack(-a.lanes); }
  friend Pack operator+(Pack a, Pack b) { return Pack(a.lanes + b.lanes); }
  friend Pack operator-(Pack a, Pack b) { return Pack(a.lanes - b.lanes); }
  friend Pack operator*(Pack a, Pack b) { return Pack(a.lanes * b.lanes); }
  friend Pack operator/(Pack a, Pack b) { return Pack(a.lanes / b.lanes); }
  Pack& operator+=(Pack other) { return *this = *this + other; }
  Pack& operator-=(Pack other) { return *this = *this - other; }
  Pack& operator*=(Pack other) { return *this = *this * other; }
  Pack& operator/=(Pack other) { return *this = *this / other; }

  friend Mask operator<(Pack a, Pack b) { return {a.lanes < b.lanes}; }
  friend Mask operator>(Pack a, Pack b) { return {a.lanes > b.lanes}; }
  friend Mask operator<=(Pack a, Pack b) { return {a.lanes <= b.lanes}; }
  friend Mask operator>=(Pack a, Pack b) { return {a.lanes >= b.lanes}; }
  friend Mask operator==(Pack a, Pack b) { return {a.lanes == b.lanes}; }
  friend Mask operator!=(Pack a, Pack b) { return {a.lanes != b.lanes}; }
};

/// Both `a` and `b` are computed, whichever is taken.
inline Pack select(Pack::Mask condition, Pack a, Pack b) {
  return Pack(condition.bits ? a.lanes : b.lanes);
}
inline Pack select(bool condition, Pack a, Pack b) { return condition ? a : b; }
inline double select(bool condition, double a, double b) { return condition ? a : b; }

inline Pack min(Pack a, Pack b) { return Pack(b.lanes < a.lanes ? b.lanes : a.lanes); }
inline double min(double a, double b) { return b < a ? b : a; }

inline Pack max(Pack a, Pack b) { return Pack(a.lanes < b.lanes ? b.lanes : a.lanes); }
inline double max(double a, double b) { return a < b ? b : a; }

inline Pack abs(Pack a) {
  return Pack(
      __builtin_bit_cast(Pack::Vector, __builtin_bit_cast(Pack::Mask::Bits, a.lanes) & INT64_MAX));
}

inline Pack sqrt(Pack a) {
#if defined(__AVX512F__)
  // GCC 12 warns about its own form without a mask.
  return Pack(_mm512_maskz_sqrt_pd(0xff, a.lanes));
#elif defined(__AVX__)
  return Pack(_mm256_sqrt_pd(a.lanes));
#elif defined(__SSE2__)
  return Pack(_mm_sqrt_pd(a.lanes));
#elif defined(__aarch64__)
  return Pack(vsqrtq_f64(a.lanes));
#else
  return Pack(Pack::Vector{std::sqrt(a.lanes[0]), std::sqrt(a.lanes[1])});
#endif
}

// Templates, so that they give way to those of <cmath> under `using namespace`.
template <class = void>
double abs(double a) {
  return std::abs(a);
}
template <class = void>
double sqrt(double a) {
  return std::sqrt(a);
}

// These call <cmath> for each item, so they have its bits, and no gain from SIMD. As templates they
// give way to a caller's own.
template <class = void>
double exp(double a) {
  return std::exp(a);
}
template <class = void>
Pack exp(Pack a) {
  for (std::size_t i = 0; i < Pack::size; ++i) a.lanes[i] = std::exp(a.lanes[i]);
  return a;
}

template <class = void>
double log(double a) {
  return std::log(a);
}
template <class = void>
Pack log(Pack a) {
  for (std::size_t i = 0; i < Pack::size; ++i) a.lanes[i] = std::log(a.lanes[i]);
  return a;
}

template <class = void>
double tanh(double a) {
  return std::tanh(a);
}
template <class = void>
Pack tanh(Pack a) {
  for (std::size_t i = 0; i < Pack::size; ++i) a.lanes[i] = std::tanh(a.lanes[i]);
  return a;
}

template <class = void>
double pow(double base, double exponent) {
  return std::pow(base, exponent);
}
template <class = void>
Pack pow(Pack base, Pack exponent) {
  for (std::size_t i = 0; i < Pack::size; ++i)
    base.lanes[i] = std::pow(base.lanes[i], exponent.lanes[i]);
  return base;
}

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter
