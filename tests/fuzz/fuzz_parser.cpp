// Any bytes must give either a typed error or a mesh whose metrics can be computed. The program's
// own name, such as fuzz.su2, is the file name and so picks the parser.
#include "edgemetrics/edgemetrics.hpp"
#include "mesh/boundary.hpp"
#include "mesh_io/codecs.hpp"

namespace {

std::string fuzzed_name;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** words) {
  fuzzed_name = (*words)[0];
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  try {
    if (fuzzed_name.ends_with(".mapbc")) {
      edgemetrics::parse_mapbc(fuzzed_name, bytes);
      return 0;
    }
    // The CGNS library runs in a child process; what we parse is the tree that it sends.
    const auto parse =
        fuzzed_name.ends_with(".cgns") ? edgemetrics::parse_cgns_tree : edgemetrics::parse_mesh;
    const edgemetrics::MeshFile file = parse(fuzzed_name, bytes);
    const edgemetrics::Mesh& mesh = file.mesh;
    std::vector<edgemetrics::CellsOfShape> cells;
    for (const auto& section : mesh.sections())
      cells.push_back({table_of(section.shape).corners, section.nodes});
    const auto plan = edgemetrics::Plan::mixed(mesh.dimension, mesh.points, cells, {.threads = 1});
    std::vector<double> normals(plan.edge_count() * std::size_t(mesh.dimension)),
        volumes(mesh.node_count());
    plan.update(mesh.points, normals, volumes);
    edgemetrics::tags_of_faces(mesh, mesh.labels.faces);
    const std::vector<edgemetrics::Index> boundary(plan.boundary_faces().begin(),
                                                   plan.boundary_faces().end());
    edgemetrics::notes_on(
        file, edgemetrics::faces_of({mesh.dimension, boundary, plan.boundary_face_width()}));
  } catch (const edgemetrics::Error&) {
    return 0;
  }
  return 0;
}
