#include "bench/machine/limits.hpp"

#include "base/memory.hpp"
#include "base/parallel.hpp"
#include "base/simd.hpp"
#include "bench/terminal/progress.hpp"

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

/// Goes through all three arrays in step, a slice at a time. The values written depend on those
/// read.
void touch_lines(std::span<const double> input, std::span<double> output,
                 std::span<double> second_output, bool streaming) {
  constexpr std::size_t page = 512;
  const hn::ScalableTag<double> tag;
  const int slices = int(output.size() / (2 * page) + 1);
  auto value = hn::Zero(tag);
  for (int slice = 0; slice < slices; ++slice) {
    const Range read = share(input.size() / hn::Lanes(tag), slice, slices);
    for (std::size_t i = read.begin; i < read.end; ++i) {
      __builtin_prefetch(input.data() + i * hn::Lanes(tag) + page);
      value = hn::Xor(value, hn::LoadU(tag, input.data() + i * hn::Lanes(tag)));
    }
    for (const std::span<double> output : {output, second_output}) {
      const Range written = share(output.size() / hn::Lanes(tag), slice, slices);
      for (std::size_t i = written.begin; i < written.end; ++i) {
        double* const to = output.data() + i * hn::Lanes(tag);
        if (streaming && i * hn::Lanes(tag) % page == 0) __builtin_prefetch(to + 3 * page);
        streaming ? hn::Stream(value, tag, to) : hn::Store(value, tag, to);
      }
    }
  }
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
HWY_EXPORT(touch_lines);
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
    EDGEMETRICS_DISPATCH(stream_doubles)
    (from.data() + lines.begin * line, to.data() + lines.begin * line, lines.size() * line);
  });
}

void read_and_write(std::span<const double> input, std::span<double> output,
                    std::span<double> second_output, int threads, bool streaming) {
  run_parts(threads, threads, [&](int part) {
    const auto lines_of = [&](auto array) {
      constexpr std::size_t line = 8;
      const Range lines = share(array.size() / line, part, threads);
      return array.subspan(lines.begin * line, lines.size() * line);
    };
    EDGEMETRICS_DISPATCH(touch_lines)
    (lines_of(input), lines_of(output), lines_of(second_output), streaming);
  });
}

double multiply_add(int rounds) {
  double sink = 0.5;
  return EDGEMETRICS_DISPATCH(spin_multiply_adds)(rounds, &sink);
}

double bandwidth_test_bytes(std::size_t cache_bytes, int threads) {
  const double each = 4.0 * double(cache_bytes);
  // On x86 a streaming store takes its line out of every cache, so copying back and forth reads
  // from memory at any size. A virtual machine may report the half gigabyte of its whole host.
  return 2 * (HWY_ARCH_X86 ? std::min(each, 64e6 * threads) : each);
}

double memory_bandwidth(std::size_t cache_bytes, int threads) {
  const double bytes =
      std::min(bandwidth_test_bytes(cache_bytes, threads), available_memory() / 2) / 2;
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

double barrier_seconds(int threads) {
  constexpr std::size_t barriers = 50;
  const auto do_nothing = [](std::size_t /*phase*/, int /*part*/) {};
  return median_seconds([&] { run_phases(barriers, threads, threads, do_nothing); }) / barriers;
}

}  // namespace edgemetrics
#endif
