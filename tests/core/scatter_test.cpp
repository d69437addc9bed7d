// The public header, against plain loops.
#include "edgemetrics/scatter.hpp"

#include <gtest/gtest.h>
#include <omp.h>
#include <rapidcheck/gtest.h>

#include <thread>

#include "scatter/engine.hpp"
#include "support/random_items.hpp"

namespace edgemetrics::test {
namespace {

namespace sc = scatter;
using testing::HasSubstr;

/// Sums, minima, maxima and values per item at once, on top of what the arrays hold.
template <std::size_t N>
struct MixedOutputs {
  std::vector<double> at_nodes, per_item, sums, least, most, written;

  explicit MixedOutputs(const RandomItems& items)
      : at_nodes(noise(3 * items.nodes, 1)),
        per_item(noise(items.count, 2)),
        sums(noise(7 * items.nodes, 3)),
        least(noise(items.nodes, 4)),
        most(noise(2 * items.nodes, 5)),
        written(2 * items.count, NAN) {}

  static constexpr auto kernel = [](const auto& q, const auto& own, auto& sum, auto& low,
                                    auto& high, auto& row) {
    for (std::size_t corner = 0; corner < N; ++corner) {
      const auto& next = q[(corner + 1) % N];
      for (std::size_t i = 0; i < 7; ++i)
        sum[corner][i] = own[0] * next[i % 3] + double(corner + i) / 8;
      low[corner][0] = next[0] - own[0];
      high[corner] = {next[1], next[2] * own[0]};
    }
    row = {q[0][0], own[0] + q[N - 1][2]};
  };

  void run(const sc::Loop<N>& loop, bool scalar) {
    std::apply(
        [&](const auto&... access) {
          scalar ? loop.run_scalar(kernel, access...) : loop.run(kernel, access...);
        },
        std::tuple(sc::at_nodes<3>(at_nodes), sc::per_item<1>(per_item), sc::add_into<7>(sums),
                   sc::min_into<1>(least), sc::max_into<2>(most), sc::write_per_item<2>(written)));
  }

  void run_plainly(const std::vector<std::int64_t>& numbers) {
    for (std::size_t item = 0; item < per_item.size(); ++item) {
      std::array<std::array<double, 3>, N> q;
      std::array<std::array<double, 7>, N> sum;
      std::array<std::array<double, 1>, N> low;
      std::array<std::array<double, 2>, N> high;
      std::array<double, 2> row;
      for (std::size_t c = 0; c < N; ++c)
        std::copy_n(&at_nodes[3 * numbers[item * N + c]], 3, q[c].data());
      kernel(q, std::array{per_item[item]}, sum, low, high, row);
      for (std::size_t c = 0; c < N; ++c) {
        const std::int64_t node = numbers[item * N + c];
        for (int i = 0; i < 7; ++i) sums[7 * node + i] += sum[c][i];
        least[node] = std::min(least[node], low[c][0]);
        for (int i = 0; i < 2; ++i) most[2 * node + i] = std::max(most[2 * node + i], high[c][i]);
      }
      std::copy_n(row.data(), 2, &written[2 * item]);
    }
  }
};

template <std::size_t N>
void require_plain_results() {
  const std::size_t nodes = 1 + any_below(any_below(2) == 0 ? 9 : 900);
  const RandomItems items{nodes, any_below(any_below(2) == 0 ? 70 : 700),
                          1 + any_below(any_below(2) == 0 ? 4 : nodes), any_below(1000),
                          any_below(2) == 0};
  const int base = int(any_below(2)), threads = 1 + int(any_below(7));
  const bool scalar = any_below(2) == 0;
  MixedOutputs<N> plain(items), serial(items);
  plain.run_plainly(items.numbers(N, 0));
  serial.run({nodes, items.numbers(N, 0), {.strategy = Strategy::serial}}, scalar);
  for (const Strategy strategy : sc::strategies) {
    RC_LOG() << sc::name_of(strategy) << "\n";
    MixedOutputs<N> given(items);
    given.run({nodes, items.numbers(N, base), {base, threads, strategy}}, scalar);
    RC_ASSERT(largest_difference(given.sums, plain.sums) < 1e-10);
    RC_ASSERT(same_bits(given.least, plain.least) && same_bits(given.most, plain.most));
    RC_ASSERT(same_bits(given.written, plain.written));
    RC_ASSERT(!keeps_bits(strategy) || same_bits(given.sums, serial.sums));
  }
}

RC_GTEST_PROP(Loops, OfSingleNodesMatchAPlainLoop, ()) { require_plain_results<1>(); }
RC_GTEST_PROP(Loops, OfEdgesMatchAPlainLoop, ()) { require_plain_results<2>(); }
RC_GTEST_PROP(Loops, OfPyramidsMatchAPlainLoop, ()) { require_plain_results<5>(); }

/// There are enough edges for threads to steal work.
class Fluxes : public testing::Test {
 protected:
  static constexpr std::size_t nodes = 9000;

