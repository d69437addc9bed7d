// What every reader shares: it takes nodes and elements as they come and decides what the mesh is.
#pragma once

#include <atomic>

#include "base/parallel.hpp"
#include "mesh/boundary.hpp"
#include "mesh_io/formats.hpp"
#include "mesh_io/node_order.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {

/// What an element code of some format stands for: a linear shape, a point, or what must be
/// refused.
struct ElementKind {
  int code;
  int nodes;
  const char* unsupported = nullptr;  // plural name
  std::optional<Shape> shape{};

  constexpr ElementKind(int code, Shape shape)
      : code(code), nodes(table_of(shape).corners), shape(shape) {}
  constexpr ElementKind(int code, int nodes, const char* unsupported = nullptr)
      : code(code), nodes(nodes), unsupported(unsupported) {}
};

using ElementNodes = std::array<std::int64_t, max_corners>;

template <std::size_t N>
int code_for(const std::array<ElementKind, N>& kinds, Shape shape) {
  return std::find_if(kinds.begin(), kinds.end(),
                      [&](const ElementKind& kind) { return kind.shape == shape; })
      ->code;
}

template <std::size_t N>
const ElementKind* find_kind(const std::array<ElementKind, N>& kinds, std::int64_t code) {
  const auto found = std::find_if(kinds.begin(), kinds.end(),
                                  [&](const ElementKind& kind) { return kind.code == code; });
  return found == kinds.end() ? nullptr : &*found;
}

/// The elements of highest dimension become the cells, and those one lower the face labels.
///
/// A reader only says what its file states: which nodes are one (joins.cpp), and which cells are
/// ghosts (ghosts.cpp). finish() applies that, and gives each cell that repeats nodes the shape
/// that it collapses to (collapsed_cells.cpp).
class MeshBuilder {
 public:
  /// Errors name the scanner's file, and by default its place.
  explicit MeshBuilder(const Scanner& scanner) : scanner_(scanner) {}

  NodeOrder node_order = NodeOrder::reference;
  int coordinates = 3;  // per node
  Array<double> points;
  double precision = double_precision;  // relative, of the coordinates as the file stores them
  std::map<std::pair<int, std::int64_t>, std::string> names;  // by dimension and tag
  /// A format without lines or bytes names its own unit, and the place of the next element.
  const char* place_unit = nullptr;
  std::uint64_t place = 0;
  /// While this is set, add_element adds ghosts.
  bool adding_ghosts = false;
  Array<Index> original_nodes;  // if the file has them
  MeshExtras extras;

  std::uint64_t here() const { return place_unit != nullptr ? place : scanner_.place(); }
  std::size_t node_count() const { return points.size() / std::size_t(coordinates); }

  /// From here on, the node that the file calls `first_number` is the next one to be added.
  /// Checks first that all nodes named so far exist.
  void start_zone(std::int64_t first_number);

  /// From here on, nodes are named by their numbers among all zones, from 0.
  void end_zones();

  /// The nodes are in the zone's numbering and the file's order.
  void add_element(Shape shape, const ElementNodes& nodes, std::int64_t tag);
  /// Adds the triangle or quadrilateral that remains without repeated nodes. Any other polygon is
  /// unsupported.
  void add_polygon(std::span<const Index> rim, std::int64_t tag);
  /// Adds `count` elements at consecutive places, in parallel, once the zone's nodes are all there.
  /// read(row, nodes, tag) returns false for a row that it cannot give. Then, or if a node is out
  /// of range, nothing is added, and add_element is left to name the fault.
  template <class Read>
  bool add_run(Shape shape, std::size_t count, const Read& read);
  void reserve(Shape shape, std::size_t count);
  std::size_t count_of(Shape shape) const { return elements(shape).places.size(); }
  void set_tag(Shape shape, std::size_t row, std::int64_t tag) { elements(shape).tags[row] = tag; }

  Section section_of(Shape shape) const { return {shape, elements(shape).nodes}; }
  std::uint64_t place_of(Shape shape, std::size_t row) const { return elements(shape).places[row]; }
  /// Returns all elements of fewer dimensions than the cells.
  std::vector<ListedElement> lower_elements() const;

  // Ghosts are cells that belong to another partition, lie outside the domain or are blanked. They
  // are left out, with the labels on their faces. Their nodes stay, so that no number changes.
  // These calls and the joins take node numbers among all zones, from 0.
  void mark_ghost(Shape shape, std::size_t row);
  /// Every cell at this node is a ghost.
  void mark_ghost_node(std::size_t node);
  bool is_ghost(Shape shape, std::size_t row) const;

  // Nodes that are joined become the first of them, and all other nodes keep their order.
  void join(Index a, Index b) { joins_.emplace_back(a, b); }
  /// Joins nodes of different zones that have equal coordinates.
  void join_equal_points_of_zones();
  double distance(Index a, Index b) const;
  /// How far a copy of the node may lie from it. Call it only after the last cell has been added.
  double join_tolerance(Index node);
  /// Nodes that a file calls one but that lie apart are periodic images of each other.
  bool coincide(Index a, Index b) {
    return distance(a, b) <= std::min(join_tolerance(a), join_tolerance(b));
  }

  /// finish() will refuse the mesh and list these.
  void count_unsupported(const std::string& kind, std::uint64_t count);
  bool has_unsupported() const { return !unsupported_.empty(); }
  [[noreturn]] void refuse_unsupported() const;

  /// Notes what bears on the result and is left out, by default at the present place.
  void note(const std::string& text) { note_at(here(), text); }
  void note_at(std::uint64_t at, const std::string& text);
  [[noreturn]] void fail(const std::string& cause) const { fail_at(here(), cause); }

