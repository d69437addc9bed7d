// The element sections of an unstructured zone.
#include "mesh_io/cgns/zone.hpp"
#include "mesh_io/standard_cell.hpp"

namespace edgemetrics {
namespace {

constexpr std::int64_t cgns_point = 2, cgns_mixed = 20, cgns_polygons = 22, cgns_polyhedra = 23;

constexpr std::array<ElementKind, 7> cgns_kinds{{{3, Shape::line},
                                                 {5, Shape::triangle},
                                                 {7, Shape::quad},
                                                 {10, Shape::tetrahedron},
                                                 {12, Shape::pyramid},
                                                 {14, Shape::prism},
                                                 {17, Shape::hexahedron}}};

/// The nodes of each type of element, by its code. The count is 0 where it varies or the code means
/// nothing.
constexpr std::array<std::size_t, 57> cgns_node_counts{
    0,  0,  1,  2,  3,  3,  6,  4,  8,  9,  4,  10, 5,  14, 6,  15, 18, 8,  20,
    27, 0,  13, 0,  0,  4,  9,  10, 12, 16, 16, 20, 21, 29, 30, 24, 38, 40, 32,
    56, 64, 5,  12, 15, 16, 25, 22, 34, 35, 29, 50, 55, 33, 66, 75, 44, 98, 125};

class SectionReader {
 public:
  explicit SectionReader(CgnsZone& zone) : zone_(zone), builder_(zone.builder) {}

  void read() {
    const auto sections = zone_.node.labelled("Elements_t");
    // Polyhedra name polygons, which may come later.
    for (const bool polyhedra : {false, true}) {
      for (const CgnsNode* section : sections) {
        open(*section);
        has_polyhedra_ |= type_ == cgns_polyhedra;
        if ((type_ == cgns_polyhedra) != polyhedra) continue;
        type_ == cgns_polygons ? read_polygons() : polyhedra ? read_polyhedra() : read_standard();
      }
      std::sort(polygons_.begin(), polygons_.end(),
                [](const Polygon& a, const Polygon& b) { return a.face.element < b.face.element; });
    }
    builder_.adding_ghosts = false;
    if (!has_polyhedra_) build_from_parents();
    for (Polygon& polygon : polygons_) {
      if (polygon.cells > 1) polygon.face.section = nullptr;
      if (polygon.is_collapsed) continue;
      if (zone_.cell_dimension == 3 && nodes_of(polygon.face.nodes).size() == 2) continue;
      if (polygon.face.nodes[0] != no_index) {
        zone_.faces.push_back(polygon.face);
      } else if (polygon.cells == 0) {
        builder_.count_unsupported("polygons", 1);
      }
    }
    std::ranges::stable_sort(zone_.faces, {}, &CgnsFace::element);
  }

 private:
  struct Polygon {
    CgnsFace face;              // an edge, in 2D; without nodes unless it has two to four
    bool is_collapsed = false;  // to no area, or in 2D to no length
    int cells = 0;
  };

  [[noreturn]] void fail(const std::string& cause) const { zone_.fail(section_, cause); }

  /// Version 3.0 alone had the 13-node pyramid in the middle of the list.
  std::int64_t today(std::int64_t type) const {
    if (zone_.version < 2.999 || zone_.version > 3.099 || type < 13 || type > 21) return type;
    return type == 13 ? 21 : type - 1;
  }

  Numbers array(const char* name) const { return section_->numbers_of(name); }

  void open(const CgnsNode& section) {
    section_ = &section;
    const Numbers head = section.numbers(), range = array("ElementRange");
    if (head.size() == 0 || range.size() != 2)
      fail("the section lacks its type or its ElementRange");
    type_ = today(head.integer(0));
    first_ = range.integer(0);
    count_ = std::size_t(std::max<std::int64_t>(range.integer(1) - first_ + 1, 0));
    data_ = array("ElementConnectivity");
    const bool bounds_cells = type_ == cgns_polygons || zone_.cell_dimension == 2;
    parents_ = bounds_cells && !has_polyhedra_ ? array("ParentElements") : Numbers();
    if (first_ < 0 || count_ > data_.size())
      fail(fmt::format("{} elements from number {} cannot fit in {} entries", count_, first_,
                       data_.size()));
    builder_.place = std::uint64_t(first_);
    rind_ = array("Rind");
  }

