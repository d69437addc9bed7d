// Not for direct use. Runs a caller's kernel on the batches that a strategy hands out.
//
// Items go in blocks: first all their values, a pack at a time, into a buffer, and then all their
// additions. Every strategy so runs the same instructions on an item, which is why those that keep
// the items' order give the same bits.
#pragma once

#include <algorithm>
#include <tuple>

#include "edgemetrics/detail/scatter_access.hpp"
#include "edgemetrics/detail/scatter_rows.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

/// Rows of a table. The spare places repeat the last, so that every lane has a real item.
template <std::size_t Size>
struct Block {
  std::array<std::uint32_t, Size> rows;
  std::size_t count;
};

/// Cuts runs of any length into blocks.
class BlockCutter {
 public:
  explicit BlockCutter(std::span<const Range> runs) : runs_(runs) {}

  template <std::size_t Size>
  void fill(Block<Size>& block) {
    std::size_t count = 0;
    while (count < Size && (left_.size() > 0 || next_run_ < runs_.size())) {
      if (left_.size() == 0) left_ = runs_[next_run_++];
      const std::size_t end = std::min(Size, count + left_.size());
      for (; count < end; ++count) block.rows[count] = std::uint32_t(left_.begin++);
    }
    block.count = count;
    for (std::size_t i = count; i < Size; ++i)
      block.rows[i] = count > 0 ? block.rows[count - 1] : 0;
  }

 private:
  std::span<const Range> runs_;
  std::size_t next_run_ = 0;
  Range left_;
};

template <Role R>
using CombineFor = std::conditional_t<R == Role::min_into, Least,
                                      std::conditional_t<R == Role::max_into, Most, Sum>>;

template <std::size_t N, class T, class Kernel, class... Accesses>
class KernelJob final : public Job {
 public:
  static constexpr Widths widths{(... + (Accesses::scattered ? Accesses::width : 0)),
                                 (... + Accesses::yield(N))};

  KernelJob(const Kernel& kernel, bool first_nodes_rise, const Accesses&... accesses)
      : kernel_(kernel), first_nodes_rise_(first_nodes_rise), accesses_(accesses...) {}

