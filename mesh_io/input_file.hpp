#pragma once

#include <string>
#include <string_view>

#include "base/array.hpp"

namespace edgemetrics {

/// Throws InvalidArgument, with the cause, unless the path names a regular file.
std::size_t size_of_input(const std::string& path);

/// A whole file in memory. It is read, not mapped: a mapped file that shrinks kills the process.
class InputFile {
 public:
  explicit InputFile(const std::string& path);
  std::string_view bytes() const { return {bytes_.data(), bytes_.size()}; }

 private:
  Array<char> bytes_;
};

}  // namespace edgemetrics