  /// A section's Rind counts the ghost elements at its start and at its end.
  void begin_element(std::size_t row) {
    builder_.adding_ghosts = rind_.size() == 2 && (std::int64_t(row) < rind_.integer(0) ||
                                                   std::int64_t(count_ - row) <= rind_.integer(1));
  }

  void require_entries(std::size_t at, std::uint64_t count) const {
    if (count > data_.size() - at)
      fail(fmt::format("the section ends before element {}", builder_.place));
  }

  void require_no_more(std::size_t at) const {
    for (; at < data_.size(); ++at) {
      if (data_.integer(at) != 0)
        fail(fmt::format("the section holds more than its {} elements", count_));
    }
  }

  /// The nodes are valid until the next call.
  std::span<const Index> nodes_at(std::size_t at, std::size_t count) {
    rim_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      const std::int64_t node = data_.integer(at + i);
      if (node < 1 || std::size_t(node) > zone_.node_count)
        fail(fmt::format("element {}: node {} is out of range: there are {} nodes", builder_.place,
                         node, zone_.node_count));
      rim_[i] = Index(node);
    }
    return rim_;
  }

  FaceKey face_at(std::size_t at, std::size_t corners) {
    FaceKey nodes{no_index, no_index, no_index, no_index};
    std::ranges::copy(nodes_at(at, corners), nodes.begin());
    return nodes;
  }

  /// Keeps a face that cells may name, or that may name its cells.
  void add_polygon(std::size_t at, std::size_t count) {
    const auto element = std::int64_t(builder_.place);
    const FaceKey corners = without_repeats(nodes_at(at, count));
    const std::size_t distinct = nodes_of(corners).size();
    polygons_.push_back(
        {{element, corners, section_}, distinct == 1 || (distinct == 2 && count > 2)});
    for (std::size_t side = 0; side < 2 && parents_.size() == 2 * count_; ++side) {
      const std::int64_t cell = parents_.integer(side * count_ + std::size_t(element - first_));
      if (cell != 0) faces_by_parent_[cell].push_back(side == 0 ? element : -element);
    }
  }

  void add(Shape shape, std::size_t at) {
    if (shape == Shape::line) return add_polygon(at, 2);
    if (table_of(shape).dimension == zone_.cell_dimension - 1) {
      zone_.faces.push_back(
          {std::int64_t(builder_.place), face_at(at, corners_of(shape)), section_});
      return;
    }
    ElementNodes nodes{};
    for (std::size_t i = 0; i < corners_of(shape); ++i) nodes[i] = data_.integer(at + i);
    builder_.add_element(shape, nodes, 0);
  }

  void read_standard() {
    if (const ElementKind* kind = find_kind(cgns_kinds, type_))
      builder_.reserve(*kind->shape, count_);
    std::size_t at = 0;
    for (std::size_t i = 0; i < count_; ++i, ++builder_.place) {
      begin_element(i);
      require_entries(at, 1);
      const std::int64_t type = type_ == cgns_mixed ? today(data_.integer(at++)) : type_;
      const std::size_t nodes =
          std::uint64_t(type) < cgns_node_counts.size() ? cgns_node_counts[type] : 0;
      if (nodes == 0)
        fail(fmt::format("element {} has the type {}, which is unknown or a polygon",
                         builder_.place, type));
      require_entries(at, nodes);
      if (const ElementKind* kind = find_kind(cgns_kinds, type)) {
        add(*kind->shape, at);
      } else if (type != cgns_point) {
        builder_.count_unsupported(fmt::format("high-order elements of {} nodes", nodes), 1);
      }
      at += nodes;
    }
    require_no_more(at);
  }

