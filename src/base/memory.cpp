#include "base/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <iomanip>
#include <limits>

#include "base/control_groups.hpp"
#include "base/message.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

double available_memory(const std::filesystem::path& root) {
  constexpr double unknown = std::numeric_limits<double>::infinity();
  double free_bytes =
      std::min(1024 * number_in_file(root / "proc/meminfo", "MemAvailable:", unknown),
               memory_left_in_groups(root));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = 1024 * number_in_file(root / "proc/self/status", "VmSize:", 0);
    free_bytes = std::min(free_bytes, double(limit.rlim_cur) - mapped);
  }
  return std::max(free_bytes, 0.0);
}

double peak_memory() { return 1024 * number_in_file("/proc/self/status", "VmHWM:", 0); }

std::string readable_bytes(double bytes) {
  if (bytes < 1e3) return message(bytes, " B");
  const char* unit = "kMGTPE";
  for (; bytes >= 1e6 && unit[1] != '\0'; ++unit) bytes /= 1e3;
  return message(std::fixed, std::setprecision(1), bytes / 1e3, " ", *unit, "B");
}

void require_memory(double bytes, const std::string& purpose) {
  const double available = available_memory();
  if (bytes <= available) return;
  throw TooLarge(message(purpose, " needs about ", readable_bytes(bytes), " of memory, but ",
                         readable_bytes(available), " is available"));
}

}  // namespace edgemetrics
