#include "bench/studies/operations_per_cell.hpp"
#include "bench/studies/studies.hpp"
#include "kernels/normals/literal.hpp"
#include "kernels/volumes/literal.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

void expect_counts(const char* variant, int dimension, double additions, double multiplications) {
  const Operations counted = operations_per_cell(find_variant(variant), dimension);
  EXPECT_NEAR(counted.additions, additions, 1e-9) << variant;
  EXPECT_NEAR(counted.multiplications, multiplications, 1e-9) << variant;
}

TEST(OperationCounts, AgreeWithCountsByHand) {
  expect_counts("normals/traditional/serial", 2, 22, 8);
  expect_counts("normals/proposed/serial", 2, 12, 6);
  expect_counts("normals/traditional/serial", 3, 6 * 36 + 9, 6 * 21 + 3 + 3.5);
  expect_counts("normals/proposed/atomic", 3, 72, 39.5);
  expect_counts("normals/reuse/serial", 3, 60, 27);
  expect_counts("normals/ring/owner", 3, 21 * 7.0 / 6, 15 * 7.0 / 6);
  expect_counts("volumes/element/serial", 3, 14 + 4, 9 + 1.0 / 6);
  expect_counts("volumes/edge/serial", 2, 5 * 1.5, 3.5);
}

TEST(OperationCounts, OfOtherShapesAgreeWithCountsByHand) {
  const auto expect = [](const char* variant, Shape shape, double additions,
                         double multiplications) {
    const Operations counted = operations_per_cell(find_variant(variant), shape);
    EXPECT_EQ(counted.additions, additions) << variant;
    EXPECT_EQ(counted.multiplications, multiplications) << variant;
  };
  // The centroid; then per edge the midpoint, a difference and the accumulation.
  expect("normals/traditional/serial", Shape::quad, 6 + 4 * 6, 2 + 4 * 2);
  // Two edges a cell, each with three differences or sums, and a factor.
  expect("normals/ring/owner", Shape::quad, 2 * 6, 2 * 2);
  // Twelve edges, their sums in pairs and their leaning means; then twelve faces, each scaled and
  // added.
  for (const char* closed_form : {"normals/ring/owner", "normals/reuse/serial"})
    expect(closed_form, Shape::hexahedron, 3 * 36 + 12 * 6, 3 * 12 + 12 * 9);
  // Six faces, the centroid, twelve edges, and scaling three edges a cell.
  expect("normals/traditional/serial", Shape::hexahedron, 6 * 9 + 3 + 12 * 24,
         6 * 3 + 3 + 12 * 15 + 9);
}

TEST(OperationCounts, PerCellAreThoseOfALargeGrid) {
  for (const char* name :
       {"normals/reuse/serial", "normals/proposed/serial", "volumes/edge/serial"}) {
    const Variant& variant = find_variant(name);
    const Prepared given(named_grid("hexes:20"));
    const PlanFacts facts = given.facts_of(variant, {});
    EXPECT_NEAR(operations_of(variant, given.mesh, given.topology, facts).total() / 8000 /
                    operations_per_cell(variant, Shape::hexahedron).total(),
                1.05, 0.06)
        << name;
  }
}

TEST(OperationCounts, OfTheRingKernelIncludeCellsThatTwoTilesEvaluate) {
  const Variant& variant = find_variant("normals/ring/owner");
  const Prepared given(named_grid("hexes:20"));
  const PlanFacts facts = given.facts_of(variant, {});
  EXPECT_GT(facts.ring.cells[Shape::hexahedron], 8000);
  EXPECT_DOUBLE_EQ(operations_of(variant, given.mesh, given.topology, facts).total(),
                   facts.ring.cells[Shape::hexahedron] *
                       operations_per_cell(variant, Shape::hexahedron).total());
}

TEST(OperationCounts, OfTheAdjointsRingsAgreeWithCountsByHand) {
  const Variant& variant = find_variant("adjoint/proposed/serial");
  const Prepared given(fan(5, true));
  const PlanFacts facts = given.facts_of(variant, {});
  const Operations counted = operations_of(variant, given.mesh, given.topology, facts);
  // A pentagon about the axis, a triangle about ten edges, and a gap at all but the axis.
  const double polygons = 11, nodes = 35, gaps = 15;
  EXPECT_EQ(counted.additions, 7 * polygons + 9 * nodes + 55 * gaps);
  EXPECT_EQ(counted.multiplications, 7 * polygons + 6 * nodes + 48 * gaps);
}

template <int D>
void expect_literal_counts() {
  const Prepared given(grid(D, 3));
  const LiteralTables tables(Items::cell_to_edges, Items::face_to_edges, given.mesh, given.topology,
                             {});
  const LiteralMesh& mesh = tables.mesh();
  const std::vector<Counted> x(given.mesh.points.begin(), given.mesh.points.end());
  std::vector<Counted> normals(D * mesh.edge_count), volumes(mesh.node_count);
  const auto expect = [&](const char* name, const auto& loop) {
    const Operations executed = Counted::in(loop);
    const Operations tabled = operations_of(find_variant(name), given.mesh, given.topology, {});
    EXPECT_EQ(executed.additions, tabled.additions) << name << D;
    EXPECT_EQ(executed.multiplications, tabled.multiplications) << name << D;
  };
  expect("normals/traditional/serial",
         [&] { run_literal<LiteralTraditional<D>>(mesh, x.data(), normals.data()); });
  expect("normals/proposed/serial",
         [&] { run_literal<LiteralProposed<D>>(mesh, x.data(), normals.data()); });
  expect("volumes/element/serial", [&] { literal_element<D>(mesh, x.data(), volumes.data()); });
  expect("volumes/edge/serial",
         [&] { literal_edge<D>(mesh, x.data(), normals.data(), volumes.data()); });
}

