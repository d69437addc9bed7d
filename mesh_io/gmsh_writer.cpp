// Format 2.2 text, which every version of Gmsh and most other tools read.
#include <set>

#include "mesh_io/codecs.hpp"
#include "mesh_io/gmsh_tables.hpp"
#include "mesh_io/text_rows.hpp"

namespace edgemetrics {
namespace {

using Entity = GmshExtras::Entity;

struct Element {
  std::optional<Shape> shape;  // a point has none
  std::array<Index, max_corners> nodes{};
  Entity entity;
};

std::size_t nodes_in(std::optional<Shape> shape) { return shape ? corners_of(*shape) : 1; }

void write_names(OutputFile& file, const MeshOutput& output) {
  std::map<std::pair<int, std::int64_t>, std::string> names;
  for (auto [tag, name] : output.tag_names) {
    std::ranges::replace_if(
        name, [](unsigned char letter) { return letter < ' ' || letter == '"'; }, '_');
    if (output.source == nullptr && name != output.tag_names.at(tag))
      output.leave_out("the quotes and control characters of the name " + quoted_for_message(name));
    names[{output.mesh.dimension - 1, tag}] = name;
  }
  if (output.source != nullptr) names = output.source->extras.gmsh.names;
  file.print("$PhysicalNames\n{}\n", names.size());
  for (const auto& [group, name] : names)
    file.print("{} {} \"{}\"\n", group.first, narrow_tag(file, group.second), name);
  file.print("$EndPhysicalNames\n");
}

/// What the source listed beside its cells, and then the rest of the boundary.
std::vector<Element> elements_before_cells(const MeshOutput& output) {
  const int dimension = output.mesh.dimension;
  std::vector<Element> elements;
  std::set<FaceKey> listed_faces;
  if (output.source != nullptr) {
    const GmshExtras& extras = output.source->extras.gmsh;
    const Array<Index> new_numbers = output.new_node_numbers();
    for (ListedElement listed : extras.elements) {
      for (Index& node : std::span(listed.nodes).first(nodes_in(listed.shape)))
        node = new_numbers[node];
      elements.push_back({listed.shape, listed.nodes, extras.entities[listed.tag]});
    }
    const Sections labels = output.source->mesh.labels.faces.sections(dimension);
    for (std::size_t row = 0; row < labels.rows(); ++row) listed_faces.insert(key_of(labels[row]));
  }
  const Sections boundary = output.boundary.sections(dimension);
  for (std::size_t face = 0; face < boundary.rows(); ++face) {
    if (listed_faces.contains(key_of(boundary[face]))) continue;
    const std::int64_t tag = output.boundary_tags[face];
    // Entity tags must be positive, so untagged faces take the highest.
    const std::int64_t entity = tag > 0 ? tag : std::int64_t{max_index_count - 1};
    elements.push_back({boundary.holding(face).shape, {}, {dimension - 1, entity, {tag}}});
    std::ranges::copy(boundary[face], elements.back().nodes.begin());
  }
  return elements;
}

/// This format repeats an element for each of its groups.
std::size_t copies_for(const Entity& entity) {
  return std::max<std::size_t>(entity.groups.size(), 1);
}

void write_elements(OutputFile& file, const MeshOutput& output) {
  constexpr int point_code = 15;
  const std::vector<Element> others = elements_before_cells(output);
  const Sections cells = output.mesh.sections();
  const std::span<const std::int64_t> tags = output.cell_tags();
  const Entity only_region{output.mesh.dimension, 1, {1}};
  const auto entity_at = [&](std::size_t row) -> const Entity& {
    if (row < others.size()) return others[row].entity;
    if (tags.empty()) return only_region;
    return output.source->extras.gmsh.entities[tags[row - others.size()]];
  };
  const std::size_t rows = others.size() + cells.rows();
  Array<std::size_t> written_before(rows + 1, 0);
  for (std::size_t row = 0; row < rows; ++row)
    written_before[row + 1] = written_before[row] + copies_for(entity_at(row));

  file.print("$Elements\n{}\n", written_before.back());
  print_rows(file, rows, [&](Text& text, std::size_t row) {
    const bool is_cell = row >= others.size();
    const std::optional<Shape> shape =
        is_cell ? cells.holding(row - others.size()).shape : others[row].shape;
    const std::span<const Index> nodes =
        is_cell ? cells[row - others.size()] : std::span(others[row].nodes).first(nodes_in(shape));
    const Entity& entity = entity_at(row);
    for (std::size_t copy = 0; copy < copies_for(entity); ++copy) {
      text << written_before[row] + copy + 1 << ' '
           << (shape ? code_for(gmsh_kinds, *shape) : point_code) << " 2 "
           << narrow_tag(file, entity.groups.empty() ? 0 : entity.groups[copy]) << ' '
           << entity.number;
      for (const Index node : nodes) text << ' ' << node + 1;
      text << '\n';
    }
  });
  file.print("$EndElements\n");
}

}  // namespace

void write_gmsh(OutputFile& file, const MeshOutput& output) {
  require_at_most_3d(file, output);
  if (std::ranges::any_of(output.boundary_tags, [](std::int64_t tag) { return tag < 0; }))
    output.leave_out("the signs of its negative tags");
  file.print("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n");
  write_names(file, output);
  file.print("$Nodes\n{}\n", output.mesh.node_count());
  print_rows(file, output.mesh.node_count(), [&](Text& text, std::size_t node) {
    text << node + 1 << ' ';
    text.join(output.point_in_space(node), ' ') << '\n';
  });
  file.print("$EndNodes\n");
  write_elements(file, output);
}

}  // namespace edgemetrics
