// Not for direct use. Runs a caller's kernel on the tasks that a strategy hands out.
//
// Items go in batches: first all their values, a pack at a time, into a buffer, and then all their
// additions. Every strategy so runs the same instructions on an item, which is why those that keep
// the items' order give the same bits.
#pragma once

#include <cstring>

#include "edgemetrics/detail/scatter_batch.hpp"
#include "edgemetrics/detail/scatter_pull.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

template <std::size_t N, class T, class Kernel, class... Accesses>
class KernelJob final : public Job {
 public:
  static constexpr Widths widths = [] {
    Widths own{(... + (Accesses::scattered ? Accesses::width : 0)),
               (... + (Accesses::scattered ? Accesses::rows(N) * Accesses::width : 0))};
    // Pull evaluates an edge twice, which a flux is too dear for. Wider sums leave the registers.
    own.suits_pull = N == 2 && !std::is_same_v<T, double> && own.per_target <= 16 &&
                     (... && (Accesses::role != Role::flux_into));
    return own;
  }();

  explicit KernelJob(const Kernel& kernel, const Accesses&... accesses)
      : call_{kernel, {accesses...}} {}

  [[gnu::flatten]] void visit(const Task& task) const override {
    if (task.writing == Writing::to_copy) blank(task.scratch, task.copy.count);
    Buffer buffer;
    std::array<Items, 2> batches;
    BatchCutter cutter(task);
    cutter.fill(batches[0]);
    for (std::size_t now = 0; batches[now].count > 0; now = 1 - now) {
      cutter.fill(batches[1 - now]);
      find_destinations(task, batches[now], buffer);
      // With this prefetching, 64 owners do 1.15 times the serial work on a Roe flux, and not 1.28.
      const bool has_gaps = batches[1 - now].has_gaps();
      if (has_gaps) prefetch_own_rows(batches[1 - now]);
      evaluate(batches[now], batches[1 - now], task.first_nodes_rise && !has_gaps, buffer);
      if (task.writing == Writing::to_store) {
        keep(task.scratch, batches[now], buffer);
      } else if (task.writing == Writing::atomic) {
        deliver<true>(batches[now].count, buffer);
      } else {
        deliver<false>(batches[now].count, buffer);
      }
      write_items(task.owned, batches[now], buffer);
    }
  }

  [[gnu::flatten]] void merge(double* copy, Range targets) const override {
    each_scattered([&]<class A>(const A access, auto place) {
      for (std::size_t i = 0; i < targets.size(); ++i) {
        combine_row<A::width>(access.values.data() + (targets.begin + i) * A::width,
                              copy + i * widths.per_target + place.in_copy, CombineFor<A::role>{});
      }
    });
  }

  [[gnu::flatten]] void collect(const Store& store, Range targets) const override {
    if (widths.per_item == 0) return;
    for (std::size_t node = targets.begin; node < targets.end; ++node) {
      std::array<double, widths.per_target> held;
      each_scattered([&]<class A>(const A& access, auto place) {
        std::memcpy(&held[place.in_copy], &access.values[node * A::width], 8 * A::width);
      });
      store.for_each_slot(
          node, targets.end, [&](std::size_t slot, std::size_t later) EDGEMETRICS_INLINE {
            prefetch_row<widths.per_item>(store.values + later / N * widths.per_item);
            collect_slot(store.values + slot / N * widths.per_item, slot % N, held.data());
          });
      each_scattered([&]<class A>(const A& access, auto place) {
        std::memcpy(&access.values[node * A::width], &held[place.in_copy], 8 * A::width);
      });
    }
  }

  void pull(const Stars& stars, Range groups) const override {
    Puller<N, T, Kernel, Accesses...>(call_).run(stars, groups);
  }

  std::uintptr_t identity() const override {
    static char of_this_type;
    const auto type = reinterpret_cast<std::uintptr_t>(&of_this_type);
    if constexpr (std::is_function_v<std::remove_pointer_t<Kernel>>)
      return type + 31 * reinterpret_cast<std::uintptr_t>(call_.kernel);
    return type;
  }

 private:
  using Call = KernelCall<N, T, Kernel, Accesses...>;
  static constexpr std::size_t lanes = lanes_of<T>;
  static constexpr std::size_t stride = (... + (Accesses::rows(N) * padded(Accesses::width)));
  /// The buffer stays in a corner of the L1 cache.
  static constexpr std::size_t batch_size =
      std::clamp<std::size_t>(1024 / stride / lanes, 1, 32 / lanes) * lanes;
  using Items = Batch<N, batch_size>;

