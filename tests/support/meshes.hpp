// Small meshes that are hard in different ways, and checks that several tests share.
#pragma once

#include <gmock/gmock.h>
#include <hwy/base.h>

#include <cstring>
#include <map>
#include <numbers>

#include "kernels/common/evaluation.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "kernels/common/strategies.hpp"
#include "mesh/boundary.hpp"
#include "mesh/simplex.hpp"
#include "mesh_gen/grid.hpp"
#include "mesh_gen/renumber.hpp"

namespace edgemetrics::test {

inline Mesh grid(int dimension, std::size_t side, double stretch = 1, std::uint64_t seed = 1) {
  return generate_grid({dimension, side, 1, stretch, seed}, 2);
}

inline Mesh named_grid(const std::string& name, double stretch = 1, std::uint64_t seed = 1) {
  GridSpec spec = parse_grid_name(name).value();
  return generate_grid({spec.dimension, spec.side, 1, stretch, seed, spec.cells}, 2);
}

/// Tetrahedra around the edge from node 0 to node 1; an open fan covers three quarters of a turn.
inline Mesh fan(Index cells, bool closed) {
  Mesh mesh{{3, {0.1, 0, -1, 0, 0.1, 1}, {}}};
  const Index rim = closed ? cells : cells + 1;
  for (Index i = 0; i < rim; ++i) {
    const double angle = (closed ? 2 : 1.5) * std::numbers::pi * i / std::max(cells, 2U);
    mesh.points.insert(mesh.points.end(),
                       {std::cos(angle), std::sin(angle), 0.1 * std::sin(3 * angle)});
  }
  for (Index i = 0; i < cells; ++i)
    mesh.simplices.insert(mesh.simplices.end(), {0, 1, 2 + i, 2 + (i + 1) % rim});
  return mesh;
}

/// Keeps about half the cells: many pieces that touch along edges or at nodes, and unused nodes.
inline Mesh riddled(Mesh mesh) {
  for (const Section& section : mesh.sections()) {
    Array<Index> cells = rows_in_order(section.nodes, random_order(section.size(), 9), 1);
    cells.resize((section.size() + 1) / 2 * corners_of(section.shape));
    mesh.cells_of(section.shape) = cells;
  }
  return mesh;
}

struct Prepared {
  Mesh mesh;
  Topology topology;

  explicit Prepared(Mesh source) : mesh(std::move(source)), topology(build_topology(mesh, 2)) {}

  Metrics run(const std::string& variant, int threads = 2) const {
    return compute_metrics(find_variant(variant), mesh, topology, threads);
  }

  PlanFacts facts_of(const Variant& variant, const Resources& resources = {}) const {
    const Problem problem(mesh, topology, 2);
    return variant.prepare(mesh, topology, inputs_of(variant, problem), resources)->facts();
  }
};

inline void expect_right(const Evaluation& evaluation, const Problem& problem) {
  const Check worst = worst_of(evaluation.check(problem));
  EXPECT_TRUE(worst.passed()) << evaluation.variant.name() << " in " << problem.mesh().dimension
                              << "D: " << describe(worst);
}

inline void expect_variants_right(Mesh source, int threads, const std::string& filter = "") {
  const Prepared given(std::move(source));
  const Problem problem(given.mesh, given.topology, 2);
  for (const Variant* variant : variants_for(given.mesh, variants_matching(filter)))
    expect_right({*variant, problem, {threads}}, problem);
}

inline bool same_bits(std::span<const double> a, std::span<const double> b) {
  return a.size() == b.size() &&
         (a.empty() || std::memcmp(a.data(), b.data(), a.size_bytes()) == 0);
}

inline constexpr bool under_sanitizer = HWY_IS_ASAN || HWY_IS_TSAN;

/// Under a sanitizer, a team of 64 takes minutes.
inline constexpr int many_threads = under_sanitizer ? 11 : 64;

inline void expect_same_bits_at(const Mesh& mesh, const char* filter,
                                const std::vector<int>& thread_counts) {
  const Prepared given(mesh);
  const auto variants = variants_for(given.mesh, variants_matching(filter));
  const Problem problem(given.mesh, given.topology, 2);
  // A sparse sample of the dual cells is enough here.
  problem.get<ExactMetrics>(1e5);
  std::map<const Variant*, Arrays> on_one_thread;
  for (const Variant* variant : variants) {
    Evaluation alone(*variant, problem, {1});
    expect_right(alone, problem);
    on_one_thread.emplace(variant, std::move(alone.arrays));
  }
  // OpenMP makes new threads whenever the team's size changes, which is slow under a sanitizer.
  for (const int threads : thread_counts) {
    for (const auto& [variant, alone] : on_one_thread) {
      const Evaluation shared(*variant, problem, {threads});
      for (const Field* output : variant->quantity->traits.outputs) {
        const std::span<std::byte> expected = alone.bytes_in(*output);
        EXPECT_EQ(
            std::memcmp(expected.data(), shared.arrays.bytes_in(*output).data(), expected.size()),
            0)
            << variant->name() << " at " << threads << " threads in " << mesh.dimension << "D";
      }
    }
  }
}

inline double largest_difference(std::span<const double> a, std::span<const double> b) {
  double largest = a.size() == b.size() ? 0 : HUGE_VAL;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    largest = std::isnan(a[i] - b[i]) ? HUGE_VAL : std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

template <class Expected, class Work>
std::string error_of(const Work& work) {
  try {
    work();
  } catch (const Expected& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace edgemetrics::test
