// Runs a BatchKernel on what a strategy hands out. It is the counterpart of
// detail/scatter_kernel_job.hpp for widths that the compiler does not know.
#pragma once

#include "edgemetrics/detail/scatter_combine.hpp"
#include "scatter/batches/batch_loop.hpp"
#include "scatter/batches/columns.hpp"
#include "scatter/batches/cutter.hpp"
#include "scatter/batches/overrun.hpp"

namespace edgemetrics {

/// This is enough for 5 x 5 Jacobians.
inline constexpr std::size_t stack_scratch_doubles = 8192;

/// `Set` is one of base/instruction_set.hpp.
template <class Set>
class BatchJob final : public Job {
 public:
  BatchJob(const BatchLayout& layout, BatchKernel kernel, ScratchPool& pool)
      : layout_(layout), kernel_(kernel), pool_(pool) {}

  void visit(const Task& task) const override {
    if (task.writing == Writing::to_copy) blank(task.scratch, task.copy.count);
    run_batches(task, Cutter(task, layout_.nodes_per_item));
  }

  /// Each incidence is an item of a batch, and adds to one node alone.
  void pull(const Stars& stars, Range groups) const override {
    const Task task{{}, stars.nodes, stars.targets, {0, max_index_count}};
    run_batches(task, Cutter(task, stars, groups));
  }

  std::uintptr_t identity() const override { return kernel_.identity_for(layout_); }

  void merge(double* copy, Range targets) const override {
    each_segment_of_outputs(
        [&](const PlacedAccess& access, auto size, std::size_t column, auto combine) {
          for (std::size_t i = 0; i < targets.size(); ++i) {
            combine_segment<Set::wide, size>(
                access.values + (targets.begin + i) * access.width + column,
                copy + i * layout_.widths.per_target + access.in_copy + column, combine);
          }
        });
  }

  /// Goes in short stretches, so that the store's rows are still in the cache for the next segment.
  void collect(const Store& store, Range targets) const override {
    constexpr std::size_t stretch = 16;
    const auto corners = Index(layout_.nodes_per_item);
    const std::size_t step = layout_.widths.per_item;
    for (std::size_t first = targets.begin; first < targets.end; first += stretch) {
      each_segment_of_outputs(
          [&](const PlacedAccess& access, auto size, std::size_t column, auto combine) {
            const double* const values = store.values + access.in_row + column;
            for (std::size_t node = first; node < std::min(first + stretch, targets.end); ++node) {
              double* const row = access.values + node * access.width + column;
              store.for_each_slot(node, targets.end, [&](Index slot, Index later) {
                __builtin_prefetch(values + later / corners * step);
                const double* const item = values + slot / corners * step;
                if (access.role != Role::flux_into)
                  return combine_segment<Set::wide, size>(row, item + slot % corners * access.width,
                                                          combine);
                combine_segment<Set::wide, size>(
                    row, item, scatter::detail::SignedSum{alternating_signs[slot % 2]});
              });
            }
          });
    }
  }

 private:
  void run_batches(const Task& task, Cutter cutter) const {
    with_scratch([&](double* scratch) {
      Set::run([&] {
        Index* const nodes = nodes_in(scratch);
        std::array batches{Batch{nodes}, Batch{nodes + batch_items * layout_.nodes_per_item}};
        cutter.fill(batches[0]);
        for (std::size_t now = 0; batches[now].count > 0; now = 1 - now) {
          cutter.fill(batches[1 - now]);
          process(task, batches[now], batches[1 - now], scratch);
        }
      });
    });
  }

  void with_scratch(Callback<double*> work) const {
    if (layout_.scratch_doubles() > stack_scratch_doubles) {
      Array<double> scratch = pool_.take(layout_.scratch_doubles());
      work_in(scratch.data(), work);
      return pool_.give_back(std::move(scratch));
    }
    alignas(64) std::array<double, stack_scratch_doubles> scratch;
    work_in(scratch.data(), work);
  }

  /// The sink is cleared, since what the scratch held could raise a trap.
  void work_in(double* scratch, Callback<double*> work) const {
    std::fill_n(sink_in(scratch), layout_.widths.per_target, 0.0);
    set_guards(layout_, columns_in(scratch));
    work(scratch);
    check_guards(layout_, columns_in(scratch));
  }