  std::vector<double> sums(const sc::Loop<2>& loop, double refused = 2) const {
    std::vector<double> out(nodes);
    loop.run_scalar(
        [refused](const auto& q, auto& flux) {
          if (q[0][0] == refused) throw std::domain_error("no such state");
          flux[0] = q[0][0] / (3 + q[1][0]);
        },
        sc::at_nodes<1>(state), sc::flux_into<1>(out));
    return out;
  }

  void expect_right(const std::vector<double>& given, Strategy strategy) const {
    EXPECT_LT(largest_difference(given, expected), 1e-14) << sc::name_of(strategy);
    EXPECT_TRUE(!keeps_bits(strategy) || same_bits(given, expected)) << sc::name_of(strategy);
  }

  const std::vector<std::int64_t> edges = RandomItems{nodes, 70000, 50, 1, true}.numbers(2, 0);
  const std::vector<double> state = noise(nodes, 6);
  const std::vector<double> expected = [this] {
    std::vector<double> out(nodes);
    for (std::size_t i = 0; i < edges.size(); i += 2) {
      const double flux = state[edges[i]] / (3 + state[edges[i + 1]]);
      out[edges[i]] += flux;
      out[edges[i + 1]] -= flux;
    }
    return out;
  }();
};

TEST_F(Fluxes, AKernelsExceptionReachesTheCallerAndTheLoopServesAgain) {
  for (const Strategy strategy : sc::strategies) {
    const sc::Loop<2> loop(nodes, edges, {0, 2, strategy});
    for (const std::size_t edge : {0, 69999})
      EXPECT_THROW(sums(loop, state[edges[2 * edge]]), std::domain_error);
    expect_right(sums(loop), strategy);
  }
}

TEST_F(Fluxes, EveryStrategyPutsANaNInTheSamePlaces) {
  std::vector<double> fluxes(edges.size() / 2, 1.0);
  fluxes[77] = -NAN;
  for (const Strategy strategy : sc::strategies) {
    std::vector<double> out(nodes);
    sc::Loop<2>(nodes, edges, {0, 2, strategy})
        .run([](const auto& given, auto& flux) { flux = given; }, sc::per_item<1>(fluxes),
             sc::flux_into<1>(out));
    for (std::int64_t node = 0; node < std::ssize(out); ++node)
      ASSERT_EQ(std::isnan(out[node]), node == edges[2 * 77] || node == edges[2 * 77 + 1]);
  }
}

TEST_F(Fluxes, ThreadsMayShareALoopAlsoInsideAParallelRegion) {
  for (const Strategy strategy : sc::strategies) {
    const sc::Loop<2> loop(nodes, edges, {0, 2, strategy});
    std::thread other([&] { expect_right(sums(loop), strategy); });
#pragma omp parallel num_threads(2)
    expect_right(sums(loop), strategy);
    other.join();
  }
}

TEST_F(Fluxes, KernelsOfOtherWidthsShareTheScratchSpace) {
  const RandomItems items{nodes, 900, nodes, 2};
  MixedOutputs<2> plain(items);
  plain.run_plainly(items.numbers(2, 0));
  for (const Strategy strategy : {Strategy::private_copies, Strategy::gather}) {
    const sc::Loop<2> loop(nodes, items.numbers(2, 0), {0, 3, strategy});
    const std::vector<double> first = sums(loop);
    MixedOutputs<2> given(items);
    given.run(loop, false);
    EXPECT_LT(largest_difference(given.sums, plain.sums), 1e-13);
    EXPECT_TRUE(same_bits(sums(loop), first));
  }
}

TEST(Loops, AutomaticStaysBalancedWhereOwnerDoesNot) {
  const Prepared ordered(grid(3, 20)), scattered(renumbered(grid(3, 20), "random", 1));
  const auto plan = [](const Prepared& given, Strategy strategy, int threads) {
    const Array<Index>& edges = given.topology.edges;
    return plan_strategy(strategy, {edges.size() / 2, edges, edges, 2, given.mesh.node_count()},
                         {threads, 2});
  };
  EXPECT_EQ(plan(ordered, Strategy::automatic, 2).strategy, Strategy::owner);
  EXPECT_EQ(plan(ordered, Strategy::automatic, 1).strategy, Strategy::serial);
  for (const auto& [given, threads] :
       {std::pair(&scattered, 2), {&scattered, 256}, {&ordered, 256}}) {
    EXPECT_GT(plan(*given, Strategy::owner, threads).plan->facts().imbalance, 1.45);
    EXPECT_LT(plan(*given, Strategy::automatic, threads).plan->facts().imbalance, 1.05);
  }
  EXPECT_EQ(sc::Loop<2>(2, std::vector{0, 1}, {.threads = 8}).strategy(), Strategy::serial);
}

TEST(Loops, AutomaticPullsALightKernelAndGathersAFluxWithTheSerialBits) {
  const Prepared scattered(renumbered(grid(3, 12), "random", 1));
  const std::size_t nodes = scattered.mesh.node_count();
  const auto sums_under = [&](Strategy strategy, bool as_flux) {
    const sc::Loop<2> edges(nodes, scattered.topology.edges, {.threads = 3, .strategy = strategy});
    std::vector<double> sums(nodes);
    const auto points = sc::at_nodes<3>(scattered.mesh.points);
    const auto add = [](const auto& x, auto& to) { to[0][0] = to[1][0] = x[0][0] * x[1][1]; };
    edges.run(add, points, sc::add_into<1>(sums));
    if (as_flux)
      edges.run([](const auto& x, auto& flux) { flux[0] = x[0][2]; }, points,
                sc::flux_into<1>(sums));
    return std::pair(edges.strategy(), sums);
  };
  for (const bool as_flux : {false, true}) {
    const auto [chosen, sums] = sums_under(Strategy::automatic, as_flux);
    EXPECT_EQ(chosen, as_flux ? Strategy::gather : Strategy::pull);
    EXPECT_EQ(sums, sums_under(Strategy::serial, as_flux).second);
  }
}

TEST(Loops, ErrorsNameTheArgument) {
  const std::vector<int> items{0, 1, 1, 2};
  EXPECT_THAT(error_of<InvalidMesh>([&] { sc::Loop<2>(2, items); }),
              HasSubstr("item 1 (counted from 0) names node 2"));
  EXPECT_THAT(error_of<InvalidMesh>([&] { sc::Loop<2>(3, items, {1}); }),
              HasSubstr("names node 0"));
  EXPECT_THAT(error_of<InvalidArgument>([&] { sc::Loop<3>(3, items); }),
              HasSubstr("items holds 4"));
  EXPECT_THAT(error_of<InvalidArgument>([&] { sc::Loop<2>(3, items, {2}); }),
              HasSubstr("index base"));
  EXPECT_THAT(error_of<InvalidArgument>([&] {
                sc::Loop<2>(3, items, {0, -1});
              }),
              HasSubstr("threads"));
  EXPECT_THAT(error_of<InvalidArgument>([&] {
                sc::Loop<2>(3, items, {0, 0, Strategy(99)});
              }),
              HasSubstr("strategy 99 is none of automatic, serial"));
  EXPECT_THAT(error_of<TooLarge>([&] { sc::Loop<2>(std::size_t{1} << 31, items); }),
              HasSubstr("node_count"));

  const sc::Loop<2> loop(3, items);
  std::vector<double> values(6, 1.0);
  const auto refusal = [&](std::span<const double> in, std::span<double> out) {
    return error_of<InvalidArgument>([&] {
      loop.run([](const auto& own, auto& flux) { flux = own; }, sc::per_item<1>(in),
               sc::flux_into<1>(out));
    });
  };
  EXPECT_EQ(refusal({&values[0], 3}, {&values[3], 3}),
            "per_item<1> (the kernel's argument 1) holds 3 values, but 2 items need 2");
  EXPECT_THAT(refusal({&values[0], 2}, {&values[2], 4}),
              HasSubstr("argument 2) holds 4 values, but 3 nodes"));
  EXPECT_THAT(refusal({&values[0], 2}, {&values[1], 3}),
              HasSubstr("flux_into<1> (the kernel's argument 2) overlaps per_item<1>"));
  EXPECT_THAT(values, testing::Each(1.0));
  EXPECT_EQ(refusal({&values[0], 2}, {&values[2], 3}), "no error");
  EXPECT_THAT(values, testing::ElementsAre(1, 1, 2, 1, 0, 1));
}

TEST(Loops, WithoutItemsDoNothing) {
  for (const Strategy strategy : sc::strategies) {
    for (const std::size_t nodes : {0, 3}) {
      std::vector<double> out(nodes, 1.0);
      sc::Loop<2>(nodes, {}, {0, 4, strategy})
          .run([](auto& flux) { flux[0] = 1; }, sc::flux_into<1>(out));
      EXPECT_THAT(out, testing::Each(1.0));
    }
  }
}

TEST(Loops, APackComputesAsADoubleDoes) {
  const auto kernel = [](const auto& own, auto& row) {
    const auto [a, b] = own;
    auto c = +a;
    c += 2, c *= b, c -= 0.25, c /= 4;
    row = {sc::sqrt(sc::abs(a)),
           sc::min(a, b),
           sc::max(0, b),
           1 / (2 - a),
           -b,
           c,
           sc::select(a < b && !(b >= 0.5), a, 1.0),
           sc::select(a > 0 || b <= 0, 1.0, -0.0),
           sc::select(a == b, b, 7),
           sc::select(a != b, 3, a),
           sc::select(true, a, b),
           sc::select((true && a < b) || false, a, b),
           sc::select(false || (a < b && true), a, b),
           sc::select((false && a < b) || (a > b && false), a, b),
           sc::select((true || a < b) && (a > b || true), a, b),
           sc::exp(a),
           sc::log(2 + a),
           sc::tanh(b),
           sc::pow(2 + a, b),
           sc::pow(a, 2),
           sc::pow(2, b)};
  };
  std::vector<double> in = noise(2 * 21, 7), packed(21 * 21), single(21 * 21);
  in[1] = in[0];
  const sc::Loop<1> loop(1, std::vector(21, 0));
  loop.run(kernel, sc::per_item<2>(in), sc::write_per_item<21>(packed));
  loop.run_scalar(kernel, sc::per_item<2>(in), sc::write_per_item<21>(single));
  EXPECT_TRUE(same_bits(packed, single));
  EXPECT_EQ(single[0], std::sqrt(std::abs(in[0])));
  EXPECT_THAT(std::vector(&single[15], &single[19]),
              testing::ElementsAre(std::exp(in[0]), std::log(2 + in[0]), std::tanh(in[1]),
                                   std::pow(2 + in[0], in[1])));
}

TEST(Loops, WriteAtFillsEachSlotOnceFromInputsOfAnyType) {
  const RandomItems items{700, 5003, 40, 3};
  const std::vector<std::int64_t> numbers = items.numbers(3, 0);
  Array<Index> places = random_order(numbers.size() + 5, 1);
  places.resize(numbers.size());
  const sc::Slots slots(numbers.size() + 5, places);
  std::vector<float> heights(items.nodes);
  std::vector<std::int32_t> kinds(2 * items.count);
  std::iota(heights.begin(), heights.end(), 0.5F);
  std::iota(kinds.begin(), kinds.end(), -7);
  for (const Strategy strategy : sc::strategies) {
    std::vector<std::array<float, 2>> rows(slots.row_count(), {-1, -1}), expected = rows;
    std::vector<float> own(items.count);
    std::vector<std::array<double, 1>> visits(items.nodes), expected_visits = visits;
    sc::Loop<3>(items.nodes, numbers, {0, 3, strategy})
        .run(
            [](const auto& height, const auto& kind, auto& row, auto& mine, auto& visit) {
              for (std::size_t i = 0; i < 3; ++i)
                row[i] = {height[i][0], kind[1] + double(i)}, visit[i][0] = 1;
              mine[0] = kind[0];
            },
            sc::at_nodes<1>(heights), sc::per_item<2>(kinds), sc::write_at<2>(rows, slots),
            sc::write_per_item<1>(own), sc::add_into<1>(visits));
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      expected[places[i]] = {heights[numbers[i]], float(kinds[i / 3 * 2 + 1] + int(i % 3))};
      ++expected_visits[numbers[i]][0];
      ASSERT_EQ(own[i / 3], kinds[i / 3 * 2]) << sc::name_of(strategy);
    }
    EXPECT_TRUE(rows == expected && visits == expected_visits) << sc::name_of(strategy);
  }
}

TEST(Loops, SlotsAreCheckedOnceAndTheirCountInEachCall) {
  EXPECT_EQ(error_of<InvalidArgument>([] {
              sc::Slots(3, std::vector{1, 4}, 1);
            }),
            "slot 1 (counted from 0) names row 4, but the 3 rows are numbered from 1");
  EXPECT_EQ(error_of<InvalidArgument>([] {
              sc::Slots(3, std::vector{2, 0, 2});
            }),
            "slot 2 (counted from 0) names row 2, as slot 0 does");
  std::vector<double> rows(3, 7.0);
  const auto refusal = [&](const sc::Slots& slots) {
    return error_of<InvalidArgument>([&] {
      sc::Loop<2>(2, std::vector{0, 1})
          .run([](auto& row) { row[0][0] = 1, row[1][0] = 2; }, sc::write_at<1>(rows, slots));
    });
  };
  EXPECT_THAT(refusal({3, std::vector{0, 1, 2}}),
              HasSubstr("has 3 slots, but 1 items of 2 nodes need 2"));
  EXPECT_THAT(refusal({4, std::vector{0, 1}}), HasSubstr("holds 3 values, but 4 rows need 4"));
  EXPECT_THAT(rows, testing::Each(7.0));
  EXPECT_EQ(refusal({3, std::vector{3, 1}, 1}), "no error");
  EXPECT_THAT(rows, testing::ElementsAre(2, 7, 1));
}

TEST(Loops, PrivateCopiesHoldOnlyTheBlocksThatAThreadReaches) {
  // A chain, in which each thread also reaches the last node.
  constexpr Index nodes = 256 * 640;
  Array<Index> edges;
  for (Index node = 0; node + 1 < nodes; ++node)
    edges.insert(edges.end(), {node, node % 100 == 0 ? nodes - 1 : node + 1});
  const auto plan =
      plan_strategy(Strategy::private_copies, {edges.size() / 2, edges, edges, 2, nodes}, {256, 2})
          .plan;
  EXPECT_LT(plan->scratch_bytes({1, 1}), 1.4 * nodes * sizeof(double));
}

}  // namespace
}  // namespace edgemetrics::test
