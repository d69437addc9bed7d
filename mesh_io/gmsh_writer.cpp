// Format 2.2 text, which every version of Gmsh and most other tools read.
#include <fmt/ranges.h>

#include <set>

#include "mesh_io/codecs.hpp"
#include "mesh_io/gmsh_tables.hpp"

namespace edgemetrics {
namespace {

using Entity = GmshExtras::Entity;
using ElementVisit = Callback<std::optional<Shape>, std::span<const Index>, const Entity&>;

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

/// What the source listed beside its cells, then the rest of the boundary, and then the cells.
void for_each_element(const MeshOutput& output, ElementVisit visit) {
  const MeshView& mesh = output.mesh;
  std::set<FaceKey> listed_faces;
  if (output.source != nullptr) {
    const GmshExtras& extras = output.source->extras.gmsh;
    const Array<Index> new_numbers = output.new_node_numbers();
    for (ListedElement element : extras.elements) {
      const auto nodes =
          std::span(element.nodes).first(element.shape ? corners_of(*element.shape) : 1);
      for (Index& node : nodes) node = new_numbers[node];
      visit(element.shape, nodes, extras.entities[element.tag]);
    }
    const Sections labels = output.source->mesh.labels.faces.sections(mesh.dimension);
    for (std::size_t row = 0; row < labels.rows(); ++row) listed_faces.insert(key_of(labels[row]));
  }
  const Sections boundary = output.boundary.sections(mesh.dimension);
  for (std::size_t face = 0; face < boundary.rows(); ++face) {
    if (listed_faces.contains(key_of(boundary[face]))) continue;
    const std::int64_t tag = output.boundary_tags[face];
    // Entity tags must be positive, so untagged faces take the highest.
    visit(boundary.holding(face).shape, boundary[face],
          {mesh.dimension - 1, tag > 0 ? tag : std::int64_t{max_index_count - 1}, {tag}});
  }
  const Entity only_region{mesh.dimension, 1, {1}};
  const std::span<const std::int64_t> tags = output.cell_tags();
  for (const Section& section : mesh.sections()) {
    for (std::size_t row = 0; row < section.size(); ++row) {
      visit(section.shape, section[row],
            tags.empty() ? only_region
                         : output.source->extras.gmsh.entities[tags[section.first + row]]);
    }
  }
}

/// This format repeats an element for each of its groups.
std::size_t copies_for(const Entity& entity) {
  return std::max<std::size_t>(entity.groups.size(), 1);
}

}  // namespace

void write_gmsh(OutputFile& file, const MeshOutput& output) {
  constexpr int point_code = 15;
  require_at_most_3d(file, output);
  if (std::ranges::any_of(output.boundary_tags, [](std::int64_t tag) { return tag < 0; }))
    output.leave_out("the signs of its negative tags");
  file.print("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n");
  write_names(file, output);
  file.print("$Nodes\n{}\n", output.mesh.node_count());
  for (std::size_t node = 0; node < output.mesh.node_count(); ++node) {
    file.print("{} ", node + 1);
    file.print_row(output.point_in_space(node), " ", "\n");
  }
  std::size_t count = 0;
  for_each_element(output, [&](std::optional<Shape> /*shape*/, std::span<const Index> /*nodes*/,
                               const Entity& entity) { count += copies_for(entity); });
  file.print("$EndNodes\n$Elements\n{}\n", count);
  std::size_t number = 0;
  for_each_element(output, [&](std::optional<Shape> shape, std::span<const Index> nodes,
                               const Entity& entity) {
    for (std::size_t copy = 0; copy < copies_for(entity); ++copy) {
      file.print("{} {} 2 {} {}", ++number, shape ? code_for(gmsh_kinds, *shape) : point_code,
                 narrow_tag(file, entity.groups.empty() ? 0 : entity.groups[copy]), entity.number);
      for (const Index node : nodes) file.print(" {}", node + 1);
      file.print("\n");
    }
  });
  file.print("$EndElements\n");
}

}  // namespace edgemetrics