  double* outputs_in(double* scratch) const { return scratch; }
  double* columns_in(double* scratch) const { return scratch + layout_.doubles_before_columns(); }
  double** destinations_in(double* scratch) const {
    return reinterpret_cast<double**>(outputs_in(scratch) + batch_items * layout_.row_width);
  }
  Index* nodes_in(double* scratch) const {
    return reinterpret_cast<Index*>(destinations_in(scratch) +
                                    batch_items * layout_.nodes_per_item);
  }
  double* sink_in(double* scratch) const { return columns_in(scratch) - layout_.widths.per_target; }

  /// Calls visit(way to combine).
  template <class Visit>
  static void with_combine(Role role, const Visit& visit) {
    if (role == Role::min_into) return visit(scatter::detail::Least{});
    if (role == Role::max_into) return visit(scatter::detail::Most{});
    visit(scatter::detail::Sum{});
  }

  /// Calls visit(access, size, column, way to combine), compiled for the instruction set.
  template <class Visit>
  void each_segment_of_outputs(const Visit& visit) const {
    Set::run([&] {
      for (const PlacedAccess access : layout_.accesses()) {
        if (!is_scattered(access.role)) continue;
        with_combine(access.role, [&](auto combine) {
          for_each_segment<Set::wide>(access.width, [&](auto size, std::size_t column) {
            visit(access, size, column, combine);
          });
        });
      }
    });
  }

  void process(const Task& task, const Batch& batch, const Batch& next, double* scratch) const {
    std::array<double*, most_accesses> arguments;
    for (std::size_t i = 0; i < layout_.count; ++i) {
      const PlacedAccess& access = layout_.placed[i];
      arguments[i] = columns_in(scratch) + access.first_column * batch_items;
      if (is_written(access.role)) {
        const double neutral = access.neutral();
        for (std::size_t column = 0; column < access.columns(); ++column)
          std::fill_n(arguments[i] + column * batch_items, batch_items, neutral);
        continue;
      }
      for (std::size_t row = 0; row < access.rows; ++row) {
        gather_columns<Set::wide>(
            rows_of(access.values, access.width, numbers_for(access, batch, row)), access.width,
            arguments[i] + row * access.width * batch_items);
      }
      if (next.count > 0) prefetch(task, next, access);
    }
    kernel_.function(arguments.data(), kernel_.context);
    for (const PlacedAccess& access : layout_.accesses()) {
      if (!is_written(access.role)) continue;
      // Before the kernel, these would queue behind the inputs'. Here they gain 1.03 on a Roe flux.
      if (next.count > 0) prefetch(task, next, access);
      spread_columns<Set::wide>(columns_in(scratch) + access.first_column * batch_items,
                                access.columns(), outputs_in(scratch) + access.in_row,
                                layout_.row_width);
      if (access.role == Role::write_per_item) {
        write_items(task.owned, batch, access, scratch);
      } else if (task.writing != Writing::to_store) {
        find_destinations(task, batch, access, scratch);
        with_combine(access.role, [&](auto combine) {
          deliver(task.writing == Writing::atomic, batch.count, access, scratch, combine);
        });
      }
    }
    const std::size_t stored = task.writing == Writing::to_store ? layout_.widths.per_item : 0;
    for (std::size_t i = 0; i < batch.count && stored > 0; ++i)
      copy_row<Set::wide>(outputs_in(scratch) + i * layout_.row_width, stored,
                          task.scratch + batch.items[i] * stored);
  }

  static const Index* numbers_for(const PlacedAccess& access, const Batch& batch,
                                  std::size_t corner) {
    return is_per_node(access.role) ? batch.at_corner(corner) : batch.items.data();
  }

  /// A batch ahead. Another thread's outputs are left alone.
  void prefetch(const Task& task, const Batch& next, const PlacedAccess& access) const {
    if (is_scattered(access.role) &&
        (task.writing == Writing::to_store || task.writing == Writing::to_copy))
      return;
    if (is_scattered(access.role) && next.is_pulled) return;
    const Range wanted = is_scattered(access.role) ? task.owned : Range{0, max_index_count};
    const auto begin = Index(wanted.begin), size = Index(wanted.size());
    for (std::size_t corner = 0; corner < (is_per_node(access.role) ? layout_.nodes_per_item : 1);
         ++corner) {
      const Index* const given = numbers_for(access, next, corner);
      const std::size_t first = given[0], last = given[batch_items - 1];
      const bool rise =
          !next.is_pulled && (!is_per_node(access.role) || (corner == 0 && task.first_nodes_rise));
      if (rise && last - first < batch_items && wanted.holds(first) && wanted.holds(last)) {
        for (std::size_t value = first * access.width; value < (last + 1) * access.width;
             value += 8)
          scatter::detail::prefetch_row<1>(access.values + value);
        continue;
      }
      std::array<Index, batch_items> numbers;
      for (std::size_t i = 0; i < batch_items; ++i)
        numbers[i] = given[i] - begin < size ? given[i] : begin;
      prefetch_rows(rows_of(access.values, access.width, numbers.data()), access.width);
    }
  }

