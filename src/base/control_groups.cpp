#include "base/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <limits>

#include "base/message.hpp"

namespace edgemetrics {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

/// The least of limit_in(folder, is_version_2) over the process's groups. A limit binds all groups
/// below it, so every level counts.
template <class LimitIn>
double tightest_limit(const std::filesystem::path& root, const std::string& controller,
                      const LimitIn& limit_in) {
  double tightest = no_limit;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t path_start = line.find(":/");
    if (path_start == std::string::npos) continue;
    const std::size_t list_start = line.find(':') + 1;
    const std::string controllers =
        message(",", line.substr(list_start, path_start - list_start), ",");
    const bool unified = line.starts_with("0::");
    if (!unified && controllers.find(message(",", controller, ",")) == std::string::npos) continue;
    const auto mount = root / "sys/fs/cgroup" / (unified ? "" : controller);
    for (std::filesystem::path group = line.substr(path_start + 2);; group = group.parent_path()) {
      tightest = std::min(tightest, limit_in(mount / group, unified));
      if (!group.has_relative_path()) break;
    }
  }
  return tightest;
}

}  // namespace

double number_in_file(const std::filesystem::path& path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) {
  }
  double value = 0;
  return file >> value ? value : otherwise;
}

double memory_left_in_groups(const std::filesystem::path& root) {
  return tightest_limit(root, "memory", [](const std::filesystem::path& folder, bool unified) {
    const auto read = [&](const char* name, double otherwise) {
      return number_in_file(folder / name, "", otherwise);
    };
    // File cache can be reclaimed.
    const auto cached = [&](const std::string& key) {
      return number_in_file(folder / "memory.stat", unified ? key : "total_" + key, 0);
    };
    const double limit = unified
                             ? std::min(read("memory.max", no_limit), read("memory.high", no_limit))
                             : read("memory.limit_in_bytes", no_limit);
    const double used = read(unified ? "memory.current" : "memory.usage_in_bytes", 0);
    return limit - used + cached("inactive_file") + cached("active_file");
  });
}

double cpu_quota(const std::filesystem::path& root) {
  return tightest_limit(root, "cpu", [](const std::filesystem::path& folder, bool unified) {
    // No quota reads "max" in version 2 and -1 in version 1.
    double quota = 0;
    double period = 0;
    if (unified) {
      std::ifstream(folder / "cpu.max") >> quota >> period;
    } else {
      quota = number_in_file(folder / "cpu.cfs_quota_us", "", 0);
      period = number_in_file(folder / "cpu.cfs_period_us", "", 0);
    }
    return quota > 0 && period > 0 ? quota / period : no_limit;
  });
}

}  // namespace edgemetrics
