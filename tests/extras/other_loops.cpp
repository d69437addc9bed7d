// Users' own loops and strategies of the kinds that the examples do not show. Some are wrong.
#include "kernels/common/own_loop.hpp"
#include "kernels/common/own_strategy.hpp"

namespace {

using namespace edgemetrics;

double along_x(const Entry& entry) { return 1 + entry.position[0]; }

constexpr Input<> heights{"heights", Per::node, one_value, along_x};
constexpr Input<> weights{"weights", Per::cell, one_value, along_x};
constexpr Output<> sums{"sums", Per::node, one_value};
constexpr Output<> lowest{"lowest", Per::node, one_value};
constexpr Output<float> kept{"kept", Per::cell, one_value};

template <std::size_t D>
struct OverCells {
  static constexpr bool exists = D == 2;
  static constexpr bool scalar = true;
  static constexpr Items items = Items::cell_to_nodes;
  static constexpr double flops_per_item = 7;
  using Accesses =
      Uses<AtNodes<heights>, PerItem<weights>, AddInto<sums>, MinInto<lowest>, WritePerItem<kept>>;

  void operator()(const auto& height, const auto& weight, auto& sum, auto& low, auto& own) const {
    for (std::size_t corner = 0; corner < height.size(); ++corner) {
      sum[corner][0] = weight[0] * height[corner][0];
      low[corner][0] = height[0][0] < weight[0] ? height[0][0] : weight[0];
    }
    own[0] = weight[0] + height[1][0];
  }
};

/// Counts each node's edges. Its reference is off by `Error` at one node.
template <std::size_t D, int Error>
struct Valence {
  static constexpr bool exists = D == 3;
  static constexpr bool scalar = true;
  using Accesses = Uses<AddInto<sums>>;

  void operator()(auto& count) const { count[0][0] = count[1][0] = 1; }

  static void reference(const Problem& problem, const Arrays& arrays) {
    for (const Index node : problem.topology().edges) ++arrays[sums][node];
    arrays[sums][5] += Error;
  }
};

template <std::size_t D>
using RightValence = Valence<D, 0>;
template <std::size_t D>
using WrongValence = Valence<D, 1>;

class LosesAnItem final : public StrategyPlan {
 public:
  LosesAnItem(const Connectivity& table, Team /*team*/) : table_(table) {}

  void run(const Job& job, int /*threads*/) const override {
    const Range all_but_one{1, table_.item_count};
    job.visit(table_.task({&all_but_one, 1}));
  }
  ScatterFacts facts() const override { return {}; }

 private:
  Connectivity table_;
};

const AddLoop<OverCells> over_cells("spread/cells");
const AddLoop<RightValence> right_valence("valence/right");
const AddLoop<WrongValence> wrong_valence("valence/wrong");
const AddStrategy<LosesAnItem> loses_an_item("wrong");

}  // namespace
