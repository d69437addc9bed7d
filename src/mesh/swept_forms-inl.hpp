// The volumes that dual faces sweep while nodes move along straight lines; docs/method.md derives
// them. Only displacements and differences of nearby nodes enter, so a small motion keeps its
// digits anywhere, and none gives zero.
//
// There is no include guard and no namespace: swept_forms.hpp and each SIMD target include this
// inside their own, after mesh/shape.hpp. Results are open dot products, whose lanes a vector type
// may have left to be summed. `nodes[i]` is the Path of the i'th node.

template <class Vector>
struct Path {
  Vector before, after;
};

/// A point's offset from another: halfway through the step, and its change over the step.
template <class Vector>
struct Moving {
  Vector at, step;

  // These are written out, because generated ones would lack a SIMD target's attributes.
  [[gnu::always_inline]] Moving() {}
  [[gnu::always_inline]] Moving(const Moving& other) : Moving(other.at, other.step) {}
  [[gnu::always_inline]] Moving& operator=(const Moving& other) {
    at = other.at;
    step = other.step;
    return *this;
  }
  [[gnu::always_inline]] Moving(const Vector& at, const Vector& step) : at(at), step(step) {}

  [[gnu::always_inline]] Moving operator+(const Moving& b) const {
    return {at + b.at, step + b.step};
  }
  [[gnu::always_inline]] Moving operator-(const Moving& b) const {
    return {at - b.at, step - b.step};
  }
  [[gnu::always_inline]] Moving operator*(double factor) const {
    return {at * factor, step * factor};
  }
};

/// An origin that moves along.
template <class Vector>
struct Frame {
  Vector before, step;

  [[gnu::always_inline]] Moving<Vector> offset_of(const Path<Vector>& node) const {
    const Vector change = (node.after - node.before) - step;
    return {(node.before - before) + change * 0.5, change};
  }
};

template <class Vector>
[[gnu::always_inline]] inline Frame<Vector> frame_at(const Path<Vector>& node) {
  return {node.before, node.after - node.before};
}

/// Returns the area swept by the segment from a point, which moves by `step`, to the offset p.
template <class Vector>
[[gnu::always_inline]] inline auto swept_by_segment(const Vector& step, const Moving<Vector>& p) {
  return open_dot(wedge(p.at), step + p.step * 0.5);
}

/// Twice that of the triangle from such a point to the offsets p and q. `reach` is the weight of
/// each in the mean displacement.
template <class Vector>
[[gnu::always_inline]] inline auto swept_by_triangle(const Vector& step, const Moving<Vector>& p,
                                                     const Moving<Vector>& q,
                                                     double reach = 1.0 / 3) {
  return open_dot(wedge(p.at, q.at), step + (p.step + q.step) * reach) +
         open_dot(wedge(p.step, q.step), step * (1.0 / 12));
}

/// A cell that is no simplex, seen from its centroid. Its loops follow the shape's table: each turn
/// has work enough, and unrolled they would only be slow to compile.
template <class Vector>
class MovingCell {
 public:
  template <class Nodes>
  [[gnu::always_inline]] MovingCell(const ShapeTable& shape, const Nodes& nodes) {
    const Frame<Vector> frame = frame_at(nodes[0]);
    Moving<Vector> centroid = corners_[1] = frame.offset_of(nodes[1]);
    for (int i = 2; i < shape.corners; ++i)
      centroid = centroid + (corners_[i] = frame.offset_of(nodes[i]));
    centroid = centroid * (1.0 / shape.corners);
    step_ = frame.step + centroid.step;
    corners_[0] = centroid * -1.0;
    for (int i = 1; i < shape.corners; ++i) corners_[i] = corners_[i] - centroid;
    for (int i = 0; shape.dimension == 3 && i < shape.face_count; ++i) {
      const std::array<int, 4>& at = shape.faces[i].at;
      const Moving<Vector> three = corners_[at[0]] + corners_[at[1]] + corners_[at[2]];
      faces_[i] =
          shape.faces[i].corners == 3 ? three * (1.0 / 3) : (three + corners_[at[3]]) * 0.25;
    }
  }

  /// (D - 1)! times what the dual face of an edge sweeps.
  template <int D>
  [[gnu::always_inline]] auto swept_at(const ShapeEdge& edge) const {
    if constexpr (D == 2) {
      const Moving<Vector> inward = (corners_[edge.from] + corners_[edge.to]) * -0.5;
      return swept_by_segment(step_ - inward.step, inward);
    } else {
      const Moving<Vector> midpoint = (corners_[edge.from] + corners_[edge.to]) * 0.5;
      return swept_by_triangle(step_, midpoint, faces_[edge.against]) +
             swept_by_triangle(step_, faces_[edge.along], midpoint);
    }
  }

 private:
  Vector step_;
  Moving<Vector> corners_[max_corners], faces_[6];
};
