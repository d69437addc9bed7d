#include <omp.h>
#include "base/simd.hpp"

#include <map>

#include "kernels/common/jobs/loop_tables.hpp"
#include "ring/builder/tiles.hpp"
#include "ring/ring_plan.hpp"
#include "scatter/greedy_colors.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

constexpr const char* ring_variants = "/ring/|fused";

TEST(Variants, GiveTheValuesWorkedByHandForOneTriangle) {
  const Prepared given(Mesh{{2, {0, 0, 6, 0, 0, 6}, {0, 1, 2}}});
  for (const Variant* variant : variants_matching("^normals|fused")) {
    EXPECT_LT(largest_difference(given.run(variant->name()).normals,
                                 std::vector<double>{2, 1, 1, 2, -1, 1}),
              1e-15);
  }
  EXPECT_THAT(given.run("volumes/element/serial").volumes, testing::Each(testing::DoubleEq(6)));
}

TEST(Variants, AreRightOnPerturbedStretchedAndRiddledGrids) {
  for (const int dimension : {2, 3, 4}) {
    const std::size_t side = dimension == 4 ? 3 : 6;
    expect_variants_right(grid(dimension, side), 3);
    // Stretching changes the numbers, but no access to memory.
    if (!under_sanitizer) expect_variants_right(grid(dimension, side, 1e6), 2);
    expect_variants_right(renumbered(riddled(grid(dimension, side)), "random", 1), 3);
  }
}

TEST(Variants, AreRightFarFromTheOriginAndAtAnyScale) {
  for (const double scale : {1e-40, 1e-2, 1e40}) {
    Mesh mesh = grid(3, 4);
    for (double& coordinate : mesh.points) coordinate = (coordinate + 1e6) * scale;
    expect_variants_right(mesh, 2, "owner|^sweep");
  }
}

TEST(Variants, MatchDualCellsOnTheTesseractTo1e12) {
  const Prepared given(grid(4, 4));
  const Problem problem(given.mesh, given.topology, 2);
  for (const Variant* variant :
       variants_for(given.mesh, variants_matching("^(normals|volumes|metrics)"))) {
    const Evaluation evaluation(*variant, problem, {2});
    EXPECT_LT(worst_of(evaluation.check(problem)).relative_error, 1e-12) << variant->name();
    if (!evaluation.arrays.has(output::volumes)) continue;
    const std::span<double> volumes = evaluation.arrays[output::volumes];
    EXPECT_NEAR(std::accumulate(volumes.begin(), volumes.end(), 0.0), 1, 1e-13);
  }
}

TEST(Rings, OfEverySizeOpenOrClosed) {
  for (Index cells = 1; cells <= 20; ++cells) {
    expect_variants_right(fan(cells, false), 1, ring_variants);
    if (cells >= 3)
      expect_variants_right(renumbered(fan(cells, true), "random", 1), 1, ring_variants);
  }
  expect_variants_right(fan(3000, true), 2);
  expect_variants_right(renumbered(fan(3000, false), "random", 1), 2, ring_variants);
}

TEST(Rings, OfEverySizeAroundANodeOfTriangles) {
  for (const Index cells : {1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 3000}) {
    for (const bool closed : {false, true}) {
      if (closed && cells < 3) continue;
      const Mesh solid = fan(cells, closed);
      Mesh flat{{2, {}, {}}};
      for (std::size_t i = 0; i < solid.points.size(); i += 3)
        flat.points.insert(flat.points.end(), {solid.points[i], solid.points[i + 1]});
      for (const Index node : solid.simplices) {
        if (node != 0) flat.simplices.push_back(node);
      }
      flat.points[3] = 0;  // the hub, node 1, moves to the middle
      expect_variants_right(flat, 1, "fused");
      expect_variants_right(renumbered(flat, "random", 1), 2, "fused");
    }
  }
}

