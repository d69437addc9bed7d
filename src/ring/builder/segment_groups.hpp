// Joins segments of nodes into compact groups, by doubling: in each round a group takes the
// neighbour with which it shares the most edges for that neighbour's size.
#pragma once

#include "base/adjacency.hpp"

namespace edgemetrics {

struct Link {
  Index from, to, edges;
};

class SegmentGroups {
 public:
  /// A group's sizes add up to `most` at most. When it is swept in the order of its segments, no
  /// more than about `widest_front` edges reach from those that are done to the others.
  SegmentGroups(std::span<const Index> sizes, std::vector<Link> links, std::size_t most,
                std::size_t widest_front)
      : links_(std::move(links)), shared_(sizes.size(), 0), widest_front_(widest_front) {
    for (Index segment = 0; segment < sizes.size(); ++segment)
      groups_.push_back({segment, segment, sizes[segment], 0});
    for (std::size_t limit = 2; limit < 4 * most; limit *= 2) join_up_to(std::min(limit, most));
  }

  /// The lowest segment of its group.
  Index leader_of(Index segment) const {
    while (groups_[segment].first != segment) segment = groups_[segment].first;
    return segment;
  }

 private:
  struct Group {
    Index first, last, size, front;

    Group with(const Group& other, Index shared_edges) const {
      const bool in_turn = last < other.first || other.last < first;
      return {std::min(first, other.first), std::max(last, other.last), size + other.size,
              in_turn ? std::max({front, other.front, shared_edges}) : front + other.front};
    }
  };

  void join_up_to(std::size_t limit) {
    const Adjacency links_at =
        group_by_key(groups_.size(), links_.size(), 1, [&](std::size_t link, const auto& emit) {
          emit(links_[link].from);
          emit(links_[link].to);
        });
    std::vector<Link> merged;
    std::vector<Index> neighbours;
    for (Index group = 0; group < groups_.size(); ++group) {
      neighbours.clear();
      for (const Index link : links_at[group]) {
        const Index other = links_[link].from ^ links_[link].to ^ group;
        if (shared_[other] == 0) neighbours.push_back(other);
        shared_[other] += links_[link].edges;
      }
      if (!neighbours.empty()) join_best(leader_of(group), neighbours, limit);
      for (const Index other : neighbours) {
        if (group < other) merged.push_back({group, other, shared_[other]});
        shared_[other] = 0;
      }
    }
    for (Link& link : merged) link = {leader_of(link.from), leader_of(link.to), link.edges};
    std::erase_if(merged, [](const Link& link) { return link.from == link.to; });
    links_ = std::move(merged);
  }

  void join_best(Index own, std::span<const Index> neighbours, std::size_t limit) {
    Index best = own;
    Group joined = groups_[own];
    double most_shared = 0;
    for (const Index neighbour : neighbours) {
      const Index other = leader_of(neighbour);
      const Group both = groups_[own].with(groups_[other], shared_[neighbour]);
      const double shared = double(shared_[neighbour]) / groups_[other].size;
      if (other == own || both.size > limit || both.front > widest_front_ || shared <= most_shared)
        continue;
      best = other;
      joined = both;
      most_shared = shared;
    }
    groups_[own] = groups_[best] = joined;
  }

  std::vector<Group> groups_;  // by leader; for another segment, `first` leads towards its leader
  std::vector<Link> links_;
  std::vector<Index> shared_;  // edges of one group with each other; 0 between uses
  std::size_t widest_front_;
};

}  // namespace edgemetrics
