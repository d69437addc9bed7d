// SU2: one record per line, 0-based, with optional index columns that are ignored.
#include <utility>

#include "mesh_io/codecs.hpp"
#include "mesh_io/scan_rows.hpp"
#include "mesh_io/su2_markers.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {
namespace {

struct Su2Element {
  std::int64_t code;
  const ElementKind* kind;  // null for an unknown code
  ElementNodes nodes{};
};

Su2Element parse_su2_element(Scanner& row) {
  const std::int64_t code = row.integer("an element type");
  Su2Element element{code, find_kind(vtk_kinds, code)};
  for (int i = 0; element.kind != nullptr && i < element.kind->nodes; ++i) {
    row.require_on_line("a node number");
    element.nodes[i] = row.integer("a node number");
  }
  return element;
}

class Su2Reader {
 public:
  Su2Reader(const std::string& name, std::string_view bytes) : in_(name, bytes), builder_(in_) {}

  MeshFile read() {
    builder_.node_order = NodeOrder::su2;
    builder_.start_zone(0);
    while (!in_.at_end()) {
      Scanner line = in_;
      if (in_.at_number()) {
        read_bare_row();
      } else if (const std::string key = lower_case(in_.word('=')); in_.accept('=')) {
        if (!read_entry(key)) keep_entry(key, line.rest_of_line());
      } else if (last_key_ == "ffd_surface_points") {
        keep_ffd_surface_point(line);
      }
      in_.rest_of_line();
    }
    finish_zone();
    if (zones_read_ < zones_declared_) {
      in_.fail(fmt::format("the file is truncated: NZONE is {}, but {} follow", zones_declared_,
                           zones_read_));
    }
    for (const MarkerList& list : marker_lists_) {
      const std::size_t lower =
          list.by_dimension[0] + (cell_dimension_ == 3 ? list.by_dimension[1] : 0);
      if (lower == 0) continue;
      builder_.extras.lose("its markers of points or lines");
      builder_.note_at(
          list.place,
          fmt::format(
              "left out: {} elements of the marker {}, which are points or lines, not faces", lower,
              quoted_for_message(builder_.names.at({1, list.tag}))));
    }
    if (zones_read_ > 1) builder_.extras.keep(fmt::format("its {} zones", zones_read_));
    MeshFile file = builder_.finish();
    number_markers(file);
    return file;
  }

 private:
  struct Zone {
    bool has_points = false;
    bool has_cells = false;
    int cell_dimension = 0;
    int marker_dimension = 0;
    std::uint64_t marker_place = 0;
    std::int64_t markers_left = 0;
    std::optional<std::string> open_marker;  // the name of one whose elements have yet to come
    bool has_markers = false;
    std::size_t first_node = 0;
    std::vector<std::int64_t> halo_nodes;
    Su2Zone extras;
  };

  struct MarkerList {
    std::int64_t tag;
    std::uint64_t place;
    std::array<std::size_t, 4> by_dimension;
  };

  std::int64_t value(const char* what) {
    in_.require_on_line(what);
    return in_.integer(what);
  }

  /// The builder has numbered the markers in the order in which they came.
  static void number_markers(MeshFile& file) {
    FaceLabels& labels = file.mesh.labels;
    std::vector<std::string> names;
    for (const auto& entry : std::exchange(labels.names, {})) names.push_back(entry.second);
    const std::vector<std::int64_t> tags = tags_of_su2_markers(names);
    for (std::size_t i = 0; i < names.size(); ++i) labels.names[tags[i]] = names[i];
    const auto renumber = [&](std::vector<std::int64_t>& list) {
      for (std::int64_t& tag : list) tag = tag == 0 ? 0 : tags.at(std::size_t(tag - 1));
    };
    renumber(labels.tags);
    for (Su2Zone& zone : file.extras.su2_zones) renumber(zone.markers);
  }

  void keep_line(Su2Zone::Line line) {
    Su2Zone& zone = zone_.extras;
    (zone_.has_markers ? zone.after_markers : zone.before_markers).push_back(std::move(line));
  }

