#include "mesh_io/vtk/dataset.hpp"

#include <fmt/ranges.h>

#include "mesh/measures.hpp"
#include "mesh/orientation.hpp"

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
    if (!array.countable || array.components != 1 || array.name.starts_with("vtk")) continue;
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
    for (std::size_t i = 0; i + corners_of(shape) <= count; ++i) add(shape, first + i);
  } else if (code == vtk_polygon && (count == 3 || count == 4)) {
    add(count == 3 ? Shape::triangle : Shape::quad, first);
  } else {
    builder_.count_unsupported(code == vtk_polygon ? "polygons"
                               : code == vtk_polyhedron
                                   ? "polyhedra"
                                   : fmt::format("high-order or unknown cells of type {}", code),
                               1);
  }
}

void VtkDataset::count_ghosts(const VtkPiece& piece) {
  for (const VtkArray& array : piece.cell_data) {
    if (array.name != "vtkGhostType" && array.name != "vtkGhostLevels") continue;
    const Numbers flags = load_if_sound(array, piece.types.size());
    for (std::size_t cell = 0; cell < flags.size(); ++cell)
      ghosts_ += flags.integer(cell) != 0 ? 1 : 0;
  }
}

void VtkDataset::add(const VtkPiece& piece) {
  const std::size_t cells = piece.types.size();
  builder_.precision = std::max(builder_.precision, piece.precision);
  builder_.start_zone(0);
  add_points(piece.points);
  if (cells == 0) return;
  ++pieces_;
  if (piece.ends.size() != cells && (piece.ends.size() != cells + 1 || piece.ends.integer(0) != 0))
    builder_.fail(fmt::format("there are {} offsets for {} cells", piece.ends.size(), cells));
  count_ghosts(piece);
  const VtkArray* const tag_array = choose_tags(piece.cell_data);
  const Numbers tags = tag_array != nullptr ? tag_array->load(cells) : Numbers();
  if (tag_array != nullptr && tags.size() != cells)
    builder_.fail(fmt::format("{} has {} values for {} cells", quoted_for_message(tag_array->name),
                              tags.size(), cells));
  if (tag_array != nullptr) tag_array_ = tag_array->name;
  if (const ElementKind* kind = find_kind(vtk_kinds, piece.types.integer(cells / 2));
      kind != nullptr && kind->shape)
    builder_.reserve(*kind->shape, cells);

  for (std::size_t cell = 0, end = 0; cell < cells; cell = end) {
    const std::int64_t code = piece.types.integer(cell);
    while (end < cells && piece.types.integer(end) == code) ++end;
    if (!add_long_run(piece, tags, {cell, end})) add_one_by_one(piece, tags, {cell, end});
  }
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
  if (pieces_ > 1)
    builder_.note_at(
        0,
        fmt::format("the {} pieces are not merged: where they meet, both sides count as boundary",
                    pieces_));
  if (ghosts_ > 0)
    builder_.note_at(0, fmt::format("{} cells are marked as ghost cells, and are kept", ghosts_));
  MeshFile file = builder_.finish();
  mirror_prisms_of_older_vtk(file.mesh);
  if (producer == VtkProducer::gmsh && tag_array_ == "CellEntityIds") {
    // Gmsh negates the group of a reversed curve or surface, and writes -1 for none.
    for (std::int64_t& tag : file.mesh.labels.tags) tag = tag == -1 ? 0 : std::abs(tag);
  }
  if (tag_array_ == "gmsh:physical") {
    file.mesh.labels.names = names_in_fields(field_data, NameFields::meshio, file.mesh);
  } else if (tag_array_.empty() ? boundary != field_data.end() : tag_array_ == "boundary_tags") {
    file.mesh.labels.names = names_in_fields(
        field_data,
        producer == VtkProducer::edgemetrics ? NameFields::ours : NameFields::ours_among_others,
        file.mesh);
  }
  return file;
}

}  // namespace edgemetrics