  /// Finds the row that each node of each item adds to.
  void find_destinations(const Task& task, const Batch& batch, const PlacedAccess& access,
                         double* scratch) const {
    const auto begin = Index(task.owned.begin), size = Index(task.owned.size()),
               width = Index(access.width);
    double* const first = access.values + std::size_t{begin} * width;
    double* const sink = sink_in(scratch) + access.in_copy;
    double** const destinations = destinations_in(scratch);
    const Index* const nodes = batch.nodes;
    const std::size_t count = batch_items * layout_.nodes_per_item;
    if (task.writing == Writing::to_copy) {
      for (std::size_t i = 0; i < count; ++i)
        destinations[i] =
            task.scratch + task.copy.of(nodes[i]) * layout_.widths.per_target + access.in_copy;
      return;
    }
    for (std::size_t i = 0; i < count; ++i)
      destinations[i] =
          nodes[i] - begin < size ? first + std::size_t{nodes[i] - begin} * width : sink;
    for (std::size_t i = 0; batch.is_pulled && i < count; ++i)
      destinations[i] = batch.corners[i % batch_items] == i / batch_items ? destinations[i] : sink;
  }

  template <class Combine>
  void deliver(bool atomic, std::size_t count, const PlacedAccess access, double* scratch,
               Combine combine) const {
    const std::size_t corners = layout_.nodes_per_item, stride = layout_.row_width;
    double* const* const destinations = destinations_in(scratch);
    const auto pass = [&](std::size_t column, const auto& put_first, const auto& put) {
      const double* values = outputs_in(scratch) + access.in_row + column;
      if (std::is_same_v<Combine, scatter::detail::Sum> && access.role == Role::flux_into) {
        for (std::size_t i = 0; i < count; ++i, values += stride) {
          double *const from = destinations[i] + column, *const to =
                                                             destinations[batch_items + i] + column;
          put_first(from, values, combine);
          put(to, values, scatter::detail::Difference{});
        }
        return;
      }
      for (std::size_t i = 0; i < count; ++i, values += stride) {
        put_first(destinations[i] + column, values, combine);
        for (std::size_t corner = 1; corner < corners; ++corner)
          put(destinations[corner * batch_items + i] + column, values + corner * access.width,
              combine);
      }
    };
    for (std::size_t column = 0; atomic && column < access.width; ++column) {
      scatter::detail::AtomicRun<1, Combine> at_first_node;
      pass(
          column,
          [&](double* row, const double* values, Combine /*way*/) {
            at_first_node.add(row, values);
          },
          [](double* row, const double* values, auto way) {
            scatter::detail::combine_row_atomically<1>(row, values, way);
          });
      at_first_node.finish();
    }
    for_each_long_segment(atomic ? 0 : access.width,
                          [&]<class Size>(Size /*size*/, std::size_t column) {
                            const auto put = [](double* row, const double* values, auto way) {
                              combine_segment<Set::wide, Size::value>(row, values, way);
                            };
                            pass(column, put, put);
                          });
  }

  /// Several threads may evaluate an item. The owner of its first node writes its row.
  void write_items(Range owned, const Batch& batch, const PlacedAccess& access,
                   double* scratch) const {
    for (std::size_t i = 0; i < batch.count; ++i) {
      if (!owned.holds(batch.nodes[i]) || (batch.is_pulled && batch.corners[i] != 0)) continue;
      copy_row<Set::wide>(outputs_in(scratch) + i * layout_.row_width + access.in_row, access.width,
                          access.values + batch.items[i] * access.width);
    }
  }

  /// The last kernel that used the copy may have had other outputs.
  void blank(double* copy, std::size_t rows) const {
    each_segment_of_outputs(
        [&](const PlacedAccess& access, auto size, std::size_t column, auto combine) {
          for (std::size_t row = 0; row < rows; ++row)
            std::fill_n(copy + row * layout_.widths.per_target + access.in_copy + column, size(),
                        decltype(combine)::blank);
        });
  }

  const BatchLayout& layout_;
  BatchKernel kernel_;
  ScratchPool& pool_;
};

}  // namespace edgemetrics
