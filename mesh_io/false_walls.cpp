#include "mesh_io/false_walls.hpp"

#include <limits>
#include <optional>

#include "base/adjacency.hpp"
#include "mesh/boundary.hpp"
#include "mesh_io/node_tree.hpp"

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

/// Returns a vector of length 1, or NaN for a face without area.
[[gnu::flatten]] Vec<3> normal_of(const MeshView& mesh, std::span<const Index> face) {
  const auto x = [&](std::size_t i) { return point_of(mesh, face[i]); };
  const Vec<3> normal = face.size() == 2 ? wedge(x(1) - x(0), Vec<3>{{0, 0, 1}})
                        : face.size() == 3
                            ? wedge(x(1) - x(0), x(2) - x(0))
                            : wedge((x(1) - x(0)) + (x(2) - x(3)), (x(3) - x(0)) + (x(2) - x(1)));
  return normal * (1 / length_of(normal));
}

/// The surface x[0] + u along + v across + u v twist. A line of a 2D mesh stands up along z.
struct Patch {
  std::span<const Index> nodes;
  std::array<Vec<3>, 4> x{};
  Vec<3> along, across, twist{};
  Vec<3> normal;
  double shortest_side = HUGE_VAL;

  Patch(const MeshView& mesh, std::span<const Index> face)
      : nodes(face), normal(normal_of(mesh, face)) {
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
  }

  /// Returns the vector from the point to its foot on the surface, or to the rim if the foot lies
  /// outside.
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

/// One of six marks: the axis, and which way along it a normal points.
std::uint8_t direction_mark(int axis, double component) {
  return 1U << (2 * axis + (component > 0 ? 1 : 0));
}

/// The region in which a node can touch a face. A long, slanted face fills little of its box, so
/// two slabs narrow it: one across the face, and one along its longest side.
class Surroundings {
 public:
  Surroundings(const Patch& patch, double precision) : patch_(patch) {
    for (const Vec<3>& corner : patch.x) box_.include(corner);
    const double size = length_of(absolute(box_.low) + absolute(box_.high));
    reach_ = std::min(margin_per_side * patch.shortest_side + 8 * precision * size,
                      patch.shortest_side / 10) +
             8 * std::numeric_limits<double>::epsilon() * size;
    const Vec<3> padding{{reach_, reach_, reach_}};
    box_ = {box_.low - padding, box_.high + padding};
  }

  bool meets(const Bounds& other) {
    if (!box_.meets(other)) return false;
    if (longest_side_of(other) > longest_side_of(box_)) return true;  // the slabs would not pay
    if (!slabs_) slabs_ = {slab_along(patch_.normal), slab_along(across_longest_side())};
    const Vec<3> centre = (other.low + other.high) * 0.5 - patch_.x[0],
                 half = (other.high - other.low) * 0.5;
    return std::all_of(slabs_->begin(), slabs_->end(), [&](const Slab& slab) {
      return std::abs(dot(centre, slab.direction) - slab.middle) <=
             slab.half_width + dot(half, absolute(slab.direction)) * (1 + 1e-12);
    });
  }

 private:
  struct Slab {
    Vec<3> direction;
    double middle, half_width;  // from the face's first corner
  };

  Vec<3> across_longest_side() const {
    Vec<3> longest{};
    unrolled<4>([&](int i) {
      const Vec<3> side = patch_.x[(i + 1) % 4] - patch_.x[i];
      if (dot(side, side) > dot(longest, longest)) longest = side;
    });
    return wedge(patch_.normal, longest * (1 / length_of(longest)));
  }

  Slab slab_along(const Vec<3>& direction) const {
    const auto level = [&](int i) { return dot(patch_.x[i] - patch_.x[0], direction); };
    const auto [low, high] = std::minmax({0.0, level(1), level(2), level(3)});
    return {direction, (low + high) / 2, (high - low) / 2 + reach_};
  }

  const Patch& patch_;
  Bounds box_;
  double reach_;
  std::optional<std::array<Slab, 2>> slabs_;
};

/// Each face looks in a tree of the boundary's nodes for those near it that belong to a face which
/// looks the other way.
class WallSearch {
 public:
  WallSearch(const MeshView& mesh, const Faces& boundary, double precision)
      : mesh_(mesh), faces_(boundary.sections(mesh.dimension)), precision_(precision) {}