TEST(Rings, AnUnusedNodeHasNoVolumeWhereverItMoves) {
  for (const int dimension : {2, 3}) {
    Mesh mesh = grid(dimension, 3);
    mesh.points.resize(mesh.points.size() + std::size_t(dimension), 0.0);
    const Prepared given(mesh);
    Metrics results = given.run("metrics/fused/owner");
    const Array<double> expected = results.volumes;
    std::fill(mesh.points.end() - dimension, mesh.points.end(), NAN);
    RingPlan(given.mesh, given.topology, build_upper_star(given.mesh, 1), {})
        .apply(mesh.points.data(), results.normals.data(), results.volumes.data(), 1);
    EXPECT_TRUE(same_bits(results.volumes, expected));
    EXPECT_EQ(results.volumes.back(), 0);
  }
}

TEST(Rings, AreRightOnEitherSideOfTheSpanThatNarrowLeadsHold) {
  for (const int dimension : {2, 3}) {
    const Mesh compact = grid(dimension, 4);
    const std::size_t nodes = compact.node_count();
    const std::size_t span = (std::size_t{1} << NarrowWord::entry_bits) / std::size_t(dimension);
    for (const std::size_t gap : {span - nodes, span - nodes + 2, 2 * span}) {
      Mesh mesh = compact;
      mesh.points.insert(mesh.points.begin() + 8L * dimension, gap * std::size_t(dimension), 0.0);
      for (Index& node : mesh.simplices) node += node < 8 ? 0 : Index(gap);
      expect_variants_right(mesh, 2, "fused");
    }
  }
}

TEST(Rings, StreamingStoresGiveTheSameBitsAtEveryAlignment) {
  for (const int dimension : {2, 3, 4}) {
    const Prepared given(grid(dimension, dimension == 2 ? 100 : dimension == 3 ? 13 : 3));
    RingPlan plan(given.mesh, given.topology, build_upper_star(given.mesh, 2), {2, 2, false});
    plan.set_streaming(true);
    const Array<double> expected = given.run("normals/ring/owner").normals;
    for (std::size_t offset = 1; offset <= 8; ++offset) {
      Array<double> padded(expected.size() + 16, 7.0);
      plan.apply(given.mesh.points.data(), &padded[offset], nullptr, plan.threads());
      EXPECT_TRUE(same_bits({&padded[offset], expected.size()}, expected));
      EXPECT_EQ(std::count(padded.begin(), padded.end(), 7.0), 16);
    }
  }
}

TEST(Rings, AFewThreadsDoNotCountOnTheCacheOfAWholeHost) {
  constexpr std::size_t megabyte = 1 << 20;
  EXPECT_TRUE(outgrows_cache(80 * megabyte, 512 * megabyte, 2));
  EXPECT_FALSE(outgrows_cache(80 * megabyte, 512 * megabyte, 64));
  EXPECT_FALSE(outgrows_cache(10 * megabyte, 512 * megabyte, 1));
  EXPECT_TRUE(outgrows_cache(10 * megabyte, 8 * megabyte, 64));
}

TEST(Rings, ASmallMeshStartsNoThreads) {
  const Prepared given(grid(3, 8));
  EXPECT_EQ(given.facts_of(find_variant("metrics/fused/owner"), {8}).threads, 1);
}

TEST(Threads, OwnerGatherAndPullGiveTheSameBitsAtAnyCount) {
  for (const Mesh& mesh :
       {grid(2, 30), grid(3, 7), renumbered(grid(3, 7), "random", 2), grid(4, 3)}) {
    expect_same_bits_at(mesh, "/owner|gather|automatic|pull|fastest", {3, many_threads});
  }
}

TEST(Threads, RingPlansGiveTheSameBitsAtAnyCount) {
  // These are large enough for the plan to use several threads.
  for (const Mesh& mesh : {grid(2, 130), renumbered(grid(3, 20), "random", 2), grid(4, 4)})
    expect_same_bits_at(mesh, ring_variants, {2, 3, 7, many_threads});
  const Mesh with_work_for_all = grid(3, std::size_t(std::cbrt(nodes_per_chunk(3) * many_threads)));
  ASSERT_EQ(RingPlan::threads_for(with_work_for_all, many_threads), many_threads);
  expect_same_bits_at(with_work_for_all, ring_variants, {2, 3, 7, many_threads});
}

