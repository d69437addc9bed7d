#include "mesh/false_walls.hpp"

#include <limits>

#include "mesh/boundary.hpp"
#include "mesh/box_pairs.hpp"

namespace edgemetrics {
namespace {

// Nodes touch a face within their rounding plus this share of its shortest side. It is small,
// so that the two sides of a sharp trailing edge stay apart.
constexpr double gap_per_side = 2e-7;
// Along the face a generous margin does no harm.
constexpr double margin_per_side = 1e-4;
// In a thin layer, a gap must also be small beside the height of the face's cell.
constexpr double gap_per_height = 1e-2;

double length_of(const Vec<3>& v) { return std::sqrt(dot(v, v)); }
Vec<3> absolute(const Vec<3>& v) {
  return Vec<3>::of([&](int axis) { return std::abs(v[axis]); });
}

Vec<3> point_of(const MeshView& mesh, std::size_t node) {
  const double* const x = &mesh.points[node * std::size_t(mesh.dimension)];
  return {{x[0], x[1], mesh.dimension == 3 ? x[2] : 0}};
}

/// The surface x[0] + u along + v across + u v twist. A line of a 2D mesh stands up along z.
struct Patch {
  std::span<const Index> nodes;
  std::array<Vec<3>, 4> x{};
  Vec<3> along, across, twist{};
  Vec<3> normal;  // of length 1, or NaN for a face without area
  double shortest_side = HUGE_VAL;

  Patch(const MeshView& mesh, std::span<const Index> face) : nodes(face) {
    // A line or a triangle repeats its last node.
    unrolled<4>([&](std::size_t i) { x[i] = point_of(mesh, face[std::min(i, face.size() - 1)]); });
    unrolled<4>([&](std::size_t i) {
      const Vec<3> side = x[(i + 1) % 4] - x[i];
      if (i + 1 < face.size() || i == 3) shortest_side = std::min(shortest_side, dot(side, side));
    });
    shortest_side = std::sqrt(shortest_side);
    along = x[1] - x[0];
    across = face.size() == 2 ? Vec<3>{{0, 0, shortest_side}} : x[3] - x[0];
    if (face.size() == 4) twist = (x[2] - x[3]) - along;
    normal = wedge(along + twist * 0.5, across + twist * 0.5);
    normal = normal * (1 / length_of(normal));
  }

  /// From the point to its foot on the surface, or to the rim if the foot lies outside.
  Vec<3> offset_of(const Vec<3>& point) const {
    double u = 0.5, v = 0.5;
    const auto offset = [&] { return (point - x[0]) - (along * u + across * v + twist * (u * v)); };
    for (int step = 0; step < (nodes.size() == 4 ? 6 : 1); ++step) {
      const Vec<3> du = along + twist * v, dv = across + twist * u, n = wedge(du, dv),
                   left = offset();
      u += dot(wedge(left, dv), n) / dot(n, n);
      v += dot(wedge(du, left), n) / dot(n, n);
    }
    u = std::clamp(u, 0.0, 1.0);
    v = std::clamp(v, 0.0, nodes.size() == 3 ? 1 - u : 1);
    return offset();
  }
};

class WallSearch {
 public:
  WallSearch(const MeshView& mesh, const Faces& boundary, double precision)
      : mesh_(mesh), faces_(boundary.blocks(mesh.dimension)), precision_(precision) {}

  FalseWalls run() {
    // Opposite normals differ in the sign of a large component.
    std::array<std::array<Array<NumberedBox>, 2>, 3> by_axis_and_sign;
    for (auto& by_sign : by_axis_and_sign) {
      for (auto& boxes : by_sign) boxes.reserve(faces_.rows() / 2);
    }
    for (std::size_t face = 0; face < faces_.rows(); ++face) {
      const Patch patch(mesh_, faces_[face]);
      const NumberedBox box{bounds_of(patch), face};
      for (int axis = 0; axis < 3; ++axis) {
        if (std::abs(patch.normal[axis]) > 0.4)
          by_axis_and_sign[axis][patch.normal[axis] > 0 ? 1 : 0].push_back(box);
      }
    }
    steps_left_ = 2000 * std::ptrdiff_t(faces_.rows()) + 1000000;
    for (auto& [negative, positive] : by_axis_and_sign)
      for_each_box_pair(negative, positive, steps_left_,
                        [&](std::size_t one, std::size_t other) { compare(one, other); });
    return confirmed();
  }

