// The nodes of a CGNS file that bear on its mesh.
//
// The library trusts its input and can crash on a damaged file, so only a child process calls it
// (library.cpp). That sends the nodes, parents first, each as
//   depth (1 byte, from 1), name, label, type, data
// where the last four are a length of 8 bytes and then the bytes. A depth of 0 ends the tree.
#pragma once

#include "mesh_io/numbers.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {

/// A base, a zone, its connections, a connection, its properties, its periodicity.
inline constexpr std::size_t cgns_most_depth = 6;

struct CgnsNode {
  std::string_view name;
  std::string_view label;
  std::string_view type;  // I4, R8, C1 and so on
  std::string_view data;
  std::vector<CgnsNode> children{};

  /// Returns null if there is none.
  const CgnsNode* named(std::string_view child) const;
  std::vector<const CgnsNode*> labelled(std::string_view wanted) const;
  /// The list is empty unless the data are numbers.
  Numbers numbers() const;
  /// Returns the text without trailing blanks.
  std::string text() const;
  /// The numbers or the text of a child that may be absent.
  Numbers numbers_of(std::string_view child) const;
  std::string text_of(std::string_view child, const char* otherwise) const;
};

/// The root, which borrows the scanner's bytes.
CgnsNode read_cgns_tree(Scanner& in);

inline void append_cgns_head(std::string& out, std::size_t depth, std::string_view name,
                             std::string_view label, std::string_view type,
                             std::uint64_t data_bytes) {
  const auto put_length = [&](std::uint64_t length) {
    out.append(reinterpret_cast<const char*>(&length), sizeof length);
  };
  out.push_back(char(depth));
  for (const std::string_view text : {name, label, type}) {
    put_length(text.size());
    out += text;
  }
  put_length(data_bytes);
}

}  // namespace edgemetrics