  void keep_entry(const std::string& key, std::string_view line) {
    keep_line({std::string(line)});
    if (key.starts_with("ffd_") || key.starts_with("bspline")) {
      builder_.extras.keep("its FFD boxes");
    } else if (key.find("periodic") != std::string::npos) {
      // The transform of index 0 is the identity.
      if (key == "periodic_index" && in_.rest_of_line() != "0")
        builder_.extras.keep("its periodic transforms");
    } else {
      builder_.extras.keep(quoted_for_message(line));
    }
  }

  /// The row has a marker, a node, and the node's place in the box.
  void keep_ffd_surface_point(Scanner row) {
    const std::string marker(row.word());
    const std::string_view number = row.at_line_end() ? "" : row.word();
    Index node = no_index;
    std::from_chars(number.data(), number.data() + number.size(), node);
    if (node >= builder_.node_count() - zone_.first_node)
      return builder_.extras.lose("the points of an FFD box that name no node");
    keep_line(
        {marker + "\t", Index(zone_.first_node + node), "\t" + std::string(row.rest_of_line())});
  }

  /// FFD boxes and periodic transforms have rows of their own. Any others belong to no list.
  void read_bare_row() {
    if (last_key_ == "ffd_surface_points") return keep_ffd_surface_point(in_);
    if (last_key_.starts_with("ffd_") || last_key_.starts_with("bspline") ||
        last_key_.find("periodic") != std::string::npos)
      return keep_line({std::string(in_.rest_of_line())});
    Scanner row = in_;
    const std::string_view first = row.word();
    int words = 0;
    for (;
         !row.at_line_end() && row.word().find_first_not_of("0123456789") == std::string_view::npos;
         ++words) {
    }
    for (const ElementKind& kind : vtk_kinds) {
      if (kind.nodes > 2 && words >= kind.nodes && first == std::to_string(kind.code))
        in_.fail(fmt::format("this row may be a cell, but it is in no list; the last key was {}",
                             quoted_for_message(last_key_)));
    }
    if (!std::exchange(noted_rows_, true))
      builder_.note(fmt::format("left out: rows of numbers that are in no list, after {}",
                                quoted_for_message(last_key_)));
  }

  /// Returns false for a key that does not describe the mesh.
  bool read_entry(const std::string& key) {
    last_key_ = key;
    noted_rows_ = false;
    if (key == "nzone") {
      zones_declared_ = value("the number of zones");
    } else if (key == "izone") {
      if (zone_.has_points || zone_.has_cells) finish_zone();
    } else if (key == "ndime") {
      read_dimension();
    } else if (key == "npoin") {
      read_points();
    } else if (key == "nelem") {
      if (std::exchange(zone_.has_cells, true)) in_.fail("NELEM comes twice in one zone");
      zone_.cell_dimension = read_elements(0);
    } else if (key == "nmark") {
      zone_.markers_left = value("the number of markers");
      zone_.has_markers = true;
    } else if (key == "marker_tag") {
      if (zone_.open_marker) in_.fail("the previous marker has no MARKER_ELEMS");
      const std::string_view text = in_.rest_of_line();
      const std::string_view name = text.substr(0, std::min(text.find(" %"), text.find("\t%")));
      zone_.open_marker = name.substr(0, name.find_last_not_of(" \t") + 1);
    } else if (key == "marker_elems") {
      read_marker();
    } else {
      return false;
    }
    return true;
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
    if (Scanner ahead = in_; !ahead.at_line_end()) {
      const std::string_view second = ahead.word();
      std::size_t owned = count;
      std::from_chars(second.data(), second.data() + second.size(), owned);
      for (std::size_t node = owned; node < count; ++node)
        zone_.halo_nodes.push_back(std::int64_t(node));
    }
    if (builder_.points.empty()) builder_.points.reserve(count * width);
    const auto parse = [width](Scanner& row) {
      std::array<double, 3> point{row.real("a coordinate")};
      for (std::size_t axis = 1; axis < width; ++axis) {
        row.require_on_line("a coordinate");
        point[axis] = row.real("a coordinate");
      }
      return point;
    };
    scan_rows(in_, count, parse, [&](const std::array<double, 3>& point) {
      for (std::size_t axis = 0; axis < width; ++axis) builder_.points.push_back(point[axis]);
    });
    end_list(count);
  }