  /// Calls visit(first, count) per element. Before version 3.4 each row starts with its length.
  template <class Visit>
  void for_each_row(const Visit& visit) {
    const Numbers offsets = array("ElementStartOffset");
    if (offsets.size() != 0 && offsets.size() != count_ + 1)
      fail("ElementStartOffset does not match ElementRange");
    std::size_t at = 0;
    for (std::size_t i = 0; i < count_; ++i, ++builder_.place) {
      begin_element(i);
      require_entries(at, 1);
      const auto count = std::uint64_t(
          offsets.size() == 0 ? data_.integer(at++) : offsets.integer(i + 1) - offsets.integer(i));
      require_entries(at, count);
      visit(at, count);
      at += count;
    }
    require_no_more(at);
  }

  void read_polygons() {
    for_each_row([&](std::size_t at, std::size_t count) {
      if (zone_.cell_dimension == 3 || count == 2) return add_polygon(at, count);
      builder_.add_polygon(nodes_at(at, count), 0);
    });
  }

  Polygon& polygon_numbered(std::int64_t number) {
    const auto found = std::partition_point(
        polygons_.begin(), polygons_.end(),
        [&](const Polygon& polygon) { return polygon.face.element < std::abs(number); });
    if (found == polygons_.end() || found->face.element != std::abs(number))
      fail(fmt::format("element {} names the element {}, which is no edge or polygon of the zone",
                       builder_.place, number));
    return *found;
  }

  /// A negative number marks a polygon that is wound inward.
  void add_polyhedron(const std::vector<std::int64_t>& numbers) {
    std::vector<FaceKey> faces;
    bool standard = true;
    for (const std::int64_t number : numbers) {
      Polygon& polygon = polygon_numbered(number);
      ++polygon.cells;
      if (polygon.is_collapsed) continue;
      FaceKey& face = faces.emplace_back(polygon.face.nodes);
      standard &= face[0] != no_index;
      if (number < 0) std::reverse(face.begin(), face.begin() + std::ssize(nodes_of(face)));
    }
    if (const auto cell = standard ? standard_cell(faces) : std::nullopt) {
      builder_.add_element(cell->first, cell->second, 0);
    } else {
      const bool of_edges = !faces.empty() && nodes_of(faces[0]).size() == 2;
      builder_.count_unsupported(of_edges ? "polygons" : "polyhedra", 1);
    }
  }

  void read_polyhedra() {
    std::vector<std::int64_t> numbers;
    for_each_row([&](std::size_t at, std::size_t count) {
      numbers.resize(count);
      for (std::size_t i = 0; i < count; ++i) numbers[i] = data_.integer(at + i);
      add_polyhedron(numbers);
    });
  }

  void build_from_parents() {
    // Beside other cells, polygons and edges only label faces, and only those with one parent.
    bool has_cells = false;
    for (const Shape shape : all_shapes) {
      has_cells |= table_of(shape).dimension >= zone_.cell_dimension &&
                   builder_.count_of(shape) > zone_.rows[std::size_t(shape)].begin;
    }
    for (const auto& [cell, faces] : faces_by_parent_) {
      builder_.place = std::uint64_t(cell);
      if (has_cells) {
        for (const std::int64_t face : faces) {
          Polygon& polygon = polygon_numbered(face);
          if (polygon.face.nodes[0] != no_index) ++polygon.cells;
        }
      } else {
        add_polyhedron(faces);
      }
    }
  }

  CgnsZone& zone_;
  MeshBuilder& builder_;
  std::vector<Polygon> polygons_;
  std::map<std::int64_t, std::vector<std::int64_t>> faces_by_parent_;
  bool has_polyhedra_ = false;

  const CgnsNode* section_ = nullptr;
  std::int64_t type_ = 0;
  std::int64_t first_ = 0;
  std::size_t count_ = 0;
  Numbers data_, parents_, rind_;
  std::vector<Index> rim_;
};

}  // namespace

void read_cgns_sections(CgnsZone& zone) { SectionReader(zone).read(); }

}  // namespace edgemetrics
