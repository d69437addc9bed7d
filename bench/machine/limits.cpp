#include "bench/machine/limits.hpp"

#include "base/memory.hpp"
#include "base/parallel.hpp"
#include "bench/progress.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/machine/limits.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void stream_doubles(const double* from, double* to, std::size_t count) {
  const hn::ScalableTag<double> tag;
  for (std::size_t i = 0; i < count; i += hn::Lanes(tag))
    hn::Stream(hn::Load(tag, from + i), tag, to + i);
  hwy::FlushStream();
}

/// Returns the operations done. Twelve independent chains cover the latency of two units.
double spin_multiply_adds(int rounds, double* sink) {
  constexpr int chains = 12;
  const hn::ScalableTag<double> tag;
  const auto factor = hn::Set(tag, *sink);
  hn::Vec<decltype(tag)> values[chains];
  for (int i = 0; i < chains; ++i) values[i] = hn::Set(tag, double(i));
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& value : values) value = hn::MulAdd(value, factor, factor);
  }
  auto total = hn::Zero(tag);
  for (const auto& value : values) total = hn::Add(total, value);
  *sink = hn::GetLane(total);
  return 2.0 * chains * rounds * double(hn::Lanes(tag));
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace edgemetrics {

HWY_EXPORT(stream_doubles);
HWY_EXPORT(spin_multiply_adds);

namespace {

template <class Work>
double median_seconds(const Work& work) {
  std::vector<double> times(5);
  work();
  for (double& time : times) time = seconds_for(work);
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

}  // namespace

void streaming_copy(std::span<const double> from, std::span<double> to, int threads) {
  constexpr std::size_t line = 8;
  parallel_ranges(from.size() / line, threads, [&](Range lines) {
    HWY_DYNAMIC_DISPATCH(stream_doubles)
    (from.data() + lines.begin * line, to.data() + lines.begin * line, lines.size() * line);
  });
}

double multiply_add(int rounds) {
  double sink = 0.5;
  return HWY_DYNAMIC_DISPATCH(spin_multiply_adds)(rounds, &sink);
}

double memory_bandwidth(std::size_t cache_bytes, int threads) {
  double bytes = std::min(4.0 * double(cache_bytes), available_memory() / 4);
  // On x86 a streaming store takes its line out of every cache, so copying back and forth reads
  // from memory at any size. A virtual machine may report the half gigabyte of its whole host.
  if (HWY_ARCH_X86) bytes = std::min(bytes, 64e6 * threads);
  Array<double> from = filled_array(std::size_t(bytes) / sizeof(double), 1.0, threads);
  Array<double> to = filled_array(from.size(), 0.0, threads);
  return double(bytes_of(from, to)) / median_seconds([&] {
           streaming_copy(from, to, threads);
           from.swap(to);
         });
}

double peak_flops(int threads) {
  std::vector<double> operations(threads);
  const double seconds = median_seconds([&] {
    run_parts(threads, threads, [&](int part) { operations[part] = multiply_add(2000000); });
  });
  return operations[0] * threads / seconds;
}

}  // namespace edgemetrics
#endif
