// The paper's four algorithms as it writes them, for triangles and tetrahedra: scalar, with a
// run-time loop over a cell's edges, so that nothing is shared between edges and each operation of
// Tables 1 and 2 is executed. They exist to explain Table 3. Do not tune them.
#pragma once

#include <cstddef>

#include "base/array.hpp"

namespace edgemetrics {

struct LiteralMesh {
  std::size_t node_count, edge_count, cell_count, face_count;
  const Index* edges;
  const Index* cells;
  const Index* cell_edges;
  const Index* faces;
  const Index* face_edges;
  int edges_per_cell;
  /// Per edge of a cell, its D + 1 corners: the edge's two ends first, in an even permutation.
  const int* edge_corners;
};

/// Section 3.1.
template <int D, class T>
void literal_traditional(const LiteralMesh& mesh, const T* x, T* normals) {
  for (std::size_t i = 0; i < D * mesh.edge_count; ++i) normals[i] = 0.0;
  for (std::size_t cell = 0; cell < mesh.cell_count; ++cell) {
    const Index* nodes = mesh.cells + (D + 1) * cell;
    T centroid[D];
    for (int i = 0; i < D; ++i) {
      T sum = x[std::size_t{D} * nodes[0] + i];
      for (int corner = 1; corner <= D; ++corner) sum += x[std::size_t{D} * nodes[corner] + i];
      centroid[i] = sum * (1.0 / (D + 1));
    }
    for (int edge = 0; edge < mesh.edges_per_cell; ++edge) {
      const int* corners = mesh.edge_corners + (D + 1) * edge;
      const std::size_t j = nodes[corners[0]], k = nodes[corners[1]];
      T midpoint[D], e[D], face[D];
      for (int i = 0; i < D; ++i) {
        midpoint[i] = (x[D * j + i] + x[D * k + i]) * 0.5;
        e[i] = centroid[i] - midpoint[i];
      }
      if constexpr (D == 2) {
        face[0] = e[1];
        face[1] = -e[0];
      } else {
        const std::size_t right = nodes[corners[2]], left = nodes[corners[3]];
        T l[D], r[D];
        for (int i = 0; i < D; ++i) {
          l[i] = (x[D * j + i] + x[D * left + i] + x[D * k + i]) * (1.0 / 3) - midpoint[i];
          r[i] = (x[D * j + i] + x[D * right + i] + x[D * k + i]) * (1.0 / 3) - midpoint[i];
        }
        face[0] = (e[1] * l[2] - e[2] * l[1]) + (r[1] * e[2] - r[2] * e[1]);
        face[1] = (e[2] * l[0] - e[0] * l[2]) + (r[2] * e[0] - r[0] * e[2]);
        face[2] = (e[0] * l[1] - e[1] * l[0]) + (r[0] * e[1] - r[1] * e[0]);
      }
      T* normal = normals + std::size_t{D} * mesh.cell_edges[mesh.edges_per_cell * cell + edge];
      if (j < k) {
        for (int i = 0; i < D; ++i) normal[i] += face[i];
      } else {
        for (int i = 0; i < D; ++i) normal[i] -= face[i];
      }
    }
  }
  if constexpr (D == 3) {
    for (std::size_t i = 0; i < D * mesh.edge_count; ++i) normals[i] *= 0.5;
  }
}

/// The boundary correction of section 3.2: n_B / 6 in 2D, and n_B before the factor 1/12 in 3D.
template <int D, class T>
void literal_boundary_correction(const LiteralMesh& mesh, const T* x, T* normals) {
  constexpr int edges_per_face = D == 2 ? 1 : 3;
  for (std::size_t face = 0; face < mesh.face_count; ++face) {
    const std::size_t j = mesh.faces[D * face], r = mesh.faces[D * face + 1];
    T a[D], correction[D];
    for (int i = 0; i < D; ++i) a[i] = x[D * r + i] - x[D * j + i];
    if constexpr (D == 2) {
      correction[0] = a[1] * (1.0 / 6);
      correction[1] = -a[0] * (1.0 / 6);
    } else {
      const std::size_t l = mesh.faces[D * face + 2];
      T b[D];
      for (int i = 0; i < D; ++i) b[i] = x[D * l + i] - x[D * j + i];
      correction[0] = (a[1] * b[2] - a[2] * b[1]) * 0.5;
      correction[1] = (a[2] * b[0] - a[0] * b[2]) * 0.5;
      correction[2] = (a[0] * b[1] - a[1] * b[0]) * 0.5;
    }
    for (int edge = 0; edge < edges_per_face; ++edge) {
      T* normal = normals + std::size_t{D} * mesh.face_edges[edges_per_face * face + edge];
      for (int i = 0; i < D; ++i) normal[i] += correction[i];
    }
  }
}

/// Adds a third of the area vector of the side from p to q, or twice that of the triangle p, q, r.
template <int D, class T>
inline void literal_add_face(const T* x, std::size_t p, std::size_t q, std::size_t r, T* normal) {
  if constexpr (D == 2) {
    normal[0] += (x[D * q + 1] - x[D * p + 1]) * (1.0 / 3);
    normal[1] += (x[D * p] - x[D * q]) * (1.0 / 3);
  } else {
    T a[D], b[D];
    for (int i = 0; i < D; ++i) {
      a[i] = x[D * q + i] - x[D * p + i];
      b[i] = x[D * r + i] - x[D * p + i];
    }
    normal[0] += a[1] * b[2] - a[2] * b[1];
    normal[1] += a[2] * b[0] - a[0] * b[2];
    normal[2] += a[0] * b[1] - a[1] * b[0];
  }
}

/// Section 3.2: the face opposite the edge's lower end.
template <int D, class T>
void literal_proposed(const LiteralMesh& mesh, const T* x, T* normals) {
  for (std::size_t i = 0; i < D * mesh.edge_count; ++i) normals[i] = 0.0;
  for (std::size_t cell = 0; cell < mesh.cell_count; ++cell) {
    const Index* nodes = mesh.cells + (D + 1) * cell;
    for (int edge = 0; edge < mesh.edges_per_cell; ++edge) {
      const int* corners = mesh.edge_corners + (D + 1) * edge;
      const std::size_t j = nodes[corners[0]], k = nodes[corners[1]];
      const std::size_t r = nodes[corners[2]], l = nodes[corners[D]];
      T* normal = normals + std::size_t{D} * mesh.cell_edges[mesh.edges_per_cell * cell + edge];
      if (j < k) {
        literal_add_face<D>(x, k, r, l, normal);
      } else {
        literal_add_face<D>(x, r, j, l, normal);
      }
    }
  }
  literal_boundary_correction<D>(mesh, x, normals);
  if constexpr (D == 3) {
    for (std::size_t i = 0; i < D * mesh.edge_count; ++i) normals[i] *= 1.0 / 12;
  }
}

/// Section 4.2.
template <int D, class T>
void literal_element(const LiteralMesh& mesh, const T* x, T* volumes) {
  for (std::size_t node = 0; node < mesh.node_count; ++node) volumes[node] = 0.0;
  for (std::size_t cell = 0; cell < mesh.cell_count; ++cell) {
    const Index* nodes = mesh.cells + (D + 1) * cell;
    T s[D][D];
    for (int side = 0; side < D; ++side) {
      for (int i = 0; i < D; ++i)
        s[side][i] = x[std::size_t{D} * nodes[side + 1] + i] - x[std::size_t{D} * nodes[0] + i];
    }
    T size;
    if constexpr (D == 2) {
      size = s[0][0] * s[1][1] - s[0][1] * s[1][0];
    } else {
      size = s[0][0] * (s[1][1] * s[2][2] - s[1][2] * s[2][1]) +
             s[0][1] * (s[1][2] * s[2][0] - s[1][0] * s[2][2]) +
             s[0][2] * (s[1][0] * s[2][1] - s[1][1] * s[2][0]);
    }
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

}  // namespace edgemetrics
