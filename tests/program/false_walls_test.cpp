#include "mesh_io/false_walls.hpp"

#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

using Motion = std::function<void(double*)>;

Mesh moved(Mesh mesh, const Motion& move) {
  for (std::size_t i = 0; i < mesh.points.size(); i += mesh.dimension) move(&mesh.points[i]);
  return mesh;
}

Mesh box(const char* name) { return generate_grid(*parse_grid_name(name), 1); }

/// Two unit boxes that meet at x = 1, with a gap between them.
Mesh side_by_side(const char* left, const char* right, double gap = 0) {
  Mesh both = box(left), second = moved(box(right), [&](double*x) { x[0] += 1 + gap; });
  for (const Section& section : second.sections()) {
    for (const Index node : section.nodes)
      both.cells_of(section.shape).push_back(node + Index(both.node_count()));
  }
  append(both.points, second.points);
  return both;
}

/// Coincident nodes, and hanging ones.
std::pair<int, int> counts(Mesh mesh, double precision = 0x1p-52) {
  const FalseWalls walls = find_false_walls(mesh, build_topology(mesh, 1).boundary, precision);
  EXPECT_TRUE(walls.complete);
  return {int(walls.coincident.size()), int(walls.hanging.size())};
}

void turn_and_shift(double* x) {
  for (const int axis : {1, 2}) {
    const double first = x[0];
    x[0] = 0.8 * first - 0.6 * x[axis];
    x[axis] = 0.6 * first + 0.8 * x[axis] + 10;
  }
}

TEST(FalseWalls, AreCountedNodeByNode) {
  EXPECT_EQ(counts(side_by_side("quads:2", "square:2")), std::pair(6, 0));
  EXPECT_EQ(counts(side_by_side("quads:2", "square:3")), std::pair(4, 3));
  for (const char* left : {"hexes:2", "cube:2"}) {
    const Mesh mesh = moved(side_by_side(left, "cube:6"), turn_and_shift);
    EXPECT_EQ(counts(mesh), std::pair(18, 40)) << left;
    const auto round = [](double* x) { std::transform(x, x + 3, x, [](float v) { return v; }); };
    EXPECT_EQ(counts(moved(mesh, round), 0x1p-23), std::pair(18, 40)) << left;
  }
  EXPECT_EQ(counts(side_by_side("hexes:3", "hexes:3", -1e-9)), std::pair(32, 0));
}

TEST(FalseWalls, AreFoundOnAWarpedFace) {
  const auto warp = [](double* x) { x[0] += 0.3 * x[1] * x[2]; };
  EXPECT_EQ(counts(moved(side_by_side("hexes:1", "hexes:3"), warp)), std::pair(8, 12));
}

TEST(FalseWalls, AreNotSeenInThinLayersOrNarrowGaps) {
  for (const char* name : {"hexes:4", "cube:4", "hybrid:4"}) {
    const Mesh thin = moved(box(name), [](double* x) { x[2] *= 1e-9; });
    EXPECT_EQ(counts(thin), std::pair(0, 0)) << name;
    EXPECT_EQ(counts(thin, 0x1p-23), std::pair(0, 0)) << name;
    EXPECT_EQ(counts(moved(thin, turn_and_shift)), std::pair(0, 0)) << name;
  }
  EXPECT_EQ(counts(side_by_side("hexes:2", "cube:3", 1e-6)), std::pair(0, 0));
}

TEST(FalseWalls, AreNotSeenAtASharpTrailingEdge) {
  // A ring of cells about a cusp that is a millionth as thick as it is long.
  constexpr Index around = 200;
  Mesh mesh{{2, {}, {}}};
  for (Index i = 0; i < around; ++i) {
    const double angle = 2 * M_PI * i / around, x = std::cos(angle), y = std::sin(angle);
    append(mesh.points, std::array{x, 1e-3 * y * (1 - x), 3 * x, 3 * y});
    const Index next = (i + 1) % around;
    append(mesh.cells_of(Shape::quad), std::array{2 * i, 2 * i + 1, 2 * next + 1, 2 * next});
  }
  EXPECT_EQ(counts(mesh), std::pair(0, 0));
}

TEST(FalseWalls, AreFoundBesideManyThinSlantedFaces) {
  Mesh mesh = side_by_side("hexes:1", "hexes:1");
  for (Index layer = 0; layer <= 3000; ++layer) {
    const auto first = Index(mesh.node_count());
    for (const auto& [x, y] : {std::pair(0, 0), {1, 0}, {1, 1}, {0, 1}})
      append(mesh.points, std::array<double, 3>{5.0 + x, double(y), 1e-6 * layer});
    for (Index corner = 0; layer > 0 && corner < 8; ++corner)
      mesh.cells_of(Shape::hexahedron).push_back(first - 4 + corner);
  }
  EXPECT_EQ(counts(moved(mesh, turn_and_shift)), std::pair(8, 0));
}

TEST(FalseWalls, AreSoughtToTheEndInAFanOfSlivers) {
  constexpr Index around = 20000;
  Mesh fan{{3, {0, 0, -1, 0, 0, 1}, {}}};
  for (Index i = 0; i < around; ++i) {
    append(fan.points,
           std::array{std::cos(2 * M_PI * i / around), std::sin(2 * M_PI * i / around), 0.0});
    append(fan.simplices, std::array<Index, 4>{0, 1, 2 + i, 2 + (i + 1) % around});
  }
  EXPECT_EQ(counts(moved(fan, turn_and_shift)), std::pair(0, 0));
}

TEST(FalseWalls, AreSoughtForALimitedTimeAmongCellsThatAllOverlap) {
  Mesh pile{{2, {}, {}}};
  for (Index i = 0; i < 1000; ++i) {
    const double sign = i % 2 == 0 ? 1 : -1;
    append(pile.points, std::array<double, 6>{0, 0, 1, 0, 0, sign});
    append(pile.simplices, std::array{3 * i, 3 * i + 1, 3 * i + 2});
  }
  const FalseWalls walls = find_false_walls(pile, build_topology(pile, 1).boundary, 0x1p-52);
  EXPECT_FALSE(walls.complete);
  EXPECT_FALSE(walls.coincident.empty());
}

}  // namespace
}  // namespace edgemetrics::test