TEST(Threads, WorkStealingChangesNoBit) {
  for (const Mesh& mesh :
       {grid(2, 170), named_grid("quads:170"), named_grid("hexes:28"), named_grid("hybrid:24"),
        renumbered(grid(3, 20), "random", 2), grid(3, 20), grid(4, 4)}) {
    const Prepared given(mesh);
    const Metrics expected = given.run("metrics/fused/owner");
    RingPlan plan(given.mesh, given.topology, build_upper_star(given.mesh, 2), {5, 2});
    plan.set_streaming(true);
    for (const bool always : {true, false}) {
      plan.set_always_stealing(always);
      for (const int team : {2, 5, 9}) {
        Array<double> normals(expected.normals.size(), NAN), volumes(expected.volumes.size(), NAN);
        plan.apply(given.mesh.points.data(), normals.data(), volumes.data(), team);
        EXPECT_TRUE(same_bits(normals, expected.normals));
        EXPECT_TRUE(same_bits(volumes, expected.volumes));
      }
    }
  }
}

TEST(Threads, ClaimsHandOutEachBlockOnce) {
  Claims claims;
  claims.reset({10, 500});
  Range left{10, 500};
  for (bool front = true; left.size() > 0; front = !front) {
    const Range taken = claims.take(!front, 2, 64);
    ASSERT_GT(taken.size(), 0);
    EXPECT_EQ(front ? taken.begin : taken.end, front ? left.begin : left.end);
    front ? left.begin = taken.end : left.end = taken.begin;
  }
  EXPECT_EQ(claims.take(true, 2).size() + claims.take(false, 2).size(), 0);
  EXPECT_EQ(claims.left().end, left.end);
}

TEST(Rings, PartsAreCutByWorkAndNotByEdges) {
  const Prepared given(grid(3, 32));
  // Each has less than two layers, and the first and last lie on the boundary.
  EXPECT_LT(given.facts_of(find_variant("metrics/fused/owner"), {24, 2}).imbalance, 1.15);
}

TEST(Scatter, PrefetchingInAScatteredOrderKeepsTheValues) {
  expect_variants_right(renumbered(grid(2, 260), "random", 1), 3, "reuse|element/[^l]");
}

TEST(Threads, MoreThanCells) {
  for (const int dimension : {2, 3, 4}) expect_variants_right(grid(dimension, 1), 30);
}

TEST(Threads, FewerGrantedThanAsked) {
  // Inside a region that allows no nesting, one is granted. tests/system covers OMP_THREAD_LIMIT.
#pragma omp parallel num_threads(2)
#pragma omp single
  expect_variants_right(grid(3, 13), 5);
}

TEST(Simd, EveryTargetOfThisCpuIsRight) {
  const auto targets = hwy::SupportedAndGeneratedTargets();
  for (const std::int64_t target : targets) {
    SCOPED_TRACE(hwy::TargetName(target));
    choose_simd(hwy::TargetName(target));
    EXPECT_EQ(simd_target(), target);
    for (const int dimension : {2, 3, 4})
      expect_variants_right(riddled(grid(dimension, 3)), 2, "serial|plain|/ring/|fused");
    for (const Mesh& mesh : {grid(2, 100), grid(3, 14), grid(4, 3)})
      expect_same_bits_at(mesh, "fused", {3});
  }
  choose_simd("auto");
  EXPECT_FALSE(targets.empty());
}

