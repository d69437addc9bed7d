// A solver's loop: no allocation, no access past the arrays' ends, no floating-point trap.
#include <edgemetrics/scatter.h>
#include <cfenv>
#include <edgemetrics/scatter.hpp>

#include "guards.hpp"

namespace {

namespace sc = edgemetrics::scatter;

template <std::size_t W>
void chain_batch(double* const* arrays, void* /*context*/) {
  const double *const q = arrays[0], *const length = arrays[1];
  for (std::size_t i = 0; i < W * EDGEMETRICS_BATCH; ++i) {
    arrays[2][i] = q[i] / std::sqrt(length[i]);
    arrays[3][i] = (q[W * EDGEMETRICS_BATCH + i] - q[i]) / length[i];
  }
}

/// The edges form a chain whose length fills no whole pack. A lane of zeros would divide by zero.
template <std::size_t W>
bool chain_is_right(sc::Strategy strategy, bool in_batches) {
  constexpr int links = 5003;
  std::vector<int> edges;
  for (int link = 0; link < links; ++link) edges.insert(edges.end(), {link, link + 1});
  std::vector<double> values(W * (links + 1));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = double(i + 1);
  const auto state = guarded(values);
  const auto lengths = guarded(std::vector<double>(W * links, 4.0));
  const auto residual = guarded(std::vector<double>(values.size()));
  const auto slopes = guarded(std::vector<double>(W * links));
  const sc::Loop<2> loop(links + 1, edges, {0, 2, strategy});
  edgemetrics_loop* batches = nullptr;
  edgemetrics_loop_create(&batches, links + 1, links, 2, edges.data(), sizeof(int), 0, 2,
                          sc::name_of(strategy));
  const auto run = [&] {
    const edgemetrics_access accesses[]{{EDGEMETRICS_AT_NODES, W, state.data()},
                                        {EDGEMETRICS_PER_ITEM, W, lengths.data()},
                                        {EDGEMETRICS_FLUX_INTO, W, residual.data()},
                                        {EDGEMETRICS_WRITE_PER_ITEM, W, slopes.data()}};
    if (in_batches)
      return void(edgemetrics_loop_run(batches, chain_batch<W>, nullptr, 4, accesses));
    loop.run(
        [](const auto& q, const auto& length, auto& flux, auto& slope) {
          for (std::size_t i = 0; i < W; ++i) {
            slope[i] = (q[1][i] - q[0][i]) / length[i];
            flux[i] = q[0][i] / sc::sqrt(length[i]);
          }
        },
        sc::at_nodes<W>(state), sc::per_item<W>(lengths), sc::flux_into<W>(residual),
        sc::write_per_item<W>(slopes));
  };
  run();
  const long before = allocations;
  for (int call = 1; call < 12; ++call) run();  // through the trials of `fastest`
  bool right = allocations == before;
  edgemetrics_loop_destroy(batches);
  for (std::size_t i = 0; i < values.size(); ++i)
    right =
        right && residual[i] == 6 * ((i < W * links ? values[i] : 0) - (i < W ? 0 : values[i - W]));
  for (const double slope : slopes) right = right && slope == W / 4.0;
  return check(right, sc::name_of(strategy));
}

}  // namespace

int main() {
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  if (!chain_is_right<41>(sc::Strategy::owner, true)) return 1;  // too wide for the stack
  for (const sc::Strategy strategy : sc::strategies) {
    for (const bool in_batches : {false, true}) {
      if (!chain_is_right<1>(strategy, in_batches) || !chain_is_right<7>(strategy, in_batches))
        return 1;
    }
  }
}
