// The ring kernel's instruction set is picked at run time (base/simd.hpp). To keep ratios fair,
// every other timed loop is compiled for the same sets and follows the same choice.
#pragma once

#include "base/simd.hpp"

namespace edgemetrics {

/// Each set has run(work), which compiles all of the work for it, and call<function>(...), which
/// does the same for a function that is to stay out of line.
struct AsCompiled {
  static constexpr int number = 0;
  static constexpr bool wide = false;  // whether its registers hold four doubles
  template <class Work>
  [[gnu::flatten]] static void run(const Work& work) {
    work();
  }
  template <auto function, class... Arguments>
  [[gnu::flatten, gnu::noinline]] static auto call(Arguments... arguments) {
    return function(arguments...);
  }
};

// cmake/InstructionSets.cmake defines each set's features.
#ifdef EDGEMETRICS_AVX2
struct WithAvx2 {
  static constexpr int number = 1;
  static constexpr bool wide = true;
  template <class Work>
  [[gnu::flatten, gnu::target(EDGEMETRICS_AVX2)]] static void run(const Work& work) {
    work();
  }
  template <auto function, class... Arguments>
  [[gnu::flatten, gnu::noinline, gnu::target(EDGEMETRICS_AVX2)]] static auto call(
      Arguments... arguments) {
    return function(arguments...);
  }
};

#endif

#ifdef EDGEMETRICS_AVX512
struct WithAvx512 {
  static constexpr int number = 2;
  static constexpr bool wide = true;
  template <class Work>
  [[gnu::flatten, gnu::target(EDGEMETRICS_AVX512)]] static void run(const Work& work) {
    work();
  }
  template <auto function, class... Arguments>
  [[gnu::flatten, gnu::noinline, gnu::target(EDGEMETRICS_AVX512)]] static auto call(
      Arguments... arguments) {
    return function(arguments...);
  }
};

#endif

template <class Visit>
void with_best_set(const Visit& visit) {
  // Highway gives better targets lower numbers.
#ifdef EDGEMETRICS_AVX512
  if (simd_target() <= HWY_AVX3) return visit(WithAvx512{});
#endif
#ifdef EDGEMETRICS_AVX2
  if (simd_target() == HWY_AVX2) return visit(WithAvx2{});
#endif
  visit(AsCompiled{});
}

template <class Work>
void with_best_instructions(const Work& work) {
  with_best_set([&](auto set) { set.run(work); });
}

}  // namespace edgemetrics
