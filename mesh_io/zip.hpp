// The ZIP archive around the arrays of an .npz.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/array.hpp"
#include "mesh_io/output_file.hpp"

struct zip;

namespace edgemetrics {

class ZipReader {
 public:
  /// Borrows the bytes. Throws InvalidMesh, here and below.
  ZipReader(std::string name, std::string_view bytes);

  std::vector<std::string> names() const;

  /// Returns the member, with its checksum verified, if there is one of this name.
  std::optional<Array<char>> read(const std::string& member) const;

 private:
  std::string name_;
  std::size_t archive_bytes_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

/// Stores members uncompressed, always with 64-bit sizes, so that one path serves past 4 GB too.
/// libzip's writer adds 0.2 s to the 0.8 s of `compute cube:100 -o out.npz`, and cannot write to a
/// pipe.
class ZipWriter {
 public:
  explicit ZipWriter(OutputFile& file) : file_(file) {}

  /// The member holds `head` followed by `body`.
  void add(const std::string& name, std::string_view head, std::span<const std::byte> body);
  void finish();

 private:
  struct Entry {
    std::string name;
    std::uint32_t checksum;
    std::uint64_t size;
    std::uint64_t offset;
  };

  void write_shared_fields(const Entry& entry, std::uint16_t extra_bytes);
  template <class... Fields>
  void put(Fields... fields) {
    (file_.write_value(fields), ...);
  }

  OutputFile& file_;
  std::vector<Entry> entries_;
};

}  // namespace edgemetrics
