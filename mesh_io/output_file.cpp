#include "mesh_io/output_file.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/stat.h>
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

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)), target_(path_) {
  struct stat existing {};
  replacing_ = stat(path_.c_str(), &existing) == 0;
  if (replacing_) {
    if (!S_ISREG(existing.st_mode)) throw Error(path_ + ": cannot write: it is not a regular file");
    if (access(path_.c_str(), W_OK) != 0) fail();
    target_ = std::filesystem::canonical(path_);
  }
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = std::filesystem::path(target_).replace_filename(
        fmt::format(".edgemetrics-{}-{}.tmp", getpid(), attempt));
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST) fail();
  }
  if (replacing_) fchmod(descriptor_, existing.st_mode & 0777);
  pending_temporary = temporary_.c_str();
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

void OutputFile::commit() {
  flush();
  // Only an older file has anything to lose from a power cut, so only then is the wait worth it.
  if (replacing_ && fsync(descriptor_) != 0) fail();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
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
