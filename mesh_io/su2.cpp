// SU2: one record per line, 0-based, with optional index columns that are ignored.
#include <utility>

#include "mesh_io/codecs.hpp"
#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {
namespace {

constexpr std::array<ElementKind, 8> su2_kinds{{{10, 4},
                                                {5, 3},
                                                {3, 2},
                                                {1, 1},
                                                {9, 4, "quadrilaterals"},
                                                {12, 8, "hexahedra"},
                                                {13, 6, "prisms"},
                                                {14, 5, "pyramids"}}};

class Su2Reader {
 public:
  Su2Reader(const std::string& name, std::string_view bytes) : in_(name, bytes), builder_(in_) {}

  MeshFile read() {
    builder_.start_zone(0);
    while (!in_.at_end()) {
      const std::string key = lower_case(in_.word('='));
      if (in_.accept('=')) read_entry(key);
      in_.rest_of_line();
    }
    finish_zone();
    if (zones_read_ < zones_declared_) {
      in_.fail(fmt::format("the file is truncated: NZONE is {}, but {} follow", zones_declared_,
                           zones_read_));
    }
    return builder_.finish();
  }

 private:
  struct Zone {
    bool has_points = false;
    bool has_cells = false;
    int cell_corners = 0;
    int marker_corners = 0;
    std::uint64_t marker_place = 0;
    std::int64_t markers_left = 0;
    std::int64_t open_marker = 0;  // the tag of one whose elements have yet to come
  };

  std::int64_t value(const char* what) {
    in_.require_on_line(what);
    return in_.integer(what);
  }

  /// Unknown keys, such as those of FFD boxes, are skipped with the bare rows after them.
  void read_entry(const std::string& key) {
    if (key == "nzone") zones_declared_ = value("the number of zones");
    if (key == "izone" && (zone_.has_points || zone_.has_cells)) finish_zone();
    if (key == "ndime") read_dimension();
    if (key == "npoin") read_points();
    if (key == "nelem") {
      if (std::exchange(zone_.has_cells, true)) in_.fail("NELEM comes twice in one zone");
      zone_.cell_corners = read_elements(0);
    }
    if (key == "nmark") zone_.markers_left = value("the number of markers");
    if (key == "marker_tag") {
      if (zone_.open_marker != 0) in_.fail("the previous marker has no MARKER_ELEMS");
      const std::string_view text = in_.rest_of_line();
      const std::string_view name = text.substr(0, std::min(text.find(" %"), text.find("\t%")));
      zone_.open_marker =
          builder_.tag_for_name(std::string(name.substr(0, name.find_last_not_of(" \t") + 1)));
    }
    if (key == "marker_elems") read_marker();
  }

  void read_dimension() {
    const std::int64_t dimension = value("the dimension");
    if (dimension != 2 && dimension != 3)
      in_.fail(fmt::format("NDIME must be 2 or 3, not {}", dimension));
    if (has_dimension_ && dimension != builder_.coordinates) in_.fail("the zones differ in NDIME");
    builder_.coordinates = int(dimension);
    has_dimension_ = true;
  }

  void read_points() {
    if (!has_dimension_) in_.fail("NPOIN comes before NDIME");
    if (std::exchange(zone_.has_points, true)) in_.fail("NPOIN comes twice in one zone");
    const auto width = std::size_t(builder_.coordinates);
    const std::size_t count = in_.checked_count(value("the number of points"), 2 * width, "points");
    if (builder_.points.empty()) builder_.points.reserve(count * width);
    for (std::size_t point = 0; point < count; ++point) {
      in_.rest_of_line();
      builder_.points.push_back(in_.real("a coordinate"));
      for (std::size_t axis = 1; axis < width; ++axis) {
        in_.require_on_line("a coordinate");
        builder_.points.push_back(in_.real("a coordinate"));
      }
    }
    end_list(count);
  }

  void read_marker() {
    if (zone_.open_marker == 0) in_.fail("MARKER_ELEMS comes without MARKER_TAG");
    const std::uint64_t place = in_.place();
    const int corners = read_elements(std::exchange(zone_.open_marker, 0));
    if (corners > zone_.marker_corners) {
      zone_.marker_corners = corners;
      zone_.marker_place = place;
    }
    if (zone_.markers_left > 0) --zone_.markers_left;
  }

