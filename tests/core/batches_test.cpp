// Kernels in C, against plain loops.
#include <rapidcheck/gtest.h>

#include "base/simd.hpp"
#include "edgemetrics/scatter.h"
#include "support/random_items.hpp"

namespace edgemetrics::test {
namespace {

using OwnedLoop = std::unique_ptr<edgemetrics_loop, void (*)(edgemetrics_loop*)>;

OwnedLoop loop_over(std::size_t nodes, const std::vector<std::int64_t>& numbers, int corners,
                    int threads, const char* strategy) {
  edgemetrics_loop* loop = nullptr;
  EXPECT_EQ(edgemetrics_loop_create(&loop, std::int64_t(nodes), std::ssize(numbers) / corners,
                                    corners, numbers.data(), 8, 0, threads, strategy),
            EDGEMETRICS_OK);
  return {loop, edgemetrics_loop_destroy};
}

/// Every role at once, with one width. Only edges have a flux.
struct EveryRole {
  std::size_t corners, width;
  std::array<std::vector<double>, 7> arrays;  // by role

  EveryRole(const RandomItems& items, std::size_t nodes_per_item, std::size_t values)
      : corners(nodes_per_item), width(values) {
    for (int role = 0; role < 7; ++role)
      arrays[role] =
          noise(width * (role == EDGEMETRICS_PER_ITEM || role == EDGEMETRICS_WRITE_PER_ITEM
                             ? items.count
                             : items.nodes),
                role);
  }

  static double value(int role, std::size_t corner, double at_next_node, double own) {
    return at_next_node * own + double(corner) + role;
  }

  static void kernel(double* const* arguments, void* context) {
    const EveryRole& self = *static_cast<EveryRole*>(context);
    const std::size_t size = EDGEMETRICS_BATCH * self.width;
    for (int role = EDGEMETRICS_FLUX_INTO; role < 7; ++role) {
      if (reinterpret_cast<std::uintptr_t>(arguments[role]) % 64 != 0) std::abort();
      const bool one_row = role == EDGEMETRICS_WRITE_PER_ITEM ||
                           (role == EDGEMETRICS_FLUX_INTO && self.corners == 2);
      for (std::size_t i = 0; i < (one_row ? 1 : self.corners) * size; ++i)
        arguments[role][i] = value(role, i / size, arguments[0][(i + size) % (self.corners * size)],
                                   arguments[1][i % size]);
    }
  }

  int run(const OwnedLoop& loop) {
    std::array<edgemetrics_access, 7> accesses{};
    for (int role = 0; role < 7; ++role) accesses[role] = {role, int(width), arrays[role].data()};
    if (corners != 2) accesses[EDGEMETRICS_FLUX_INTO].role = EDGEMETRICS_ADD_INTO;
    return edgemetrics_loop_run(loop.get(), kernel, this, 7, accesses.data());
  }

