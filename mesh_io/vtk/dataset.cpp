#include "mesh_io/vtk/dataset.hpp"

#include <fmt/ranges.h>

#include "mesh/measures.hpp"
#include "mesh/orientation.hpp"
#include "mesh_io/pattern.hpp"
#include "mesh_io/vtk/ghost_flags.hpp"

namespace edgemetrics {
namespace {

constexpr std::int64_t vtk_poly_vertex = 2, vtk_poly_line = 4, vtk_strip = 6, vtk_polygon = 7,
                       vtk_pixel = 8, vtk_voxel = 11, vtk_polyhedron = 42;

/// Linear cells under other codes. Lagrange's are linear only with that few nodes.
constexpr std::array<ElementKind, 8> vtk_aliases{{{vtk_pixel, Shape::quad},
                                                  {vtk_voxel, Shape::hexahedron},
                                                  {68, Shape::line},
                                                  {69, Shape::triangle},
                                                  {70, Shape::quad},
                                                  {71, Shape::tetrahedron},
                                                  {72, Shape::hexahedron},
                                                  {73, Shape::prism}}};

/// VTK has no standard array for tags. These are ours, meshio's, Gmsh's and other tools', in that
/// order.
constexpr std::array<std::string_view, 10> tag_array_names{
    "boundary_tags", "gmsh:physical", "su2:tag",  "medit:ref",  "ugrid:ref",
    "CellEntityIds", "attribute",     "material", "MaterialID", "marker"};

bool holds_global_ids(const VtkArray& array) {
  static const Pattern usual("^(vtk|avt)?global_?(node|point)?_?ids?$");
  return array.declared_as_global_ids ||
         (array.name.size() < 100 && usual.is_in(lower_case(array.name)));
}

/// Whether an array is VTK's own bookkeeping, or follows from the mesh as our metrics do.
bool is_dispensable(const std::string& name) {
  return name.starts_with("vtk") || names_ghost_flags(name) || name == "normals" ||
         name == "volumes" || name == "closure_error";
}

/// Older VTK winds a wedge the other way, and nothing in a file but the volumes says which it has.
void mirror_prisms_of_older_vtk(Mesh& mesh) {
  constexpr std::size_t corners = corners_of(Shape::prism), samples = 1000;
  Array<Index>& prisms = mesh.cells_of(Shape::prism);
  int balance = 0;
  for (std::size_t at = 0; at < prisms.size();
       at += corners * (1 + prisms.size() / corners / samples))
    balance += signed_size<Shape::prism>(mesh.points.data(), &prisms[at]) > 0 ? 1 : -1;
  if (balance > 0) return;
  for (std::size_t at = 0; at < prisms.size(); at += corners)
    mirror_cell(Shape::prism, &prisms[at]);
}

}  // namespace

Numbers read_text_numbers(Scanner& in, bool whole, std::optional<std::size_t> count) {
  const auto all = [&]<class T>(Array<T> values, T (Scanner::*read)(const char*)) {
    values.reserve(count.value_or(0));
    while (count ? values.size() < *count : !in.at_end()) values.push_back((in.*read)("a value"));
    return Numbers({whole ? 'i' : 'f', sizeof(T)}, std::move(values));
  };
  return whole ? all(Array<std::int64_t>(), &Scanner::any_integer)
               : all(Array<double>(), &Scanner::any_real);
}

Numbers load_one_each(const VtkArray& array, std::size_t count, const MeshBuilder& builder) {
  Numbers values = array.load(count);
  if (values.size() != count)
    builder.fail(fmt::format("{} has {} values for {} cells or points",
                             quoted_for_message(array.name), values.size(), count));
  return values;
}

Numbers unpack_bits(const Numbers& bytes, std::size_t count) {
  Array<std::uint8_t> bits(std::min(count, 8 * bytes.size()));
  for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = bytes.integer(i / 8) >> (7 - i % 8) & 1;
  return {{'u', 1}, std::move(bits)};
}

VtkDataset::VtkDataset(const Scanner& in) : builder_(in) { builder_.place_unit = "cell"; }

void VtkDataset::add_points(const Numbers& points) {
  const std::size_t start = builder_.points.size();
  builder_.points.resize(start + points.size());
  parallel_for(points.size(), points.size() > 1 << 18 ? default_threads() : 1, [&](std::size_t i) {
    builder_.points[start + i] = points.real(i);
    if (!std::isfinite(builder_.points[start + i]))
      builder_.fail(fmt::format("a coordinate of point {} is not finite (NaN or infinity)", i / 3));
  });
}

const VtkArray* VtkDataset::choose_tags(const std::vector<VtkArray>& cell_data) {
  for (const std::string_view name : tag_array_names) {
    for (const VtkArray& array : cell_data) {
      if (array.name != name) continue;
      if (array.load && array.components == 1) return &array;
      note_on_tags_ =
          fmt::format("left out: the cell data '{}', which is not one number per cell", name);
    }
  }
  std::vector<std::string> names;
  const VtkArray* candidate = nullptr;
  for (const VtkArray& array : cell_data) {
    if (!array.countable || array.components != 1 || array.name.starts_with("vtk") ||
        names_ghost_flags(array.name))
      continue;
    names.push_back(quoted_for_message(array.name));
    candidate = &array;
  }
  if (names.size() == 1)
    note_on_tags_ = "the boundary's tags are taken from the cell data " + names[0];
  if (names.size() <= 1) return candidate;
  note_on_tags_ = fmt::format(
      "the boundary is untagged, since any of {} could hold its tags; name the right one "
      "boundary_tags",
      fmt::join(names, ", "));
  return nullptr;
}

void VtkDataset::add_cell(std::int64_t code, const Numbers& connectivity, std::size_t first,
                          std::size_t count, std::int64_t tag) {
  const auto add = [&](Shape shape, std::size_t from) {
    ElementNodes nodes{};
    for (std::size_t i = 0; i < corners_of(shape); ++i) nodes[i] = connectivity.integer(from + i);
    if (code == vtk_pixel || code == vtk_voxel) {
      std::swap(nodes[2], nodes[3]);
      std::swap(nodes[6], nodes[7]);
    }
    builder_.add_element(shape, nodes, tag);
  };
  if (code >= 0 && code <= vtk_poly_vertex) return;
  if (const ElementKind* kind = find_kind(vtk_kinds, code)) {
    if (count != std::size_t(kind->nodes))
      builder_.fail(fmt::format("a {} has {} nodes, not {}", table_of(*kind->shape).name, count,
                                kind->nodes));
    add(*kind->shape, first);
  } else if (const ElementKind* alias = find_kind(vtk_aliases, code);
             alias != nullptr && count == std::size_t(alias->nodes)) {
    add(*alias->shape, first);
  } else if (code == vtk_poly_line || code == vtk_strip) {
    const Shape shape = code == vtk_strip ? Shape::triangle : Shape::line;
    for (std::size_t at = first; at + corners_of(shape) <= first + count; ++at) {
      // A strip turns a corner by repeating a node.
      const auto node = [&](std::size_t i) { return connectivity.integer(at + i); };
      if (code == vtk_poly_line || (node(0) != node(1) && node(1) != node(2) && node(0) != node(2)))
        add(shape, at);
    }
  } else if (code == vtk_polygon && (count == 3 || count == 4)) {
    add(count == 3 ? Shape::triangle : Shape::quad, first);
  } else if (code == vtk_polygon) {
    add_polygon(connectivity, first, count, tag);
  } else {
    builder_.count_unsupported(code == vtk_polyhedron
                                   ? "polyhedra"
                                   : fmt::format("high-order or unknown cells of type {}", code),
                               1);
  }
}

/// A polygon of many nodes may repeat some, as one does that ends with its first.
void VtkDataset::add_polygon(const Numbers& connectivity, std::size_t first, std::size_t count,
                             std::int64_t tag) {
  std::vector<Index> rim(count);
  for (std::size_t i = 0; i < count; ++i)
    rim[i] = Index(std::min<std::uint64_t>(connectivity.integer(first + i), max_index_count));
  builder_.add_polygon(rim, tag);
}

void VtkDataset::read_point_data(const VtkPiece& piece, std::size_t first_node) {
  const std::size_t count = piece.points.size() / 3;
  if (count == 0) return;
  const std::vector<bool> blanked =
      ghost_flags_in(piece.point_data, VtkOwner::points, count, builder_);
  for (std::size_t node = 0; node < blanked.size(); ++node) {
    if (blanked[node]) builder_.mark_ghost_node(first_node + node);
  }
  for (const VtkArray& array : piece.point_data) {
    const bool one_each = array.load && array.components == 1;
    if (one_each && array.name == "original_nodes" &&
        builder_.original_nodes.size() == first_node) {
      const Numbers numbers = load_one_each(array, count, builder_);
      for (std::size_t node = 0; node < count; ++node) {
        if (std::uint64_t(numbers.integer(node)) > max_index_count)
          builder_.fail("'original_nodes' has a number out of range");
        builder_.original_nodes.push_back(Index(numbers.integer(node)));
      }
      continue;
    }
    if (one_each && holds_global_ids(array) && global_ids_.size() == first_node) {
      const Numbers ids = load_one_each(array, count, builder_);
      for (std::size_t node = 0; node < count; ++node)
        global_ids_.emplace_back(ids.integer(node), Index(first_node + node));
    }
    if (!is_dispensable(array.name))
      builder_.extras.lose("its point data " + quoted_for_message(array.name));
  }
}

void VtkDataset::describe_other_cell_data(const VtkPiece& piece, const VtkArray* tag_array) {
  for (const VtkArray& array : piece.cell_data) {
    const bool same_tags = tag_array != nullptr && array.name == tag_array->name;
    if (!same_tags && !is_dispensable(array.name))
      builder_.extras.lose("its cell data " + quoted_for_message(array.name));
  }
}

// Ids also join a single piece, which may have been put together from several.
void VtkDataset::join_pieces() {
  if (global_ids_.size() != builder_.node_count()) {
    if (pieces_ > 1) builder_.join_equal_points_of_zones();
    return;
  }
  std::sort(global_ids_.begin(), global_ids_.end());
  // One id may stand at several places, since periodic images can share it.
  constexpr std::size_t most_images = 8;
  std::vector<Index> images;
  for (std::size_t i = 0; i < global_ids_.size(); ++i) {
    const std::int64_t id = global_ids_[i].first;
    const Index node = global_ids_[i].second;
    if (i == 0 || id != global_ids_[i - 1].first || id < 0) images.clear();
    const auto same =
        std::ranges::find_if(images, [&](Index image) { return builder_.coincide(image, node); });
    if (same != images.end()) {
      builder_.join(*same, node);
    } else if (images.size() < most_images) {
      images.push_back(node);
    }
  }
}

void VtkDataset::add(const VtkPiece& piece) {
  const std::size_t cells = piece.types.size();
  builder_.precision = std::max(builder_.precision, piece.precision);
  builder_.start_zone(0);
  const std::size_t first_node = builder_.node_count();
  add_points(piece.points);
  read_point_data(piece, first_node);
  if (cells == 0) return;
  ++pieces_;
  if (piece.ends.size() != cells && (piece.ends.size() != cells + 1 || piece.ends.integer(0) != 0))
    builder_.fail(fmt::format("there are {} offsets for {} cells", piece.ends.size(), cells));
  const std::vector<bool> ghosts =
      ghost_flags_in(piece.cell_data, VtkOwner::cells, cells, builder_);
  const auto is_ghost = [&](std::size_t cell) { return !ghosts.empty() && ghosts[cell]; };
  const VtkArray* const tag_array = choose_tags(piece.cell_data);
  const Numbers tags =
      tag_array != nullptr ? load_one_each(*tag_array, cells, builder_) : Numbers();
  describe_other_cell_data(piece, tag_array);
  if (tag_array != nullptr) tag_array_ = tag_array->name;
  if (const ElementKind* kind = find_kind(vtk_kinds, piece.types.integer(cells / 2));
      kind != nullptr && kind->shape)
    builder_.reserve(*kind->shape, cells);

  for (std::size_t cell = 0, end = 0; cell < cells; cell = end) {
    const std::int64_t code = piece.types.integer(cell);
    while (end < cells && piece.types.integer(end) == code && is_ghost(end) == is_ghost(cell))
      ++end;
    builder_.adding_ghosts = is_ghost(cell);
    if (is_ghost(cell) || !add_long_run(piece, tags, {cell, end}))
      add_one_by_one(piece, tags, {cell, end});
  }
  builder_.adding_ghosts = false;
  if (std::size_t(piece.start_of(cells)) != piece.connectivity.size())
    builder_.fail(fmt::format("the cells use {} of the connectivity's {} entries",
                              piece.start_of(cells), piece.connectivity.size()));
}

bool VtkDataset::add_long_run(const VtkPiece& piece, const Numbers& tags, Range cells) {
  constexpr std::size_t worth_threads = 1 << 15;
  const ElementKind* const kind = find_kind(vtk_kinds, piece.types.integer(cells.begin));
  if (cells.size() < worth_threads || kind == nullptr || !kind->shape) return false;
  const auto start = std::size_t(piece.start_of(cells.begin)), corners = std::size_t(kind->nodes);
  if (start + cells.size() * corners > piece.connectivity.size()) return false;
  const auto read = [&](std::size_t row, ElementNodes& nodes, std::int64_t& tag) {
    const std::size_t cell = cells.begin + row, first = start + row * corners;
    for (std::size_t i = 0; i < corners; ++i) nodes[i] = piece.connectivity.integer(first + i);
    tag = tags.size() > 0 ? tags.integer(cell) : 0;
    return tag != Numbers::unusable && std::size_t(piece.start_of(cell + 1)) == first + corners;
  };
  if (!builder_.add_run(*kind->shape, cells.size(), read)) return false;
  builder_.place += cells.size();
  return true;
}

void VtkDataset::add_one_by_one(const VtkPiece& piece, const Numbers& tags, Range cells) {
  for (std::size_t cell = cells.begin; cell < cells.end; ++cell, ++builder_.place) {
    const std::int64_t first = piece.start_of(cell), end = piece.start_of(cell + 1);
    if (end < first || end > std::int64_t(piece.connectivity.size()))
      builder_.fail(fmt::format("its offset, {}, lies outside the rest of the connectivity", end));
    const std::int64_t tag = tags.size() > 0 ? tags.integer(cell) : 0;
    const ElementKind* const kind = find_kind(vtk_kinds, piece.types.integer(cell));
    const bool solid = kind != nullptr && kind->shape && table_of(*kind->shape).dimension == 3;
    if (tag == Numbers::unusable && !solid)
      note_on_tags_ = quoted_for_message(tag_array_) +
                      " has values that are not whole, or too large; those faces are untagged";
    add_cell(piece.types.integer(cell), piece.connectivity, std::size_t(first),
             std::size_t(end - first), tag == Numbers::unusable ? 0 : tag);
  }
}

void VtkDataset::add_boundary(const VtkArray& field) {
  // No mesh has more boundary faces than this.
  const Numbers rows = field.load(field.components * 6 * builder_.place);
  const std::size_t width = field.components - 1;
  for (std::size_t first = 0; first + width < rows.size(); first += width + 1) {
    ElementNodes nodes{};
    for (std::size_t i = 0; i < width; ++i) nodes[i] = rows.integer(first + i);
    builder_.add_element(width == 2       ? Shape::line
                         : nodes[3] == -1 ? Shape::triangle
                                          : Shape::quad,
                         nodes, rows.integer(first + width));
  }
}

MeshFile VtkDataset::finish(const std::vector<VtkArray>& field_data, VtkProducer producer) {
  const int dimension = builder_.cell_dimension();
  const auto is_boundary = [&](const VtkArray& field) {
    return field.name == vtk_boundary_field && field.load &&
           field.components == (dimension == 2 ? 3U : 5U);
  };
  const auto boundary = std::find_if(field_data.begin(), field_data.end(), is_boundary);
  if (boundary != field_data.end() && pieces_ == 1 && dimension > 1) add_boundary(*boundary);
  const bool has_faces =
      dimension > 1 && builder_.count_of(simplex_of(dimension - 1)) +
                               (dimension == 3 ? builder_.count_of(Shape::quad) : 0) >
                           0;
  if (has_faces && !note_on_tags_.empty()) builder_.note_at(0, note_on_tags_);
  if (builder_.original_nodes.size() != builder_.node_count()) builder_.original_nodes.clear();
  if (dimension > 1) join_pieces();
  builder_.describe_further_tags();
  builder_.extras.vtk_tag_array = tag_array_;
  MeshFile file = builder_.finish();
  mirror_prisms_of_older_vtk(file.mesh);
  if (producer == VtkProducer::gmsh && tag_array_ == "CellEntityIds") {
    // Gmsh negates the group of a reversed curve or surface, and writes -1 for none.
    for (std::int64_t& tag : file.mesh.labels.tags) tag = tag == -1 ? 0 : std::abs(tag);
  }
  const bool ours = producer == VtkProducer::edgemetrics;
  if (tag_array_ == "gmsh:physical" && !ours) {
    file.mesh.labels.names = names_in_fields(field_data, NameFields::meshio, file.mesh);
  } else if (tag_array_.empty() ? boundary != field_data.end()
                                : ours || tag_array_ == "boundary_tags") {
    file.mesh.labels.names = names_in_fields(
        field_data, ours ? NameFields::ours : NameFields::ours_among_others, file.mesh);
  }
  return file;
}

}  // namespace edgemetrics
