// The edge-based residual of section 2 of the paper, for div(a u) = s:
// R_j = sum over edges of the upwind flux + boundary fluxes - s_j V_j.
#pragma once

#include <cmath>
#include <limits>

#include "kernels/formulas/volumes.hpp"
#include "mesh/measures.hpp"

namespace edgemetrics {

inline constexpr double umuscl_kappa = 0.5;

/// The weight of a node's own flux on a boundary face that makes a linear flux exact.
constexpr double exact_boundary_weight(int dimension) {
  return (dimension + 3.0) / (2.0 * (dimension + 1));
}

template <int D>
struct UpwindResidual {
  static constexpr Items items = Items::edge_to_nodes;
  static constexpr Items boundary_items = Items::face_to_nodes;
  static constexpr const char* quantity = "residual";
  static constexpr const char* name = "upwind";
  static constexpr bool conventional = true;
  static constexpr int width = D;  // of its widest loop

  /// The right-hand side of least squares weighted by inverse squared length.
  struct GradientMoments : EdgeToNodes<D> {
    template <class T, class Add>
    static void visit(const Item& edge, const Inputs<T>& in, const Add& add) {
      using std::max;
      const auto step = step_along<D>(edge, in.points);
      const T jump = in.flow.solution[edge.nodes[1]] - in.flow.solution[edge.nodes[0]];
      const auto moment = step * (jump / max(dot(step, step), T(shortest_squared)));
      unrolled<2>([&](int i) { add(edge.nodes[i], [&] { return moment; }); });
    }
  };

  struct EdgeFlux : EdgeToNodes<1> {
    template <class T, class Add>
    static void visit(const Item& edge, const Inputs<T>& in, const Add& add) {
      const Index j = edge.nodes[0];
      const Index k = edge.nodes[1];
      const auto step = step_along<D>(edge, in.points);
      const T central = (in.flow.solution[k] - in.flow.solution[j]) * (umuscl_kappa / 2);
      const auto change_from = [&](Index node) {
        return central + dot(row_of<D>(in.gradients, node), step) * ((1 - umuscl_kappa) / 2);
      };
      const Vec<1, T> flux{{upwind_flux(dot(velocity(in), row_of<D>(in.normals, edge.number)),
                                        in.flow.solution[j] + change_from(j),
                                        in.flow.solution[k] - change_from(k))}};
      add(j, [&] { return flux; });
      add(k, [&] { return -flux; });
    }
  };

  struct BoundaryFlux {
    static constexpr int nodes = D;
    static constexpr int targets = D;
    static constexpr int width = 1;

    template <class T, class Add>
    static void visit(const Item& face, const Inputs<T>& in, const Add& add) {
      const T speed =
          dot(velocity(in), face_wedge<D>(in.points, face.nodes)) * (1.0 / factorial(D));
      std::array<T, D> flux;
      T total = 0.0;
      unrolled<D>([&](int i) {
        flux[i] =
            upwind_flux(speed, in.flow.solution[face.nodes[i]], in.flow.inflow[face.nodes[i]]);
        total = total + flux[i];
      });
      const T other_weight = (T(1.0) - in.flow.own_weight) * (1.0 / (D - 1));
      unrolled<D>([&](int i) {
        add(face.nodes[i], [&] {
          return Vec<1, T>{{in.flow.own_weight * flux[i] + other_weight * (total - flux[i])}};
        });
      });
    }
  };

  /// Each corner's own flux through its share of the face. No weights make a linear flux exact
  /// here.
  struct QuadBoundaryFlux {
    static constexpr int nodes = 4;
    static constexpr int targets = 4;
    static constexpr int width = 1;

    template <class T, class Add>
    static void visit(const Item& face, const Inputs<T>& in, const Add& add) {
      unrolled<4>([&](int i) {
        const Index node = face.nodes[i];
        add(node, [&] {
          const T speed = dot(velocity(in), quad_corner_normal(in.points, face.nodes, i));
          return Vec<1, T>{{upwind_flux(speed, in.flow.solution[node], in.flow.inflow[node])}};
        });
      });
    }
  };

  template <class Passes, class T>
  static void run(Passes& passes, Inputs<T> in, const Outputs<T>& out) {
    passes.template sum<GradientMoments>(in, out.gradients);
    passes.each_target([in, out](std::size_t node) {
      const auto moments = row_of<D>(out.gradients, node);
      set_row<D>(out.gradients, node, Vec<D, T>::of([&](int axis) {
                   return dot(row_of<D>(in.flow.inverse_moments, node * D + axis), moments);
                 }));
      out.residual[node] = -(in.flow.source[node] * in.volumes[node]);
    });
    in.gradients = out.gradients;
    passes.template add<EdgeFlux>(in, out.residual);
    passes.template add_boundary<BoundaryFlux>(in, out.residual);
    if constexpr (D == 3) passes.template add_boundary_quads<QuadBoundaryFlux>(in, out.residual);
  }

 private:
  /// Keeps an edge between coincident nodes from dividing by zero.
  static constexpr double shortest_squared = 1e-280;

  template <class T>
  static Vec<D, T> velocity(const Inputs<T>& in) {
    return row_of<D>(in.flow.velocity.data(), 0);
  }

  /// Equation (2.3), with speed = a . n.
  template <class T>
  static T upwind_flux(const T& speed, const T& left, const T& right) {
    using std::abs;
    return (speed * (left + right) - abs(speed) * (right - left)) * 0.5;
  }
};

}  // namespace edgemetrics
