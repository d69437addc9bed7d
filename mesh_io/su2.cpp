// SU2: one record per line, 0-based, with optional index columns that are ignored.
#include <utility>

#include "mesh_io/codecs.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {
namespace {

class Su2Reader {
 public:
  Su2Reader(const std::string& name, std::string_view bytes) : in_(name, bytes), builder_(in_) {}

  MeshFile read() {
    builder_.node_order = NodeOrder::su2;
    builder_.start_zone(0);
    while (!in_.at_end()) {
      if (in_.at_number()) {
        skip_bare_row();
      } else if (const std::string key = lower_case(in_.word('=')); in_.accept('=')) {
        read_entry(key);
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
      builder_.note_at(
          list.place,
          fmt::format(
              "left out: {} elements of the marker {}, which are points or lines, not faces", lower,
              quoted_for_message(builder_.names.at({1, list.tag}))));
    }
    return builder_.finish();
  }

 private:
  struct Zone {
    bool has_points = false;
    bool has_cells = false;
    int cell_dimension = 0;
    int marker_dimension = 0;
    std::uint64_t marker_place = 0;
    std::int64_t markers_left = 0;
    std::int64_t open_marker = 0;  // the tag of one whose elements have yet to come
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

  /// FFD boxes and periodic transforms have rows of their own. Any others belong to no list.
  void skip_bare_row() {
    if (last_key_.starts_with("ffd_") || last_key_.starts_with("bspline") ||
        last_key_.find("periodic") != std::string::npos)
      return;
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

  /// Unknown keys are skipped.
  void read_entry(const std::string& key) {
    last_key_ = key;
    noted_rows_ = false;
    if (key == "nzone") zones_declared_ = value("the number of zones");
    if (key == "izone" && (zone_.has_points || zone_.has_cells)) finish_zone();
    if (key == "ndime") read_dimension();
    if (key == "npoin") read_points();
    if (key == "nelem") {
      if (std::exchange(zone_.has_cells, true)) in_.fail("NELEM comes twice in one zone");
      zone_.cell_dimension = read_elements(0);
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
    if (Scanner ahead = in_; !ahead.at_line_end()) {
      const std::string_view second = ahead.word();
      std::size_t owned = count;
      std::from_chars(second.data(), second.data() + second.size(), owned);
      if (owned < count)
        builder_.note(
            fmt::format("{} of the {} points are halo copies of a partitioned mesh; they are kept "
                        "as nodes of their own",
                        count - owned, count));
    }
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
    const std::int64_t tag = std::exchange(zone_.open_marker, 0);
    const int dimension = read_elements(tag);
    marker_lists_.push_back({tag, place, read_by_dimension_});
    if (dimension > zone_.marker_dimension) {
      zone_.marker_dimension = dimension;
      zone_.marker_place = place;
    }
    if (zone_.markers_left > 0) --zone_.markers_left;
  }

  /// Returns the highest dimension of any element read.
  int read_elements(std::int64_t tag) {
    const std::size_t count = in_.checked_count(value("the number of elements"), 4, "elements");
    if (tag == 0) builder_.reserve(simplex_of(builder_.coordinates), count);
    in_.rest_of_line();
    if (Scanner ahead = in_; lower_case(ahead.word('=')) == "send_to")
      in_.word();  // of halo markers
    int dimension = 0;
    read_by_dimension_ = {};
    for (std::size_t element = 0; element < count; ++element) {
      in_.rest_of_line();
      const std::int64_t code = in_.integer("an element type");
      const ElementKind* kind = find_kind(vtk_kinds, code);
      if (kind == nullptr) {
        builder_.count_unsupported(fmt::format("high-order or unknown elements of type {}", code),
                                   1);
        continue;
      }
      ElementNodes nodes{};
      for (int i = 0; i < kind->nodes; ++i) nodes[i] = value("a node number");
      ++read_by_dimension_.at(kind->shape ? table_of(*kind->shape).dimension : 0);
      if (!kind->shape) continue;
      builder_.add_element(*kind->shape, nodes, tag);
      dimension = std::max(dimension, table_of(*kind->shape).dimension);
    }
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
    if (zone_.markers_left > 0 || zone_.open_marker != 0)
      in_.fail("the file is truncated: markers are missing");
    if (zone_.cell_dimension > 0 && zone_.marker_dimension >= zone_.cell_dimension) {
      in_.fail_at(zone_.marker_place, "the marker lists cells, not faces");
    }
    if (zone_.cell_dimension > 0 && cell_dimension_ > 0 &&
        zone_.cell_dimension != cell_dimension_) {
      in_.fail("the zones differ in the dimension of their cells");
    }
    cell_dimension_ = std::max(cell_dimension_, zone_.cell_dimension);
    builder_.start_zone(0);
    zone_ = {};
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
