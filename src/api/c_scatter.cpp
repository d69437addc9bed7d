#include "api/c_support.hpp"
#include "edgemetrics/scatter_schedule.hpp"
#include "scatter/batches/batch_loop.hpp"
#include "scatter/choice.hpp"

using namespace edgemetrics::c;
using edgemetrics::scatter::Schedule;

struct edgemetrics_schedule : Schedule {};

struct edgemetrics_loop : edgemetrics::BatchLoop {
  using BatchLoop::BatchLoop;
};

int edgemetrics_schedule_items(edgemetrics_schedule** schedule, int64_t node_count,
                               int64_t item_count, int nodes_per_item, const void* items,
                               int index_bytes, int index_base, int threads) {
  return status_of([&] {
    *given(schedule, "schedule") = nullptr;
    *schedule = new edgemetrics_schedule{
        Schedule::of_items(checked_count(node_count, "nodes"),
                           rows_at(items, item_count, nodes_per_item, index_bytes, "items"),
                           std::size_t(nodes_per_item), {index_base, threads})};
  });
}

int edgemetrics_schedule_nodes(edgemetrics_schedule** schedule, int64_t node_count,
                               int64_t edge_count, const void* edges, int index_bytes,
                               int index_base, int threads) {
  return status_of([&] {
    *given(schedule, "schedule") = nullptr;
    *schedule = new edgemetrics_schedule{Schedule::of_nodes(
        checked_count(node_count, "nodes"), rows_at(edges, edge_count, 2, index_bytes, "edges"),
        {index_base, threads})};
  });
}

void edgemetrics_schedule_destroy(edgemetrics_schedule* schedule) { delete schedule; }

int64_t edgemetrics_schedule_stage_count(const edgemetrics_schedule* schedule) {
  return schedule == nullptr ? 0 : int64_t(schedule->stage_count());
}

const int32_t* edgemetrics_schedule_stage_starts(const edgemetrics_schedule* schedule) {
  return schedule == nullptr ? nullptr : schedule->stage_starts().data();
}

const int32_t* edgemetrics_schedule_blocks(const edgemetrics_schedule* schedule) {
  return schedule == nullptr ? nullptr : schedule->blocks().data();
}

int edgemetrics_loop_create(edgemetrics_loop** loop, int64_t node_count, int64_t item_count,
                            int nodes_per_item, const void* items, int index_bytes, int index_base,
                            int threads, const char* strategy) {
  return status_of([&] {
    *given(loop, "loop") = nullptr;
    *loop = new edgemetrics_loop(
        checked_count(node_count, "nodes"),
        rows_at(items, item_count, nodes_per_item, index_bytes, "items"),
        std::size_t(nodes_per_item),
        {index_base, threads,
         edgemetrics::strategy_named(strategy == nullptr ? "automatic" : strategy)});
  });
}

int edgemetrics_loop_run(const edgemetrics_loop* loop,
                         void (*kernel)(double* const* arguments, void* context), void* context,
                         int access_count, const edgemetrics_access* accesses) {
  return status_of([&] {
    const std::size_t count = checked_count(access_count, "accesses");
    given(loop, "loop")
        ->run({given(kernel, "kernel"), context},
              {count == 0 ? accesses : given(accesses, "accesses"), count});
  });
}

namespace {

template <std::size_t... Number>
void call_with_arrays(double* const* arrays, void* subroutine) {
  reinterpret_cast<void (*)(decltype(*arrays + Number)...)>(subroutine)(arrays[Number]...);
}

/// Entry n calls a subroutine with n + 1 arrays.
template <std::size_t... Count>
constexpr auto callers(std::index_sequence<Count...> /*all*/) {
  const auto caller = []<std::size_t... Number>(std::index_sequence<Number...>) {
    return &call_with_arrays<Number...>;
  };
  return std::array{caller(std::make_index_sequence<Count + 1>{})...};
}

}  // namespace

/// Only edgemetrics.f90 calls this. Its kernels take each array as an argument of its own.
extern "C" __attribute__((visibility("default"))) int edgemetrics_fortran_loop_run(
    const edgemetrics_loop* loop, void* subroutine, int access_count,
    const edgemetrics_access* accesses) {
  return status_of([&] {
    static constexpr auto by_count = callers(std::make_index_sequence<12>{});
    const std::size_t count = checked_count(access_count, "accesses");
    given(loop, "loop")
        ->run({by_count.at(std::max<std::size_t>(count, 1) - 1), subroutine, subroutine},
              {accesses, count});
  });
}

void edgemetrics_loop_destroy(edgemetrics_loop* loop) { delete loop; }
