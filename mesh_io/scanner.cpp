#include "mesh_io/scanner.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>
#include <cstdlib>

#include "edgemetrics/errors.hpp"

namespace edgemetrics {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

std::string quoted_for_message(std::string_view text, std::size_t longest) {
  std::string shown(text.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

Scanner::Scanner(std::string file_name, std::string_view bytes)
    : file_name_(std::move(file_name)),
      begin_(bytes.data()),
      next_(begin_),
      end_(begin_ + bytes.size()) {
  if (bytes.starts_with("\xEF\xBB\xBF")) next_ += 3;
}

void Scanner::fail_at(std::uint64_t place, const std::string& cause) const {
  throw InvalidMesh(fmt::format("{}: {} {}: {}", file_name_, place_unit(), place, cause));
}

void Scanner::fail_for_missing(const char* what) const {
  if (binary_ || next_ == end_) fail(fmt::format("the file is truncated: it ends before {}", what));
  fail(fmt::format("the line ends before {}", what));
}

std::size_t Scanner::checked_count(std::int64_t count, std::size_t bytes_each,
                                   const char* things) const {
  if (count < 0) fail(fmt::format("the count of {} is negative: {}", things, count));
  if (std::uint64_t(count) > (remaining() + 1) / bytes_each) {
    fail(fmt::format(
        "{} {} cannot fit in the remaining {} bytes: the file is truncated or the count is wrong",
        count, things, remaining()));
  }
  return std::size_t(count);
}

double Scanner::finite(double value, const char* what) const {
  if (!std::isfinite(value))
    fail(fmt::format("{} is not finite ({})", what, std::isnan(value) ? "NaN" : "infinity"));
  return value;
}

void Scanner::skip_line_ending() {
  if (next_ == end_) return;
  const std::string_view ahead(next_, std::min<std::size_t>(remaining(), 8));
  const std::size_t returns = ahead.find_first_not_of('\r');
  next_ += returns != std::string_view::npos && ahead[returns] == '\n' ? returns + 1 : 1;
  ++line_;
}

std::string_view Scanner::line() {
  const std::string_view text = rest_of_line();
  skip_line_ending();
  return text;
}

void Scanner::skip_lines_and_comments() {
  while (next_ != end_) {
    if (*next_ == '#' || *next_ == '%') {
      rest_of_line();
    } else if (*next_ == '\r' || *next_ == '\n') {
      skip_line_ending();
    } else if (is_space(*next_)) {
      ++next_;
    } else {
      return;
    }
  }
}

bool Scanner::at_number() {
  return !at_end() && std::string_view("0123456789+-.").find(*next_) != std::string_view::npos;
}

std::string_view Scanner::word(char stop) {
  skip_space();
  const char* const start = next_;
  if (accept('"')) {
    while (next_ != end_ && *next_ != '\n' && *next_ != '\r') {
      if (*next_++ == '"') break;
    }
  } else {
    while (next_ != end_ && !is_space(*next_) && *next_ != stop && *next_ != '#' && *next_ != '%')
      ++next_;
  }
  return {start, std::size_t(next_ - start)};
}

bool Scanner::accept(char wanted) {
  if (at_line_end() || *next_ != wanted) return false;
  ++next_;
  return true;
}

std::string_view Scanner::rest_of_line() {
  at_line_end();
  const char* const start = next_;
  while (next_ != end_ && *next_ != '\n' && *next_ != '\r') ++next_;
  std::string_view text(start, std::size_t(next_ - start));
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

void Scanner::skip_past(std::string_view marker) {
  const std::size_t found = std::string_view(next_, remaining()).find(marker);
  if (found == std::string_view::npos) {
    fail(fmt::format("the file is truncated: {} never comes", quoted_for_message(marker)));
  }
  line_ += std::uint64_t(std::count(next_, next_ + found, '\n'));
  next_ += found + marker.size();
}

std::optional<std::size_t> Scanner::line_feed_from(std::size_t first, std::size_t bytes) const {
  const std::string_view file(begin_, std::size_t(end_ - begin_));
  const std::size_t found = file.substr(0, first + bytes).find('\n', first);
  return found == std::string_view::npos ? std::nullopt : std::optional(found);
}

void Scanner::enter_binary_block() {
  while (next_ != end_ && (*next_ == ' ' || *next_ == '\r')) ++next_;
  if (bytes(1, "binary data") != "\n") fail("expected a line ending before binary data");
}

void Scanner::seek(std::uint64_t offset) {
  if (offset > std::uint64_t(end_ - begin_)) {
    fail(fmt::format("the file is truncated: it ends before byte {}", offset));
  }
  next_ = begin_ + offset;
}

namespace {

std::string without_plus(std::string_view text) {
  return std::string(text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text);
}

}  // namespace

std::int64_t Scanner::integer_from(std::string_view word, const char* what) const {
  const std::string text = without_plus(word);
  std::int64_t value = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  if (parsed.ec != std::errc{} || parsed.ptr != text.data() + text.size()) {
    fail(fmt::format("expected {}, a whole number, but found {}", what, quoted_for_message(text)));
  }
  return value;
}

double Scanner::real_from(std::string_view word, const char* what) const {
  std::string text = lower_case(without_plus(word));
  std::replace(text.begin(), text.end(), 'd', 'e');
  double value = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  if (parsed.ec == std::errc::invalid_argument || parsed.ptr != text.data() + text.size()) {
    fail(fmt::format("expected {}, a number, but found {}", what, quoted_for_message(word)));
  }
  // from_chars does not tell underflow, which is harmless, from overflow.
  if (parsed.ec == std::errc::result_out_of_range) value = std::strtod(text.c_str(), nullptr);
  return finite(value, what);
}

void Scanner::read_unusual(std::int64_t& value, const char* what) {
  if (at_end()) fail_for_missing(what);
  value = integer_from(word(), what);
}

void Scanner::read_unusual(double& value, const char* what) {
  if (at_end()) fail_for_missing(what);
  value = real_from(word(), what);
}

}  // namespace edgemetrics
