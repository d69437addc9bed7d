// The parts that build a ring plan, each on its own.
#include <set>

#include "ring/builder/part_builder.hpp"
#include "support/mixed_meshes.hpp"

namespace edgemetrics::test {
namespace {

using testing::ElementsAre;

TEST(RingParts, AnArenaPadsWithZerosAndNeverMovesATable) {
  Arena arena(64);
  std::vector<Index> items{1, 2, 3};
  const auto first = arena.take_over(items, 4);
  for (int i = 0; i < 100; ++i) arena.take<std::uint8_t>(13);
  EXPECT_THAT(first, ElementsAre(1, 2, 3, 0));
  EXPECT_TRUE(items.empty());
  EXPECT_EQ(arena.used(), 16 + 100 * 16);
}

TEST(RingParts, LeadsAreNarrowOnlyWithinReachAndUnpackAlike) {
  for (const Index far : {NarrowWord::reach - 1, NarrowWord::reach}) {
    constexpr Index first = 5'000'000;
    const std::array<Index, 6> nodes{first,    first - NarrowWord::reach, first + far, first, first,
                                     first + 1};
    Arena arena;
    LeadList<6, 8> list;
    list.add(nodes, 1);
    const Leads leads = list.store(arena);
    std::array<Index, 6> unpacked{};
    leads.unpack<6>(0, unpacked.data());
    EXPECT_EQ(leads.narrow, far < NarrowWord::reach);
    EXPECT_EQ(unpacked, nodes);
    leads.unpack<6>(leads_per_pack - 1, unpacked.data());
    EXPECT_THAT(unpacked, testing::Each(first));
  }
}

TEST(RingParts, ARingOfEightIsALeadAndATermAndAnOpenOneIsClosed) {
  std::vector<LinkSimplex<3>> link;
  for (const Index node : {13, 10, 17, 12, 11, 15, 14, 16})
    link.push_back({node, 10 + (node - 9) % 8});
  EdgeTerms<3> edge{};
  LinkReducer<3>().reduce(0, 1, link, edge);
  EXPECT_THAT(edge.lead, ElementsAre(10, 11, 12, 13, 14, 15));
  ASSERT_EQ(edge.terms.size(), 1);
  EXPECT_THAT(edge.terms[0].nodes, ElementsAre(16, 10, 17, 15));
  EXPECT_TRUE(edge.closings.empty());

  link = {{5, 7}, {9, 5}};
  edge.clear();
  LinkReducer<3>().reduce(0, 1, link, edge);
  EXPECT_THAT(edge.lead, ElementsAre(9, 5, 7, 7, 7, 7));
  ASSERT_EQ(edge.closings.size(), 1);
  EXPECT_THAT(edge.closings[0].nodes, ElementsAre(0, 1, 9, 7));
}

TEST(RingParts, ANodeOfManyEdgesIsSeveralStarts) {
  ShareList<3> list;
  for (Index far = 10; far < 19; ++far) list.add(4, far);
  list.add(5, 99);
  Arena arena;
  const ShareTargets targets = list.store(arena, 99);
  EXPECT_THAT(targets.starts, ElementsAre(4, 4, 5));
  EXPECT_THAT(std::span(targets.edges_of_start, 4), ElementsAre(8, 1, 1, 0));
  // The last pair has the second copy of one start and the first of the next.
  EXPECT_THAT(std::span(targets.start_pairs, 5), ElementsAre(0, 0, 0, 0, 3 * 4));
  EXPECT_TRUE(targets.at_last_node);
  EXPECT_FALSE(targets.starts_run_on);
}

TEST(RingParts, OnlyNodesThatWereNotReadLatelyAreCold) {
  Arena arena;
  ColdNodes single(false), grouped(true);
  for (ColdNodes* cold : {&single, &grouped}) cold->read(std::array<Index, 4>{9, 10, 9, 70});
  EXPECT_THAT(single.store(arena), ElementsAre(9, 10, 70));
  EXPECT_THAT(grouped.store(arena), ElementsAre(8, 64));
  single.read(std::array<Index, 3>{70, 9 + 4096, 9});
  EXPECT_THAT(single.store(arena), ElementsAre(9 + 4096, 9));
}

TEST(RingParts, TheRowFreedLastIsTakenNext) {
  FreeRows rows;
  WindowRow first = 0, second = 0, third = 0;
  EXPECT_TRUE(rows.provide(first));
  EXPECT_FALSE(rows.provide(first));
  rows.provide(second);
  rows.give_back({&first, 1});
  rows.provide(third);
  EXPECT_EQ(first, spare_rows * row_width);
  EXPECT_EQ(third, first);
  EXPECT_EQ(rows.doubles_used(), second + row_width);
}

TEST(RingParts, AHexahedronIsAlignedIfItsEdgesLeaveOneCorner) {
  const auto kind_for = [](unsigned against) {
    PlacedCell<Shape::hexahedron> cell{{0, 1, 2, 3, 4, 5, 6, 7}, {}, against};
    cell.rows.fill(100);
    CellRuns runs(99);
    runs.add(cell);
    BlockStore store;
    return runs.store(store).front().kind;
  };
  for (int corner = 0; corner < 8; ++corner) {
    EXPECT_EQ(kind_for(edges_towards(corner)), CellKind::aligned_hexahedron);
    EXPECT_EQ(kind_for(edges_towards(corner) ^ 1U), CellKind::hexahedron);
  }
}

struct BuiltBlocks : Prepared {
  BlockStore store;

