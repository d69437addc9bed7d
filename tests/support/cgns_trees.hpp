// Small CGNS files as trees of nodes, for the tests and as the fuzzer's seeds.
#pragma once

#include "mesh_io/cgns/tree.hpp"

namespace edgemetrics::test {

/// A node and all below it, parents first.
struct Node {
  struct Entry {
    std::size_t depth;
    std::string name, label, type, data;
  };
  std::vector<Entry> entries;

  Node(const std::string& name, const char* label, const char* type, const std::string& data,
       const std::vector<Node>& children = {})
      : entries{{1, name, label, type, data}} {
    for (const Node& child : children) add(child);
  }

  /// Replaces any child of that name.
  void add(const Node& child) {
    auto old = std::find_if(entries.begin(), entries.end(), [&](const Entry& entry) {
      return entry.depth == 2 && entry.name == child.entries[0].name;
    });
    if (old != entries.end())
      entries.erase(old, std::find_if(old + 1, entries.end(),
                                      [](const Entry& entry) { return entry.depth == 2; }));
    for (const Entry& entry : child.entries) ++entries.emplace_back(entry).depth;
  }
};

template <class T>
std::string bytes_of(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

inline Node whole(const char* name, const char* label, const std::vector<std::int32_t>& values,
                  const std::vector<Node>& children = {}) {
  return {name, label, "I4", bytes_of(values), children};
}

inline Node section(const char* name, int type, int first, int last,
                    const std::vector<std::int32_t>& connectivity,
                    const std::vector<std::int32_t>& offsets = {}) {
  Node node = whole(name, "Elements_t", {type, 0},
                    {whole("ElementRange", "IndexRange_t", {first, last}),
                     whole("ElementConnectivity", "DataArray_t", connectivity)});
  if (!offsets.empty()) node.add(whole("ElementStartOffset", "DataArray_t", offsets));
  return node;
}

inline Node condition(const char* name, const char* location, const std::string& set,
                      const std::vector<std::int32_t>& values) {
  return {name,
          "BC_t",
          "C1",
          "BCWall",
          {{"GridLocation", "GridLocation_t", "C1", location},
           whole(set.c_str(), set.ends_with("Range") ? "IndexRange_t" : "IndexArray_t", values)}};
}

/// Nodes on a lattice of `across` by 2 by 2, the first index fastest, one apart.
inline Node lattice_zone(const char* name, int across, bool structured, int cells,
                         std::vector<Node> sections, const std::vector<Node>& conditions = {}) {
  std::array<std::vector<float>, 3> axes;
  for (int node = 0; node < 4 * across; ++node) {
    const int row = node / across, layer = row / 2;
    axes[0].push_back(float(node % across));
    axes[1].push_back(float(row % 2));
    axes[2].push_back(float(layer));
  }
  Node grid{"GridCoordinates", "GridCoordinates_t", "MT", ""};
  for (int axis = 0; axis < 3; ++axis)
    grid.add(
        {std::string("Coordinate") + "XYZ"[axis], "DataArray_t", "R4", bytes_of(axes.at(axis))});
  sections.push_back(grid);
  sections.emplace_back("ZoneType", "ZoneType_t", "C1", structured ? "Structured" : "Unstructured");
  sections.emplace_back("ZoneBC", "ZoneBC_t", "MT", "", conditions);
  return whole(name, "Zone_t",
               structured ? std::vector{across, 2, 2, across - 1, 1, 1, 0, 0, 0}
                          : std::vector{4 * across, cells, 0},
               sections);
}

inline std::vector<Node> file_of(const std::vector<Node>& zones, int dimension = 3) {
  return {{"CGNSLibraryVersion", "CGNSLibraryVersion_t", "R4", bytes_of(std::vector{4.4F})},
          whole("Base", "CGNSBase_t", {dimension, 3}, zones)};
}

inline std::string serialized(const std::vector<Node>& nodes) {
  std::string out;
  for (const Node& node : nodes) {
    for (const Node::Entry& entry : node.entries) {
      append_cgns_head(out, entry.depth, entry.name, entry.label, entry.type, entry.data.size());
      out += entry.data;
    }
  }
  return out + '\0';
}

/// A unit cube, its floor as element 2 and its roof as element 3.
inline Node mixed_zone(const char* name, const std::vector<Node>& conditions = {}) {
  return lattice_zone(
      name, 2, false, 1,
      {section("all", 20, 1, 3, {17, 1, 2, 4, 3, 5, 6, 8, 7, 7, 1, 3, 4, 2, 7, 5, 6, 8, 7},
               {0, 9, 14, 19})},
      conditions);
}

/// Half of a unit cube, as a prism of five polygons, one of them wound inward.
inline Node polygon_zone(bool with_offsets, const std::vector<Node>& conditions = {}) {
  return lattice_zone(
      "zone", 2, false, 1,
      with_offsets ? std::vector{section("cells", 23, 6, 6, {1, -2, 3, 4, 5}, {0, 5}),
                                 section("faces", 22, 1, 5,
                                         {1, 3, 2, 5, 7, 6, 1, 2, 6, 5, 2, 3, 7, 6, 3, 1, 5, 7},
                                         {0, 3, 6, 10, 14, 18})}
                   : std::vector{section("faces", 22, 1, 5, {3, 1, 3, 2, 3, 5, 7, 6, 4, 1, 2, 6,
                                                             5, 4, 2, 3, 7, 6, 4, 3, 1, 5, 7}),
                                 section("cells", 23, 6, 6, {5, 1, -2, 3, 4, 5})},
      conditions);
}

/// The lattice's side at y = 0 as two triangles, from their edges. The last edge lies between them.
inline Node edge_zone(int edge_type, bool with_parents) {
  Node edges = section("rim", edge_type, 1, 5, {1, 2, 2, 6, 6, 5, 5, 1, 6, 1},
                       edge_type == 22 ? std::vector{0, 2, 4, 6, 8, 10} : std::vector<int>{});
  if (with_parents)
    edges.add(whole("ParentElements", "DataArray_t", {6, 6, 7, 7, 6, 0, 0, 0, 0, 7}));
  Node zone = lattice_zone("zone", 2, false, 2, {edges},
                           {condition("wall", "EdgeCenter", "PointList", {1})});
  if (!with_parents) zone.add(section("cells", 23, 6, 7, {1, 2, 5, -5, 3, 4}, {0, 3, 6}));
  return zone;
}

/// Two unit cubes in a row.
inline Node structured_zone() {
  return lattice_zone("block", 3, true, 2, {},
                      {condition("inlet", "Vertex", "PointRange", {1, 1, 1, 1, 2, 2}),
                       condition("roof", "KFaceCenter", "PointRange", {1, 1, 2, 2, 1, 2})});
}

}  // namespace edgemetrics::test
