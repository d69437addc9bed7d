#include "bench/results/output_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <filesystem>

#include "edgemetrics/errors.hpp"
#include "mesh_io/output_file.hpp"

namespace edgemetrics {
namespace {

std::array<std::atomic<const char*>, 2> held_locks{};  // of --out and --csv

void replace_held(const char* before, const char* after) {
  for (auto& slot : held_locks) {
    if (const char* expected = before; slot.compare_exchange_strong(expected, after)) return;
  }
}

std::string lock_path_of(const std::string& output) {
  std::filesystem::path path = with_links_followed(output);
  constexpr std::size_t longest_stem = 240;  // a name has at most 255 bytes
  return path.replace_filename(
      fmt::format(".{}.lock", path.filename().string().substr(0, longest_stem)));
}

}  // namespace

OutputLock::OutputLock(const std::string& output) : path_(lock_path_of(output)) {
  do {
    if (descriptor_ >= 0) close(descriptor_);
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    // Another user's can still be locked, on most file systems.
    if (descriptor_ < 0) descriptor_ = open(path_.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor_ < 0) return;
    if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0) continue;
    if (errno != EWOULDBLOCK) break;
    close(descriptor_);
    throw InvalidArgument(output +
                          " is being written by another run; wait for it, or choose another name");
  } while (!is_still_at_its_path());
  replace_held(nullptr, path_.c_str());
}

OutputLock::~OutputLock() {
  if (descriptor_ < 0) return;
  replace_held(path_.c_str(), nullptr);
  unlink(path_.c_str());
  close(descriptor_);
}

/// The run before may have deleted it between our opening and locking it.
bool OutputLock::is_still_at_its_path() const {
  struct stat held {};
  struct stat named {};
  return fstat(descriptor_, &held) != 0 ||
         (stat(path_.c_str(), &named) == 0 && held.st_ino == named.st_ino);
}

void OutputLock::abandon_all() {
  for (const auto& slot : held_locks) {
    if (const char* path = slot) unlink(path);
  }
}

}  // namespace edgemetrics
