// What a file holds beside its mesh and its boundary tags. The metrics need none of it, but a
// solver may, so `mesh` must keep it, refuse, or say that it is left out (conversion.hpp).
#pragma once

#include <algorithm>

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// Where a 2D mesh lies whose nodes had three coordinates.
struct Plane {
  std::size_t axis = 2;  // the constant one
  double level = 0;
};

/// An element in the reference order. A point has no shape.
struct ListedElement {
  std::optional<Shape> shape;
  std::array<Index, max_corners> nodes;
  std::int64_t tag;
};

/// The tag of each element and each cell is a position in `entities`.
struct GmshExtras {
  struct Entity {
    std::int64_t dimension = 0;
    std::int64_t number = 0;
    std::vector<std::int64_t> groups{};

    std::int64_t first_group() const { return groups.empty() ? 0 : groups.front(); }
  };

  std::vector<Entity> entities{Entity{}};
  std::map<std::pair<int, std::int64_t>, std::string> names;  // by dimension and group
  std::vector<ListedElement> elements;                        // all but the mesh's cells
};

struct Su2Zone {
  /// A line that is no part of the mesh. An FFD box names nodes, whose numbers may change.
  struct Line {
    std::string text;
    Index node = no_index;
    std::string after_node{};
  };

  std::size_t end_node = 0;  // one past its last
  std::vector<std::int64_t> markers;
  std::vector<Line> before_markers, after_markers;
};

struct MeshExtras {
  std::optional<Plane> plane;
  GmshExtras gmsh;
  std::vector<Su2Zone> su2_zones;
  std::string vtk_tag_array;

  // Both lists are worded for a message, such as "the groups of its cells".
  std::vector<std::string> kept_in_own_format;
  std::vector<std::string> never_written;

  static void add(std::vector<std::string>& list, const std::string& what) {
    constexpr std::size_t most_worth_listing = 20;
    if (list.size() < most_worth_listing && std::count(list.begin(), list.end(), what) == 0)
      list.push_back(what);
  }
  void keep(const std::string& what) { add(kept_in_own_format, what); }
  void lose(const std::string& what) { add(never_written, what); }
};

}  // namespace edgemetrics
