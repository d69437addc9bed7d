// As much of the ZIP format as .npz needs. zlib does the checksums and the inflating; the framing
// is here so that large arrays go straight from memory to an OutputFile.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "base/array.hpp"
#include "mesh_io/output_file.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {

class ZipReader {
 public:
  struct Member {
    std::size_t offset;  // of its data in the archive
    std::string_view bytes;
    Array<char> inflated;
  };

  ZipReader(const std::string& name, std::string_view bytes);

  std::vector<std::string> names() const {
    std::vector<std::string> all;
    all.reserve(entries_.size());
    for (const auto& entry : entries_) all.push_back(entry.first);
    return all;
  }

  /// With its checksum verified.
  std::optional<Member> read(const std::string& name);

 private:
  struct Entry {
    std::uint16_t method;
    std::uint32_t checksum;
    std::uint64_t stored_size;
    std::uint64_t size;
    std::uint64_t header_offset;
  };

  void expect_signature(std::uint32_t signature);
  void read_entry();

  Scanner in_;
  std::map<std::string, Entry, std::less<>> entries_;
};

/// Stores members uncompressed, always with 64-bit sizes, so that one path serves past 4 GB too.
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
