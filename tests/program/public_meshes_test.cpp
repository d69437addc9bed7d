// The public meshes live beside the checkout, in ../shared/meshes.
#include <filesystem>
#include <fstream>

#include "kernels/residual/roe.hpp"
#include "mesh_io/codecs.hpp"
#include "mesh_io/formats.hpp"
#include "mesh_io/input_file.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

/// The adjoint's and the matrix's references are slow, and so are a formula's items one by one.
/// Under a sanitizer, tests/core has the suite's loops, and these meshes are for the library.
const char* variants_worth_running_on(const Mesh& mesh) {
  if (under_sanitizer && mesh.cell_count() >= 10'000) return "fused";
  if (under_sanitizer && mesh.cell_count() >= 300) return "fused|/ring/|residual/roe/automatic";
  return mesh.cell_count() < 3000 ? ""
                                  : "^(?!adjoint|jacobian|sweep|(normals|volumes|swept).*pull)";
}

bool lacks_reader_for(const std::string& name) {
  const std::string formats = describe_formats();
  const std::string ending = std::filesystem::path(name).extension();
  if ((ending != ".cgns" && ending != ".vtu") || formats.find(ending) < formats.find('\n'))
    return false;
  std::printf("skipped %s: this build has no reader for it\n", name.c_str());
  return true;
}

void expect_row(const std::string& line) {
  std::istringstream row(line);
  std::string name, outcome;
  std::size_t cells = 0, edges = 0, faces = 0;
  double volume = 0;
  row >> name >> outcome >> cells >> edges >> faces >> volume;
  SCOPED_TRACE(name);
  const std::string path = SHARED_MESHES "/" + name;
  if (lacks_reader_for(name)) return;
  if (outcome == "refuse") {
    EXPECT_THAT(error_of<InvalidMesh>([&] { read_mesh(path); }),
                testing::ContainsRegex(name + ": (line|byte) [0-9]+: .*(only linear|curved)"));
    return;
  }
  Prepared given(read_mesh(path).mesh);
  EXPECT_EQ(given.mesh.cell_count(), cells);
  EXPECT_EQ(given.topology.edge_count(), edges);
  EXPECT_EQ(given.topology.boundary.simplices.size(), faces * given.mesh.dimension);
  expect_variants_right(given.mesh, 2, variants_worth_running_on(given.mesh));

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

void expect_mixed_row(const std::string& line) {
  std::istringstream row(line);
  std::string name;
  std::size_t nodes = 0, edges = 0, faces = 0, quads = 0;
  row >> name >> nodes;
  SCOPED_TRACE(name);
  if (lacks_reader_for(name)) return;
  Prepared given(read_mesh(SHARED_MESHES "/mixed/" + name).mesh);
  Mesh& mesh = given.mesh;
  EXPECT_EQ(mesh.node_count(), nodes);
  for (const Shape shape : {Shape::triangle, Shape::quad, Shape::tetrahedron, Shape::pyramid,
                            Shape::prism, Shape::hexahedron}) {
    std::size_t count = 0;
    row >> count;
    EXPECT_EQ(table_of(shape).dimension == mesh.dimension ? mesh.cells_of(shape).size() : 0,
              count * corners_of(shape));
  }
  double volume = 0;
  row >> edges >> faces >> quads >> volume;
  const Faces& boundary = given.topology.boundary;
  EXPECT_EQ(given.topology.edge_count(), edges);
  EXPECT_EQ(boundary.sections(mesh.dimension).rows(), faces);
  EXPECT_EQ(boundary.quads.size(), 4 * quads);
  const Array<double> volumes = given.run("metrics/fused/owner").volumes;
  EXPECT_NEAR(double(std::accumulate(volumes.begin(), volumes.end(), 0.0L)), volume,
              1e-11 * volume);
  expect_variants_right(mesh, 2, variants_worth_running_on(mesh));
}

void expect_rows_of(const char* path, void (*expect)(const std::string&)) {
  std::ifstream table(path);
  if (!table) GTEST_SKIP() << "../shared/meshes is absent";
  std::string line;
  std::getline(table, line);
  int rows = 0;
  for (; std::getline(table, line); ++rows) expect(line);
  EXPECT_GT(rows, 0);
}

TEST(PublicMeshes, MatchEveryRowOfTheTable) {
  expect_rows_of(SHARED_MESHES "/expected.tsv", expect_row);
}

TEST(PublicMeshes, OfMixedCellsMatchEveryRowOfTheTable) {
  expect_rows_of(SHARED_MESHES "/mixed/expected.tsv", expect_mixed_row);
}

TEST(Su2, GivesTheSameRoeResidual) {
  const std::string path = TEST_DATA "/hybrid-roe.residual.txt.gz";
  std::istringstream table{std::string(InputFile(path, true).bytes())};
  const Prepared given(read_mesh(TEST_DATA "/hybrid-roe.su2.gz").mesh);
  std::vector<double> state, expected;
  std::vector<std::size_t> interior;
  std::string heading;
  std::getline(table, heading);
  for (std::size_t node = 0, inside = 0; table >> node >> inside;) {
    if (inside != 0) interior.push_back(node);
    for (int i = 0; i < 10; ++i) table >> (i < 5 ? state : expected).emplace_back();
  }
  ASSERT_EQ(interior.size(), 125);
  // SU2 ran without an entropy fix. That of `flux` acts only near the speed of sound.
  const auto is_fast = [&](std::size_t node) {
    const double* const q = &state[5 * node];
    return std::hypot(q[1], q[2], q[3]) > 0.78 * std::sqrt(1.4 * q[4] / q[0]);
  };
  std::vector<std::size_t> subsonic = interior;
  for (std::size_t end = 0; end < given.topology.edges.size(); ++end) {
    if (is_fast(given.topology.edges[end]) || is_fast(given.topology.edges[end ^ 1U]))
      std::erase(subsonic, given.topology.edges[end]);
  }
  ASSERT_GE(subsonic.size(), 10);
  const Array<double> normals = given.run("normals/ring/owner").normals;
  const std::vector<double> gradients(3 * state.size());
  Arrays inputs;
  inputs.borrow(input::points, given.mesh.points);
  inputs.borrow(input::normals, normals);
  inputs.borrow(input::state, state);
  inputs.borrow(input::state_gradients, gradients);
  for (const Variant* variant : variants_matching("residual/roe/|^flux/")) {
    const Evaluation evaluation(*variant, given.mesh, given.topology, inputs, {2});
    const std::span<const double> ours = evaluation.arrays[output::euler_residual];
    for (const std::size_t node : variant->name().starts_with("flux/") ? subsonic : interior)
      ASSERT_LT(largest_difference({&ours[5 * node], 5}, {&expected[5 * node], 5}), 1e-13)
          << variant->name();
  }
}

}  // namespace
}  // namespace edgemetrics::test
