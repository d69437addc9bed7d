// Not for direct use. Combines an item's values with a node's row.
#pragma once

#include <limits>

#include "edgemetrics/detail/scatter_rows.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

// The ways to combine a value with what a row holds. `blank` changes nothing that it meets.
struct Sum {
  static constexpr double blank = -0.0;
  template <class Values>
  Values operator()(Values held, Values value) const {
    return held + value;
  }
};

struct Difference {
  template <class Values>
  Values operator()(Values held, Values value) const {
    return held - value;
  }
};

/// The bits of Sum or of Difference, without a branch.
struct SignedSum {
  double sign;
  template <class Values>
  Values operator()(Values held, Values value) const {
    return held + sign * value;
  }
};

struct Least {
  static constexpr double blank = std::numeric_limits<double>::infinity();
  template <class Values>
  Values operator()(Values held, Values value) const {
    return value < held ? value : held;
  }
};

struct Most {
  static constexpr double blank = -std::numeric_limits<double>::infinity();
  template <class Values>
  Values operator()(Values held, Values value) const {
    return held < value ? value : held;
  }
};

template <std::size_t W, class Combine>
EDGEMETRICS_INLINE inline void combine_row(double* row, const double* values,
                                           const Combine& combine) {
  constexpr std::size_t fours = Pack::size >= 4 ? W / 4 : 0;
  if constexpr (fours > 0) {
    unrolled<fours>([&](std::size_t i) {
      Four* const held = reinterpret_cast<Four*>(row) + i;
      *held = combine(*held, reinterpret_cast<const Four*>(values)[i]);
    });
  }
  unrolled<W / 2 - 2 * fours>([&](std::size_t i) {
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

/// Combines values that come in a run for one row, and then updates that row atomically, once.
/// Sorted edges share their first node in runs of about seven.
template <std::size_t W, class Combine>
class AtomicRun {
 public:
  EDGEMETRICS_INLINE void add(double* row, const double* values) {
    if (row == row_) return combine_row<W>(held_.data(), values, Combine{});
    finish();
    row_ = row;
    copy_row<W>(values, held_.data());
  }

  /// This must follow the last value.
  EDGEMETRICS_INLINE void finish() const {
    if (row_ != nullptr) combine_row_atomically<W>(row_, held_.data(), Combine{});
  }

 private:
  double* row_ = nullptr;
  std::array<double, W> held_{};
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
