#include "mesh_io/npy.hpp"

#include <fmt/ranges.h>
#include <utf8.h>

#include <cmath>
#include <limits>

namespace edgemetrics {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";

/// What follows 'key': in the header's Python dictionary.
std::string_view header_value(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::size_t start =
      colon == std::string_view::npos ? colon : header.find_first_not_of(' ', colon + 1);
  return start == std::string_view::npos ? "" : header.substr(start);
}

double from_half(std::uint64_t bits) {
  const int exponent = int(bits >> 10 & 31);
  const auto fraction = double(bits & 1023);
  const double size = exponent == 31  ? std::numeric_limits<double>::infinity()
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 != 0 ? -size : size;
}

}  // namespace

[[gnu::always_inline]] inline std::uint64_t NpyArray::bits_at(const char* first,
                                                              std::size_t size) const {
  static_assert(std::endian::native == std::endian::little);
  std::uint64_t bits = 0;
  // A copy of a fixed size is a single load.
  if (size == 4) {
    std::uint32_t narrow = 0;
    std::memcpy(&narrow, first, sizeof narrow);
    bits = narrow;
  } else {
    size == 8 ? std::memcpy(&bits, first, 8) : std::memcpy(&bits, first, size);
  }
  return big_endian_ ? __builtin_bswap64(bits) >> (64 - 8 * size) : bits;
}

NpyArray::NpyArray(std::string archive_name, std::string name, Array<char> member)
    : archive_name_(std::move(archive_name)), name_(std::move(name)), member_(std::move(member)) {
  const std::string_view bytes(member_.data(), member_.size());
  if (bytes.size() < 12 || !bytes.starts_with(npy_magic)) fail("is not in .npy format");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  const std::size_t length = bits_at(&bytes[8], start - 8);
  if (length > bytes.size() - start) fail("is truncated");
  const std::string_view header = bytes.substr(start, length);
  data_ = bytes.substr(start + length);

  parse_type(header_value(header, "descr"));
  column_major_ = header_value(header, "fortran_order").starts_with("True");
  std::string_view shape = header_value(header, "shape");
  shape = shape.substr(0, shape.find(')'));
  std::vector<std::size_t> sizes;
  for (std::size_t at = 0;
       (at = shape.find_first_of("0123456789", at)) != std::string_view::npos;) {
    const auto parsed =
        std::from_chars(&shape[at], shape.data() + shape.size(), sizes.emplace_back());
    if (parsed.ec != std::errc{}) fail("has a shape beyond any file");
    at = std::size_t(parsed.ptr - shape.data());
  }
  if (sizes.size() > 2) fail(fmt::format("has {} dimensions, not one or two", sizes.size()));
  rows_ = sizes.empty() ? 1 : sizes[0];
  if (sizes.size() == 2) columns_ = sizes[1];
  if (columns_ == 0 || rows_ > data_.size() / item_bytes_ / columns_) {
    fail(fmt::format("has shape ({}, {}), which its {} bytes cannot hold", rows_, columns_,
                     data_.size()));
  }
}

void NpyArray::parse_type(std::string_view type) {
  std::uint16_t size = 0;
  if (type.size() > 3) {
    big_endian_ = type[1] == '>';
    kind_ = type[2];
    std::from_chars(&type[3], type.data() + type.size(), size);
  }
  item_bytes_ = kind_ == 'U' ? 4 * std::size_t(size) : size;
  const bool whole = (kind_ == 'i' || kind_ == 'u') && std::has_single_bit(size) && size <= 8;
  const bool real = kind_ == 'f' && (size == 2 || size == 4 || size == 8 ||
                                     (size == sizeof(long double) && !big_endian_));
  if (!whole && !real && !(is_text() && size > 0)) {
    fail("has the type " + quoted_for_message(type.substr(0, type.find(','))) +
         "; use integers or floating-point numbers");
  }
}

void NpyArray::fail(const std::string& cause) const {
  throw InvalidMesh(fmt::format("{}: the array '{}' {}", archive_name_, name_, cause));
}

const char* NpyArray::element(std::size_t row, std::size_t column) const {
  return &data_[(column_major_ ? column * rows_ + row : row * columns_ + column) * item_bytes_];
}

double NpyArray::real(std::size_t row, std::size_t column) const {
  return kind_ == 'f' ? floating(row, column) : double(integer(row, column));
}

double NpyArray::floating(std::size_t row, std::size_t column) const {
  double value = 0;
  if (item_bytes_ > 8) {
    long double wide = 0;
    std::memcpy(&wide, element(row, column), sizeof wide);
    value = std::abs(wide) <= std::numeric_limits<double>::max() ? double(wide) : HUGE_VAL;
  } else {
    const std::uint64_t bits = bits_at(element(row, column), item_bytes_);
    value = item_bytes_ == 8   ? std::bit_cast<double>(bits)
            : item_bytes_ == 4 ? std::bit_cast<float>(std::uint32_t(bits))
                               : from_half(bits);
  }
  if (!std::isfinite(value)) fail(fmt::format("is not finite (NaN or infinity) in row {}", row));
  return value;
}

std::int64_t NpyArray::integer(std::size_t row, std::size_t column) const {
  if (is_text()) fail("holds text, not numbers");
  if (kind_ == 'f') {
    const double value = floating(row, column);
    if (value != std::trunc(value) || std::abs(value) > 0x1p62)
      fail(fmt::format("has {} in row {}, where a whole number belongs", value, row));
    return std::int64_t(value);
  }
  const std::uint64_t bits = bits_at(element(row, column), item_bytes_);
  if (kind_ == 'u' && bits >> 63 != 0)
    fail(fmt::format("has {} in row {}, which is out of range", bits, row));
  const std::size_t unused = kind_ == 'u' ? 0 : 64 - 8 * item_bytes_;
  return std::int64_t(bits << unused) >> unused;
}

std::string NpyArray::text(std::size_t row) const {
  if (!is_text()) fail("holds numbers, not text");
  const std::string_view bytes(element(row, 0), item_bytes_);
  if (kind_ == 'S') return std::string(bytes.substr(0, bytes.find('\0')));
  std::string text;
  for (std::size_t i = 0; i < item_bytes_ && bits_at(&bytes[i], 4) != 0; i += 4) {
    try {
      utf8::append(std::uint32_t(bits_at(&bytes[i], 4)), std::back_inserter(text));
    } catch (const utf8::exception&) {
      fail(fmt::format("has something other than text in row {}", row));
    }
  }
  return text;
}

std::string npy_header(std::string_view type, std::size_t rows,
                       const std::vector<std::size_t>& row_shape) {
  constexpr char length = 118;  // puts the data on a multiple of 64 bytes
  const std::string dictionary =
      fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({},{}), }}", type, rows,
                  row_shape.empty() ? "" : fmt::format(" {}", fmt::join(row_shape, ", ")));
  return std::string(npy_magic) + std::string{1, 0, length, 0} +
         fmt::format("{:{}}\n", dictionary, length - 1);
}

}  // namespace edgemetrics