 private:
  struct Candidate {
    Contact contact{no_index, no_index, no_index};
    double gap = HUGE_VAL;  // 0 where it is only the rounding of doubles
  };

  Vec<3> rounding_at(const Vec<3>& point) const { return absolute(point) * (4 * precision_); }

  Bounds bounds_of(const Patch& patch) const {
    Bounds box;
    for (const Vec<3>& corner : patch.x) box.include({corner, corner});
    const double gap = gap_per_side * patch.shortest_side;
    const Vec<3> room = rounding_at(box.low) + rounding_at(box.high) + Vec<3>{{gap, gap, gap}};
    return {box.low - room, box.high + room};
  }

  void compare(std::size_t one, std::size_t other) {
    steps_left_ -= 20;
    const Patch first(mesh_, faces_[one]), second(mesh_, faces_[other]);
    if (!(dot(first.normal, second.normal) < -0.7)) return;
    look_for_nodes(first, second, other);
    look_for_nodes(second, first, one);
  }

  void look_for_nodes(const Patch& guest, const Patch& host, std::size_t host_face) {
    const double side = std::min(guest.shortest_side, host.shortest_side);
    for (std::size_t i = 0; i < guest.nodes.size(); ++i) {
      const Index node = guest.nodes[i];
      const Vec<3>& point = guest.x[i];
      if (std::find(host.nodes.begin(), host.nodes.end(), node) != host.nodes.end()) continue;
      if (!best_.empty() && best_[node].gap == 0 && best_[node].contact.twin != no_index) continue;
      const Vec<3> rounding = rounding_at(point) + rounding_at(host.x[0]);
      const double margin = std::min(margin_per_side * side + length_of(rounding), side / 10);
      const double across = dot(rounding, absolute(host.normal));
      Candidate found{{node, Index(host_face), no_index}};
      for (std::size_t j = 0; j < host.nodes.size(); ++j) {
        if (length_of(point - host.x[j]) <= margin) found.contact.twin = host.nodes[j];
      }
      const Vec<3> offset = found.contact.twin != no_index
                                ? point - point_of(mesh_, found.contact.twin)
                                : host.offset_of(point);
      found.gap = std::abs(dot(offset, host.normal));
      if (!(length_of(offset) <= margin && found.gap <= across + gap_per_side * side)) continue;
      if (found.gap * precision_ <= across * std::numeric_limits<double>::epsilon()) found.gap = 0;
      best_.resize(mesh_.node_count());
      const auto rank = [](const Candidate& c) {
        return std::pair(c.contact.twin == no_index, c.gap);
      };
      if (rank(found) < rank(best_[node])) best_[node] = found;
    }
  }

  double height_of(std::span<const Index> cell, const Patch& face) const {
    const auto level = [&](std::span<const Index> nodes) {
      double sum = 0;
      for (const Index node : nodes) sum += dot(point_of(mesh_, node) - face.x[0], face.normal);
      return sum / double(nodes.size());
    };
    return 2 * std::abs(level(cell) - level(face.nodes));
  }

  FalseWalls confirmed() const {
    std::vector<FaceKey> doubtful;
    for (const auto& [contact, gap] : best_) {
      if (contact.node != no_index && gap > 0) doubtful.push_back(key_of(faces_[contact.face]));
    }
    const auto owners = cells_with(mesh_, doubtful);
    const Blocks cells = mesh_.blocks();
    FalseWalls walls{{}, {}, steps_left_ >= 0};
    for (const auto& [contact, gap] : best_) {
      if (contact.node == no_index) continue;
      const auto face = faces_[contact.face];
      if (gap == 0 ||
          gap < gap_per_height * height_of(cells[owners.at(key_of(face))], {mesh_, face}))
        (contact.twin != no_index ? walls.coincident : walls.hanging).push_back(contact);
    }
    return walls;
  }

  const MeshView& mesh_;
  Blocks faces_;
  double precision_;
  std::ptrdiff_t steps_left_ = 0;
  std::vector<Candidate> best_;  // for each node, once there is any
};

}  // namespace

FalseWalls find_false_walls(const MeshView& mesh, const Faces& boundary, double precision) {
  return mesh.dimension > 3 ? FalseWalls{} : WallSearch(mesh, boundary, precision).run();
}

}  // namespace edgemetrics
