#include "bench/machine/event_names.hpp"

#include <fmt/format.h>

#include <cstring>

#include "edgemetrics/errors.hpp"
#include "mesh_io/names.hpp"

#ifdef EDGEMETRICS_HAVE_PFM
#include <perfmon/pfmlib_perf_event.h>
#endif

namespace edgemetrics {

#ifdef EDGEMETRICS_HAVE_PFM
void encode_event(const std::string& name, void* attributes, std::size_t size) {
  static const int initialized = pfm_initialize();
  perf_event_attr encoded{};
  pfm_perf_encode_arg_t request{};
  request.attr = &encoded;
  request.size = sizeof request;
  const int status =
      initialized != PFM_SUCCESS
          ? initialized
          : pfm_get_os_event_encoding(name.c_str(), PFM_PLM3, PFM_OS_PERF_EVENT, &request);
  if (status != PFM_SUCCESS) {
    throw InvalidArgument(fmt::format("cannot count the event '{}': libpfm4 says: {}",
                                      printable(name), pfm_strerror(status)));
  }
  // The structure only grows, and says how much of it is filled.
  encoded.size = unsigned(std::min(size, sizeof encoded));
  std::memcpy(attributes, &encoded, encoded.size);
}
#else
void encode_event(const std::string& /*name*/, void* /*attributes*/, std::size_t /*size*/) {
  throw InvalidArgument(
      "--counters needs libpfm4, and this build lacks it; install libpfm4-dev and build again");
}
#endif

}  // namespace edgemetrics
