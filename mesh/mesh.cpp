#include "mesh/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "base/message.hpp"
#include "base/parallel.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

BadCell::BadCell(std::size_t cell, const std::string& cause)
    : InvalidMesh(message("cell ", cell, " (counted from 0) ", cause)), cell_(cell) {}

Mesh spread_copy(const MeshView& mesh, int threads) {
  return {mesh.dimension, spread_copy(mesh.points, threads), spread_copy(mesh.cells, threads), {}};
}

void require_index_range(double count, const char* things) {
  if (count <= double(max_index_count)) return;
  throw TooLarge(message("the mesh needs ", std::setprecision(15), count, " ", things,
                         ", but 32-bit indices number at most ", max_index_count));
}

void validate(const MeshView& mesh, int threads) {
  const std::size_t nodes = mesh.node_count();
  require_index_range(double(nodes), "nodes");
  require_index_range(double(mesh.cell_count()), "cells");
  if (mesh.cells.empty()) throw InvalidMesh("the mesh has no cells");
  // Beyond this a product of `dimension` lengths could overflow.
  const double largest = std::pow(10.0, 280.0 / mesh.dimension);
  parallel_for(mesh.points.size(), threads, [&](std::size_t i) {
    if (std::abs(mesh.points[i]) <= largest) return;
    throw InvalidMesh(message("node ", i / std::size_t(mesh.dimension),
                              " (counted from 0) has the coordinate ", mesh.points[i],
                              "; coordinates must be finite and at most ", largest, " in size"));
  });
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int corners = dimension + 1;
    parallel_for(mesh.cell_count(), threads, [&](std::size_t number) {
      const Index* cell = &mesh.cells[number * corners];
      bool outside = false;
      bool repeated = false;
      unrolled<corners>([&](int i) { outside |= cell[i] >= nodes; });
      unrolled<pairs_among(corners)>([&](int e) {
        repeated |= cell[edge_first<corners>[e][0]] == cell[edge_first<corners>[e][1]];
      });
      if (outside) throw BadCell(number, message("has a node out of range: there are ", nodes));
      if (repeated) throw BadCell(number, "names the same node twice");
    });
  });
}

std::size_t count_unused_nodes(const MeshView& mesh) {
  std::vector<char> used(mesh.node_count(), 0);
  for (const Index node : mesh.cells) used[node] = 1;
  return std::size_t(std::count(used.begin(), used.end(), 0));
}

std::vector<std::int64_t> tags_of_faces(const Mesh& mesh, std::span<const Index> faces) {
  using Key = std::array<Index, 4>;
  const auto width = std::size_t(mesh.dimension);
  const auto key_of = [&](const Index* face) {
    Key key{};
    std::copy_n(face, width, key.begin());
    std::sort(key.begin(), key.end());
    return key;
  };
  std::vector<std::pair<Key, std::size_t>> listed;
  for (std::size_t i = 0; i < mesh.labels.tags.size(); ++i) {
    if (mesh.labels.tags[i] != 0) listed.emplace_back(key_of(&mesh.labels.faces[i * width]), i);
  }
  std::sort(listed.begin(), listed.end());
  std::vector<std::int64_t> tags(faces.size() / width, 0);
  for (std::size_t i = 0; i < tags.size(); ++i) {
    const std::pair<Key, std::size_t> wanted{key_of(&faces[i * width]), 0};
    const auto found = std::lower_bound(listed.begin(), listed.end(), wanted);
    if (found != listed.end() && found->first == wanted.first) {
      tags[i] = mesh.labels.tags[found->second];
    }
  }
  return tags;
}

}  // namespace edgemetrics
