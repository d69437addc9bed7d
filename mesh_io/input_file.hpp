#pragma once

#include <string>
#include <string_view>
#include <system_error>

#include "base/array.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

class UnreadableFile : public InvalidArgument {
 public:
  UnreadableFile(const std::string& path, std::error_code cause)
      : InvalidArgument(path + ": cannot read: " + cause.message()), path(path), cause(cause) {}

  std::string path;
  std::error_code cause;
};

/// Throws UnreadableFile unless the path names a regular file that can be opened.
std::size_t size_of_input(const std::string& path);

/// A whole file in memory. It is read, not mapped: a mapped file that shrinks kills the process.
class InputFile {
 public:
  explicit InputFile(const std::string& path, bool is_gzip = false);
  std::string_view bytes() const { return {bytes_.data(), bytes_.size()}; }

 private:
  Array<char> bytes_;
};

}  // namespace edgemetrics