  explicit BuiltBlocks(Mesh source) : Prepared(std::move(source)) {
    const Adjacency star = build_upper_star(mesh, 1);
    const RingSource from{
        mesh, topology, star, {}, {mesh, topology, star, 1}, VolumeForm::edge_shares};
    const auto builder = std::make_unique<PartBuilder<3>>(from, store, topology.edge_count());
    for (std::size_t tile = 0; tile < from.tiles.size(); ++tile)
      builder->add_tile(from.tiles[tile]);
  }

  std::set<std::string> broken(std::size_t coordinates, std::size_t window) const {
    std::set<std::string> rules;
    for (const RingBlock& block : store.blocks) {
      if (const char* rule = broken_invariant<3>(block, coordinates, window)) rules.insert(rule);
    }
    return rules;
  }
};

TEST(RingParts, BlocksKeepTheirInvariantsAndEachCheckCanFail) {
  BuiltBlocks built(four_shapes(6));
  const std::size_t coordinates = built.mesh.points.size(), window = built.store.window_doubles;
  EXPECT_THAT(built.broken(coordinates, window), testing::IsEmpty());
  EXPECT_THAT(built.broken(coordinates - 1, window), ElementsAre("a read passes the coordinates"));
  EXPECT_THAT(built.broken(coordinates, window - 1), ElementsAre("a row lies outside the window"));
  built.store.blocks.front().edge_count = block_max_edges + 1;
  EXPECT_THAT(built.broken(coordinates, window), ElementsAre("it overfills the stage"));
}

TEST(RingParts, AFullWindowEndsItsTileEarly) {
  // Each node on the axis opens rows for all the cells around it, and the last has fewer.
  const Mesh mesh = column(Shape::hexahedron, 200, true, 12);
  const BuiltBlocks built(mesh);
  const auto& blocks = built.store.blocks;
  EXPECT_GT(std::ranges::count(blocks, true, &RingBlock::clears_window), 0);
  for (const RingBlock& block : blocks) EXPECT_FALSE(block.clears_window && block.needs_last_block);
  EXPECT_LE(built.store.window_doubles, window_doubles);
  expect_variants_right(mesh, 1, "fused|swept/ring");
  expect_same_bits_at(mesh, "fused|swept/ring", {2, 3});
}

}  // namespace
}  // namespace edgemetrics::test
