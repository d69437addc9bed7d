// The paper's two algorithms for the volumes, as it writes them.
#pragma once

#include "kernels/common/jobs/literal.hpp"

namespace edgemetrics {

/// Twice a triangle's area, or six times a tetrahedron's volume.
template <int D, class T>
inline T literal_size(const T* x, const Index* nodes) {
  T s[D][D];
  for (int side = 0; side < D; ++side) {
    for (int i = 0; i < D; ++i)
      s[side][i] = x[std::size_t{D} * nodes[side + 1] + i] - x[std::size_t{D} * nodes[0] + i];
  }
  if constexpr (D == 2) {
    return s[0][0] * s[1][1] - s[0][1] * s[1][0];
  } else {
    return s[0][0] * (s[1][1] * s[2][2] - s[1][2] * s[2][1]) +
           s[0][1] * (s[1][2] * s[2][0] - s[1][0] * s[2][2]) +
           s[0][2] * (s[1][0] * s[2][1] - s[1][1] * s[2][0]);
  }
}

/// Section 4.2.
template <int D, class Caller = Inlined, class T>
void literal_element(const LiteralMesh& mesh, const T* x, T* volumes) {
  for (std::size_t node = 0; node < mesh.node_count; ++node) volumes[node] = 0.0;
  for (std::size_t cell = 0; cell < mesh.cell_count; ++cell) {
    const Index* nodes = mesh.cells + (D + 1) * cell;
    const T size = literal_call<Caller, literal_size<D, T>>(x, nodes);
    for (int corner = 0; corner <= D; ++corner) volumes[nodes[corner]] += size;
  }
  for (std::size_t node = 0; node < mesh.node_count; ++node)
    volumes[node] *= D == 2 ? 1.0 / 6 : 1.0 / 24;
}

/// Section 4.1.
template <int D, class T>
void literal_edge(const LiteralMesh& mesh, const T* x, const T* normals, T* volumes) {
  for (std::size_t node = 0; node < mesh.node_count; ++node) volumes[node] = 0.0;
  for (std::size_t edge = 0; edge < mesh.edge_count; ++edge) {
    const std::size_t j = mesh.edges[2 * edge], k = mesh.edges[2 * edge + 1];
    T size = (x[D * k] - x[D * j]) * normals[D * edge];
    for (int i = 1; i < D; ++i) size += (x[D * k + i] - x[D * j + i]) * normals[D * edge + i];
    volumes[j] += size;
    volumes[k] += size;
  }
  for (std::size_t node = 0; node < mesh.node_count; ++node) volumes[node] *= 0.5 / D;
}

std::vector<Variant> literal_volumes(const Algorithm& element, const Algorithm& edge);

}  // namespace edgemetrics
