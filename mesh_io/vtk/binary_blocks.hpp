// The binary arrays of VTK's XML format: a header of sizes, and then the data, whole or in
// compressed blocks, as raw bytes or in base64.
#pragma once

#include "edgemetrics/errors.hpp"
#include "mesh_io/numbers.hpp"

namespace edgemetrics {

enum class Compressor { none, zlib, lz4, lzma };

struct BlockEncoding {
  NumberType header;
  Compressor compressor;
  bool base64;
};

/// What all arrays of one file may still take, packed and unpacked. Counting by file stops arrays
/// that share their bytes.
class InflationLimit {
 public:
  explicit InflationLimit(std::size_t file_bytes)
      : left_(double(most_per_file) * double(file_bytes) + 0x1p24) {}

  void take(double bytes);

  /// lzma reaches about 7,000 on an array of zeros, and no whole mesh comes near 1,000.
  static constexpr std::size_t most_per_array = 10000, most_per_file = 1000;

 private:
  double left_;
};

/// Decodes the array that starts `data`, unless it has more than `most_bytes`. Throws InvalidMesh
/// with the cause alone.
Array<char> decode_blocks(std::string_view data, const BlockEncoding& encoding, double most_bytes,
                          InflationLimit& limit);

}  // namespace edgemetrics
