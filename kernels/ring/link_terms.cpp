#include "kernels/ring/link_terms.hpp"

namespace edgemetrics {

// No face has three cells, so each node starts and ends at most one segment.
void LinkReducer<3>::add_fans(Index j, Index k, std::span<LinkSimplex<3>> link, EdgeTerms<3>& out) {
  constexpr char starts_fan = 0, has_predecessor = 1, walked = 2;
  std::sort(link.begin(), link.end());
  const auto segment_from = [&](Index node) {
    const auto found = std::lower_bound(link.begin(), link.end(), LinkSimplex<3>{node, 0});
    return found != link.end() && (*found)[0] == node ? std::size_t(found - link.begin())
                                                      : link.size();
  };
  state_.assign(link.size() + 1, starts_fan);
  for (const auto& segment : link) state_[segment_from(segment[1])] = has_predecessor;
  state_.back() = walked;

  bool takes_lead = true;
  for (const bool open : {true, false}) {
    for (std::size_t start = 0; start < link.size(); ++start) {
      if (state_[start] != (open ? starts_fan : has_predecessor)) continue;
      fan_.assign(1, link[start][0]);
      for (std::size_t at = start; state_[at] != walked; at = segment_from(fan_.back())) {
        state_[at] = walked;
        fan_.push_back(link[at][1]);
      }
      if (open) {
        for (const Index end : {j, k}) out.add({end, fan_.back(), fan_.front(), fan_.back()}, true);
      } else {
        fan_.pop_back();
      }
      add_polygon(fan_, std::exchange(takes_lead, false), out);
    }
  }
}

const LinkReducer<4>::Side* LinkReducer<4>::find_side(Index from, Index to) const {
  const Side wanted{std::uint64_t(from) << 32 | to, 0, 0};
  const auto found = std::lower_bound(sides_.begin(), sides_.end(), wanted);
  return found != sides_.end() && found->ends == wanted.ends ? &*found : nullptr;
}

Index LinkReducer<4>::busiest_node() const {
  std::size_t busiest = 0;
  std::size_t most = 0;
  for (std::size_t start = 0, i = 0; i < sides_.size(); ++i) {
    if (sides_[i].ends >> 32 != sides_[start].ends >> 32) start = i;
    if (i - start > most) {
      most = i - start;
      busiest = start;
    }
  }
  return Index(sides_[busiest].ends >> 32);
}

void LinkReducer<4>::reduce(Index j, Index k, std::span<LinkSimplex<4>> link, EdgeTerms<4>& out) {
  sides_.clear();
  for (Index triangle = 0; triangle < link.size(); ++triangle) {
    const auto& nodes = link[triangle];
    for (int i = 0; i < 3; ++i) {
      sides_.push_back(
          {std::uint64_t(nodes[i]) << 32 | nodes[(i + 1) % 3], triangle, nodes[(i + 2) % 3]});
    }
  }
  std::sort(sides_.begin(), sides_.end());
  const bool closed = std::all_of(sides_.begin(), sides_.end(), [&](const Side& side) {
    return find_side(Index(side.ends), Index(side.ends >> 32)) != nullptr;
  });

  // Triangles at the apex add nothing, so the node with the most of them is the cheapest apex.
  const Index apex = closed ? busiest_node() : no_index;
  taken_.assign(link.size(), 0);
  for (const Side& side : sides_) {
    if (side.opposite == apex) taken_[side.triangle] = 1;
  }
  const auto add = [&](Index a, Index b, Index c, Index d) {
    if (closed) return out.add({a, apex, b, d, c, apex});
    for (const Index end : {j, k}) out.add({a, end, b, d, c, end}, true);
  };
  for (const Side& side : sides_) {
    if (taken_[side.triangle] != 0) continue;
    const auto c = Index(side.ends >> 32);
    const auto a = Index(side.ends);
    const Side* twin = find_side(a, c);
    if (twin == nullptr || taken_[twin->triangle] != 0) continue;
    taken_[side.triangle] = taken_[twin->triangle] = 1;
    add(a, side.opposite, c, twin->opposite);
  }
  for (std::size_t triangle = 0; triangle < link.size(); ++triangle) {
    const auto& nodes = link[triangle];
    if (taken_[triangle] == 0) add(nodes[0], nodes[1], nodes[2], nodes[0]);
  }
}

}  // namespace edgemetrics
