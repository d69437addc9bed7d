#include "mesh/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "base/message.hpp"
#include "base/parallel.hpp"

namespace edgemetrics {

BadCell::BadCell(const MeshView& mesh, std::size_t cell, const std::string& cause)
    : InvalidMesh(message(name_of_cell(mesh, cell), " (counted from 0) ", cause)), cell_(cell) {}

std::string name_of_cell(const MeshView& mesh, std::size_t cell) {
  if (!mesh.is_mixed()) return message("cell ", cell);
  const Section section = mesh.sections().holding(cell);
  return message(table_of(section.shape).name, " ", cell - section.first);
}

Mesh spread_copy(const MeshView& mesh, int threads) {
  Mesh copy{{mesh.dimension, spread_copy(mesh.points, threads), {}}};
  for (const Section& section : mesh.sections())
    copy.cells_of(section.shape) = spread_copy(section.nodes, threads);
  return copy;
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
  if (mesh.cell_count() == 0) throw InvalidMesh("the mesh has no cells");
  // Beyond this a product of `dimension` lengths could overflow.
  const double largest = std::pow(10.0, 280.0 / mesh.dimension);
  parallel_for(mesh.points.size(), threads, [&](std::size_t i) {
    if (std::abs(mesh.points[i]) <= largest) return;
    throw InvalidMesh(message("node ", i / std::size_t(mesh.dimension),
                              " (counted from 0) has the coordinate ", mesh.points[i],
                              "; coordinates must be finite and at most ", largest, " in size"));
  });
  for (const Section& section : mesh.sections()) {
    with_shape(section.shape, [&](auto shape) {
      constexpr int corners = table_of(shape).corners;
      parallel_for(section.size(), threads, [&](std::size_t row) {
        const Index* cell = &section.nodes[row * corners];
        bool outside = false;
        unrolled<corners>([&](auto i) { outside |= cell[i] >= nodes; });
        if (outside)
          throw BadCell(mesh, section.first + row,
                        message("has a node out of range: there are ", nodes));
        if (repeats_a_node<corners>(cell))
          throw BadCell(mesh, section.first + row, "is collapsed: it names the same node twice");
      });
    });
  }
}

std::size_t count_unused_nodes(const MeshView& mesh) {
  std::vector<char> used(mesh.node_count(), 0);
  for (const Section& section : mesh.sections()) {
    for (const Index node : section.nodes) used[node] = 1;
  }
  return std::size_t(std::count(used.begin(), used.end(), 0));
}

}  // namespace edgemetrics
