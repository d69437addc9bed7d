// write_seeds FOLDER: a folder of seeds for each fuzz target.
#include <filesystem>
#include <fstream>

#include "mesh_io/codecs.hpp"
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
  for (const auto& [name, bytes] : files) {
    const std::size_t dot = name.ends_with(".msh") ? name.rfind('.') : name.find('.');
    std::ofstream(path_for(name.substr(dot + 1), name), std::ios::binary) << bytes;
  }
  const em::Mesh mesh = em::parse_mesh("a.su2", em::test::sample_su2).mesh;
  em::OutputFile file(path_for("npz", "a.npz"));
  em::write_npz(file, {mesh, mesh.labels.faces, mesh.labels.tags, mesh.labels.names});
  file.commit();
}
