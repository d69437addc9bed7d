// What every reader shares: it takes nodes and elements as they come and decides what the mesh is.
#pragma once

#include "mesh_io/formats.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {

/// What an element code of some format stands for.
struct ElementKind {
  int code;
  int nodes;
  const char* unsupported = nullptr;  // plural name; null for a point or a linear simplex
};

template <std::size_t N>
const ElementKind* find_kind(const std::array<ElementKind, N>& kinds, std::int64_t code) {
  const auto found = std::find_if(kinds.begin(), kinds.end(),
                                  [&](const ElementKind& kind) { return kind.code == code; });
  return found == kinds.end() ? nullptr : &*found;
}

/// The simplices of highest dimension become the cells, and those one lower the face labels.
class MeshBuilder {
 public:
  /// Errors name the scanner's file, and by default its place.
  explicit MeshBuilder(const Scanner& scanner) : scanner_(scanner) {}

  int coordinates = 3;  // per node
  Array<double> points;
  std::map<std::pair<int, std::int64_t>, std::string> names;  // by dimension and tag
  /// For formats without lines or bytes: the unit, and the place of the next element.
  const char* place_unit = nullptr;
  std::uint64_t place = 0;

  std::size_t node_count() const { return points.size() / std::size_t(coordinates); }

  /// From here on, the node that the file calls `first_number` is the next one to be added.
  /// Checks first that all nodes named so far exist.
  void start_zone(std::int64_t first_number);

  /// Of up to 5 nodes, in the zone's numbering. Points are ignored.
  void add_simplex(std::span<const std::int64_t> nodes, std::int64_t tag);
  void reserve(int corners, std::size_t count);
  std::size_t count_of(int corners) const { return simplices_[corners].places.size(); }
  void set_tag(int corners, std::size_t simplex, std::int64_t tag) {
    simplices_[corners].tags[simplex] = tag;
  }

  /// finish() will refuse the mesh and list these.
  void count_unsupported(const std::string& kind, std::uint64_t count);
  [[noreturn]] void refuse_unsupported() const;

  /// A tag for each distinct name: 1, 2 and so on.
  std::int64_t tag_for_name(const std::string& name);

  /// Node i of the result is node order[i] so far.
  void reorder_nodes(const Array<Index>& order);
  /// Keeps the first of each cell that is listed under several tags.
  void drop_cells_repeated_by_tag();

  /// Refuses a mesh of triangles that is a surface in space.
  void require_constant_z() const;

  MeshFile finish();

 private:
  struct Simplices {
    Array<Index> nodes;
    std::vector<std::int64_t> tags;
    Array<std::uint64_t> places;
  };

  std::uint64_t here() const { return place_unit != nullptr ? place : scanner_.place(); }
  const char* unit() const { return place_unit != nullptr ? place_unit : scanner_.place_unit(); }
  [[noreturn]] void fail_at(std::uint64_t at, const std::string& cause) const;
  void check_zone() const;
  void check_last_number() const;
  int cell_corners() const;
  void flatten();

  const Scanner& scanner_;
  std::array<Simplices, 6> simplices_;  // by number of corners
  std::map<std::string, std::uint64_t> unsupported_;
  std::uint64_t first_unsupported_ = 0;
  std::map<std::string, std::int64_t> tags_by_name_;
  std::size_t zone_start_ = 0;
  std::int64_t first_number_ = 1;
  std::int64_t highest_node_ = -1;
  std::uint64_t highest_place_ = 0;
  std::size_t unterminated_corners_ = 0;  // of a simplex whose last node could have lost digits
};

}  // namespace edgemetrics
