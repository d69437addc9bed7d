// The public meshes live beside the checkout, in ../shared/meshes.
#include <filesystem>
#include <fstream>

#include "mesh_io/formats.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

void expect_row(const std::string& line) {
  std::istringstream row(line);
  std::string name, outcome;
  std::size_t cells = 0, edges = 0, faces = 0;
  double volume = 0;
  row >> name >> outcome >> cells >> edges >> faces >> volume;
  SCOPED_TRACE(name);
  const std::string path = SHARED_MESHES "/" + name;
#ifndef EDGEMETRICS_HAVE_CGNS
  if (name.ends_with(".cgns")) return;
#endif
  if (outcome == "refuse") {
    EXPECT_THAT(error_of<InvalidMesh>([&] { read_mesh(path); }),
                testing::ContainsRegex(name + ": (line|byte) [0-9]+: .*(only linear|curved)"));
    return;
  }
  Prepared given(read_mesh(path).mesh);
  EXPECT_EQ(given.mesh.cell_count(), cells);
  EXPECT_EQ(given.topology.edge_count(), edges);
  EXPECT_EQ(given.topology.boundary_faces.size(), faces * given.mesh.dimension);
  expect_variants_right(given.mesh, 2);

  const auto total_volume = [&] {
    const Array<double> volumes = given.run("metrics/fused/owner").volumes;
    return double(std::accumulate(volumes.begin(), volumes.end(), 0.0L));
  };
  if (name == "cube-cylinder-outward.ugrid" && std::abs(total_volume() - volume) > 1e-11) {
    // The table's figure is that of the text's coordinates rounded to single precision.
    EXPECT_NEAR(total_volume(), 0.8039657193408788, 1e-13);
    for (double& coordinate : given.mesh.points) coordinate = float(coordinate);
  }
  EXPECT_NEAR(total_volume(), volume, 1e-11 * volume);
}

TEST(PublicMeshes, MatchEveryRowOfTheTable) {
  std::ifstream table(SHARED_MESHES "/expected.tsv");
  if (!table) GTEST_SKIP() << "../shared/meshes is absent";
  std::string line;
  std::getline(table, line);
  int rows = 0;
  for (; std::getline(table, line); ++rows) expect_row(line);
  EXPECT_GT(rows, 0);
}

}  // namespace
}  // namespace edgemetrics::test
