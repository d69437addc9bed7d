// Reads words and numbers, as text or binary, and knows where it is for error messages.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace edgemetrics {

std::string lower_case(std::string_view text);

/// Quoted, shortened and free of control characters.
std::string quoted_for_message(std::string_view text, std::size_t longest = 40);

/// Blank lines and comments (from # or % to the end of the line) count as white space. A line ends
/// at LF, at CR, or at a few CRs before an LF. Every failure throws InvalidMesh.
class Scanner {
 public:
  Scanner(std::string file_name, std::string_view bytes);

  /// The line, or the byte once binary data has begun.
  std::uint64_t place() const { return binary_ ? offset() : line_; }
  const char* place_unit() const { return binary_ ? "byte" : "line"; }
  [[noreturn]] void fail(const std::string& cause) const { fail_at(place(), cause); }
  [[noreturn]] void fail_at(std::uint64_t place, const std::string& cause) const;
  const std::string& file_name() const { return file_name_; }

  /// Fails unless `count` items of at least `bytes_each` bytes fit in the rest of the file.
  std::size_t checked_count(std::int64_t count, std::size_t bytes_each, const char* things) const;

  double finite(double value, const char* what) const;

  // Text.
  bool at_end() {
    skip_space();
    return next_ == end_;
  }
  bool at_line_end() {
    while (next_ != end_ && (*next_ == ' ' || *next_ == '\t')) ++next_;
    return next_ == end_ || *next_ == '\n' || *next_ == '\r' || *next_ == '#' || *next_ == '%';
  }
  bool at_number();
  /// Returns true just after a number that no line ending or blank follows.
  bool at_unterminated_end() const { return !binary_ && next_ == end_ && next_ != begin_; }
  /// Reads up to white space or `stop`. A quoted string is one word.
  std::string_view word(char stop = ' ');
  /// Consumes the character if it comes next on this line.
  bool accept(char wanted);
  /// Trimmed. Leaves the line ending unread.
  std::string_view rest_of_line();
  /// Does the same, and steps over the line ending.
  std::string_view line();
  std::int64_t integer(const char* what) { return number<std::int64_t>(what); }
  /// Finite; Fortran's D exponent is accepted.
  double real(const char* what) { return finite(number<double>(what), what); }
  /// These read values that may never be used, so NaN, infinity and integers past 63 bits are let
  /// through. The latter become the largest integer.
  std::int64_t any_integer(const char* what) { return number<std::int64_t, true>(what); }
  double any_real(const char* what) { return number<double>(what); }
  /// These work as integer() and real() do, on a word that has been read.
  std::int64_t integer_from(std::string_view word, const char* what) const;
  double real_from(std::string_view word, const char* what) const;
  /// Fails if the line has ended, for formats in which a record is a line.
  void require_on_line(const char* what) {
    if (at_line_end()) fail_for_missing(what);
  }
  /// Moves past the next occurrence of `marker`.
  void skip_past(std::string_view marker);

  // These let several copies share the lines of a file (scan_rows.hpp).
  struct Mark {
    std::size_t offset;
    std::uint64_t line;
  };
  Mark mark() const { return {offset(), line_}; }
  void go_to(Mark mark) {
    next_ = begin_ + mark.offset;
    line_ = mark.line;
  }
  /// Moves to the first word on a later line, and returns its offset.
  std::size_t move_to_next_row() {
    if (next_ == end_ || *next_ != '\n') rest_of_line();
    skip_space();
    return offset();
  }
  /// Returns the offset of the first LF among so many bytes from `first` on.
  std::optional<std::size_t> line_feed_from(std::size_t first, std::size_t bytes) const;

  // Binary.
  void begin_binary(bool swap_bytes) {
    binary_ = true;
    swap_ = swap_bytes;
  }
  /// Steps over the one line ending that precedes binary data.
  void enter_binary_block();
  std::size_t offset() const { return std::size_t(next_ - begin_); }
  std::size_t remaining() const { return std::size_t(end_ - next_); }
  void seek(std::uint64_t offset);
  std::string_view bytes(std::size_t count, const char* what) {
    if (count > remaining()) fail_for_missing(what);
    next_ += count;
    return {next_ - count, count};
  }
  template <class T>
  T binary(const char* what) {
    std::array<char, sizeof(T)> raw;
    std::memcpy(raw.data(), bytes(sizeof(T), what).data(), sizeof(T));
    if (swap_) std::reverse(raw.begin(), raw.end());
    return std::bit_cast<T>(raw);
  }
  /// The width is 4 or 8 bytes.
  std::int64_t binary_integer(std::size_t width, const char* what) {
    return width == 4 ? binary<std::int32_t>(what) : binary<std::int64_t>(what);
  }
  double binary_real(std::size_t width, const char* what) {
    return finite(width == 4 ? binary<float>(what) : binary<double>(what), what);
  }

 private:
  static bool is_space(char c) { return static_cast<unsigned char>(c) <= ' ' && c != '\0'; }
  void skip_space() {
    while (next_ != end_ && (*next_ == ' ' || *next_ == '\t')) ++next_;
    if (next_ != end_ && *next_ <= '%') skip_lines_and_comments();
  }
  [[gnu::noinline]] void skip_lines_and_comments();
  void skip_line_ending();
  [[noreturn]] void fail_for_missing(const char* what) const;

  template <class T, bool Saturate = false>
  [[gnu::flatten]] T number(const char* what) {
    skip_space();
    T value{};
    const auto parsed = std::from_chars(next_, end_, value);
    if (parsed.ec == std::errc{} && (parsed.ptr == end_ || is_space(*parsed.ptr))) {
      next_ = parsed.ptr;
    } else if (Saturate && parsed.ec == std::errc::result_out_of_range) {
      next_ = parsed.ptr;
      value = std::numeric_limits<T>::max();
    } else {
      read_unusual(value, what);
    }
    return value;
  }
  [[gnu::noinline]] void read_unusual(std::int64_t& value, const char* what);
  [[gnu::noinline]] void read_unusual(double& value, const char* what);

  std::string file_name_;
  const char* begin_;
  const char* next_;
  const char* end_;
  std::uint64_t line_ = 1;
  bool binary_ = false;
  bool swap_ = false;
};

}  // namespace edgemetrics