  FalseWalls run(int threads) {
    find_directions(threads);
    const NodeTree tree(marked_nodes());
    // A fixed number of parts, so that where the search gives up does not depend on the threads.
    constexpr int parts = 16;
    std::vector<Nearby> found(parts);
    run_parts(parts, threads,
              [&](int part) { found[part] = nodes_near(share(faces_.rows(), part, parts), tree); });
    Adjacency faces_at;
    steps_left_ = 4 * steps_allowed();
    for (const Nearby& nearby : found) {
      complete_ &= nearby.complete;
      if (!nearby.nodes_and_faces.empty() && faces_at.first.empty()) {
        faces_at = group_by_key(mesh_.node_count(), faces_.rows(), threads,
                                [&](std::size_t face, const auto& emit) {
                                  for (const Index node : faces_[face]) emit(node);
                                });
        best_.resize(mesh_.node_count());
      }
      for (const auto& [node, face] : nearby.nodes_and_faces) examine(node, faces_at[node], face);
    }
    find_sides_without_length();
    return confirmed();
  }

 private:
  struct Candidate {
    Contact contact{no_index, no_index, no_index};
    double gap = HUGE_VAL;  // 0 where it is only the rounding of doubles
  };

  /// Directions are given as marks. These are all in which a face looks, and the one that is most
  /// against it.
  struct Directions {
    std::uint8_t own, opposite;
  };

  struct Nearby {
    std::vector<std::pair<Index, Index>> nodes_and_faces;
    bool complete = true;
  };

  /// Each part has this budget. A face takes about 50, and one that holds hanging nodes 25 for
  /// each.
  std::ptrdiff_t steps_allowed() const { return 100 * std::ptrdiff_t(faces_.rows()) + 100000; }

  Vec<3> rounding_at(const Vec<3>& point) const { return absolute(point) * (4 * precision_); }

  void find_directions(int threads) {
    directions_.resize(faces_.rows());
    parallel_for(faces_.rows(), threads, [&](std::size_t face) {
      const Vec<3> normal = normal_of(mesh_, faces_[face]), size = absolute(normal);
      Directions found{0, 0};
      for (int axis = 0; axis < 3; ++axis) {
        if (size[axis] > 0.2) found.own |= direction_mark(axis, normal[axis]);
        if (size[axis] >= std::max({size[0], size[1], size[2]}))
          found.opposite = direction_mark(axis, -normal[axis]);
      }
      directions_[face] = found;
    });
  }

  /// Returns the nodes with the directions in which their faces look, as far as any face looks
  /// against those.
  Array<MarkedNode> marked_nodes() const {
    std::vector<std::uint8_t> of_node(mesh_.node_count(), 0);
    std::uint8_t sought = 0;
    for (const Directions face : directions_) sought |= face.opposite;
    for (std::size_t face = 0; face < faces_.rows(); ++face) {
      for (const Index node : faces_[face]) of_node[node] |= directions_[face].own & sought;
    }
    Array<MarkedNode> nodes;
    nodes.reserve(of_node.size() - std::size_t(std::count(of_node.begin(), of_node.end(), 0)));
    for (Index node = 0; node < of_node.size(); ++node) {
      if (of_node[node] != 0) nodes.push_back({point_of(mesh_, node), node, of_node[node]});
    }
    return nodes;
  }

  /// Faces that follow each other tend to lie together, and one search then clears them all.
  bool may_have_nodes_near(Range faces, const NodeTree& tree) const {
    Bounds box;
    std::uint32_t marks = 0;
    for (std::size_t face = faces.begin; face < faces.end; ++face) {
      for (const Index node : faces_[face]) box.include(point_of(mesh_, node));
      marks |= directions_[face].opposite;
    }
    const double padding = longest_side_of(box) / 4;
    box = {box.low - Vec<3>{{padding, padding, padding}},
           box.high + Vec<3>{{padding, padding, padding}}};
    bool found = false;
    tree.search(
        marks, [&](const Bounds& bounds) { return !found && box.meets(bounds); },
        [&](const MarkedNode& /*node*/) { found = true; });
    return found;
  }

