// Not for direct use. Runs a caller's kernel node by node: each lane of a pack is a node, which
// meets its items one after another and keeps its sums in registers (Stars, in scatter_job.hpp).
//
// The kernel computes all of an item's values, and each lane then takes those of its own corner.
// So it runs the same instructions as under any other strategy, and gives the same bits.
#pragma once

#include "edgemetrics/detail/scatter_call.hpp"

namespace edgemetrics::scatter::detail {
inline namespace EDGEMETRICS_PACK_SET {

/// Lane i holds where bit i is set.
template <class T>
EDGEMETRICS_INLINE inline auto mask_of(unsigned bits) {
  if constexpr (std::is_same_v<T, double>) {
    return (bits & 1U) != 0;
  } else {
#if defined(__AVX512F__)
    return __mmask8(bits);
#else
    return [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
      return Pack::Mask{(Pack::Mask::Bits{(1 << Lane)...} & bits) != 0};
    }
    (std::make_index_sequence<Pack::size>{});
#endif
  }
}

template <class Mask, class T>
EDGEMETRICS_INLINE inline T blend(Mask mask, T where_set, T elsewhere) {
#if defined(__AVX512F__)
  if constexpr (std::is_same_v<T, Pack>)
    return Pack(_mm512_mask_blend_pd(mask, elsewhere.lanes, where_set.lanes));
  else
#endif
    return select(mask, where_set, elsewhere);
}

/// Keeps the compiler from fusing the kernel's last product with the sum that follows.
template <class T>
EDGEMETRICS_INLINE inline T as_rounded(T value) {
  auto& number = [&]() -> auto& {
    if constexpr (std::is_same_v<T, double>)
      return value;
    else
      return value.lanes;
  }
  ();
#if defined(__x86_64__)
  asm("" : "+v"(number));
#elif defined(__aarch64__)
  asm("" : "+w"(number));
#else
  asm("" : "+m"(number));
#endif
  return value;
}

template <std::size_t N, class T, class Kernel, class... Accesses>
class Puller {
 public:
  using Call = KernelCall<N, T, Kernel, Accesses...>;

  explicit Puller(const Call& call) : call_(call) {}

  EDGEMETRICS_STAGE void run(const Stars stars, Range groups) const {
    for (std::size_t group = groups.begin; group < groups.end; ++group) {
      prefetch_members(stars.members + std::min(group + 2, groups.end - 1) * Stars::lanes);
      for (std::size_t lane = 0; lane < Stars::lanes; lane += lanes) pull_pack(stars, group, lane);
    }
  }

 private:
  static constexpr std::size_t lanes = lanes_of<T>;
  static constexpr std::size_t steps_ahead = 6;
  /// For each access to the nodes, the lanes' own rows.
  using OwnRows = std::tuple<std::array<T, Accesses::per_node ? Accesses::width : 0>...>;

  /// A pack's part of one step.
  struct Step {
    const std::uint32_t *items, *others;
    const std::uint8_t* marks;
    std::size_t first_lane;

    EDGEMETRICS_INLINE unsigned bits(std::size_t mark) const {
      return unsigned{marks[mark]} >> first_lane & ((1U << lanes) - 1);
    }
  };

  EDGEMETRICS_INLINE void pull_pack(const Stars& stars, std::size_t group,
                                    std::size_t first_lane) const {
    const std::uint32_t* const members = stars.members + group * Stars::lanes + first_lane;
    OwnRows own;
    call_.each([&]<class A>(const A& access, auto number) {
      if constexpr (A::scattered || (A::per_node && N == 2))
        gather_rows(access.values.data(), members, 1, std::get<number>(own));
    });
    for (std::size_t at = stars.first_step[group]; at < stars.first_step[group + 1]; ++at) {
      const std::size_t place = at * Stars::lanes + first_lane;
      prefetch_items(stars,
                     std::min(at + steps_ahead, stars.steps - 1) * Stars::lanes + first_lane);
      const Step step{stars.items + place, N == 2 ? stars.others + place : nullptr,
                      stars.marks + at * N, first_lane};
      if (lanes < Stars::lanes && step.bits(0) == 0) break;
      typename Call::Arguments arguments{};
      call_.each([&]<class A>(const A& access, auto number) {
        if constexpr (!A::written)
          read(stars, step, access, std::get<number>(own), std::get<number>(arguments));
      });
      call_(arguments);
      call_.each([&]<class A>(const A& access, auto number) {
        if constexpr (A::scattered)
          combine<A>(step, std::get<number>(arguments), std::get<number>(own));
        else if constexpr (A::written)
          write(step, access, std::get<number>(arguments));
      });
    }
    call_.each([&]<class A>(const A& access, auto number) {
      // Backwards, since a spare lane repeats an earlier one's node, with the row that it had.
      if constexpr (A::scattered) {
        const auto rows = as_rows(std::get<number>(own));
        for (std::size_t lane = lanes; lane-- > 0;)
          copy_row<A::width>(&rows[lane * padded(A::width)],
                             access.values.data() + members[lane] * A::width);
      }
    });
  }

  template <class A, class Own, class Value>
  EDGEMETRICS_INLINE static void read(const Stars& stars, const Step& step, const A& access,
                                      const Own& own, Value& value) {
    if constexpr (!A::per_node) {
      gather_rows(access.values.data(), step.items, 1, value);
    } else if constexpr (N == 2) {
      Own other;
      gather_rows(access.values.data(), step.others, 1, other);
      const auto is_second = mask_of<T>(step.bits(1));
      unrolled<A::width>([&](std::size_t i) {
        value[0][i] = blend(is_second, other[i], own[i]);
        value[1][i] = blend(is_second, own[i], other[i]);
      });
    } else {
      unrolled<N>([&](std::size_t corner) {
        std::array<std::uint32_t, lanes> nodes;
        for (std::size_t lane = 0; lane < lanes; ++lane)
          nodes[lane] = stars.nodes[step.items[lane] * N + corner];
        gather_rows(access.values.data(), nodes.data(), 1, value[corner]);
      });
    }
  }

  /// Picks for each lane the kernel's row of that lane's corner.
  template <class A, class Value>
  EDGEMETRICS_INLINE static T at_own_corner(const Step& step, const Value& value,
                                            std::size_t column) {
    if constexpr (A::by_corner) {
      T chosen = value[0][column];
      unrolled<N - 1>([&](std::size_t i) {
        chosen = blend(mask_of<T>(step.bits(i + 1)), value[i + 1][column], chosen);
      });
      return chosen;
    } else {
      return value[column];
    }
  }

  template <class A, class Value, class Own>
  EDGEMETRICS_INLINE static void combine(const Step& step, const Value& value, Own& own) {
    const auto active = mask_of<T>(step.bits(0));
    unrolled<A::width>([&](std::size_t i) {
      T term = as_rounded(at_own_corner<A>(step, value, i));
      if constexpr (A::role == Role::flux_into) term = blend(mask_of<T>(step.bits(1)), -term, term);
      // A lane that has run out repeats an item, which moves no bound.
      if constexpr (A::role == Role::min_into)
        own[i] = min(own[i], term);
      else if constexpr (A::role == Role::max_into)
        own[i] = max(own[i], term);
      else
        own[i] = own[i] + blend(active, term, T(Sum::blank));
    });
  }

  /// The first node of an item writes its own row, and each node the row of its slot.
  template <class A, class Value>
  EDGEMETRICS_INLINE static void write(const Step& step, const A& access, const Value& value) {
    std::array<T, A::width> chosen;
    unrolled<A::width>([&](std::size_t i) { chosen[i] = at_own_corner<A>(step, value, i); });
    const auto rows = as_rows(chosen);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      std::size_t corner = 0;
      for (std::size_t i = 1; i < N; ++i) corner += i * (step.bits(i) >> lane & 1U);
      if ((step.bits(0) >> lane & 1U) != 0 && corner < A::rows(N))
        copy_row<A::width>(&rows[lane * padded(A::width)],
                           access.template row_for<N>(step.items[lane], corner));
    }
  }

  template <std::size_t W>
  EDGEMETRICS_INLINE static std::array<double, lanes * padded(W)> as_rows(
      const std::array<T, W>& values) {
    std::array<double, lanes * padded(W)> rows;
    store_rows<padded(W)>(rows.data(), values);
    return rows;
  }

  EDGEMETRICS_INLINE void prefetch_members(const std::uint32_t* members) const {
    call_.each([&]<class A>(const A& access, auto /*number*/) {
      for (std::size_t lane = 0; A::per_node && lane < Stars::lanes; ++lane)
        prefetch_row<A::width>(access.values.data() + members[lane] * A::width);
    });
  }

  EDGEMETRICS_INLINE void prefetch_items(const Stars& stars, std::size_t place) const {
    call_.each([&]<class A>(const A& access, auto /*number*/) {
      unrolled<lanes>([&](std::size_t lane) {
        if constexpr (A::role == Role::per_item)
          prefetch_row<A::width>(access.values.data() + stars.items[place + lane] * A::width);
        else if constexpr (A::role == Role::at_nodes && N == 2)
          prefetch_row<A::width>(access.values.data() + stars.others[place + lane] * A::width);
      });
    });
  }

  const Call call_;
};

}  // namespace EDGEMETRICS_PACK_SET
}  // namespace edgemetrics::scatter::detail
