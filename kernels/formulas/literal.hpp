// The paper's four algorithms as it writes them, for triangles and tetrahedra: scalar, with a
// run-time loop over a cell's edges, so that nothing is shared between edges and each operation of
// Tables 1 and 2 is executed. They exist to explain Table 3. Do not tune them.
//
// With a Caller (instruction_set.hpp), a loop takes each area vector or volume from a function that
// is not inlined, as a solver written with subroutines would.
#pragma once

#include <cstddef>
#include <type_traits>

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

/// In place of a Caller: the formulas stand in the loop.
struct Inlined {};

template <class Caller, auto function, class... Arguments>
auto literal_call(Arguments... arguments) {
  if constexpr (std::is_same_v<Caller, Inlined>) {
    return function(arguments...);
  } else {
    return Caller::template call<function>(arguments...);
  }
}

/// The area vector of the side from p to q, or twice that of the triangle p, q, r.
template <int D, class T>
inline void literal_area(const T* p, const T* q, const T* r, T* area) {
  if constexpr (D == 2) {
    area[0] = q[1] - p[1];
    area[1] = p[0] - q[0];
  } else {
    T a[D], b[D];
    for (int i = 0; i < D; ++i) {
      a[i] = q[i] - p[i];
      b[i] = r[i] - p[i];
    }
    area[0] = a[1] * b[2] - a[2] * b[1];
    area[1] = a[2] * b[0] - a[0] * b[2];
    area[2] = a[0] * b[1] - a[1] * b[0];
  }
}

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

/// Twice the area vector of an edge's two dual triangles, which meet from m to c.
template <class Caller, class T>
inline void literal_dual_faces(const T* m, const T* c, const T* left, const T* right, T* face) {
  if constexpr (std::is_same_v<Caller, Inlined>) {
    // The paper forms c - m once for both, which two calls cannot.
    T e[3], l[3], r[3];
    for (int i = 0; i < 3; ++i) {
      e[i] = c[i] - m[i];
      l[i] = left[i] - m[i];
      r[i] = right[i] - m[i];
    }
    face[0] = (e[1] * l[2] - e[2] * l[1]) + (r[1] * e[2] - r[2] * e[1]);
    face[1] = (e[2] * l[0] - e[0] * l[2]) + (r[2] * e[0] - r[0] * e[2]);
    face[2] = (e[0] * l[1] - e[1] * l[0]) + (r[0] * e[1] - r[1] * e[0]);
  } else {
    T first[3], second[3];
    literal_call<Caller, literal_area<3, T>>(m, c, left, first);
    literal_call<Caller, literal_area<3, T>>(m, right, c, second);
    for (int i = 0; i < 3; ++i) face[i] = first[i] + second[i];
  }
}

/// Section 3.1.
template <int D, class Caller = Inlined, class T>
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
      T midpoint[D], face[D];
      for (int i = 0; i < D; ++i) midpoint[i] = (x[D * j + i] + x[D * k + i]) * 0.5;
      if constexpr (D == 2) {
        literal_call<Caller, literal_area<D, T>>(midpoint, centroid, nullptr, face);
      } else {
        const std::size_t r = nodes[corners[2]], l = nodes[corners[3]];
        T left[D], right[D];
        for (int i = 0; i < D; ++i) {
          left[i] = (x[D * j + i] + x[D * l + i] + x[D * k + i]) * (1.0 / 3);
          right[i] = (x[D * j + i] + x[D * r + i] + x[D * k + i]) * (1.0 / 3);
        }
        literal_dual_faces<Caller, T>(midpoint, centroid, left, right, face);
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
template <int D, class Caller, class T>
void literal_boundary_correction(const LiteralMesh& mesh, const T* x, T* normals) {
  constexpr int edges_per_face = D == 2 ? 1 : 3;
  for (std::size_t face = 0; face < mesh.face_count; ++face) {
    const Index* nodes = mesh.faces + D * face;
    const std::size_t j = nodes[0], r = nodes[1], l = nodes[D - 1];
    T correction[D];
    literal_call<Caller, literal_area<D, T>>(x + D * j, x + D * r, x + D * l, correction);
    for (int i = 0; i < D; ++i) correction[i] *= D == 2 ? 1.0 / 6 : 0.5;
    for (int edge = 0; edge < edges_per_face; ++edge) {
      T* normal = normals + std::size_t{D} * mesh.face_edges[edges_per_face * face + edge];
      for (int i = 0; i < D; ++i) normal[i] += correction[i];
    }
  }
}

/// Adds a third of the area vector of the side from p to q, or twice that of the triangle p, q, r.
template <int D, class Caller, class T>
inline void literal_add_face(const T* x, std::size_t p, std::size_t q, std::size_t r, T* normal) {
  T area[D];
  literal_call<Caller, literal_area<D, T>>(x + D * p, x + D * q, x + D * r, area);
  for (int i = 0; i < D; ++i) normal[i] += D == 2 ? area[i] * (1.0 / 3) : area[i];
}

/// Section 3.2: the face opposite the edge's lower end.
template <int D, class Caller = Inlined, class T>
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
        literal_add_face<D, Caller>(x, k, r, l, normal);
      } else {
        literal_add_face<D, Caller>(x, r, j, l, normal);
      }
    }
  }
  literal_boundary_correction<D, Caller>(mesh, x, normals);
  if constexpr (D == 3) {
    for (std::size_t i = 0; i < D * mesh.edge_count; ++i) normals[i] *= 1.0 / 12;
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

}  // namespace edgemetrics