  void visit(const Batch& batch) const override {
    if (batch.writing == Writing::to_copy) blank(batch.scratch, batch.owned.size());
    alignas(64) std::array<double, block_size * widths.per_item> values;
    std::array<Rows, 2> blocks;
    BlockCutter cutter(batch.runs);
    cutter.fill(blocks[0]);
    for (std::size_t now = 0; blocks[now].count > 0; now = 1 - now) {
      cutter.fill(blocks[1 - now]);
      evaluate(batch, blocks[now], blocks[1 - now], values.data());
      if (batch.writing == Writing::to_store) {
        keep(batch.scratch, blocks[now], values.data());
      } else if (batch.writing == Writing::atomic) {
        deliver<true>(batch, blocks[now], values.data());
      } else {
        deliver<false>(batch, blocks[now], values.data());
      }
      write_items(batch, blocks[now], values.data());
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
    constexpr std::size_t lookahead = 24;
    const std::size_t end = store.first_slot[targets.end];
    for (std::size_t node = targets.begin; node < targets.end; ++node) {
      std::array<double, widths.per_target> held;
      each_scattered([&]<class A>(const A& access, auto place) {
        std::memcpy(&held[place.in_copy], &access.values[node * A::width], 8 * A::width);
      });
      for (std::size_t i = store.first_slot[node]; i < store.first_slot[node + 1]; ++i) {
        const std::size_t later = store.slots[std::min(i + lookahead, end - 1)];
        prefetch_row<widths.per_item>(store.values + later / N * widths.per_item);
        collect_slot(store.values + store.slots[i] / N * widths.per_item, store.slots[i] % N,
                     held.data());
      }
      each_scattered([&]<class A>(const A& access, auto place) {
        std::memcpy(&access.values[node * A::width], &held[place.in_copy], 8 * A::width);
      });
    }
  }

 private:
  static constexpr std::size_t lanes = lanes_of<T>;
  /// The buffer stays in a corner of the L1 cache.
  static constexpr std::size_t block_size =
      std::clamp<std::size_t>(1024 / widths.per_item / lanes, 1, 32 / lanes) * lanes;
  using Rows = Block<block_size>;

  /// Where the columns of access I start.
  template <std::size_t I>
  struct Place {
    static constexpr std::size_t before(const std::array<std::size_t, sizeof...(Accesses)>& sizes) {
      std::size_t sum = 0;
      for (std::size_t i = 0; i != I; ++i) sum += sizes[i];
      return sum;
    }
    static constexpr std::size_t number = I;
    static constexpr std::size_t in_item = before({Accesses::yield(N)...});
    static constexpr std::size_t in_copy = before({(Accesses::scattered ? Accesses::width : 0)...});
  };

  template <class Visit>
  void each(const Visit& visit) const {
    for_constants<sizeof...(Accesses)>(
        [&](auto i) { visit(std::get<i>(accesses_), Place<decltype(i)::value>{}); });
  }

  template <class Visit>
  void each_scattered(const Visit& visit) const {
    each([&]<class A>(const A& access, auto place) {
      if constexpr (A::scattered) visit(access, place);
    });
  }

  static std::size_t item_at(const Batch& batch, std::size_t row) {
    return batch.numbers == nullptr ? row : batch.numbers[row];
  }

  /// Where a batch finds the nodes' rows of one output.
  struct Destination {
    double* first;
    std::size_t stride;
    Range owned;

    /// Counted from the first that is owned.
    double* row(std::size_t node) const { return first + (node - owned.begin) * stride; }
  };

  template <class A>
  static Destination destination(const Batch& batch, const A& access, std::size_t in_copy) {
    if (batch.writing == Writing::to_copy)
      return {batch.scratch + in_copy, widths.per_target, batch.owned};
    return {access.values.data() + batch.owned.begin * A::width, A::width,
            batch.writing == Writing::to_store ? Range{} : batch.owned};
  }

  [[gnu::flatten, gnu::noinline]] void evaluate(const Batch& batch, const Rows& block,
                                                const Rows& next, double* __restrict values) const {
    for (std::size_t first = 0; first < block.count; first += lanes) {
      prefetch(batch, &block.rows[first], &next.rows[first]);
      std::tuple<typename Accesses::template Value<T, N>...> arguments{};
      each([&]<class A>(const A& access, auto place) {
        if constexpr (!A::written)
          read(batch, &block.rows[first], access, std::get<place.number>(arguments));
      });
      std::apply(
          [&](auto&... argument) {
            kernel_(static_cast<typename Accesses::template Parameter<T, N>>(argument)...);
          },
          arguments);
      each([&]<class A>(const A& /*access*/, auto place) {
        const auto& result = std::get<place.number>(arguments);
        double* const to = values + first * widths.per_item + place.in_item;
        if constexpr (A::written && A::by_corner) {
          for_constants<N>([&](std::size_t corner) {
            store_rows<widths.per_item>(to + corner * A::width, result[corner]);
          });
        } else if constexpr (A::written) {
          store_rows<widths.per_item>(to, result);
        }
      });
      // Vectorised, this loop would get a tail that may round differently.
      asm volatile("" : "+r"(first));
    }
  }

  template <class A, class Value>
  static void read(const Batch& batch, const std::uint32_t* rows, const A& access, Value& value) {
    const auto read_from = [&](auto& columns, const auto& number_at) {
      std::array<const double*, lanes> from;
      for_constants<lanes>([&](std::size_t lane) {
        from[lane] = access.values.data() + number_at(std::size_t{rows[lane]}) * A::width;
      });
      load_rows(from.data(), columns);
    };
    if constexpr (A::per_node) {
      for_constants<N>([&](std::size_t corner) {
        read_from(value[corner], [&](std::size_t row) { return batch.nodes[row * N + corner]; });
      });
    } else {
      read_from(value, [&](std::size_t row) { return item_at(batch, row); });
    }
  }

  /// The outputs of one pack, and the inputs of the pack that comes a block later.
  void prefetch(const Batch& batch, const std::uint32_t* rows, const std::uint32_t* later) const {
    for_constants<N>([&](std::size_t corner) {
      if (corner == 0 && first_nodes_rise_) return;
      each([&]<class A>(const A& access, auto place) {
        if constexpr (A::scattered) {
          // Another thread's line must not be taken from it.
          const Destination to = destination(batch, access, place.in_copy);
          for_constants<lanes>([&](std::size_t lane) {
            const std::size_t node = batch.nodes[rows[lane] * N + corner];
            prefetch_row<A::width>(to.owned.holds(node) ? to.row(node) : to.first);
          });
        } else if constexpr (A::per_node) {
          for_constants<lanes>([&](std::size_t lane) {
            prefetch_row<A::width>(
                &access.values[batch.nodes[later[lane] * N + corner] * A::width]);
          });
        }
      });
    });
  }

  template <bool Atomic>
  [[gnu::flatten, gnu::noinline]] void deliver(const Batch& batch, const Rows& block,
                                               const double* values) const {
    const std::uint32_t* const nodes = batch.nodes;
    const std::size_t count = block.count;
    each_scattered([&]<class A>(const A& access, auto place) {
      const Destination to = destination(batch, access, place.in_copy);
      for (std::size_t i = 0; i < count; ++i) {
        const std::uint32_t* const item = nodes + block.rows[i] * N;
        for_constants<N>([&](auto corner) {
          if (!to.owned.holds(item[corner])) return;
          using Combine = std::conditional_t<!A::by_corner && decltype(corner)::value == 1,
                                             Difference, CombineFor<A::role>>;
          const double* const from =
              values + i * widths.per_item + place.in_item + (A::by_corner ? corner * A::width : 0);
          if constexpr (Atomic) {
            combine_row_atomically<A::width>(to.row(item[corner]), from, Combine{});
          } else {
            combine_row<A::width>(to.row(item[corner]), from, Combine{});
          }
        });
      }
    });
  }

  /// Of the threads that evaluate an item, the owner of its first node writes its rows.
  void write_items(const Batch& batch, const Rows& block, const double* values) const {
    each([&]<class A>(const A& access, auto place) {
      if constexpr (A::role == Role::write_per_item) {
        for (std::size_t i = 0; i < block.count; ++i) {
          if (!batch.owned.holds(batch.nodes[block.rows[i] * N])) continue;
          std::memcpy(&access.values[item_at(batch, block.rows[i]) * A::width],
                      values + i * widths.per_item + place.in_item, 8 * A::width);
        }
      }
    });
  }

  /// A batch that is stored has a single run.
  static void keep(double* store, const Rows& block, const double* values) {
    std::memcpy(store + block.rows[0] * widths.per_item, values, 8 * block.count * widths.per_item);
  }

  void collect_slot(const double* item, std::size_t corner, double* held) const {
    static constexpr std::array<double, 2> signs{1.0, -1.0};
    each_scattered([&]<class A>(const A& /*access*/, auto place) {
      if constexpr (A::by_corner) {
        combine_row<A::width>(held + place.in_copy, item + place.in_item + corner * A::width,
                              CombineFor<A::role>{});
      } else {
        combine_row<A::width>(held + place.in_copy, item + place.in_item, SignedSum{signs[corner]});
      }
    });
  }

  /// The last kernel that used the copy may have had other outputs.
  [[gnu::flatten]] void blank(double* copy, std::size_t rows) const {
    for (std::size_t row = 0; row < rows; ++row) {
      each_scattered([&]<class A>(const A& /*access*/, auto place) {
        std::fill_n(copy + row * widths.per_target + place.in_copy, A::width,
                    CombineFor<A::role>::blank);
      });
    }
  }

  const Kernel& kernel_;
  bool first_nodes_rise_;
  std::tuple<Accesses...> accesses_;
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
