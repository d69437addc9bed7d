#include "scatter/pull.hpp"

namespace edgemetrics {
namespace {

constexpr std::size_t star_lanes = Stars::lanes;

/// Targets are sorted by their number of items within runs of this many. Longer runs would leave
/// fewer idle lanes, but scatter a group's rows.
constexpr std::size_t sorted_run = 64;

}  // namespace

Pull::Pull(const Connectivity& table, Team team) : table_(table), stealing_(team.parts) {
  const Adjacency slots = slots_by_target(table, team.builders);
  choose_members(slots, team.builders);
  const std::size_t groups = members_.size() / star_lanes;
  first_step_.assign(groups + 1, 0);
  for (std::size_t group = 0; group < groups; ++group)
    first_step_[group + 1] = first_step_[group] + slots[members_[group * star_lanes]].size();
  cuts_ = balanced_cuts(first_step_, team.parts);
  items_.resize(first_step_.back() * star_lanes);
  others_.resize(table.targets_per_item == 2 ? items_.size() : 0);
  marks_.resize(first_step_.back() * table.targets_per_item);
  run_parts(team.parts, team.builders, [&](int part) {
    for (std::size_t group = cuts_[part]; group < cuts_[part + 1]; ++group)
      list_steps(slots, group);
  });
}

/// The targets with the most items come first in their run, and those with none are left out. The
/// last group's spare lanes repeat its last member.
void Pull::choose_members(const Adjacency& slots, int builders) {
  members_.reserve(table_.target_count + star_lanes);
  for (Index target = 0; target < table_.target_count; ++target) {
    if (!slots[target].empty()) members_.push_back(target);
  }
  parallel_for((members_.size() + sorted_run - 1) / sorted_run, builders, [&](std::size_t run) {
    std::sort(members_.data() + run * sorted_run,
              members_.data() + std::min(members_.size(), (run + 1) * sorted_run),
              [&](Index a, Index b) {
                return std::pair(slots[b].size(), a) < std::pair(slots[a].size(), b);
              });
  });
  while (members_.size() % star_lanes != 0) members_.push_back(Index{members_.back()});
}

void Pull::list_steps(const Adjacency& slots, std::size_t group) {
  const auto corners = Index(table_.targets_per_item);
  const std::size_t first = first_step_[group], steps = first_step_[group + 1] - first;
  const Index* const members = &members_[group * star_lanes];
  std::fill_n(&marks_[first * corners], steps * corners, 0);
  for (std::size_t lane = 0; lane < star_lanes; ++lane) {
    const std::span<const Index> own = slots[members[lane]];
    const std::size_t active_steps =
        lane > 0 && members[lane] == members[lane - 1] ? 0 : own.size();
    for (std::size_t step = 0; step < steps; ++step) {
      const Index slot = own[std::min(step, own.size() - 1)], corner = slot % corners;
      const std::size_t place = (first + step) * star_lanes + lane;
      items_[place] = slot / corners;
      if (corners == 2) others_[place] = table_.targets[slot ^ 1];
      std::uint8_t* const marks = &marks_[(first + step) * corners];
      marks[0] |= unsigned(step < active_steps) << lane;
      marks[corner] |= unsigned(corner > 0) << lane;
    }
  }
}

void Pull::run(const Job& job, int threads) const {
  const Stars stars{members_.data(),    first_step_.data(),  items_.data(),
                    others_.data(),     marks_.data(),       table_.targets_per_item,
                    first_step_.back(), table_.nodes.data(), table_.targets.data()};
  const std::size_t incidences_per_group = items_.size() / (first_step_.size() - 1);
  run_parts(stealing_.parts(), threads, [&](int part) {
    stealing_.work_through(part, {cuts_[part], cuts_[part + 1]}, incidences_per_group,
                           [&](Range groups) { job.pull(stars, groups); });
  });
}

void for_each_incidence_list(const Stars& stars, Range groups,
                             Callback<std::span<const Range>, const Index*> visit) {
  constexpr std::size_t most = 256;
  std::array<Range, most> runs;
  std::array<Index, most> targets;
  std::size_t count = 0;
  for (std::size_t group = groups.begin; group < groups.end; ++group) {
    const std::size_t first = stars.first_step[group];
    for (std::size_t step = first; step < stars.first_step[group + 1]; ++step) {
      if (count + star_lanes > most) visit({runs.data(), std::exchange(count, 0)}, targets.data());
      for (std::size_t lane = 0; lane < star_lanes; ++lane) {
        const Index* const item = stars.items + step * star_lanes + lane;
        runs[count] = {*item, *item + std::size_t{1}};
        targets[count] = stars.members[group * star_lanes + lane];
        const bool repeats = step > first && *(item - star_lanes) == *item;
        count += (stars.marks[step * stars.corners] >> lane & 1U) != 0 && !repeats ? 1 : 0;
      }
    }
  }
  visit({runs.data(), count}, targets.data());
}

ScatterFacts Pull::facts() const {
  std::size_t most_steps = 0;
  for (int part = 0; part < stealing_.parts(); ++part)
    most_steps = std::max(most_steps, first_step_[cuts_[part + 1]] - first_step_[cuts_[part]]);
  return {
      .bytes = bytes_of(members_, first_step_, items_, others_, marks_),
      .barriers = 1,
      .imbalance = imbalance_of(most_steps * star_lanes, table_.targets.size(), stealing_.parts())};
}

}  // namespace edgemetrics