  /// The highest dimension of any element so far; 0 without any.
  int cell_dimension() const;

  /// A tag for each distinct name: 1, 2 and so on.
  std::int64_t tag_for_name(const std::string& name);

  /// Node i of the result is node order[i] so far.
  void reorder_nodes(const Array<Index>& order);
  /// Keeps the first of each cell that is listed under several tags, and returns the others.
  std::vector<ListedElement> drop_cells_repeated_by_tag();

  /// Returns the axis, out of three, whose coordinate is the same in all cells of these shapes, to
  /// within its precision. There must be such a cell.
  std::optional<std::size_t> constant_axis(std::initializer_list<Shape> shapes) const;
  /// Returns the constant axis of the 2D cells. Refuses a mesh that is a surface in space.
  std::size_t require_flat() const;

  /// Adds to the extras the cells' tags, if they differ, and the tagged lines of a 3D mesh.
  void describe_further_tags();

  MeshFile finish();

 private:
  struct Elements {
    Array<Index> nodes;
    Array<std::int64_t> tags;
    Array<std::uint64_t> places;
    std::vector<bool> ghosts;  // empty after the last ghost

    void resize(Shape shape, std::size_t rows) {
      nodes.resize(rows * corners_of(shape));
      tags.resize(rows);
      places.resize(rows);
    }
  };

  const char* unit() const { return place_unit != nullptr ? place_unit : scanner_.place_unit(); }
  [[noreturn]] void fail_at(std::uint64_t at, const std::string& cause) const;
  void check_zone() const;
  void check_last_number() const;
  Elements& elements(Shape shape) { return elements_[std::size_t(shape)]; }
  const Elements& elements(Shape shape) const { return elements_[std::size_t(shape)]; }
  /// Returns text such as "12 triangles, 3 quads".
  std::string counts_from(int least_dimension) const;
  ListedElement listed(Shape shape, std::size_t row) const;
  /// The rows must be in rising order.
  void drop_rows(Shape shape, std::span<const std::size_t> rows);
  /// Returns the rows that have the nodes of an earlier one, each with that earlier row.
  std::vector<std::pair<std::size_t, std::size_t>> repeats_among(
      Shape shape, std::span<const std::size_t> rows) const;
  MeshView view_of_cells(int dimension) const;
  void flatten();
  void hand_over_elements(MeshFile& file);

  std::size_t zone_of(Index node) const;
  void join_equal_faces_of_zones(std::span<const Index> first_equal,
                                 const std::vector<bool>& ambiguous);
  /// Returns the number of nodes that went.
  std::size_t apply_joins();
  void mark_cells_repeated_by_joins(const std::vector<bool>& joined);
  void mark_cells_at_ghost_nodes();
  /// Returns the number of cells that went, and adds their faces to the list.
  std::size_t drop_ghost_cells(int dimension, std::vector<FaceKey>& their_faces);
  void drop_labels_of_ghosts(int dimension, std::vector<FaceKey> ghost_faces);
  /// Returns the number of cells that changed their shape.
  std::size_t reshape_collapsed_elements(int dimension);
  std::vector<std::size_t> rows_that_repeat_nodes(Shape shape) const;

  const Scanner& scanner_;
  std::array<Elements, all_shapes.size()> elements_;
  std::map<std::string, std::uint64_t> unsupported_;
  std::vector<std::string> notes_;
  std::uint64_t first_unsupported_ = 0;
  std::map<std::string, std::int64_t> tags_by_name_;
  std::vector<std::pair<Index, Index>> joins_;
  std::vector<double> shortest_edges_;  // of each node, once a join asks
  double largest_coordinate_ = 0;
  std::vector<bool> ghost_nodes_;  // empty after the last one
  std::vector<std::size_t> zone_starts_;
  std::size_t zone_start_ = 0;
  std::int64_t first_number_ = 1;
  std::int64_t highest_node_ = -1;
  std::uint64_t highest_place_ = 0;
  /// The last two nodes of the file, if the very last could have lost digits.
  std::optional<std::array<Index, 2>> unterminated_;
};

template <class Read>
bool MeshBuilder::add_run(Shape shape, std::size_t count, const Read& read) {
  Elements& list = elements(shape);
  const std::size_t before = count_of(shape), zone_nodes = node_count() - zone_start_;
  const int corners = table_of(shape).corners;
  list.resize(shape, before + count);
  std::atomic<bool> sound = true;
  parallel_ranges(count, default_threads(), [&](Range rows) {
    Index* next = list.nodes.data() + (before + rows.begin) * corners_of(shape);
    ElementNodes nodes{};
    std::array<std::size_t, std::tuple_size_v<ElementNodes>> positions{};
    for (int corner = 0; corner < corners; ++corner)
      positions[corner] = position_in_file(node_order, shape, corner);
    const auto first_number = std::uint64_t(first_number_);
    bool fits = true;
    for (std::size_t row = rows.begin; row < rows.end && fits; ++row) {
      fits = read(row, nodes, list.tags[before + row]);
      list.places[before + row] = place + row;
      for (int corner = 0; corner < corners; ++corner) {
        const std::uint64_t node = std::uint64_t(nodes[positions[corner]]) - first_number;
        fits &= node < zone_nodes;
        *next++ = Index(zone_start_ + node);
      }
    }
    if (!fits) sound = false;
  });
  if (!sound) list.resize(shape, before);
  return sound;
}

}  // namespace edgemetrics
