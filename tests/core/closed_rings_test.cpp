#include "mesh/closed_rings.hpp"

#include <set>
#include "base/simd.hpp"

#include "mesh/simplex.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

using Corner = std::array<Index, 3>;  // a far end, and a step of its ring

std::multiset<Corner> corners_in(const ClosedRings& rings) {
  std::multiset<Corner> corners;
  for (const ClosedRings::Edge& edge : std::span(rings.edges).first(rings.count)) {
    for (Index i = 0; i < edge.size; ++i)
      corners.insert({edge.far_end, edge.nodes[i], edge.nodes[(i + 1) % edge.size]});
  }
  return corners;
}

std::multiset<Corner> corners_in(const Mesh& mesh, Index node, std::span<const Index> cells) {
  std::multiset<Corner> corners;
  for (const std::size_t cell : cells) {
    Corner face = face_opposite<3>(&mesh.simplices[4 * cell], node);
    for (int turn = 0; turn < 3; ++turn) {
      std::rotate(face.begin(), face.begin() + 1, face.end());
      if (face[0] > node) corners.insert(face);
    }
  }
  return corners;
}

/// Node 0 inside a double pyramid, whose tips are nodes 1 and 2.
Mesh spindle(Index around) {
  Mesh mesh{{3, Array<double>(3 * (std::size_t(around) + 3), 0.0), {}}};
  for (Index i = 0; i < around; ++i) {
    const Index here = 3 + i, next = 3 + (i + 1) % around;
    mesh.simplices.insert(mesh.simplices.end(), {0, 1, here, next, 2, 0, here, next});
  }
  return mesh;
}

bool closed_at_first_node(const Mesh& mesh) {
  ClosedRings rings;
  return find_closed_rings(mesh, 0, build_upper_star(mesh, 1)[0], rings);
}

TEST(ClosedRings, HoldEachCellOfEachEdgeOnEveryTarget) {
  const Prepared given(renumbered(grid(3, 5), "random", 1));
  const Adjacency star = build_upper_star(given.mesh, 1);
  const auto& boundary = given.topology.boundary.simplices;
  for (const std::string& target : simd_choices()) {
    SCOPED_TRACE(target);
    choose_simd(target);
    ClosedRings rings;
    for (Index node = 0; node < given.mesh.node_count(); ++node) {
      const bool inside = std::count(boundary.begin(), boundary.end(), node) == 0;
      if (find_closed_rings(given.mesh, node, star[node], rings)) {
        EXPECT_EQ(corners_in(rings), corners_in(given.mesh, node, star[node]));
      } else {
        EXPECT_TRUE(!inside || star[node].empty()) << node;
      }
    }
  }
  choose_simd("auto");
}

TEST(ClosedRings, AreFoundUpToTheLongest) {
  for (Index around = 3; around < 40; ++around)
    EXPECT_EQ(closed_at_first_node(spindle(around)), around <= ClosedRings::longest) << around;
}

TEST(ClosedRings, AreNotFoundWithACellMissingMirroredOrRepeated) {
  for (const Index around : {3, 6, 9}) {
    for (std::ptrdiff_t start = 0; start < 8L * around; start += 4) {
      const Mesh whole = spindle(around);
      Mesh missing = whole, mirrored = whole, repeated = whole;
      missing.simplices.erase(missing.simplices.begin() + start,
                              missing.simplices.begin() + start + 4);
      std::swap(mirrored.simplices[start + 2], mirrored.simplices[start + 3]);
      append(repeated.simplices, std::span(whole.simplices).subspan(start, 4));
      for (const Mesh& mesh : {missing, mirrored, repeated})
        EXPECT_FALSE(closed_at_first_node(mesh));
    }
    Mesh twice = spindle(around);
    append(twice.simplices, spindle(around).simplices);
    EXPECT_FALSE(closed_at_first_node(twice));
  }
}

TEST(ClosedRings, ARepeatedInnerCellIsStillRefused) {
  for (const int dimension : {2, 3}) {
    const Mesh whole = grid(dimension, 3);
    const std::size_t corners = std::size_t(dimension) + 1;
    for (std::size_t cell = 0; cell < whole.cell_count(); ++cell) {
      Mesh mesh = whole;
      append(mesh.simplices, std::span(whole.simplices).subspan(cell * corners, corners));
      EXPECT_THROW(build_topology(mesh, 1), InvalidMesh) << cell;
    }
  }
}

}  // namespace
}  // namespace edgemetrics::test
