#include "kernels/common/traffic/tracing_job.hpp"

namespace edgemetrics {

void TracingJob::read_inputs(std::size_t item, const Index* nodes) const {
  for (const Rows& rows : loop_.read_at_nodes) {
    for (const Index node : std::span(nodes, loop_.nodes_per_item))
      cache_.read(rows.at(node), rows.row_bytes);
  }
  for (const Rows& rows : loop_.read_per_item) cache_.read(rows.at(item), rows.row_bytes);
}

void TracingJob::write_own_rows(std::size_t item, std::size_t corner) const {
  for (const Rows& rows : loop_.written_per_item) {
    if (corner == 0) cache_.write(rows.at(item), rows.row_bytes);
  }
  for (const Rows& rows : loop_.written_at_slots) {
    const Index* const slot = loop_.slots + item * loop_.nodes_per_item + corner;
    cache_.read(slot, sizeof *slot);
    cache_.write(rows.at(*slot), rows.row_bytes);
  }
}

void TracingJob::combine_at(Range targets) const {
  for (const Rows& rows : loop_.combined_at_targets)
    cache_.write(rows.at(targets.begin), targets.size() * rows.row_bytes);
}

void TracingJob::visit(const Task& task) const {
  const Rows copy{task.scratch, loop_.widths.per_target * sizeof(double)};
  const Rows store{task.scratch, loop_.widths.per_item * sizeof(double)};
  if (task.writing == Writing::to_copy) cache_.write(copy.first, task.copy.count * copy.row_bytes);
  for (const Range& run : task.runs) {
    if (task.runs.size() > 1) cache_.read(&run, sizeof run);
    cache_.count_additions(run.size() * loop_.targets_per_item, task.writing == Writing::atomic);
    for (std::size_t row = run.begin; row < run.end; ++row) {
      const Index* const nodes = task.nodes + row * loop_.nodes_per_item;
      const Index* const targets = task.targets + row * loop_.targets_per_item;
      const std::size_t item = task.numbers == nullptr ? row : task.numbers[row];
      if (task.numbers != nullptr) cache_.read(task.numbers + row, sizeof(Index));
      cache_.read(nodes, loop_.nodes_per_item * sizeof(Index));
      read_inputs(item, nodes);
      if (task.writing == Writing::to_store) {
        cache_.write(store.at(item), store.row_bytes);
      } else {
        cache_.read(targets, loop_.targets_per_item * sizeof(Index));
      }
      for (std::size_t corner = 0; corner < loop_.targets_per_item; ++corner) {
        const std::size_t target = targets[corner];
        if (!task.owned.holds(target)) continue;
        write_own_rows(item, corner);
        if (task.writing == Writing::to_copy) {
          cache_.write(copy.at(task.copy.of(target)), copy.row_bytes);
        } else if (task.writing != Writing::to_store) {
          combine_at({target, target + 1});
        }
      }
    }
  }
}

void TracingJob::merge(double* copy, Range targets) const {
  cache_.read(copy, targets.size() * loop_.widths.per_target * sizeof(double));
  combine_at(targets);
}

void TracingJob::collect(const Store& store, Range targets) const {
  const std::size_t corners = loop_.targets_per_item;
  const Widths widths = loop_.widths;
  // A flux is stored once for both its ends.
  const std::size_t corner_step =
      widths.per_item == corners * widths.per_target ? widths.per_target : 0;
  const std::size_t bytes = (corner_step == 0 ? widths.per_item : corner_step) * sizeof(double);
  for (std::size_t target = targets.begin; target < targets.end; ++target) {
    cache_.read(store.first_slot + target, sizeof(std::size_t));
    for (std::size_t i = store.first_slot[target]; i < store.first_slot[target + 1]; ++i) {
      const std::size_t slot = store.slots[i];
      cache_.read(store.slots + i, sizeof(Index));
      cache_.read(store.values + slot / corners * widths.per_item + slot % corners * corner_step,
                  bytes);
    }
    combine_at({target, target + 1});
  }
}

void TracingJob::pull(const Stars& stars, Range groups) const {
  constexpr std::size_t lanes_bytes = Stars::lanes * sizeof(Index);
  for (std::size_t group = groups.begin; group < groups.end; ++group) {
    const Index* const members = stars.members + group * Stars::lanes;
    cache_.read(members, lanes_bytes);
    for (std::size_t step = stars.first_step[group]; step < stars.first_step[group + 1]; ++step) {
      cache_.read(stars.items + step * Stars::lanes, lanes_bytes);
      cache_.read(stars.marks + step * stars.corners, stars.corners);
      if (stars.corners == 2) cache_.read(stars.others + step * Stars::lanes, lanes_bytes);
      stars.for_each_lane(step, [&](std::size_t /*lane*/, std::size_t item, std::size_t corner) {
        const Index* const nodes = stars.nodes + item * loop_.nodes_per_item;
        if (stars.corners != 2) cache_.read(nodes, loop_.nodes_per_item * sizeof(Index));
        read_inputs(item, nodes);
        write_own_rows(item, corner);
      });
    }
    for (const std::size_t target : std::span(members, Stars::lanes))
      combine_at({target, target + 1});
  }
}

void trace_pass(std::size_t rows, int threads, const std::vector<Rows>& read,
                const std::vector<Rows>& written, CacheModel& cache) {
  parallel_ranges(rows, threads, [&](Range own) {
    for (const Rows& array : read) cache.read(array.at(own.begin), own.size() * array.row_bytes);
    for (const Rows& array : written)
      cache.write(array.at(own.begin), own.size() * array.row_bytes);
  });
}

}  // namespace edgemetrics
