// Highway picks the ring kernel's instruction set at run time. To keep ratios fair, every other
// timed loop is compiled for the same sets and follows the same choice.
#pragma once

#include <hwy/detect_targets.h>

#include "kernels/ring/simd_target.hpp"

namespace edgemetrics {

template <class Work>
[[gnu::flatten]] void run_as_compiled(const Work& work) {
  work();
}

#if defined(__x86_64__) && !defined(EDGEMETRICS_SINGLE_INSTRUCTION_SET)

template <class Work>
[[gnu::flatten, gnu::target("avx2,fma,bmi,bmi2")]] void run_with_avx2(const Work& work) {
  work();
}

template <class Work>
[[gnu::flatten, gnu::target("avx2,fma,bmi,bmi2,avx512f,avx512vl,avx512dq,avx512bw")]] void
run_with_avx512(const Work& work) {
  work();
}

template <class Work>
void with_best_instructions(const Work& work) {
  // Highway gives better targets lower numbers.
  const std::int64_t target = simd_target();
  if (target <= HWY_AVX3) return run_with_avx512(work);
  if (target == HWY_AVX2) return run_with_avx2(work);
  run_as_compiled(work);
}

#else

template <class Work>
void with_best_instructions(const Work& work) {
  run_as_compiled(work);
}

#endif

}  // namespace edgemetrics
