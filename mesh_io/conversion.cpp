#include "mesh_io/conversion.hpp"

#include <fmt/ranges.h>

#include <set>

#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"

namespace edgemetrics {
namespace {

struct TaggedFaces {
  Faces faces;
  std::vector<std::int64_t> tags;
};

/// The boundary, and with it the listed faces whose tags it does not carry: those inside the mesh,
/// such as a fan's, and those of a second group. `mirrored` undoes a writer that turns faces over.
TaggedFaces with_further_faces(const Mesh& mesh, const TaggedFaces& boundary, bool mirrored) {
  const Sections derived = boundary.faces.sections(mesh.dimension);
  std::set<std::pair<FaceKey, std::int64_t>> written;
  for (std::size_t face = 0; face < derived.rows(); ++face)
    written.emplace(key_of(derived[face]), boundary.tags[face]);
  TaggedFaces all = boundary;
  const auto quad_tags = all.tags.end() - std::ssize(all.faces.quads) / 4;
  std::vector<std::int64_t> tags_of_quads(quad_tags, all.tags.end());
  all.tags.erase(quad_tags, all.tags.end());

  const Sections listed = mesh.labels.faces.sections(mesh.dimension);
  for (std::size_t label = 0; label < listed.rows(); ++label) {
    const std::int64_t tag = mesh.labels.tags[label];
    if (tag == 0 || !written.emplace(key_of(listed[label]), tag).second) continue;
    const bool quad = listed.holding(label).shape == Shape::quad;
    Array<Index>& nodes = quad ? all.faces.quads : all.faces.simplices;
    append(nodes, listed[label]);
    if (mirrored) std::reverse(nodes.end() - std::ssize(listed[label]) + 1, nodes.end());
    (quad ? tags_of_quads : all.tags).push_back(tag);
  }
  append(all.tags, tags_of_quads);
  return all;
}

}  // namespace

std::string write_mesh(const MeshFile& file, const Faces& boundary, const std::string& path) {
  const Writer write = mesh_writer_for(path);
  const Mesh& mesh = file.mesh;
  const bool own_format = is_same_format(file.origin.name, path);
  TaggedFaces tagged{boundary, tags_of_faces(mesh, boundary)};
  std::vector<std::string> left_out = file.extras.never_written;
  if (!own_format) append(left_out, file.extras.kept_in_own_format);
  // Gmsh's extras hold every listed face already.
  if (own_format && write != write_gmsh) {
    const std::size_t derived = tagged.tags.size();
    tagged = with_further_faces(mesh, tagged, write == write_ugrid && mesh.dimension == 3);
    if (write == write_npz && tagged.tags.size() > derived)
      left_out.emplace_back("its tagged faces that are repeated or not on the boundary");
  }
  if (own_format && !left_out.empty()) {
    throw InvalidArgument(fmt::format(
        "{}: a copy of {} in its own format would lose {}. Write another format to do without",
        path, file.origin.name, fmt::join(left_out, "; ")));
  }

  OutputFile output(path);
  write(output, {.mesh = mesh,
                 .boundary = tagged.faces,
                 .boundary_tags = tagged.tags,
                 .tag_names = mesh.labels.names,
                 .original_nodes = mesh.original_nodes,
                 .source = own_format ? &file : nullptr,
                 .left_out = &left_out});
  output.commit();
  // A generator's names can be had again from its own.
  if (left_out.empty() || file.origin.cell_places.empty()) return "";
  return fmt::format("{}: left out, since this format is written without them: {}", path,
                     fmt::join(left_out, "; "));
}

}  // namespace edgemetrics
