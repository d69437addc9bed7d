// The paper's two algorithms for the normals, as it writes them.
#pragma once

#include "kernels/common/jobs/literal.hpp"
#include "kernels/common/jobs/textbook.hpp"

namespace edgemetrics {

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

// Each algorithm has the factor of its last pass, and what it does for one cell and for one
// boundary face. `sum` is as in textbook.hpp.

/// Section 3.1.
template <int D, class Caller = Inlined>
struct LiteralTraditional {
  static constexpr int dimension = D;
  static constexpr bool corrects_boundary = false;
  static constexpr double factor_in_3d = 0.5;

  template <class T, class Sum>
  static void add_cell(const LiteralMesh& mesh, std::size_t cell, const T* x, T* normals,
                       const Sum& sum) {
    const Index* nodes = mesh.cells + (D + 1) * cell;
    T centroid[D];
    for (int i = 0; i < D; ++i) {
      T total = x[std::size_t{D} * nodes[0] + i];
      for (int corner = 1; corner <= D; ++corner) total += x[std::size_t{D} * nodes[corner] + i];
      centroid[i] = total * (1.0 / (D + 1));
    }
    for (int edge = 0; edge < mesh.edges_per_cell; ++edge) {
      const std::size_t number = mesh.cell_edges[mesh.edges_per_cell * cell + edge];
      if (!sum.owns(number)) continue;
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
      T* normal = normals + D * number;
      if (j < k) {
        for (int i = 0; i < D; ++i) sum.add(normal[i], face[i]);
      } else {
        for (int i = 0; i < D; ++i) sum.add(normal[i], -face[i]);
      }
    }
  }
};

/// Section 3.2.
template <int D, class Caller = Inlined>
struct LiteralProposed {
  static constexpr int dimension = D;
  static constexpr bool corrects_boundary = true;
  static constexpr double factor_in_3d = 1.0 / 12;

  /// Each edge gets the face opposite its lower end.
  template <class T, class Sum>
  static void add_cell(const LiteralMesh& mesh, std::size_t cell, const T* x, T* normals,
                       const Sum& sum) {
    const Index* nodes = mesh.cells + (D + 1) * cell;
    for (int edge = 0; edge < mesh.edges_per_cell; ++edge) {
      const std::size_t number = mesh.cell_edges[mesh.edges_per_cell * cell + edge];
      if (!sum.owns(number)) continue;
      const int* corners = mesh.edge_corners + (D + 1) * edge;
      const std::size_t j = nodes[corners[0]], k = nodes[corners[1]];
      const std::size_t r = nodes[corners[2]], l = nodes[corners[D]];
      if (j < k) {
        add_area(x, k, r, l, normals + D * number, sum);
      } else {
        add_area(x, r, j, l, normals + D * number, sum);
      }
    }
  }

  /// The correction is n_B / 6 in 2D, and n_B before the factor 1/12 in 3D.
  template <class T, class Sum>
  static void add_boundary_face(const LiteralMesh& mesh, std::size_t face, const T* x, T* normals,
                                const Sum& sum) {
    constexpr int edges_per_face = D == 2 ? 1 : 3;
    const Index* nodes = mesh.faces + D * face;
    const std::size_t j = nodes[0], r = nodes[1], l = nodes[D - 1];
    T correction[D];
    literal_call<Caller, literal_area<D, T>>(x + D * j, x + D * r, x + D * l, correction);
    for (int i = 0; i < D; ++i) correction[i] *= D == 2 ? 1.0 / 6 : 0.5;
    for (int edge = 0; edge < edges_per_face; ++edge) {
      T* normal = normals + std::size_t{D} * mesh.face_edges[edges_per_face * face + edge];
      for (int i = 0; i < D; ++i) sum.add(normal[i], correction[i]);
    }
  }

 private:
  /// Adds a third of the area vector of the side from p to q, or twice that of the triangle p, q,
  /// r.
  template <class T, class Sum>
  static void add_area(const T* x, std::size_t p, std::size_t q, std::size_t r, T* normal,
                       const Sum& sum) {
    T area[D];
    literal_call<Caller, literal_area<D, T>>(x + D * p, x + D * q, x + D * r, area);
    for (int i = 0; i < D; ++i) sum.add(normal[i], D == 2 ? area[i] * (1.0 / 3) : area[i]);
  }
};

/// The serial loop of either algorithm.
template <class Steps, class T>
void run_literal(const LiteralMesh& mesh, const T* x, T* normals) {
  const std::size_t size = Steps::dimension * mesh.edge_count;
  for (std::size_t i = 0; i < size; ++i) normals[i] = 0.0;
  for (std::size_t cell = 0; cell < mesh.cell_count; ++cell)
    Steps::add_cell(mesh, cell, x, normals, PlainSum{});
  if constexpr (Steps::corrects_boundary) {
    for (std::size_t face = 0; face < mesh.face_count; ++face)
      Steps::add_boundary_face(mesh, face, x, normals, PlainSum{});
  }
  if constexpr (Steps::dimension == 3) {
    for (std::size_t i = 0; i < size; ++i) normals[i] *= Steps::factor_in_3d;
  }
}

/// Returns the literal and called loops, and the literal ones under the textbook's strategies.
std::vector<Variant> literal_normals(const Algorithm& traditional, const Algorithm& proposed);

}  // namespace edgemetrics
