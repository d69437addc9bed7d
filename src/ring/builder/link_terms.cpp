#include "ring/builder/link_terms.hpp"

namespace edgemetrics {

// No face has three cells, so each node starts and ends at most one segment.
void LinkReducer<3>::reduce(Index j, Index k, std::span<LinkSimplex<3>> link, EdgeTerms<3>& out) {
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
        out.closings.push_back({0, 0, {j, k, fan_.front(), fan_.back()}});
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

void LinkReducer<4>::add_triangle(const LinkSimplex<4>& nodes) {
  for (int i = 0; i < 3; ++i) {
    sides_.push_back({std::uint64_t(nodes[i]) << 32 | nodes[(i + 1) % 3], Index(taken_.size()),
                      nodes[(i + 2) % 3]});
  }
  taken_.push_back(0);
}

void LinkReducer<4>::close_surface(std::span<const LinkSimplex<4>> link) {
  sides_.clear();
  taken_.clear();
  for (const auto& triangle : link) add_triangle(triangle);
  std::sort(sides_.begin(), sides_.end());
  std::vector<LinkSimplex<4>> lids;
  for (const Side& side : sides_) {
    if (find_side(side.to(), side.from()) == nullptr)
      lids.push_back({side.to(), side.from(), midpoint});
  }
  for (const auto& triangle : lids) add_triangle(triangle);
  if (!lids.empty()) std::sort(sides_.begin(), sides_.end());
}

/// The node with the most triangles and the node with the fewest.
std::array<Index, 2> LinkReducer<4>::apex_candidates() const {
  std::pair<std::size_t, Index> most{0, 0}, fewest{sides_.size(), 0};
  for (std::size_t start = 0, end = 0; start < sides_.size() && sides_[start].from() != midpoint;
       start = end) {
    while (end < sides_.size() && sides_[end].from() == sides_[start].from()) ++end;
    most = std::max(most, {end - start, sides_[start].from()});
    fewest = std::min(fewest, {end - start, sides_[start].from()});
  }
  return {most.second, fewest.second};
}

/// Takes the fan around the side's first node only if it is free, and cheaper than its triangles in
/// pairs.
void LinkReducer<4>::take_fan(const Side& first) {
  std::array<const Side*, 8> fan{};
  std::size_t size = 0;
  std::size_t gained = 0;
  for (const Side* side = &first; size == 0 || side->to() != first.to();) {
    const bool at_apex = side->to() == apex_ || side->opposite == apex_;
    if (size == fan.size() || (taken_[side->triangle] != 0 && !at_apex)) return;
    gained += at_apex ? 0 : 1;
    fan[size++] = side;
    side = find_side(first.from(), side->opposite);
  }
  if (gained <= 2 * ((size - 1) / 2)) return;
  const auto at = [&](std::size_t i) { return fan[std::min(i, size - 1)]->to(); };
  for (std::size_t i = 1; i + 1 < size; i += 2)
    terms_.push_back({first.from(), apex_, at(i + 1), at(0), at(i + 2), at(i)});
  for (std::size_t i = 0; i < size; ++i) taken_[fan[i]->triangle] = 1;
}

void LinkReducer<4>::take_pairs_and_singles() {
  for (const bool in_pairs : {true, false}) {
    for (const Side& side : sides_) {
      if (taken_[side.triangle] != 0) continue;
      Index across = apex_;
      if (in_pairs) {
        const Side* reverse = find_side(side.to(), side.from());
        if (std::exchange(taken_[reverse->triangle], 1) != 0) continue;
        across = reverse->opposite;
      }
      taken_[side.triangle] = 1;
      terms_.push_back({side.to(), apex_, side.opposite, across, side.from(), apex_});
    }
  }
}

void LinkReducer<4>::cover_from(Index apex) {
  apex_ = apex;
  std::fill(taken_.begin(), taken_.end(), 0);
  for (const Side& side : sides_) {
    if (side.opposite == apex_) taken_[side.triangle] = 1;
  }
  terms_.clear();
  // Fans of four triangles are the best bargain, so they go first.
  for (const bool small_only : {true, false}) {
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      const Index node = sides_[i].from();
      if (node == apex_ || (i > 0 && sides_[i - 1].from() == node)) continue;
      if (small_only == (i + 4 >= sides_.size() || sides_[i + 4].from() != node))
        take_fan(sides_[i]);
    }
  }
  take_pairs_and_singles();
}

void LinkReducer<4>::reduce(Index j, Index k, std::span<LinkSimplex<4>> link, EdgeTerms<4>& out) {
  close_surface(link);
  const auto cost = [](const Terms& terms) {
    return std::ssize(terms) + std::count_if(terms.begin(), terms.end(), holds_midpoint);
  };
  best_.clear();
  for (const Index apex : apex_candidates()) {
    cover_from(apex);
    if (best_.empty() || cost(terms_) < cost(best_)) std::swap(best_, terms_);
    if (cost(best_) <= 2) break;  // the lead has space for two anyway
  }

  out.lead.fill(j);
  auto* free_lead = out.lead.data();
  for (const auto& nodes : best_) {
    if (holds_midpoint(nodes)) {
      for (const Index end : {j, k}) {
        auto half = nodes;
        std::replace(half.begin(), half.end(), midpoint, end);
        out.add(half, true);
      }
    } else if (free_lead != out.lead.data() + out.lead.size()) {
      free_lead = std::copy(nodes.begin(), nodes.end(), free_lead);
    } else {
      out.add(nodes);
    }
  }
}

}  // namespace edgemetrics
