// Quadrilaterals, pyramids, prisms and hexahedra.
#include "base/simd.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "ring/ring_plan.hpp"
#include "support/mixed_meshes.hpp"

namespace edgemetrics::test {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* one_of_each_algorithm = "/serial|/ring/|fused";

Mesh one_cell(Shape shape, Array<double> points) {
  Mesh mesh{{table_of(shape).dimension, std::move(points), {}}};
  for (Index node = 0; node < corners_of(shape); ++node) mesh.others[shape].push_back(node);
  return mesh;
}

void expect_volumes(const Mesh& mesh, const std::vector<double>& expected) {
  for (const char* variant : {"volumes/element/serial", "metrics/fused/owner"})
    EXPECT_LT(largest_difference(Prepared(mesh).run(variant).volumes, expected), 1e-14) << variant;
}

TEST(Shapes, GiveTheValuesWorkedByHand) {
  const Mesh box = one_cell(
      Shape::hexahedron, {0, 0, 0, 2, 0, 0, 2, 4, 0, 0, 4, 0, 0, 0, 6, 2, 0, 6, 2, 4, 6, 0, 4, 6});
  expect_volumes(box, std::vector(8, 6.0));
  const Array<double> normals = Prepared(box).run("normals/ring/owner").normals;
  EXPECT_THAT(std::span(normals).first(9), ElementsAre(6, 0, 0, 0, 3, 0, 0, 0, 2));
  expect_volumes(one_cell(Shape::prism, {0, 0, 0, 3, 0, 0, 0, 2, 0, 0, 0, 2, 3, 0, 2, 0, 2, 2}),
                 std::vector(6, 1.0));
  // The centroid is at a fifth of the height. Of the volume 4, the apex has 16/15.
  expect_volumes(one_cell(Shape::pyramid, {0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0, 1, 1, 3}),
                 {11.0 / 15, 11.0 / 15, 11.0 / 15, 11.0 / 15, 16.0 / 15});
  // A dart, whose inner corner has a negative share.
  expect_volumes(one_cell(Shape::quad, {0, 0, 8, 0, 1, 1, 0, 8}), {9, 2, -5, 2});
}

TEST(Shapes, GeneratedGridsHaveTheirCountsTagsAndNoInvertedCell) {
  for (const char* name : {"quads:5", "hexes:4", "hybrid:1", "hybrid:4", "hybrid:5"}) {
    SCOPED_TRACE(name);
    const GridSpec spec = *parse_grid_name(name);
    const Mesh mesh = named_grid(name, spec.side > 1 ? 1e6 : 1);
    const Prepared given(mesh);
    EXPECT_EQ(spec.name(), name);
    EXPECT_EQ(count_inverted_cells(mesh, 2), 0);
    EXPECT_EQ(mesh.cell_count(), spec.cell_count());
    EXPECT_EQ(given.topology.edge_count(), spec.edge_count());
    EXPECT_THAT(tags_of_faces(mesh, given.topology.boundary), Each(testing::Gt(0)));
    EXPECT_EQ(given.topology.boundary.sections(spec.dimension).rows(), mesh.labels.tags.size());
    const Array<double> volumes = given.run("metrics/fused/owner").volumes;
    EXPECT_NEAR(std::accumulate(volumes.begin(), volumes.end(), 0.0), 1, 1e-14);
  }
}

TEST(Shapes, TheNearestGridHasTheSameShapes) {
  for (const char* name : {"square:6", "quads:6", "cube:4", "hexes:4", "hybrid:4", "tesseract:2"})
    EXPECT_EQ(nearest_grid(named_grid(name)).name(), name);
  EXPECT_EQ(nearest_grid(column(Shape::prism, 8, true)).name(), "hybrid:2");
}

TEST(Shapes, EveryVariantIsRight) {
  for (const Mesh& mesh : {triangles_and_quads(6), four_shapes(4), named_grid("quads:5", 1e6),
                           named_grid("hexes:4", 1e6), named_grid("hybrid:4", 1e6)}) {
    expect_variants_right(mesh, 3);
    expect_variants_right(renumbered(riddled(mesh), "random", 2), 2, one_of_each_algorithm);
    for (const char* order : {"rcm", "hilbert"})
      expect_variants_right(renumbered(mesh, order, 2), 2, "fused");
  }
}

TEST(Shapes, RingsOfEverySizeOpenOrClosed) {
  for (const Shape shape : {Shape::prism, Shape::hexahedron}) {
    for (Index cells = 1; cells <= 18; ++cells) {
      expect_variants_right(column(shape, cells, false), 1, "fused|swept/ring");
      if (cells >= 3)
        expect_variants_right(renumbered(column(shape, cells, true), "random", 1), 1, "fused");
    }
  }
}

double evaluations_per_cell(const Mesh& mesh, Shape shape) {
  const Prepared given(mesh);
  const RingPlan plan(given.mesh, given.topology, build_upper_star(given.mesh, 1), {});
  return plan.counts().cells[shape] / double(Section{shape, mesh.others[shape]}.size());
}

TEST(Tiles, AreCompactInAnyNumbering) {
  // Runs of this numbering would evaluate most cells twice.
  const Mesh mesh = named_grid("hexes:30");
  for (const char* order : {"given", "hilbert", "random"}) {
    const double evaluations = evaluations_per_cell(renumbered(mesh, order, 2), Shape::hexahedron);
    EXPECT_THAT(evaluations, testing::AllOf(testing::Gt(1), testing::Lt(1.55))) << order;
  }
}

TEST(Tiles, ChangeNoValue) {
  for (const Mesh& mesh : {named_grid("hexes:14"), four_shapes(12), triangles_and_quads(100)}) {
    for (const char* order : {"given", "rcm", "random"})
      expect_variants_right(renumbered(mesh, order, 2), 3, "fused|swept/ring");
  }
}

TEST(Tiles, EvaluateAHubsCellsForEachOfItsEdges) {
  // These cells share a node, and have more edges than the window has rows.
  for (const Shape shape : {Shape::prism, Shape::hexahedron}) {
    const Mesh mesh = column(shape, 1500, true);
    EXPECT_GT(evaluations_per_cell(mesh, shape), 1);
    expect_variants_right(mesh, 2, "fused|swept/ring");
  }
}

TEST(Tiles, AThreadThatStartsInsideOneGetsTheSameBits) {
  for (const Mesh& mesh : {named_grid("hybrid:20"), four_shapes(18)}) {
    for (const char* order : {"given", "rcm", "random"})
      expect_same_bits_at(renumbered(mesh, order, 2), "fused|swept/ring", {2, 3, 7});
  }
  expect_same_bits_at(column(Shape::prism, 1500, true), "fused|swept/ring", {2});
}

TEST(Tiles, DoNotLimitTheBalanceOfATeam) {
  // Ten tiles, so that in whole ones the busiest of seven threads would have 1.4 even shares.
  const Prepared given(renumbered(named_grid("hexes:20"), "hilbert", 2));
  const Adjacency star = build_upper_star(given.mesh, 1);
  const RingPlan alone(given.mesh, given.topology, star, {}),
      team(given.mesh, given.topology, star, {7, 2});
  EXPECT_LT(team.imbalance(), 1.2);
  EXPECT_THAT(team.counts().cells[Shape::hexahedron] / alone.counts().cells[Shape::hexahedron],
              testing::AllOf(testing::Gt(1), testing::Lt(1.3)));
}

TEST(Shapes, EveryOrderOfACellsNodesGivesTheSameMetrics) {
  EXPECT_EQ(symmetries_of(Shape::hexahedron).size(), 48);
  EXPECT_EQ(symmetries_of(Shape::prism).size(), 12);
  EXPECT_EQ(symmetries_of(Shape::pyramid).size(), 8);
  for (const Mesh& mesh : {triangles_and_quads(3), four_shapes(2)}) {
    const Prepared given(mesh);
    const Metrics expected = given.run("metrics/fused/owner");
    for (std::size_t order = 0; order < 48; ++order) {
      const Prepared rotated(relisted(mesh, [order](std::size_t /*cell*/) { return order; }));
      ASSERT_EQ(rotated.topology.edges, given.topology.edges);
      for (const char* variant :
           {"normals/traditional/serial", "normals/proposed/serial", "normals/ring/owner"})
        EXPECT_LT(largest_difference(rotated.run(variant, 1).normals, expected.normals), 1e-15);
      EXPECT_LT(
          largest_difference(rotated.run("volumes/element/serial", 1).volumes, expected.volumes),
          1e-15);
    }
  }
}

TEST(Shapes, InvertedCellsFollowTheirNeighbours) {
  for (const char* name : {"quads:4", "hexes:4", "hybrid:4"}) {
    Mesh mesh = generate_grid(*parse_grid_name(name), 1);
    const std::size_t inner = mesh.dimension == 2 ? 6 : 31;
    mesh.points[inner * mesh.dimension] = 1.7;  // far past its neighbours
    const Prepared given(relisted(mesh, [](std::size_t cell) { return 5 * cell; }));
    EXPECT_GT(count_inverted_cells(given.mesh, 2), 0) << name;
    EXPECT_LT(largest_difference(given.run("normals/ring/owner").normals,
                                 Prepared(mesh).run("normals/ring/owner").normals),
              1e-15);
    const Array<double> volumes = given.run("metrics/fused/owner").volumes;
    EXPECT_NEAR(std::accumulate(volumes.begin(), volumes.end(), 0.0), 1, 1e-14);
    expect_variants_right(given.mesh, 2, one_of_each_algorithm);
  }
}

TEST(Shapes, AThinObliqueLayerFarFromTheOriginLosesNoDigits) {
  for (const char* name : {"hexes:4", "hybrid:1", "hybrid:6"}) {
    for (int thin = 0; thin < 3; ++thin) {
      Mesh mesh = named_grid(name);
      mesh.simplices.clear();
      if (name[1] == 'y' && thin != 2) continue;  // prisms are thin between their ends
      for (std::size_t node = 0; node < mesh.node_count(); ++node) {
        double* const x = &mesh.points[3 * node];
        const double across = 1e-6 * x[thin], along = x[(thin + 1) % 3];
        x[thin] = 0.6 * along + 0.8 * across;
        x[(thin + 1) % 3] = 0.8 * along - 0.6 * across;
        for (int axis = 0; axis < 3; ++axis) x[axis] = 1000 + 0.01 * x[axis];
      }
      const Prepared given(mesh);
      const ExactMetrics exact(Problem(given.mesh, given.topology, 2));
      const Array<double> normals = given.run("normals/ring/owner").normals;
      for (std::size_t edge = 0; edge < given.topology.edge_count(); ++edge) {
        const auto expected = row_of<3>(exact.normals.data(), edge);
        const auto error = row_of<3>(normals.data(), edge) - expected;
        ASSERT_LT(std::sqrt(dot(error, error) / dot(expected, expected)), 1e-11) << name << thin;
      }
    }
  }
}

TEST(Shapes, ACollapsedOrRepeatedCellIsRefusedByItsShapeAndNumber) {
  const auto error_for = [](const Mesh& mesh) {
    return error_of<InvalidMesh>([&] { Prepared{mesh}; });
  };
  Mesh mesh = named_grid("hybrid:2");
  Array<Index>& prisms = mesh.others[Shape::prism];
  const Array<Index> first(prisms.begin(), prisms.begin() + 6);
  append(prisms, first);
  EXPECT_THAT(error_for(mesh), HasSubstr("prism 8 (counted from 0) has a face shared by three"));
  prisms[3 * 6 + 5] = prisms[3 * 6 + 2];
  EXPECT_THAT(error_for(mesh), HasSubstr("prism 3 (counted from 0) is collapsed"));
}

TEST(Shapes, AQuadrilateralThatMeetsTrianglesIsRefused) {
  Mesh mesh = named_grid("hybrid:2");
  mesh.others[Shape::prism].clear();
  mesh.others[Shape::hexahedron] = named_grid("hexes:2").others[Shape::hexahedron];
  mesh.others[Shape::hexahedron].resize(std::size_t{4} * 8);
  EXPECT_THAT(error_of<InvalidMesh>([&] { build_topology(mesh, 2); }),
              testing::ContainsRegex("hexahedron 0 .* meets triangles.* 4 quadrilateral faces"));
}

TEST(Threads, OtherShapesGiveTheSameBitsAtAnyCount) {
  for (const Mesh& mesh : {triangles_and_quads(20), four_shapes(5)})
    expect_same_bits_at(mesh, "owner", {2, 7});
  for (const Mesh& mesh : {triangles_and_quads(120), four_shapes(15),
                           renumbered(named_grid("hybrid:16"), "random", 2)})
    expect_same_bits_at(mesh, "/ring/|fused", {2, 3, many_threads});
}

TEST(Simd, EveryTargetOfThisCpuIsRightOnOtherShapes) {
  for (const std::string& target : simd_choices()) {
    SCOPED_TRACE(target);
    choose_simd(target);
    for (const Mesh& mesh :
         {triangles_and_quads(5), four_shapes(3), named_grid("hexes:3"), named_grid("hybrid:3")})
      expect_variants_right(mesh, 2, one_of_each_algorithm);
  }
  choose_simd("auto");
}

TEST(Api, TakesCellsByShapeAndClosesEveryDualCell) {
  for (const Mesh& mesh : {triangles_and_quads(5), four_shapes(4), grid(3, 2)}) {
    const Prepared given(mesh);
    const auto width = std::size_t(mesh.dimension);
    const Mesh rotated = relisted(mesh, [](std::size_t cell) { return cell; });
    std::vector<std::vector<std::int64_t>> lists;
    lists.reserve(8);
    std::vector<CellsOfShape> cells;
    const auto one_based = [&](std::span<const Index> nodes) -> Indices {
      for (std::int64_t& node : lists.emplace_back(nodes.begin(), nodes.end())) ++node;
      return lists.back();
    };
    for (const Section& section : rotated.sections())
      cells.push_back({table_of(section.shape).corners, one_based(section.nodes)});
    Array<Index> backwards(given.topology.edges.rbegin(), given.topology.edges.rend());
    const Plan plan = Plan::mixed(mesh.dimension, mesh.points, cells,
                                  {.index_base = 1, .edges = one_based(backwards)});
    ASSERT_EQ(plan.boundary_face_width(), mesh.dimension == 3 ? 4 : 2);
    EXPECT_EQ(plan.count_inverted(mesh.points), 0);

    std::vector<double> normals(width * plan.edge_count()), volumes(mesh.node_count());
    std::vector<double> corners(width * plan.boundary_faces().size(), std::nan(""));
    std::vector<double> faces(width * plan.boundary_face_count()), gaps(mesh.points.size());
    plan.update(mesh.points, normals, volumes);
    plan.boundary_corner_normals(mesh.points, corners);
    plan.boundary_normals(mesh.points, faces);
    EXPECT_LT(largest_difference(volumes, given.run("volumes/element/serial").volumes), 1e-16);
    for (std::size_t i = 0; i < normals.size(); ++i) {
      gaps[(plan.edges()[i / width * 2] - 1) * width + i % width] += normals[i];
      gaps[(plan.edges()[i / width * 2 + 1] - 1) * width + i % width] -= normals[i];
    }
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const int node = plan.boundary_faces()[i / width];
      if (node != -1) gaps[(node - 1) * width + i % width] += corners[i];
      faces[i / width / plan.boundary_face_width() * width + i % width] -= corners[i];
    }
    EXPECT_THAT(gaps, Each(DoubleNear(0, 1e-15)));
    EXPECT_THAT(faces, Each(DoubleNear(0, 1e-15)));
  }
}

TEST(Api, NamesTheShapesThatThereAre) {
  const std::vector<double> points(24);
  const std::vector<int> nodes{0, 1, 2, 3, 4, 5, 6};
  EXPECT_THAT(error_of<InvalidArgument>([&] {
                Plan::mixed(3, points, {{7, nodes}});
              }),
              HasSubstr("no cell has 7 nodes in 3D; there are 4 for tetrahedra, 5 for pyramids"));
  EXPECT_THAT(error_of<InvalidArgument>([&] {
                Plan::mixed(3, points, {{6, nodes}});
              }),
              HasSubstr("prisms holds 7 values"));
  EXPECT_THROW(Plan::mixed(3, points, {}), InvalidMesh);
}

}  // namespace
}  // namespace edgemetrics::test