  /// Where an access lies in an item's values, a copy's row, the store's row and the destinations.
  template <std::size_t Number>
  struct Place {
    static constexpr std::size_t before(const std::array<std::size_t, sizeof...(Accesses)>& sizes) {
      std::size_t sum = 0;
      for (std::size_t i = 0; i != Number; ++i) sum += sizes[i];
      return sum;
    }
    static constexpr std::size_t number = Number;
    static constexpr std::size_t in_buffer =
        before({(Accesses::rows(N) * padded(Accesses::width))...});
    static constexpr std::size_t in_copy = before({(Accesses::scattered ? Accesses::width : 0)...});
    static constexpr std::size_t in_store =
        before({(Accesses::scattered ? Accesses::rows(N) * Accesses::width : 0)...});
    static constexpr std::size_t in_destinations = before({std::size_t{Accesses::scattered}...});
  };

  struct Buffer {
    alignas(64) std::array<double, batch_size * stride> values;
    /// For each scattered output, the row that each node of each item adds to.
    std::array<std::array<double*, batch_size * N>, (... + std::size_t{Accesses::scattered})>
        destinations;
    /// Takes what is meant for another thread's nodes, which saves a branch.
    std::array<double, widths.per_target> sink{};
  };

  template <class Visit>
  EDGEMETRICS_INLINE void each(const Visit& visit) const {
    call_.each([&](const auto& access, auto number)
                   EDGEMETRICS_INLINE { visit(access, Place<decltype(number)::value>{}); });
  }

  template <class Visit>
  EDGEMETRICS_INLINE void each_scattered(const Visit& visit) const {
    each([&]<class A>(const A& access, auto place) EDGEMETRICS_INLINE {
      if constexpr (A::scattered) visit(access, place);
    });
  }

  EDGEMETRICS_STAGE void find_destinations(const Task& task, const Items& batch,
                                           Buffer& buffer) const {
    const bool to_copy = task.writing == Writing::to_copy;
    const auto begin =
        std::uint32_t(to_copy ? task.copy.first_block * CopyRows::block_rows : task.owned.begin);
    const auto size = std::uint32_t(task.writing == Writing::to_store ? 0 : task.owned.size());
    each_scattered([&]<class A>(const A& access, auto place) {
      auto& destinations = buffer.destinations[place.in_destinations];
      // Looking up the blocks of a copy that has them all takes 1.05 times as long.
      if (to_copy && task.copy.lacks_blocks) {
        for (std::size_t i = 0; i < batch_size * N; ++i)
          destinations[i] =
              task.scratch + task.copy.of(batch.nodes[i]) * widths.per_target + place.in_copy;
        return;
      }
      double* const first =
          to_copy ? task.scratch + place.in_copy : access.values.data() + begin * A::width;
      double* const sink = &buffer.sink[place.in_copy];
      const auto step = std::uint32_t(to_copy ? widths.per_target : A::width);
      for (std::size_t i = 0; i < batch_size * N; ++i) {
        const std::uint32_t row = batch.nodes[i] - begin;
        destinations[i] = row < size ? first + std::size_t{row} * step : sink;
      }
    });
  }

  EDGEMETRICS_STAGE void evaluate(const Items& batch, const Items& next, bool first_nodes_rise,
                                  Buffer& __restrict buffer) const {
    for (std::size_t first = 0; first < batch.count; first += lanes) {
      if (!first_nodes_rise) prefetch(0, first, next, buffer);
      prefetch_slots(first, next);
      unrolled<N - 1>([&](std::size_t corner) { prefetch(corner + 1, first, next, buffer); });
      typename Call::Arguments arguments{};
      each([&]<class A>(const A& access, auto place) {
        if constexpr (!A::written) read(batch, first, access, std::get<place.number>(arguments));
      });
      call_(arguments);
      each([&]<class A>(const A& /*access*/, auto place) {
        const auto& result = std::get<place.number>(arguments);
        double* const to = buffer.values.data() + first * stride + place.in_buffer;
        if constexpr (A::written && A::by_corner) {
          unrolled<N>([&](std::size_t corner) {
            store_rows<stride>(to + corner * padded(A::width), result[corner]);
          });
        } else if constexpr (A::written) {
          store_rows<stride>(to, result);
        }
      });
      // Vectorised, this loop would get a tail that may round differently.
      asm volatile("" : "+r"(first));
    }
  }

  template <class A, class Value>
  EDGEMETRICS_INLINE static void read(const Items& batch, std::size_t first, const A& access,
                                      Value& value) {
    if constexpr (A::per_node) {
      unrolled<N>([&](std::size_t corner) {
        gather_rows(access.values.data(), &batch.nodes[first * N + corner], N, value[corner]);
      });
    } else {
      gather_rows(access.values.data(), &batch.items[first], 1, value);
    }
  }