  /// Returns the most corners of any simplex read.
  int read_elements(std::int64_t tag) {
    const std::size_t count = in_.checked_count(value("the number of elements"), 4, "elements");
    if (tag == 0) builder_.reserve(builder_.coordinates + 1, count);
    in_.rest_of_line();
    if (Scanner ahead = in_; lower_case(ahead.word('=')) == "send_to")
      in_.word();  // of halo markers
    int corners = 0;
    for (std::size_t element = 0; element < count; ++element) {
      in_.rest_of_line();
      const std::int64_t code = in_.integer("an element type");
      const ElementKind* kind = find_kind(su2_kinds, code);
      if (kind == nullptr || kind->unsupported != nullptr) {
        builder_.count_unsupported(
            kind != nullptr ? kind->unsupported
                            : fmt::format("high-order or unknown elements of type {}", code),
            1);
        continue;
      }
      std::array<std::int64_t, 4> nodes{};
      for (int i = 0; i < kind->nodes; ++i) nodes[i] = value("a node number");
      builder_.add_simplex({nodes.data(), std::size_t(kind->nodes)}, tag);
      corners = std::max(corners, kind->nodes);
    }
    end_list(count);
    return corners;
  }

  /// Rows beyond the count would otherwise pass as unknown text and be lost.
  void end_list(std::size_t count) {
    in_.rest_of_line();
    if (Scanner ahead = in_; ahead.at_number())
      ahead.fail(fmt::format("the list has more rows than its count of {}", count));
  }

  void finish_zone() {
    if (!zone_.has_cells) in_.fail("NELEM is missing: the file is truncated or is not an SU2 mesh");
    if (!zone_.has_points)
      in_.fail("NPOIN is missing: the file is truncated or is not an SU2 mesh");
    if (zone_.markers_left > 0 || zone_.open_marker != 0)
      in_.fail("the file is truncated: markers are missing");
    if (zone_.cell_corners > 0 && zone_.marker_corners >= zone_.cell_corners) {
      in_.fail_at(zone_.marker_place, "the marker lists cells, not faces");
    }
    if (zone_.cell_corners > 0 && cell_corners_ > 0 && zone_.cell_corners != cell_corners_) {
      in_.fail("the zones differ in the dimension of their cells");
    }
    cell_corners_ = std::max(cell_corners_, zone_.cell_corners);
    builder_.start_zone(0);
    zone_ = {};
    ++zones_read_;
  }

  Scanner in_;
  MeshBuilder builder_;
  Zone zone_;
  bool has_dimension_ = false;
  int cell_corners_ = 0;
  std::int64_t zones_declared_ = 0;
  std::int64_t zones_read_ = 0;
};

/// SU2 takes a marker's name as one word.
std::string marker_name(const MeshOutput& output, std::int64_t tag) {
  const auto named = output.tag_names.find(tag);
  if (named == output.tag_names.end() || named->second.empty())
    return tag == 0 ? "untagged" : std::to_string(tag);
  std::string name = named->second;
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return c <= ' '; }, '_');
  return name;
}

}  // namespace

MeshFile parse_su2(const std::string& name, std::string_view bytes) {
  return Su2Reader(name, bytes).read();
}

void write_su2(OutputFile& file, const MeshOutput& output) {
  require_at_most_3d(file, output);
  const MeshView& mesh = output.mesh;
  const auto dimension = std::size_t(mesh.dimension);
  const auto print_simplex = [&](std::span<const Index> table, std::size_t row,
                                 std::size_t corners) {
    file.print("{} {}\n", su2_kinds.at(4 - corners).code,
               fmt::join(table.subspan(row * corners, corners), " "));
  };
  file.print("NDIME= {}\nNELEM= {}\n", dimension, mesh.cell_count());
  for (std::size_t cell = 0; cell < mesh.cell_count(); ++cell)
    print_simplex(mesh.cells, cell, dimension + 1);
  file.print("NPOIN= {}\n", mesh.node_count());
  for (std::size_t node = 0; node < mesh.node_count(); ++node) {
    file.print("{}\n", fmt::join(mesh.points.subspan(node * dimension, dimension), " "));
  }
  // Untagged faces come last, so that tags 1, 2, ... read back unchanged.
  std::map<std::pair<bool, std::int64_t>, std::vector<std::size_t>> markers;
  for (std::size_t face = 0; face < output.boundary_tags.size(); ++face) {
    markers[{output.boundary_tags[face] == 0, output.boundary_tags[face]}].push_back(face);
  }
  file.print("NMARK= {}\n", markers.size());
  for (const auto& [key, faces] : markers) {
    file.print("MARKER_TAG= {}\nMARKER_ELEMS= {}\n", marker_name(output, key.second), faces.size());
    for (const std::size_t face : faces) print_simplex(output.boundary_faces, face, dimension);
  }
}

}  // namespace edgemetrics
