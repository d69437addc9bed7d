// A job that computes nothing, and tells a cache model what the real job would read and write. It
// serves every strategy, users' own too, since it sees only the tasks that they hand out.
#pragma once

#include "kernels/common/traffic/cache_model.hpp"
#include "scatter/strategy_plan.hpp"

namespace edgemetrics {

/// An array with a row for each node, edge or cell.
struct Rows {
  const void* first;
  std::size_t row_bytes;

  const std::byte* at(std::size_t row) const {
    return static_cast<const std::byte*>(first) + row * row_bytes;
  }
};

/// The arrays that a loop touches.
struct Footprint {
  std::size_t nodes_per_item = 0;
  std::size_t targets_per_item = 0;
  Widths widths{};
  std::vector<Rows> read_at_nodes{};
  std::vector<Rows> read_per_item{};
  std::vector<Rows> combined_at_targets{};
  std::vector<Rows> written_per_item{};
  std::vector<Rows> written_at_slots{};
  const Index* slots = nullptr;
  std::uintptr_t identity = 0;  // of the real job, so that `fastest` takes the same strategy
};

class TracingJob final : public Job {
 public:
  TracingJob(Footprint footprint, CacheModel& cache) : loop_(std::move(footprint)), cache_(cache) {}

  void visit(const Task& task) const override;
  void merge(double* copy, Range targets) const override;
  void collect(const Store& store, Range targets) const override;
  void pull(const Stars& stars, Range groups) const override;
  std::uintptr_t identity() const override { return loop_.identity; }

 private:
  void read_inputs(std::size_t item, const Index* nodes) const;
  void write_own_rows(std::size_t item, std::size_t corner) const;
  void combine_at(Range targets) const;

  Footprint loop_;
  CacheModel& cache_;
};

/// Traces a pass in which each thread takes an equal range of the rows of some arrays.
void trace_pass(std::size_t rows, int threads, const std::vector<Rows>& read,
                const std::vector<Rows>& written, CacheModel& cache);

}  // namespace edgemetrics