TEST(OperationCounts, AreWhatTheLiteralLoopsExecute) {
  expect_literal_counts<2>();
  expect_literal_counts<3>();
}

struct CountingCaller {
  static inline std::size_t calls = 0;

  template <auto function, class... Arguments>
  static auto call(Arguments... arguments) {
    ++calls;
    return function(arguments...);
  }
};

TEST(OperationCounts, OfTheCalledLoopsDifferByOneSubtractionOfPointsPerEdge) {
  const Prepared given(grid(3, 3));
  const LiteralTables tables(Items::cell_to_edges, Items::face_to_edges, given.mesh, given.topology,
                             {});
  const LiteralMesh& mesh = tables.mesh();
  const std::vector<Counted> x(given.mesh.points.begin(), given.mesh.points.end());
  std::vector<Counted> out(3 * mesh.edge_count);
  const auto expect = [&](const char* name, auto loop, std::size_t calls, std::size_t extra) {
    CountingCaller::calls = 0;
    const Operations executed = Counted::in([&] { loop(mesh, x.data(), out.data()); });
    const Operations tabled = operations_of(find_variant(name), given.mesh, given.topology, {});
    EXPECT_EQ(CountingCaller::calls, calls) << name;
    EXPECT_EQ(executed.additions, tabled.additions + double(extra)) << name;
    EXPECT_EQ(executed.multiplications, tabled.multiplications) << name;
  };
  const std::size_t cells = mesh.cell_count;
  expect("normals/traditional/serial", run_literal<LiteralTraditional<3, CountingCaller>, Counted>,
         12 * cells, 18 * cells);
  expect("normals/proposed/serial", run_literal<LiteralProposed<3, CountingCaller>, Counted>,
         6 * cells + mesh.face_count, 0);
  expect("volumes/element/serial", literal_element<3, CountingCaller, Counted>, cells, 0);
}

TEST(Placement, CompactFillsAPackageAndSpreadAlternates) {
  const Machine machine("pack:2 numa:2 core:2 pu:2");
  EXPECT_THAT(machine.cpus_for(4, Binding::compact), testing::ElementsAre(0, 2, 4, 6));
  EXPECT_THAT(machine.cpus_for(2, Binding::spread), testing::ElementsAre(0, 8));
  EXPECT_THAT(machine.cpus_for(4, Binding::spread), testing::ElementsAre(0, 4, 8, 12));
}

TEST(Placement, UsesEveryCoreBeforeASecondHardwareThread) {
  // Linux numbers a core's second thread after all the first ones.
  const Machine machine("pack:2 core:2 pu:2(indexes=0,4,1,5,2,6,3,7)");
  for (const Binding binding : {Binding::compact, Binding::spread}) {
    EXPECT_THAT(machine.cpus_for(4, binding), testing::ElementsAre(0, 1, 2, 3));
    EXPECT_THAT(machine.cpus_for(5, binding), testing::ElementsAre(0, 4, 1, 2, 3));
    EXPECT_THAT(machine.cpus_for(16, binding), testing::Contains(7).Times(2));
  }
}

TEST(Placement, StaysInsideTheCpuset) {
  const Machine machine("pack:2 core:4 pu:2", "2-3,5,12");
  EXPECT_EQ(machine.cores(), 3);
  EXPECT_THAT(machine.cpus_for(3, Binding::compact), testing::ElementsAre(2, 5, 12));
  EXPECT_THAT(machine.cpus_for(2, Binding::spread), testing::ElementsAre(2, 12));
  EXPECT_THAT(machine.thread_counts(), testing::ElementsAre(1, 2, 3, 4));
}

TEST(Placement, ThreadCountsMarkEachLevelOfTheTopology) {
  EXPECT_THAT(Machine("pack:2 numa:4 core:12 pu:2").thread_counts(),
              testing::ElementsAre(1, 2, 4, 8, 12, 16, 32, 48, 64, 96, 192));
}

TEST(Placement, HeedsACpuQuota) {
  const Machine machine("pack:2 core:8 pu:2", "", 6.5);
  EXPECT_THAT(machine.thread_counts(), testing::ElementsAre(1, 2, 4, 6));
  EXPECT_LE(machine.default_team(), 6);
  EXPECT_EQ(Machine("core:4 pu:1", "", 0.5).default_team(), 1);
}

TEST(Placement, ATeamIsCrowdedIfAnyOfItsThreadsLackCpus) {
  EXPECT_FALSE(is_crowded({{0}, {1}}));
  EXPECT_FALSE(is_crowded({{0, 1}, {0, 1}}));
  EXPECT_TRUE(is_crowded({{0}, {0}}));
  EXPECT_TRUE(is_crowded({{0}, {0}, {1, 2, 3}}));
  EXPECT_TRUE(is_crowded({{0, 1}, {1, 2}, {0, 2}, {2}}));
}

TEST(Paper, TakesTheLargestGridThatFits) {
  EXPECT_EQ(largest_paper_grid({3, 256}, 16e9).side, 256);
  const GridSpec smaller = largest_paper_grid({3, 256}, 2e9);
  EXPECT_GT(smaller.side, 120);
  EXPECT_LT(smaller.side, 140);
}

}  // namespace
}  // namespace edgemetrics::test
