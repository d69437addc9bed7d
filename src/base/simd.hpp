// The instruction set of every timed loop: the widest that the CPU has, or the one that
// EDGEMETRICS_SIMD names. The choice is ours alone, so a solver's own use of Highway keeps its own.
#pragma once

#include <hwy/targets.h>

#include <string>
#include <string_view>
#include <vector>

namespace edgemetrics {

/// The Highway target, such as HWY_AVX2. Throws InvalidArgument if the variable names no choice.
std::int64_t simd_target();

/// What the variable may name on this CPU, the widest first.
std::vector<std::string> simd_choices();

/// Returns a name of Highway's, which results files keep, as the vendors write it.
std::string readable_simd_name(std::string name);

/// Lets a test choose as if the variable held `name`. No kernel may be running.
void choose_simd(std::string_view name);

/// The place of simd_target() in a table of HWY_EXPORT.
std::size_t simd_table_index();

}  // namespace edgemetrics

/// Use this in place of HWY_DYNAMIC_DISPATCH.
#define EDGEMETRICS_DISPATCH(function) \
  (*HWY_DISPATCH_TABLE(function)[::edgemetrics::simd_table_index()])