  /// Prefetches, at one corner, the outputs of a pack and the inputs of the pack that comes a batch
  /// later.
  EDGEMETRICS_INLINE void prefetch(std::size_t corner, std::size_t first, const Items& next,
                                   const Buffer& buffer) const {
    unrolled<lanes>([&](std::size_t lane) {
      const std::size_t at = (first + lane) * N + corner;
      each([&]<class A>(const A& access, auto place) {
        if constexpr (A::scattered) {
          prefetch_row<A::width>(buffer.destinations[place.in_destinations][at]);
        } else if constexpr (A::per_node) {
          prefetch_row<A::width>(access.values.data() + next.nodes[at] * A::width);
        }
      });
    });
  }

  EDGEMETRICS_INLINE void prefetch_own_rows(const Items& next) const {
    each([&]<class A>(const A& access, auto /*place*/) {
      if constexpr (A::role == Role::per_item) {
        for (const std::size_t item : next.items)
          prefetch_row<A::width>(access.template row_for<N>(item, 0));
      }
    });
  }

  EDGEMETRICS_INLINE void prefetch_slots(std::size_t first, const Items& next) const {
    each([&]<class A>(const A& access, auto /*place*/) {
      if constexpr (A::role == Role::write_at) {
        for (std::size_t i = first * N; i < (first + lanes) * N; ++i)
          prefetch_row<A::width>(access.template row_for<N>(next.items[i / N], i % N));
      }
    });
  }

  template <bool Atomic>
  EDGEMETRICS_STAGE void deliver(std::size_t count, const Buffer& buffer) const {
    each_scattered([&]<class A>(const A& /*access*/, auto place) {
      AtomicRun<A::width, CombineFor<A::role>> at_first_node;
      for (std::size_t i = 0; i < count; ++i) {
        // Some CPUs hold a load back until they know where all earlier stores go.
        std::array<double*, N> to;
        unrolled<N>([&](std::size_t corner) {
          to[corner] = buffer.destinations[place.in_destinations][i * N + corner];
        });
        unrolled<N>([&](auto corner) {
          using Combine = std::conditional_t<!A::by_corner && decltype(corner)::value == 1,
                                             Difference, CombineFor<A::role>>;
          const double* const from = &buffer.values[i * stride + place.in_buffer +
                                                    (A::by_corner ? corner * padded(A::width) : 0)];
          if constexpr (Atomic && decltype(corner)::value == 0) {
            at_first_node.add(to[corner], from);
          } else if constexpr (Atomic) {
            combine_row_atomically<A::width>(to[corner], from, Combine{});
          } else {
            combine_row<A::width>(to[corner], from, Combine{});
          }
        });
      }
      if constexpr (Atomic) at_first_node.finish();
    });
  }

  /// Several threads may evaluate an item. The owner of its first node writes the item's own row,
  /// and the owner of each node writes the row of that node's slot.
  void write_items(Range owned, const Items& batch, const Buffer& buffer) const {
    each([&]<class A>(const A& access, auto place) {
      if constexpr (A::written && !A::scattered) {
        // Without a constant bound, GCC unrolls the loop past the buffer and then warns of it.
        for (std::size_t i = 0; i < batch_size && i < batch.count; ++i) {
          for (std::size_t corner = 0; corner < A::rows(N); ++corner) {
            if (!owned.holds(batch.nodes[i * N + corner])) continue;
            copy_row<A::width>(
                &buffer.values[i * stride + place.in_buffer + corner * padded(A::width)],
                access.template row_for<N>(batch.items[i], corner));
          }
        }
      }
    });
  }

  /// A task that is stored has a single run.
  EDGEMETRICS_STAGE void keep(double* store, const Items& batch, const Buffer& buffer) const {
    double* const first = store + batch.items[0] * widths.per_item;
    for (std::size_t i = 0; i < batch.count; ++i) {
      each_scattered([&]<class A>(const A& /*access*/, auto place) {
        unrolled<A::rows(N)>([&](std::size_t row) {
          std::memcpy(first + i * widths.per_item + place.in_store + row * A::width,
                      &buffer.values[i * stride + place.in_buffer + row * padded(A::width)],
                      8 * A::width);
        });
      });
    }
  }

  EDGEMETRICS_INLINE void collect_slot(const double* item, std::size_t corner, double* held) const {
    static constexpr std::array<double, 2> signs{1.0, -1.0};
    each_scattered([&]<class A>(const A& /*access*/, auto place) {
      if constexpr (A::by_corner) {
        combine_row<A::width>(held + place.in_copy, item + place.in_store + corner * A::width,
                              CombineFor<A::role>{});
      } else {
        combine_row<A::width>(held + place.in_copy, item + place.in_store,
                              SignedSum{signs[corner]});
      }
    });
  }

  /// The last kernel that used the copy may have had other outputs.
  EDGEMETRICS_STAGE void blank(double* copy, std::size_t rows) const {
    for (std::size_t row = 0; row < rows; ++row) {
      each_scattered([&]<class A>(const A& /*access*/, auto place) {
        std::fill_n(copy + row * widths.per_target + place.in_copy, A::width,
                    CombineFor<A::role>::blank);
      });
    }
  }

  Call call_;
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
