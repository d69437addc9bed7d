// Fortran's list-directed text: values apart by blanks or a comma, where 10*2 is ten times the
// value 2.
#pragma once

#include <fmt/format.h>

#include <utility>

#include "mesh_io/scanner.hpp"

namespace edgemetrics {

class FortranList {
 public:
  explicit FortranList(Scanner& in) : in_(in) {}

  /// Whether plain numbers apart by white space would not do.
  static bool is_needed_for(std::string_view text) {
    return text.find(',') != std::string_view::npos || text.find('*') != std::string_view::npos;
  }

  std::int64_t integer(const char* what) { return in_.integer_from(next(what), what); }
  double real(const char* what) {
    const std::string_view word = next(what);
    decimal_comma_ |= tight_comma_ && word.find('.') == std::string_view::npos;
    if (decimal_comma_ && bare_blank_)
      in_.fail(
          "this line has values apart by blanks and by commas, which may be decimal commas; write "
          "decimal points");
    return in_.real_from(word, what);
  }
  bool at_end() { return repeats_ == 0 && in_.at_end(); }

  /// Passes over the rest, and returns how many values that was.
  double skip_rest() {
    double values = 0;
    while (!at_end()) {
      next("a number");
      values += 1 + double(std::exchange(repeats_, 0));
    }
    return values;
  }

 private:
  std::string_view next(const char* what) {
    if (repeats_ > 0) {
      --repeats_;
      return value_;
    }
    if (in_.at_end()) in_.require_on_line(what);
    if (line_ != in_.place()) decimal_comma_ = bare_blank_ = false;
    line_ = in_.place();
    value_ = in_.word(',');
    if (value_.empty()) in_.fail(fmt::format("{} is missing before a comma", what));
    read_separator();
    if (const std::size_t star = value_.find('*'); star != std::string_view::npos) {
      const std::int64_t times = in_.integer_from(value_.substr(0, star), "a repeat count");
      if (times < 1) in_.fail("a repeat count must be 1 or more");
      repeats_ = times - 1;
      value_.remove_prefix(star + 1);
    }
    return value_;
  }

  void read_separator() {
    const std::size_t end = in_.offset();
    const bool comma = in_.accept(',');
    tight_comma_ = comma && !in_.at_line_end() && in_.offset() == end + 1;
    bare_blank_ |= !comma && !in_.at_line_end();
  }

  Scanner& in_;
  std::string_view value_;
  std::int64_t repeats_ = 0;
  std::uint64_t line_ = 0;
  bool tight_comma_ = false;    // after the last value, with no blank behind it
  bool decimal_comma_ = false;  // these two on this line
  bool bare_blank_ = false;
};

}  // namespace edgemetrics
