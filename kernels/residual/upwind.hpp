// The edge-based residual of section 2 of the paper, for scalar advection with a source,
// div(a u) = s:
//
//   g = the least-squares gradient of u at each node
//   R = -s V
//   for each edge j -> k:
//     left, right = u at the edge's midpoint, reconstructed from j and from k (U-MUSCL)
//     f = the upwind flux between them through n[j -> k]
//     R[j] += f
//     R[k] -= f
//   for each boundary face:
//     add its flux to its nodes
#pragma once

#include <cmath>
#include <limits>

#include "kernels/common/jobs/formula.hpp"
#include "kernels/residual/advection.hpp"
#include "mesh/measures.hpp"

namespace edgemetrics {

template <int D>
struct UpwindResidual {
  static constexpr Items items = Items::edge_to_nodes;
  static constexpr Items boundary_items = Items::face_to_nodes;
  static constexpr const char* name = "upwind";
  static constexpr std::array<const Field*, 7> inputs{
      &input::points, &input::normals, &input::volumes,        &input::solution,
      &input::inflow, &input::source,  &input::inverse_moments};
  static constexpr int width = D;  // of its widest loop

  template <class T>
  struct In {
    const T *points, *normals, *solution, *inflow;
    const T* gradients;  // which the first two passes compute
  };

  /// The right-hand side of least squares weighted by inverse squared length.
  struct GradientMoments : EdgeToNodes<D> {
    static constexpr std::array<const Field*, 2> inputs{&input::points, &input::solution};

    template <class T, class Add>
    static void visit(const Item& edge, const In<T>& in, const Add& add) {
      using std::max;
      const auto step = step_along<D>(edge, in.points);
      const T jump = in.solution[edge.nodes[1]] - in.solution[edge.nodes[0]];
      const auto moment = step * (jump / max(dot(step, step), T(shortest_squared)));
      unrolled<2>([&](int i) { add(edge.nodes[i], [&] { return moment; }); });
    }
  };

  struct EdgeFlux : EdgeToNodes<1> {
    static constexpr std::array<const Field*, 4> inputs{
        &input::points, &input::normals, &input::solution, &output::solution_gradients};

    template <class T, class Add>
    static void visit(const Item& edge, const In<T>& in, const Add& add) {
      const Index j = edge.nodes[0];
      const Index k = edge.nodes[1];
      const auto step = step_along<D>(edge, in.points);
      const T central = (in.solution[k] - in.solution[j]) * (umuscl_kappa / 2);
      const auto change_from = [&](Index node) {
        return central + dot(row_of<D>(in.gradients, node), step) * ((1 - umuscl_kappa) / 2);
      };
      const Vec<1, T> flux{
          {upwind_flux(dot(velocity<T>(), row_of<D>(in.normals, edge.number)),
                       in.solution[j] + change_from(j), in.solution[k] - change_from(k))}};
      add(j, [&] { return flux; });
      add(k, [&] { return -flux; });
    }
  };

  struct BoundaryFlux {
    static constexpr int nodes = D;
    static constexpr int targets = D;
    static constexpr int width = 1;

    template <class T, class Add>
    static void visit(const Item& face, const In<T>& in, const Add& add) {
      const T speed =
          dot(velocity<T>(), face_wedge<D>(in.points, face.nodes)) * (1.0 / factorial(D));
      std::array<T, D> flux;
      T total = 0.0;
      unrolled<D>([&](int i) {
        flux[i] = upwind_flux(speed, in.solution[face.nodes[i]], in.inflow[face.nodes[i]]);
        total = total + flux[i];
      });
      const T own_weight = exact_boundary_weight(D);
      const T other_weight = (T(1.0) - own_weight) * (1.0 / (D - 1));
      unrolled<D>([&](int i) {
        add(face.nodes[i],
            [&] { return Vec<1, T>{{own_weight * flux[i] + other_weight * (total - flux[i])}}; });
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
    static void visit(const Item& face, const In<T>& in, const Add& add) {
      unrolled<4>([&](int i) {
        const Index node = face.nodes[i];
        add(node, [&] {
          const T speed = dot(velocity<T>(), quad_corner_normal(in.points, face.nodes, i));
          return Vec<1, T>{{upwind_flux(speed, in.solution[node], in.inflow[node])}};
        });
      });
    }
  };

  template <class Passes>
  static void run(Passes& passes) {
    using T = typename Passes::Scalar;
    T* const gradients = passes.write(output::solution_gradients);
    T* const residual = passes.write(output::advection_residual);
    const In<T> in{passes.read(input::points), passes.read(input::normals),
                   passes.read(input::solution), passes.read(input::inflow), gradients};
    passes.template clear<D>(gradients);
    passes.template add<GradientMoments>(in, gradients);
    passes.each_target([gradients, residual, inverses = passes.read(input::inverse_moments),
                        source = passes.read(input::source),
                        volumes = passes.read(input::volumes)](std::size_t node) {
      const auto moments = row_of<D>(gradients, node);
      set_row<D>(gradients, node, Vec<D, T>::of([&](int axis) {
                   return dot(row_of<D>(inverses, node * D + axis), moments);
                 }));
      residual[node] = -(source[node] * volumes[node]);
    });
    passes.template add<EdgeFlux>(in, residual);
    passes.template add_boundary<BoundaryFlux>(in, residual);
    if constexpr (D == 3) passes.template add_boundary_quads<QuadBoundaryFlux>(in, residual);
  }

 private:
  /// Keeps an edge between coincident nodes from dividing by zero.
  static constexpr double shortest_squared = 1e-280;

  template <class T>
  static Vec<D, T> velocity() {
    return Vec<D, T>::of([](int axis) { return T(advection_velocity[axis]); });
  }

  /// Equation (2.3), with speed = a . n.
  template <class T>
  static T upwind_flux(const T& speed, const T& left, const T& right) {
    using std::abs;
    return (speed * (left + right) - abs(speed) * (right - left)) * 0.5;
  }
};

}  // namespace edgemetrics
