// The only place that talks to libpfm4, whose header clashes with the kernel's.
#pragma once

#include <string>

namespace edgemetrics {

/// Fills a zeroed perf_event_attr of this size. The event counts in user mode, unless its name says
/// otherwise. Throws InvalidArgument for an unknown name, and in a build without libpfm4.
void encode_event(const std::string& name, void* attributes, std::size_t size);

}  // namespace edgemetrics
