#include "mesh_io/output_file.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <utility>

#include "edgemetrics/errors.hpp"
#include "mesh_io/input_file.hpp"

namespace edgemetrics {
namespace {

std::atomic<const char*> pending_temporary{nullptr};
std::atomic<bool> overwriting{false};

/// Keeps signals from ending the program: this thread's wait, and another's handler does.
class Overwriting {
 public:
  Overwriting() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
    overwriting = true;
  }
  Overwriting(const Overwriting&) = delete;
  Overwriting& operator=(const Overwriting&) = delete;
  ~Overwriting() {
    overwriting = false;
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
  }

 private:
  sigset_t before_{};
};

bool is_standard_output(const struct stat& file) {
  struct stat output {};
  return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file.st_dev &&
         output.st_ino == file.st_ino;
}

}  // namespace

std::string with_links_followed(const std::string& path) {
  namespace fs = std::filesystem;
  constexpr int most_links = 40;  // as in Linux
  fs::path followed = fs::absolute(path);
  std::error_code error;
  for (int link = 0; link < most_links && fs::is_symlink(followed, error); ++link)
    followed = followed.parent_path() / fs::read_symlink(followed);
  const fs::path canonical = fs::weakly_canonical(followed, error);
  return error ? followed : canonical;
}

bool is_stream(const std::string& path) {
  struct stat file {};
  return stat(path.c_str(), &file) == 0 &&
         (S_ISCHR(file.st_mode) || S_ISFIFO(file.st_mode) || is_standard_output(file));
}

OutputFile::OutputFile(std::string path, const std::string& model) : path_(std::move(path)) {
  struct stat existing {};
  const bool exists = stat(path_.c_str(), &existing) == 0;
  if (!exists && errno != ENOENT) fail();
  if (is_stream(path_)) {
    std::fflush(stdout);
    descriptor_ = is_standard_output(existing) ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                               : open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail();
    return;
  }
  replacing_ = exists;
  target_ = with_links_followed(path_);
  if (replacing_) {
    if (!S_ISREG(existing.st_mode)) throw Error(path_ + ": cannot write: it is not a regular file");
    if (access(path_.c_str(), W_OK) != 0) fail();
  }
  const std::string& permissions_from = replacing_ && model.empty() ? target_ : model;
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = std::filesystem::path(target_).replace_filename(
        fmt::format(".edgemetrics-{}-{}.tmp", getpid(), attempt));
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                       permissions_from.empty() ? 0666 : 0600);
    if (descriptor_ < 0 && errno != EEXIST) fail();
  }
  pending_temporary = temporary_.c_str();
  if (!permissions_from.empty()) keeps_permissions_ = copy_permissions(permissions_from);
}

bool OutputFile::copy_permissions(const std::string& model) const {
  struct stat old {};
  if (stat(model.c_str(), &old) != 0) return false;
  // Only root may give a file away.
  if (fchown(descriptor_, old.st_uid, old.st_gid) != 0 &&
      fchown(descriptor_, uid_t(-1), old.st_gid) != 0)
    return false;
  // Under an access control list, the mode's group bits are only a mask.
  const char* const attribute = "system.posix_acl_access";
  std::string list(std::size_t{1} << 16, '\0');
  const ssize_t size = getxattr(model.c_str(), attribute, list.data(), list.size());
  if (size < 0) fremovexattr(descriptor_, attribute);
  if (size >= 0 && fsetxattr(descriptor_, attribute, list.data(), std::size_t(size), 0) != 0)
    return false;
  return fchmod(descriptor_, old.st_mode & 0777) == 0;
}

OutputFile::~OutputFile() {
  pending_temporary = nullptr;
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::abandon_pending() {
  while (overwriting) sched_yield();
  if (const char* temporary = pending_temporary) unlink(temporary);
}

void OutputFile::fail() const { throw Error(path_ + ": cannot write: " + std::strerror(errno)); }

void OutputFile::write_through(const void* data, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t written =
        ::write(descriptor_, static_cast<const char*>(data) + done, size - done);
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) done += std::size_t(written);
  }
  flushed_ += size;
}

void OutputFile::flush() {
  write_through(buffer_.data(), buffer_.size());
  buffer_.clear();
}

void OutputFile::write(std::span<const std::byte> bytes) {
  if (buffer_.size() + bytes.size() > buffer_bytes) flush();
  if (bytes.size() > buffer_bytes) return write_through(bytes.data(), bytes.size());
  const auto* first = reinterpret_cast<const char*>(bytes.data());
  buffer_.append(first, first + bytes.size());
}

void OutputFile::finish_writing() {
  if (descriptor_ < 0) return;
  flush();
  // Only an older file has anything to lose from a power cut, so only then is the wait worth it.
  if (replacing_ && fsync(descriptor_) != 0) fail();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
}

void OutputFile::commit() {
  finish_writing();
  if (temporary_.empty()) return;
  if (replacing_ && !keeps_permissions_) return overwrite_target();
  if (rename(temporary_.c_str(), target_.c_str()) != 0) {
    if (!replacing_ || (errno != EBUSY && errno != EXDEV && errno != EPERM)) fail();
    overwrite_target();
  }
  pending_temporary = nullptr;
  temporary_.clear();
}

void OutputFile::overwrite_target() {
  const InputFile whole(temporary_);
  const auto size = off_t(whole.bytes().size());
  const Overwriting undisturbed;
  pending_temporary = nullptr;
  const std::string spare = std::exchange(temporary_, "");
  try {
    descriptor_ = open(target_.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail();
    // A full disk should show while the old content is still whole.
    if (fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
        (errno == ENOSPC || errno == EDQUOT))
      fail();
    write_through(whole.bytes().data(), whole.bytes().size());
    if (ftruncate(descriptor_, size) != 0 || fsync(descriptor_) != 0) fail();
  } catch (const Error& error) {
    throw Error(fmt::format("{}. What it should hold is in {}", error.what(), spare));
  }
  unlink(spare.c_str());
}

}  // namespace edgemetrics
