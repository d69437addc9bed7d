// What formulas read and write. T is double, or the counting scalar.
//
// An algorithm is a struct with
//   run(passes, inputs, outputs)  its passes over the mesh, in order
//   items                         what its main loop visits and where that adds its values
//   boundary_items                the same for its boundary loop
//   conventional, forms_centroids declared only if true; see Variant
// and a loop is a struct with `nodes`, `targets` and `width` (nodes and targets per item, values
// per target) and visit(item, inputs, add), which calls add(target, value_function) for each
// target in turn. It declares reads_moved_points if it does.
// A loop over cells or boundary faces is for simplices. Other shapes have a template Loop<Shape>,
// which run() hands to add_others or add_boundary_quads. How the additions are kept from colliding
// is the business of a strategy.
#pragma once

#include <array>
#include <memory>
#include <span>

#include "base/lanes.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

enum class Items {
  none,
  cell_to_edges,
  cell_to_nodes,
  edge_to_nodes,
  face_to_edges,  // the faces that bound the simplices, be it against other cells
  face_to_nodes   // the faces that bound the mesh
};

struct Item {
  std::size_t number;
  const Index* nodes;
  const Index* targets;
};

/// An item of a loop that is compiled for registers of two doubles.
struct NarrowItem : Item {};

/// Lanes for double; for the counting scalar, a plain vector.
template <int D, class T, class AnyItem>
using Point = std::conditional_t<std::is_same_v<T, double>,
                                 Lanes<D, 1, !std::is_same_v<AnyItem, NarrowItem>>, Vec<D, T>>;

template <int D, class T, class AnyItem>
inline Point<D, T, AnyItem> point_of(const T* points, const AnyItem& item, int corner) {
  if constexpr (std::is_same_v<T, double>) {
    return Point<D, T, AnyItem>::load_exactly(points + std::size_t{item.nodes[corner]} * D);
  } else {
    return row_of<D>(points, item.nodes[corner]);
  }
}

/// Scalar advection with a source, div(a u) = s.
template <class T>
struct FlowInputs {
  std::array<T, 4> velocity{};
  T own_weight{};  // of a node's own flux on a boundary face
  const T* solution = nullptr;
  const T* inflow = nullptr;  // the value that enters at each boundary node
  const T* source = nullptr;
  const T* inverse_moments = nullptr;  // the least-squares matrix of each node, inverted
};

/// Block-sparse rows of float, with each block column by column. Each array of blocks has
/// `padding` more floats after it, so that a column can be read as a whole register.
struct SystemView {
  static constexpr std::size_t padding = 8;

  std::span<const std::size_t> first_block;  // of each row, and then their number
  std::span<const Index> columns;
  std::span<const float> blocks, inverse_diagonal, right_side, guess;
};

/// For a solver's loops: at each node the density, the velocity and the pressure.
template <class T>
struct EulerInputs {
  const T* state = nullptr;
  const T* gradients = nullptr;  // variable after variable
  SystemView system{};
};

template <class T = double>
struct Inputs {
  const T* points = nullptr;
  const T* normals = nullptr;    // for volumes/edge and the residual
  const T* volumes = nullptr;    // for the residual
  const T* gradients = nullptr;  // set by the residual's first passes
  FlowInputs<T> flow{};
  EulerInputs<T> euler{};
  const T* moved_points = nullptr;  // at the end of a step, for swept volumes
  /// For the adjoint. The boundary's faces are in rows of mixed_face_width.
  struct {
    const T *normals = nullptr, *volumes = nullptr, *corners = nullptr;
  } weights{};
};

template <class T = double>
struct Outputs {
  T* normals = nullptr;
  T* volumes = nullptr;
  T* residual = nullptr;
  T* gradients = nullptr;
  T* solver_rows = nullptr;
  T* swept = nullptr;
  T* swept_corners = nullptr;  // of the boundary's simplices, and then of its quadrilaterals
  float* solver_floats = nullptr;
  /// A Gauss-Seidel sweep says in which order it meets the nodes, since its result depends on that.
  std::shared_ptr<const Array<Index>>* sweep_order = nullptr;
};

}  // namespace edgemetrics
