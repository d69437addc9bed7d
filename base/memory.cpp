#include "base/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <limits>

#include "base/message.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number after the word `key` in a file, or its first word if there is no key.
double number_in_file(const std::filesystem::path& path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) {
  }
  double value = 0;
  return file >> value ? value : otherwise;
}

/// A limit binds all groups below it, so every level counts. File cache can be reclaimed.
double room_in_groups(const std::filesystem::path& mount, std::filesystem::path group,
                      bool unified) {
  double room = unlimited;
  for (;; group = group.parent_path()) {
    const auto folder = mount / group;
    const auto read = [&](const char* name, double otherwise) {
      return number_in_file(folder / name, "", otherwise);
    };
    const auto cached = [&](const std::string& key) {
      return number_in_file(folder / "memory.stat", unified ? key : "total_" + key, 0);
    };
    const double limit = read(unified ? "memory.max" : "memory.limit_in_bytes", unlimited);
    const double used = read(unified ? "memory.current" : "memory.usage_in_bytes", 0);
    room = std::min(room, limit - used + cached("inactive_file") + cached("active_file"));
    if (group.empty()) return room;
  }
}

}  // namespace

double available_memory(const std::filesystem::path& root) {
  double room = 1024 * number_in_file(root / "proc/meminfo", "MemAvailable:", unlimited);
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t path_start = line.find(":/");
    if (path_start == std::string::npos) continue;
    const std::string group = line.substr(path_start + 2);
    if (line.starts_with("0::")) {
      room = std::min(room, room_in_groups(root / "sys/fs/cgroup", group, true));
    } else if (line.find("memory") < path_start) {
      room = std::min(room, room_in_groups(root / "sys/fs/cgroup/memory", group, false));
    }
  }
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = 1024 * number_in_file(root / "proc/self/status", "VmSize:", 0);
    room = std::min(room, double(limit.rlim_cur) - mapped);
  }
  return std::max(room, 0.0);
}

double peak_memory() { return 1024 * number_in_file("/proc/self/status", "VmHWM:", 0); }

std::string readable_bytes(double bytes) {
  if (bytes < 1e3) return message(bytes, " B");
  const char* unit = "kMGTPE";
  for (bytes /= 1e3; bytes >= 1e3 && unit[1] != '\0'; bytes /= 1e3) ++unit;
  return message(std::fixed, std::setprecision(1), bytes, " ", *unit, "B");
}

void require_memory(double bytes, const std::string& purpose) {
  const double available = available_memory();
  if (bytes <= available) return;
  throw TooLarge(message(purpose, " needs about ", readable_bytes(bytes), " of memory, but ",
                         readable_bytes(available), " is available"));
}

}  // namespace edgemetrics
