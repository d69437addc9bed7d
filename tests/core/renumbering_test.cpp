#include <rapidcheck/gtest.h>

#include <set>

#include "edgemetrics/edgemetrics.h"
#include "edgemetrics/edgemetrics.hpp"
#include "support/random_items.hpp"

namespace edgemetrics::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Renumbering, RcmOrderIsThatOfTheProgramForEdgesInAnyOrderAndDirection) {
  const Prepared given(renumbered(named_grid("hybrid:6"), "random", 2));
  Mesh source = given.mesh;
  source.original_nodes.clear();
  const Array<Index> expected = renumbered(source, "rcm", 3).original_nodes;
  std::vector<std::int64_t> edges;
  for (const std::size_t edge : random_order(given.topology.edge_count(), 3)) {
    for (const std::size_t end : {edge % 2, 1 - edge % 2})
      edges.push_back(given.topology.edges[2 * edge + end]);
  }
  EXPECT_THAT(rcm_order(expected.size(), edges), testing::ElementsAreArray(expected));
}

TEST(Renumbering, RcmOrderWalksEachPieceFromEndToEnd) {
  const std::vector edges{3, 1, 6, 3, 1, 5, 7, 2, 4, 4};
  EXPECT_THAT(rcm_order(8, edges, 1), ElementsAre(8, 4, 2, 7, 5, 1, 3, 6));
  EXPECT_THAT(rcm_order(0, {}), testing::IsEmpty());
  std::vector<std::int32_t> order(8, -7);
  EXPECT_EQ(edgemetrics_rcm_order(6, 5, edges.data(), 4, 1, order.data()),
            EDGEMETRICS_INVALID_MESH);
  EXPECT_THAT(edgemetrics_message(), HasSubstr("edge 3 (counted from 0) names node 7"));
  EXPECT_THAT(order, testing::Each(-7));
  EXPECT_EQ(edgemetrics_rcm_order(8, 5, edges.data(), 4, 1, nullptr), EDGEMETRICS_INVALID_ARGUMENT);
  ASSERT_EQ(edgemetrics_rcm_order(8, 5, edges.data(), 4, 1, order.data()), EDGEMETRICS_OK);
  EXPECT_EQ(order, rcm_order(8, edges, 1));
}

RC_GTEST_PROP(Renumbering, ItemsKeepTheirNodesAndAreSortedStablyByTheLowest, ()) {
  const std::size_t nodes = 1 + any_below(300), width = 1 + any_below(6);
  const int base = int(any_below(2));
  std::vector<std::int64_t> given =
      RandomItems{nodes, any_below(500), nodes, any_below(1000)}.numbers(width, base);
  for (std::size_t i = 0; i < given.size(); i += 1 + any_below(9)) given[i] = -1;
  Array<Index> order = random_order(nodes, any_below(1000));
  for (Index& node : order) node += base;

  std::vector<std::int64_t> items = given;
  const std::vector<std::int32_t> rows = renumber_items(order, items, width, base);
  RC_ASSERT(std::set(rows.begin(), rows.end()).size() == given.size() / width);
  std::vector<std::pair<std::uint64_t, std::int32_t>> lowest_and_row;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    auto lowest = std::uint64_t(-1);
    for (std::size_t corner = 0; corner < width; ++corner) {
      const std::int64_t node = items[row * width + corner];
      const std::int64_t before = node == -1 ? node : order.at(node - base);
      RC_ASSERT(before == given.at((rows[row] - base) * width + corner));
      lowest = std::min(lowest, std::uint64_t(node));
    }
    lowest_and_row.emplace_back(lowest, rows[row]);
  }
  RC_ASSERT(std::ranges::is_sorted(lowest_and_row));
}

TEST(Renumbering, AFaultLeavesTheItemsAsTheyWere) {
  std::vector items{0, 1, 1, 2};
  const auto renumber = [&](const std::vector<int>& order, std::size_t width) {
    return [&, order, width] { renumber_items(order, std::span(items), width); };
  };
  EXPECT_EQ(error_of<InvalidArgument>(renumber({2, 0, 2}, 2)), "the order names node 2 twice");
  EXPECT_THAT(error_of<InvalidMesh>(renumber({1, 2, 3}, 2)), HasSubstr("order's entry 2"));
  EXPECT_THAT(error_of<InvalidMesh>(renumber({1, 0}, 2)), HasSubstr("item 1 "));
  EXPECT_THAT(error_of<InvalidArgument>(renumber({2, 1, 0}, 3)), HasSubstr("multiple of 3"));
  const std::vector order{2, 1, 0};
  EXPECT_EQ(edgemetrics_renumber_items(3, order.data(), 2, 2, items.data(), 2, 0, nullptr),
            EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_THAT(items, ElementsAre(0, 1, 1, 2));

  EXPECT_EQ(edgemetrics_renumber_items(3, order.data(), 2, 2, items.data(), 4, 0, nullptr),
            EDGEMETRICS_OK);
  EXPECT_THAT(items, ElementsAre(1, 0, 2, 1));
}

}  // namespace
}  // namespace edgemetrics::test
