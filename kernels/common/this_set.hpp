// Some files are compiled once for each instruction set, with flags of their own, because
// <edgemetrics/scatter.hpp> takes its SIMD width from the flags. These are the files named
// *_loop.cpp, and those in EDGEMETRICS_EXTRA_SOURCES. Their wide copies must run nothing when the
// program starts, apart from one call that hands over a table of functions.
#pragma once

#include "base/instruction_set.hpp"

#ifndef EDGEMETRICS_SET
#define EDGEMETRICS_SET AsCompiled
#endif

namespace edgemetrics {

using ThisSet = EDGEMETRICS_SET;

/// Whatever is not timed is compiled in this copy alone.
constexpr bool is_portable_copy = ThisSet::number == AsCompiled::number;

}  // namespace edgemetrics