  void read_marker() {
    if (!zone_.open_marker) in_.fail("MARKER_ELEMS comes without MARKER_TAG");
    const std::string name = std::exchange(zone_.open_marker, std::nullopt).value();
    if (zone_.markers_left > 0) --zone_.markers_left;
    Scanner ahead = in_;
    ahead.rest_of_line();
    if (lower_case(ahead.word('=')) == "send_to") return read_halo_list();
    const std::uint64_t place = in_.place();
    const std::int64_t tag = builder_.tag_for_name(name);
    zone_.extras.markers.push_back(tag);
    const int dimension = read_elements(tag);
    marker_lists_.push_back({tag, place, read_by_dimension_});
    if (dimension > zone_.marker_dimension) {
      zone_.marker_dimension = dimension;
      zone_.marker_place = place;
    }
  }

  /// A SEND_RECEIVE marker lists points. Under a negative SEND_TO they are received, as halo
  /// points.
  void read_halo_list() {
    const std::size_t count = in_.checked_count(value("the number of points"), 4, "points");
    in_.rest_of_line();
    in_.word('=');
    in_.accept('=');
    const bool received = value("the partition") < 0;
    for (std::size_t row = 0; row < count; ++row) {
      in_.rest_of_line();
      in_.integer("an element type");
      const std::int64_t node = value("a node number");
      if (received) zone_.halo_nodes.push_back(node);
    }
    end_list(count);
    builder_.extras.lose("its halo points");
  }

  void mark_halo() {
    for (const std::int64_t node : zone_.halo_nodes) {
      if (std::uint64_t(node) >= builder_.node_count() - zone_.first_node)
        in_.fail(fmt::format("the halo point {} is out of range", node));
      builder_.mark_ghost_node(zone_.first_node + std::size_t(node));
    }
    if (!zone_.halo_nodes.empty()) builder_.extras.lose("its halo points");
  }

  /// Returns the highest dimension of any element read.
  int read_elements(std::int64_t tag) {
    const std::size_t count = in_.checked_count(value("the number of elements"), 4, "elements");
    if (tag == 0) builder_.reserve(simplex_of(builder_.coordinates), count);
    in_.rest_of_line();
    int dimension = 0;
    read_by_dimension_ = {};
    scan_rows(in_, count, parse_su2_element, [&](const Su2Element& element) {
      if (element.kind == nullptr) {
        return builder_.count_unsupported(
            fmt::format("high-order or unknown elements of type {}", element.code), 1);
      }
      const std::optional<Shape> shape = element.kind->shape;
      ++read_by_dimension_.at(shape ? table_of(*shape).dimension : 0);
      if (!shape) return;
      builder_.add_element(*shape, element.nodes, tag);
      dimension = std::max(dimension, table_of(*shape).dimension);
    });
    end_list(count);
    return dimension;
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
    if (zone_.markers_left > 0 || zone_.open_marker)
      in_.fail("the file is truncated: markers are missing");
    if (zone_.cell_dimension > 0 && zone_.marker_dimension >= zone_.cell_dimension) {
      in_.fail_at(zone_.marker_place, "the marker lists cells, not faces");
    }
    if (zone_.cell_dimension > 0 && cell_dimension_ > 0 &&
        zone_.cell_dimension != cell_dimension_) {
      in_.fail("the zones differ in the dimension of their cells");
    }
    cell_dimension_ = std::max(cell_dimension_, zone_.cell_dimension);
    mark_halo();
    zone_.extras.end_node = builder_.node_count();
    builder_.extras.su2_zones.push_back(std::move(zone_.extras));
    builder_.start_zone(0);
    zone_ = Zone();
    zone_.first_node = builder_.node_count();
    ++zones_read_;
  }

  Scanner in_;
  MeshBuilder builder_;
  Zone zone_;
  std::string last_key_;
  bool noted_rows_ = false;
  std::array<std::size_t, 4> read_by_dimension_{};  // of the last list
  std::vector<MarkerList> marker_lists_;
  bool has_dimension_ = false;
  int cell_dimension_ = 0;
  std::int64_t zones_declared_ = 0;
  std::int64_t zones_read_ = 0;
};

}  // namespace

MeshFile parse_su2(const std::string& name, std::string_view bytes) {
  return Su2Reader(name, bytes).read();
}

}  // namespace edgemetrics
