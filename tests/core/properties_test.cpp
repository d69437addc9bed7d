// The metrics follow any renumbering and any similarity of the mesh.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "base/random.hpp"
#include "support/mixed_meshes.hpp"

namespace edgemetrics::test {
namespace {

int any_in(int low, int end) { return *rc::gen::resize(100, rc::gen::inRange(low, end)); }

Mesh any_mesh() {
  const int dimension = any_in(2, 5);
  const auto side = std::size_t(any_in(1, 7 - dimension));
  const auto seed = std::uint64_t(any_in(0, 1000));
  const bool mixed = dimension < 4 && any_in(0, 3) > 0;
  const Mesh source = !mixed           ? grid(dimension, side, 1, seed)
                      : dimension == 2 ? triangles_and_quads(side + 1, seed)
                                       : four_shapes(side + 1, seed);
  const Mesh mesh = relisted(source, [seed](std::size_t cell) { return random_bits(seed, cell); });
  return any_in(0, 2) == 0 ? mesh : riddled(mesh);
}

/// Every algorithm on `moved` must give the expected normals and volumes.
void require_metrics(const Mesh& moved, const Array<double>& normals, const Array<double>& volumes,
                     double length) {
  const Prepared given(moved);
  const double area = std::pow(length, moved.dimension - 1);
  for (const Variant* variant : variants_matching("^(normals|volumes|metrics)/.*/owner")) {
    const Metrics results = compute_metrics(*variant, given.mesh, given.topology, 2, normals);
    RC_ASSERT(results.normals.size() + results.volumes.size() > 0U);
    if (!results.normals.empty())
      RC_ASSERT(largest_difference(results.normals, normals) < 1e-12 * area);
    if (!results.volumes.empty())
      RC_ASSERT(largest_difference(results.volumes, volumes) < 1e-12 * area * length);
  }
}

/// `turn` is an orthogonal map of one vector, in place.
template <class Turn>
void require_to_follow(const Turn& turn, double scale, double shift) {
  Prepared given(any_mesh());
  const int dimension = given.mesh.dimension;
  Metrics expected = given.run("metrics/fused/owner");
  for (Array<double>* vectors : {&given.mesh.points, &expected.normals}) {
    for (std::size_t i = 0; i < vectors->size(); i += dimension)
      turn(std::span(&(*vectors)[i], dimension));
  }
  for (double& coordinate : given.mesh.points) coordinate = coordinate * scale + shift;
  for (double& component : expected.normals) component *= std::pow(scale, dimension - 1);
  for (double& volume : expected.volumes) volume *= std::pow(scale, dimension);
  require_metrics(given.mesh, expected.normals, expected.volumes, scale);
}

void keep(std::span<double> /*vector*/) {}

RC_GTEST_PROP(Properties, FollowRotation, ()) {
  const auto seed = std::uint64_t(any_in(0, 1000));
  require_to_follow(
      [seed](std::span<double> v) {
        for (std::size_t axis = 1; axis < v.size(); ++axis) {
          const double angle = 3 * random_signed_unit(seed, axis);
          const double first = v[0];
          v[0] = std::cos(angle) * first - std::sin(angle) * v[axis];
          v[axis] = std::sin(angle) * first + std::cos(angle) * v[axis];
        }
      },
      1, 0);
}

RC_GTEST_PROP(Properties, FollowReflection, ()) {
  const auto axis = std::size_t(any_in(0, 12));
  require_to_follow([axis](std::span<double> v) { v[axis % v.size()] *= -1; }, 1, 0);
}

RC_GTEST_PROP(Properties, FollowScaling, ()) {
  require_to_follow(keep, std::pow(3.0, any_in(-40, 40)), 0);
}

RC_GTEST_PROP(Properties, FollowTranslation, ()) {
  require_to_follow(keep, 1, 0.37 * any_in(-100, 100));
}

RC_GTEST_PROP(Properties, FollowRenumbering, ()) {
  const Prepared given(any_mesh());
  const Metrics before = given.run("metrics/fused/owner");
  const Array<Index> old_number = random_order(given.mesh.node_count(), any_in(0, 1000));
  Array<Index> new_number(old_number.size());
  for (Index node = 0; node < old_number.size(); ++node) new_number[old_number[node]] = node;
  Mesh moved = given.mesh;
  moved.points = rows_in_order<double>(given.mesh.points, old_number, 1);
  for (const Section& section : moved.sections()) {
    for (Index& node : moved.cells_of(section.shape)) node = new_number[node];
  }
  std::reverse(moved.simplices.begin(), moved.simplices.end());

  const Array<Index> edges = Prepared(moved).topology.edges;
  Array<double> normals;
  for (std::size_t i = 0; i < edges.size(); i += 2) {
    const Index from = old_number[edges[i]];
    const Index to = old_number[edges[i + 1]];
    const std::size_t first = std::size_t(given.topology.find_edge(from, to)) * moved.dimension;
    for (int axis = 0; axis < moved.dimension; ++axis)
      normals.push_back((from < to ? 1 : -1) * before.normals[first + axis]);
  }
  require_metrics(moved, normals, rows_in_order<double>(before.volumes, old_number, 1), 1);
}

}  // namespace
}  // namespace edgemetrics::test
