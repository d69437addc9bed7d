// Writes long lists of numbers as text.
#pragma once

#include <fmt/format.h>

#include <concepts>

#include "base/callback.hpp"
#include "mesh_io/output_file.hpp"

namespace edgemetrics {

/// It starts on a cache line, since neighbours in an array are filled by different threads.
class alignas(64) Text {
 public:
  Text& operator<<(std::string_view text) {
    letters_.append(text);
    return *this;
  }
  Text& operator<<(char letter) {
    letters_.push_back(letter);
    return *this;
  }
  /// Adds the shortest text that reads back as the same number.
  Text& operator<<(double value);
  Text& operator<<(std::integral auto value) { return add_integer(std::int64_t(value)); }

  template <class Values>
  Text& join(const Values& values, char separator) {
    bool is_first = true;
    for (const auto value : values)
      (std::exchange(is_first, false) ? *this : *this << separator) << value;
    return *this;
  }

  std::string_view view() const { return {letters_.data(), letters_.size()}; }
  void clear() { letters_.clear(); }

 private:
  Text& add_integer(std::int64_t value);

  fmt::memory_buffer letters_;
};

/// Writes what print(text, row) adds, for each row below `count`. Several threads call it at once.
void print_rows(OutputFile& file, std::size_t count, Callback<Text&, std::size_t> print);

}  // namespace edgemetrics