  Nearby nodes_near(Range faces, const NodeTree& tree) const {
    constexpr std::size_t run = 16;
    Nearby nearby;
    std::ptrdiff_t steps = steps_allowed();
    for (std::size_t face = faces.begin; face < faces.end; ++face) {
      if (steps < 0) return {std::move(nearby.nodes_and_faces), false};
      if (face % run == 0 && !may_have_nodes_near({face, std::min(face + run, faces.end)}, tree)) {
        face += run - 1;
        continue;
      }
      const Patch patch(mesh_, faces_[face]);
      Surroundings around(patch, precision_);
      const std::size_t before = nearby.nodes_and_faces.size();
      steps -= tree.search(
          directions_[face].opposite, [&](const Bounds& bounds) { return around.meets(bounds); },
          [&](const MarkedNode& node) {
            if (std::find(patch.nodes.begin(), patch.nodes.end(), node.number) ==
                    patch.nodes.end() &&
                around.meets({node.point, node.point}))
              nearby.nodes_and_faces.emplace_back(node.number, face);
          });
      steps -= 20 * std::ptrdiff_t(nearby.nodes_and_faces.size() - before);
    }
    return nearby;
  }

  void examine(Index node, std::span<const Index> its_faces, Index host_face) {
    const Patch host(mesh_, faces_[host_face]);
    for (const Index face : its_faces) {
      if (best_[node].gap == 0 && best_[node].contact.coincident_node != no_index) return;
      steps_left_ -= 5;
      if (steps_left_ < 0) return;
      const Patch guest(mesh_, faces_[face]);
      if (dot(guest.normal, host.normal) < -0.7)
        test_contact(node, std::min(guest.shortest_side, host.shortest_side), host, host_face);
    }
  }

  void test_contact(Index node, double side, const Patch& host, Index host_face) {
    const Vec<3> point = point_of(mesh_, node);
    const Vec<3> rounding = rounding_at(point) + rounding_at(host.x[0]);
    const double margin = std::min(margin_per_side * side + length_of(rounding), side / 10);
    const double across = dot(rounding, absolute(host.normal));
    Candidate found{{node, host_face, no_index}};
    for (std::size_t j = 0; j < host.nodes.size(); ++j) {
      if (length_of(point - host.x[j]) <= margin) found.contact.coincident_node = host.nodes[j];
    }
    const Vec<3> offset = found.contact.coincident_node != no_index
                              ? point - point_of(mesh_, found.contact.coincident_node)
                              : host.offset_of(point);
    found.gap = std::abs(dot(offset, host.normal));
    if (!(length_of(offset) <= margin && found.gap <= across + gap_per_side * side)) return;
    if (found.gap * precision_ <= across * std::numeric_limits<double>::epsilon()) found.gap = 0;
    const auto rank = [](const Candidate& c) {
      return std::pair(c.contact.coincident_node == no_index, c.gap);
    };
    if (rank(found) < rank(best_[node])) best_[node] = found;
  }

  /// On a polar axis the copies of a node bound faces without area, which look in no direction.
  void find_sides_without_length() {
    constexpr double rounding = 16 * std::numeric_limits<double>::epsilon();
    for (Index face = 0; face < faces_.rows(); ++face) {
      const auto nodes = faces_[face];
      std::array<double, 4> squares{};
      double scale = 0;
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        const Vec<3> point = point_of(mesh_, nodes[i]),
                     side = point_of(mesh_, nodes[i + 1 < nodes.size() ? i + 1 : 0]) - point;
        squares[i] = dot(side, side);
        scale = std::max(scale, dot(point, point));
      }
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (squares[i] > rounding * rounding * scale) continue;
        const Index from = nodes[i], to = nodes[(i + 1) % nodes.size()];
        best_.resize(mesh_.node_count());
        best_[from] = {{from, face, to}, 0};
        best_[to] = {{to, face, from}, 0};
      }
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
    const Sections cells = mesh_.sections();
    FalseWalls walls{{}, {}, complete_ && steps_left_ >= 0};
    for (const auto& [contact, gap] : best_) {
      if (contact.node == no_index) continue;
      const auto face = faces_[contact.face];
      if (gap == 0 ||
          gap < gap_per_height * height_of(cells[owners.at(key_of(face))], {mesh_, face}))
        (contact.coincident_node != no_index ? walls.coincident : walls.hanging).push_back(contact);
    }
    return walls;
  }

  const MeshView& mesh_;
  Sections faces_;
  double precision_;
  Array<Directions> directions_;  // of each face
  bool complete_ = true;
  std::ptrdiff_t steps_left_ = 0;  // for examining the nodes that were found
  std::vector<Candidate> best_;    // for each node, once there is any
};

}  // namespace

FalseWalls find_false_walls(const MeshView& mesh, const Faces& boundary, double precision,
                            int threads) {
  return mesh.dimension > 3 ? FalseWalls{} : WallSearch(mesh, boundary, precision).run(threads);
}

}  // namespace edgemetrics