  void run_plainly(const std::vector<std::int64_t>& numbers) {
    for (std::size_t i = 0; i < numbers.size() * width; ++i) {
      const std::size_t column = i % width, corner = i / width % corners,
                        item = i / width / corners;
      const auto at = [&](int role, std::size_t which) -> double& {
        return arrays[role][numbers[item * corners + which % corners] * width + column];
      };
      const auto of = [&](int role, std::size_t which) {
        return value(role, which, at(0, which + 1), arrays[1][item * width + column]);
      };
      at(2, corner) += corners != 2 ? of(2, corner) : corner == 0 ? of(2, 0) : -of(2, 0);
      at(3, corner) += of(3, corner);
      at(4, corner) = std::min(at(4, corner), of(4, corner));
      at(5, corner) = std::max(at(5, corner), of(5, corner));
      arrays[6][item * width + column] = of(6, 0);
    }
  }
};

void require_plain_batches(const RandomItems& items, std::size_t corners, std::size_t width,
                           int threads) {
  const std::vector<std::int64_t> numbers = items.numbers(corners, 0);
  EveryRole start(items, corners, width);
  for (double& bound : start.arrays[EDGEMETRICS_MIN_INTO]) bound += 4.5;
  EveryRole plain = start, serial = start;
  plain.run_plainly(numbers);
  RC_ASSERT(serial.run(loop_over(items.nodes, numbers, int(corners), 1, "serial")) ==
            EDGEMETRICS_OK);
  for (const Strategy strategy : scatter::strategies) {
    RC_LOG() << scatter::name_of(strategy) << "\n";
    EveryRole given = start;
    RC_ASSERT(given.run(loop_over(items.nodes, numbers, int(corners), threads,
                                  scatter::name_of(strategy))) == EDGEMETRICS_OK);
    for (int role = 0; role < 7; ++role) {
      RC_ASSERT(largest_difference(given.arrays[role], plain.arrays[role]) < 1e-9);
      RC_ASSERT(!keeps_bits(strategy) || same_bits(given.arrays[role], serial.arrays[role]));
    }
  }
}

RC_GTEST_PROP(Batches, MatchAPlainLoopInEveryInstructionSet, ()) {
  const std::size_t nodes = 1 + any_below(any_below(2) == 0 ? 9 : 400);
  const RandomItems items{nodes, any_below(300), 1 + any_below(nodes), any_below(1000),
                          any_below(2) == 0};
  const std::size_t corners = any_below(2) == 0 ? 2 : 1 + any_below(5),
                    width = 1 + any_below(any_below(5) == 0 ? 40 : 10);
  for (const std::string& set : simd_choices()) {
    choose_simd(set);
    require_plain_batches(items, corners, width, 1 + int(any_below(5)));
  }
  choose_simd(simd_choices().front());
}

TEST(Batches, WrongArgumentsGiveAStatusBeforeAnythingIsWritten) {
  const OwnedLoop loop = loop_over(3, {0, 1, 2}, 3, 0, nullptr);
  std::vector<double> values(6, 1.0);
  const auto refusal = [&](std::vector<edgemetrics_access> accesses) {
    const auto kernel = [](double* const* arguments, void* /*context*/) {
      std::fill_n(arguments[0], 3 * EDGEMETRICS_BATCH, 2.0);
    };
    const int status =
        edgemetrics_loop_run(loop.get(), kernel, nullptr, int(accesses.size()), accesses.data());
    return status == EDGEMETRICS_INVALID_ARGUMENT ? edgemetrics_message()
                                                  : std::string("no refusal");
  };
  using testing::HasSubstr;
  const edgemetrics_access sums{EDGEMETRICS_ADD_INTO, 1, values.data()};
  EXPECT_THAT(refusal({sums, {7, 1, &values[3]}}), HasSubstr("argument 2 has the role 7"));
  EXPECT_THAT(refusal({sums, {EDGEMETRICS_AT_NODES, 0, &values[3]}}),
              HasSubstr("argument 2 has the width 0"));
  EXPECT_THAT(refusal({sums, {EDGEMETRICS_AT_NODES, 1, nullptr}}),
              HasSubstr("argument 2 are NULL"));
  EXPECT_THAT(refusal({sums, {EDGEMETRICS_AT_NODES, 1, &values[2]}}),
              HasSubstr("overlaps at_nodes<1>"));
  EXPECT_THAT(refusal({{EDGEMETRICS_FLUX_INTO, 1, values.data()}}), HasSubstr("two nodes, not 3"));
  EXPECT_THAT(refusal({}), HasSubstr("needs an output"));
  EXPECT_THAT(refusal(std::vector(33, sums)), HasSubstr("at most 32"));
  EXPECT_EQ(edgemetrics_loop_run(loop.get(), nullptr, nullptr, 1, &sums),
            EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_THAT(values, testing::Each(1.0));
  EXPECT_EQ(refusal({sums}), "no refusal");
  EXPECT_THAT(values, testing::ElementsAre(3, 3, 3, 1, 1, 1));

  edgemetrics_loop* unmade = nullptr;
  EXPECT_EQ(edgemetrics_loop_create(&unmade, 0, 0, 2, nullptr, 4, 0, 0, "onwer"),
            EDGEMETRICS_INVALID_ARGUMENT);
  EXPECT_THAT(edgemetrics_message(), HasSubstr("strategy 'onwer' is none of automatic, serial"));
  EXPECT_NE(loop_over(0, {}, 2, 0, "block-coloring"), nullptr);
}

}  // namespace
}  // namespace edgemetrics::test