TEST(Coloring, NoTwoBlocksOfAColourShareATarget) {
  for (const Mesh& mesh : {renumbered(grid(4, 2), "random", 1), fan(1500, true)}) {
    const Prepared given(mesh);
    const LoopTables table(Items::cell_to_nodes, given.mesh, given.topology, {});
    for (const std::size_t size : {1, 3}) {
      const BlockColors colors =
          color_blocks(Conflicts::in(table.tables()[0].connectivity), size, 2);
      EXPECT_EQ(colors.blocks_of_color.items.size() * size, mesh.cell_count());
      EXPECT_EQ(colors.last_is_serial, mesh.dimension == 3 && size == 1);
      for (std::size_t color = 0; color + (colors.last_is_serial ? 1 : 0) < colors.count();
           ++color) {
        std::map<Index, Index> block_at;
        for (const Index block : colors.blocks_of_color[color]) {
          for (const Index target :
               table.tables()[0].connectivity.targets_of({block * size, (block + 1) * size})) {
            ASSERT_EQ(block_at.emplace(target, block).first->second, block);
          }
        }
      }
    }
  }
}

TEST(Plans, DescribeThemselvesAndRespectTheMemoryLimit) {
  const Prepared given(grid(3, 12));
  const auto facts = [&](const char* name, const Resources& resources) {
    return given.facts_of(find_variant(name), resources);
  };
  const PlanFacts colored = facts("normals/proposed/coloring", {2});
  EXPECT_GE(colored.colors, 6);
  EXPECT_EQ(colored.barriers, colored.colors + 3);  // zeroing, boundary, scaling
  EXPECT_EQ(facts("normals/proposed/serial", {8}).barriers, 0);
  EXPECT_GT(facts("volumes/element/owner", {64, 2}).imbalance,
            facts("volumes/element/owner", {2}).imbalance);
  EXPECT_THROW(facts("volumes/edge/private", {4, 4, 100}), TooLarge);
  for (const char* name : {"volumes/edge/gather", "residual/roe/gather", "residual/roe/reduction"})
    EXPECT_THROW(facts(name, {4, 4, 100}), TooLarge) << name;
  EXPECT_GT(facts("volumes/edge/private", {256, 2, 100, true}).bytes, 100);
}

TEST(Plans, BorrowASharedTableOfCellEdges) {
  const Prepared given(grid(3, 3));
  Array<Index> table = edges_of(given.topology, given.mesh.sections(), 1);
  const LoopTables borrowed(Items::cell_to_edges, given.mesh, given.topology,
                            {.cell_edges = table});
  EXPECT_EQ(borrowed.tables()[0].connectivity.targets.data(), table.data());
  EXPECT_EQ(borrowed.bytes(), bytes_of(table));
}

TEST(Registry, GainsAreAgainstTheTunedSerialLoops) {
  const auto named = [](const char* name) { return &find_variant(name); };
  const Variant* traditional = named("normals/traditional/serial");
  EXPECT_THAT(baselines_of(*named("normals/proposed/literal")), testing::ElementsAre(traditional));
  EXPECT_THAT(baselines_of(*named("metrics/fused/owner")),
              testing::ElementsAre(traditional, named("volumes/element/serial")));
  EXPECT_EQ(&baseline_in_style_of(*named("volumes/edge/literal")),
            named("volumes/element/literal"));
  EXPECT_EQ(&baseline_in_style_of(*named("normals/proposed/called")),
            named("normals/traditional/called"));
  const Variant* swept = named("swept/traditional/serial");
  EXPECT_THAT(baselines_of(*named("swept/ring/owner")), testing::ElementsAre(swept));
  EXPECT_EQ(&serial_form_of(*named("swept/traditional/owner")), swept);
  EXPECT_EQ(&serial_form_of(*named("normals/ring/owner")), named("normals/ring/owner"));
}

TEST(Registry, ErrorsListTheChoices) {
  EXPECT_THAT(error_of<InvalidArgument>([] { find_variant("normals"); }),
              testing::HasSubstr("normals/ring/owner"));
  EXPECT_THROW(variants_matching("("), InvalidArgument);
  EXPECT_THROW(variants_matching("nothing"), InvalidArgument);
}

}  // namespace
}  // namespace edgemetrics::test
