// The faces that a condition or a connection names: by their element numbers, or by all their
// nodes.
#include "mesh_io/cgns/zone.hpp"

namespace edgemetrics {
namespace {

class PatchReader {
 public:
  explicit PatchReader(CgnsZone& zone) : zone_(zone) {}

  std::vector<CgnsPatch> read_all(const std::vector<const CgnsNode*>& nodes) {
    for (const CgnsNode* node : nodes) read(patches_.emplace_back(CgnsPatch{node}));
    find_faces_of_listed_nodes();
    return std::move(patches_);
  }

 private:
  void read(CgnsPatch& patch) {
    const std::string location = patch.node->text_of("GridLocation", "Vertex");
    for (const CgnsNode& set : patch.node->children) {
      const bool range = set.name == "PointRange" || set.name == "ElementRange";
      if (!range && set.name != "PointList" && set.name != "ElementList") continue;
      const Numbers values = set.numbers();
      const std::size_t width = std::max<std::size_t>(zone_.sides.size(), 1);
      const std::size_t step = range ? 2 * width : width;
      for (std::size_t at = 0; at + step <= values.size() && (!range || at == 0); at += step) {
        Box box{};
        for (std::size_t axis = 0; axis < width; ++axis) {
          const std::int64_t a = values.integer(at + axis),
                             b = values.integer(at + step - width + axis);
          box.at(axis) = {std::min(a, b), std::max(a, b)};
        }
        if (zone_.sides.empty() && (location != "Vertex" || set.name.starts_with("Element"))) {
          add_elements(patch, box[0]);
        } else {
          add_nodes(patch, box, location);
        }
      }
    }
  }

  struct Span {
    std::int64_t low = 1;
    std::int64_t high = 1;
  };
  using Box = std::array<Span, 3>;

  void add_elements(CgnsPatch& patch, const Span& span) {
    auto face =
        std::partition_point(zone_.faces.begin(), zone_.faces.end(),
                             [&](const CgnsFace& listed) { return listed.element < span.low; });
    auto missing = std::uint64_t(span.high - span.low) + 1;
    for (; face != zone_.faces.end() && face->element <= span.high;
         ++face, missing -= missing > 0 ? 1 : 0) {
      zone_.count_entry(patch.node);
      patch.faces.push_back(face->nodes);
    }
    patch.unplaced += missing;
  }

  /// Faces of a structured zone are counted like cells, except across their own plane.
  void widen_to_nodes(Box& box, const std::string& location) const {
    std::size_t normal = std::string_view("IJK").find(location.substr(0, 1));
    for (std::size_t axis = 0; axis < zone_.sides.size() && normal == std::string_view::npos;
         ++axis) {
      if (box[axis].low == zone_.sides[axis] && zone_.sides[axis] > 1) normal = axis;
    }
    for (std::size_t axis = 0; axis < zone_.sides.size() && normal == std::string_view::npos;
         ++axis) {
      if (box[axis].high == 1 && zone_.sides[axis] > 1) normal = axis;
    }
    for (std::size_t axis = 0; axis < zone_.sides.size(); ++axis) {
      if (axis != normal) box[axis].high = std::min(box[axis].high + 1, zone_.sides[axis]);
    }
  }

  void add_nodes(CgnsPatch& patch, Box box, const std::string& location) {
    std::array<std::int64_t, 3> sides{std::int64_t(zone_.node_count), 1, 1};
    std::copy(zone_.sides.begin(), zone_.sides.end(), sides.begin());
    if (location != "Vertex") widen_to_nodes(box, location);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (box[axis].low >= 1 && box[axis].high <= sides[axis]) continue;
      ++patch.unplaced;
      return;
    }
    const auto number = Index(&patch - patches_.data());
    for (std::int64_t k = box[2].low; k <= box[2].high; ++k) {
      for (std::int64_t j = box[1].low; j <= box[1].high; ++j) {
        for (std::int64_t i = box[0].low; i <= box[0].high; ++i) {
          zone_.count_entry(patch.node);
          memberships_.emplace_back(Index(i + sides[0] * (j - 1 + sides[1] * (k - 1))), number);
        }
      }
    }
  }

  /// Both cells of an inner face find it, which tells it from the boundary.
  void find_faces_of_listed_nodes() {
    if (memberships_.empty()) return;
    std::sort(memberships_.begin(), memberships_.end());
    memberships_.erase(std::unique(memberships_.begin(), memberships_.end()), memberships_.end());
    std::vector<bool> listed(zone_.node_count + 1, false);
    for (const auto& membership : memberships_) listed[membership.first] = true;
    std::map<FaceKey, std::pair<FaceKey, int>> found;
    const auto visit = [&](std::span<const Index> face) {
      FaceKey nodes{no_index, no_index, no_index, no_index};
      for (std::size_t i = 0; i < face.size(); ++i) {
        nodes[i] = Index(face[i] - zone_.first_node + 1);
        if (nodes[i] >= listed.size() || !listed[nodes[i]]) return;
      }
      ++found.try_emplace(key_of(nodes_of(nodes)), nodes, 0).first->second.second;
    };
    zone_.for_each_cell([&](Shape shape, std::size_t row) {
      if (table_of(shape).dimension == zone_.cell_dimension && !zone_.builder.is_ghost(shape, row))
        for_each_face(shape, zone_.builder.section_of(shape)[row], visit);
    });
    for (const auto& entry : found) {
      if (entry.second.second == 1) give_to_patches(entry.second.first);
    }
  }

  void give_to_patches(const FaceKey& face) {
    const auto nodes = nodes_of(face);
    for (auto at = std::lower_bound(memberships_.begin(), memberships_.end(),
                                    std::pair(nodes[0], Index{0}));
         at != memberships_.end() && at->first == nodes[0]; ++at) {
      const auto is_member = [&](Index node) {
        return std::binary_search(memberships_.begin(), memberships_.end(),
                                  std::pair(node, at->second));
      };
      if (std::all_of(nodes.begin(), nodes.end(), is_member))
        patches_[at->second].faces.push_back(face);
    }
  }

  CgnsZone& zone_;
  std::vector<CgnsPatch> patches_;
  std::vector<std::pair<Index, Index>> memberships_;  // a node and a patch that lists it
};

}  // namespace

std::vector<CgnsPatch> read_cgns_patches(CgnsZone& zone,
                                         const std::vector<const CgnsNode*>& nodes) {
  return PatchReader(zone).read_all(nodes);
}

}  // namespace edgemetrics
