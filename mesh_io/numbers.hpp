#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <memory>
#include <string_view>

#include "base/array.hpp"

namespace edgemetrics {

struct NumberType {
  char kind;             // i, u or f
  std::size_t bytes;     // 1, 2, 4 or 8
  bool swapped = false;  // against this machine's byte order
};

/// An array of binary numbers of any common type. Copies share the bytes.
class Numbers {
 public:
  Numbers() = default;
  Numbers(NumberType type, std::string_view borrowed) : type_(type), bytes_(borrowed) {}
  template <class T>
  Numbers(NumberType type, Array<T> owned) : type_(type) {
    const auto kept = std::make_shared<const Array<T>>(std::move(owned));
    bytes_ = {reinterpret_cast<const char*>(kept->data()), bytes_of(*kept)};
    owner_ = kept;
  }

  std::size_t size() const { return bytes_.size() >> std::countr_zero(type_.bytes); }
  std::size_t real_bytes() const { return type_.kind == 'f' ? type_.bytes : 8; }

  double real(std::size_t i) const {
    if (type_.kind != 'f') return double(whole(i));
    return type_.bytes == 4 ? at<float>(i) : at<double>(i);
  }

  /// A value that is not a whole number within 62 bits gives `unusable`.
  [[gnu::always_inline]] std::int64_t integer(std::size_t i) const {
    if (type_.kind != 'f') {
      const std::int64_t value = whole(i);
      return value > unusable && value < -unusable && (value >= 0 || type_.kind == 'i') ? value
                                                                                        : unusable;
    }
    const double value = real(i);
    return value == std::trunc(value) && std::abs(value) < 0x1p62 ? std::int64_t(value) : unusable;
  }
  static constexpr std::int64_t unusable = -(std::int64_t{1} << 62);

 private:
  template <class T>
  T at(std::size_t i) const {
    const char* const first = bytes_.data() + i * sizeof(T);
    if (type_.swapped) {
      std::array<char, sizeof(T)> raw{};
      std::reverse_copy(first, first + sizeof(T), raw.begin());
      return std::bit_cast<T>(raw);
    }
    T value;
    std::memcpy(&value, first, sizeof value);
    return value;
  }

  [[gnu::always_inline]] std::int64_t whole(std::size_t i) const {
    const bool is_signed = type_.kind == 'i';
    if (type_.bytes == 8) return at<std::int64_t>(i);
    if (type_.bytes == 4)
      return is_signed ? std::int64_t{at<std::int32_t>(i)} : at<std::uint32_t>(i);
    if (type_.bytes == 2)
      return is_signed ? std::int64_t{at<std::int16_t>(i)} : at<std::uint16_t>(i);
    return is_signed ? std::int64_t{at<std::int8_t>(i)} : at<std::uint8_t>(i);
  }

  NumberType type_{'i', 1};
  std::string_view bytes_;
  std::shared_ptr<const void> owner_;
};

}  // namespace edgemetrics
