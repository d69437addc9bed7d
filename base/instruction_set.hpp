// The ring kernel's instruction set is picked at run time (base/simd.hpp). To keep ratios fair,
// every other timed loop is compiled for the same sets and follows the same choice.
#pragma once

#include "base/simd.hpp"

namespace edgemetrics {

/// Each set has run(work), which compiles all of the work for it, and call<function>(...), which
/// does the same for a function that is to stay out of line.
struct AsCompiled {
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

#if defined(__x86_64__) && !defined(EDGEMETRICS_FEW_INSTRUCTION_SETS)

#define EDGEMETRICS_AVX2 "avx2,fma,bmi,bmi2"
#define EDGEMETRICS_AVX512 EDGEMETRICS_AVX2 ",avx512f,avx512vl,avx512dq,avx512bw"

struct WithAvx2 {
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

struct WithAvx512 {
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

template <class Visit>
void with_best_set(const Visit& visit) {
  // Highway gives better targets lower numbers.
  const std::int64_t target = simd_target();
  if (target <= HWY_AVX3) return visit(WithAvx512{});
  if (target == HWY_AVX2) return visit(WithAvx2{});
  visit(AsCompiled{});
}

#else

template <class Visit>
void with_best_set(const Visit& visit) {
  visit(AsCompiled{});
}

#endif

template <class Work>
void with_best_instructions(const Work& work) {
  with_best_set([&](auto set) { set.run(work); });
}

}  // namespace edgemetrics
