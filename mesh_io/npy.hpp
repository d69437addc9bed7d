// One numpy array inside an .npz archive.
#pragma once

#include "mesh_io/scanner.hpp"
#include "mesh_io/zip.hpp"

namespace edgemetrics {

/// A mesh of simplices is written as version 1, which every release reads.
inline constexpr std::int32_t npz_simplex_version = 1, npz_mixed_version = 2;

class NpyArray {
 public:
  NpyArray(std::string archive_name, std::string name, Array<char> member);

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::size_t real_bytes() const { return kind_ == 'f' ? item_bytes_ : 8; }

  /// Each takes any number type, and fails for a value that is not finite, or not whole.
  double real(std::size_t row, std::size_t column) const;
  std::int64_t integer(std::size_t row, std::size_t column) const;
  std::string text(std::size_t row) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool is_text() const { return kind_ == 'U' || kind_ == 'S'; }
  void parse_type(std::string_view type);
  double floating(std::size_t row, std::size_t column) const;
  const char* element(std::size_t row, std::size_t column) const;
  std::uint64_t bits_at(const char* first, std::size_t size) const;

  std::string archive_name_, name_;
  Array<char> member_;
  std::string_view data_;
  char kind_ = 0;  // f, i, u, U or S
  std::size_t item_bytes_ = 0;
  bool big_endian_ = false;
  bool column_major_ = false;
  std::size_t rows_ = 0;
  std::size_t columns_ = 1;
};

/// `row_shape` is empty for a one-dimensional array.
std::string npy_header(std::string_view type, std::size_t rows,
                       const std::vector<std::size_t>& row_shape);

}  // namespace edgemetrics
