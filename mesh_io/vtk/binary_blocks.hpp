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

/// An array may grow to this many times its stored bytes. lzma reaches about 7,000 on zeros.
inline constexpr std::size_t most_inflation = 10000;

/// Decodes the array that starts `data`. Throws InvalidMesh with the cause alone.
Array<char> decode_blocks(std::string_view data, const BlockEncoding& encoding);

}  // namespace edgemetrics
