#pragma once

#include <fmt/format.h>

#include <span>
#include <string>

namespace edgemetrics {

/// The file that a write to this path reaches, even through a symbolic link to one that does not
/// exist yet.
std::string with_links_followed(const std::string& path);

/// Whether the path is a device, a pipe or this process's standard output, and so cannot be
/// replaced.
bool is_stream(const std::string& path);

/// Writes under a temporary name and renames on commit(), so that a full disk or an interrupt
/// leaves an existing file whole. The new file takes over the old one's mode, owner and group. A
/// stream is written directly. Failures throw Error. One may be open at a time.
class OutputFile {
 public:
  /// If a `model` is given, the file takes its mode, owner and group from that one.
  explicit OutputFile(std::string path, const std::string& model = "");
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::span<const std::byte> bytes);
  void write(std::string_view text) { write(std::as_bytes(std::span(text))); }
  /// Writes the value in this machine's byte order.
  template <class T>
  void write_value(T value) {
    write(std::as_bytes(std::span(&value, 1)));
  }
  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(fmt::appender(buffer_), format, std::forward<Values>(values)...);
    if (buffer_.size() >= buffer_bytes) flush();
  }

  std::size_t size() const { return flushed_ + buffer_.size(); }
  const std::string& path() const { return path_; }
  /// Does the slow part of commit(), for a caller that has something to check at the last moment.
  void finish_writing();
  void commit();

  /// Deletes the temporary file of the open OutputFile. Safe in a signal handler.
  static void abandon_pending();

 private:
  static constexpr std::size_t buffer_bytes = std::size_t{1} << 16;

  /// Returns false if the group cannot be kept.
  bool copy_permissions(const std::string& model) const;
  /// Copies over a file that can be written but not replaced: one that is mounted, as in a
  /// container, another user's in a sticky folder, or one of a group that this user is not in.
  void overwrite_target();
  void flush();
  void write_through(const void* data, std::size_t size);
  [[noreturn]] void fail() const;

  std::string path_;
  std::string target_;  // with symbolic links followed
  std::string temporary_;
  int descriptor_ = -1;
  bool replacing_ = false;
  bool keeps_permissions_ = true;
  fmt::memory_buffer buffer_;
  std::size_t flushed_ = 0;
};

}  // namespace edgemetrics
