// write_seeds FOLDER: a folder of seeds for each fuzz target.
#include <filesystem>
#include <fstream>

#include "mesh_gen/grid.hpp"
#include "mesh_io/codecs.hpp"
#include "support/cgns_trees.hpp"
#include "support/sample_files.hpp"

int main(int count, char** words) {
  namespace em = edgemetrics;
  if (count != 2) return 2;
  const auto path_for = [&](const std::string& ending, const std::string& name) {
    const auto folder = std::filesystem::path(words[1]) / ending;
    std::filesystem::create_directories(folder);
    return folder / name;
  };
  auto files = em::test::sample_files();
  files["a.mapbc"] = "2\n1 4000 wall\n2 5000 far\n";
  files["plane.ugrid"] = "3 1 0 0 0 0 0\n0 0 0 1 0 0 0 1 0\n1 2 3\n1\n1\n1 2 5\n";
  files["zones.su2"] = fmt::format("NZONE=2\nIZONE=1\n{0}IZONE=2\n{0}", em::test::sample_su2);
  const auto floor = em::test::condition("floor", "Vertex", "PointList", {1, 2, 3, 4}),
             roof = em::test::condition("roof", "FaceCenter", "PointRange", {2, 3});
  for (const auto& zone : {em::test::mixed_zone("zone", {floor, roof}), em::test::structured_zone(),
                           em::test::polygon_zone(true, {roof}), em::test::polygon_zone(false),
                           em::test::edge_zone(22, true), em::test::edge_zone(3, false)})
    files[fmt::format("{}.cgns", files.size())] = em::test::serialized(em::test::file_of({zone}));
  for (const auto& [name, bytes] : files) {
    const std::size_t dot = name.ends_with(".msh") ? name.rfind('.') : name.find('.');
    std::ofstream(path_for(name.substr(dot + 1), name), std::ios::binary) << bytes;
  }
  for (const char* grid : {"cube:1", "quads:2", "hexes:1", "hybrid:2"}) {
    const em::Mesh mesh = em::generate_grid(*em::parse_grid_name(grid), 1);
    for (const std::string ending : {"npz", "su2", "msh", "lb8.ugrid", "vtu"}) {
      em::OutputFile file(path_for(ending, fmt::format("{}.{}", grid, ending)));
      em::mesh_writer_for(file.path())(
          file, {mesh, mesh.labels.faces, mesh.labels.tags, mesh.labels.names});
      file.commit();
    }
  }
}
