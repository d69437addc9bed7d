// A solver's loop: no allocation, no access past the arrays' ends, no floating-point trap.
#include <cfenv>
#include <edgemetrics/scatter.hpp>

#include "guards.hpp"

namespace {

namespace sc = edgemetrics::scatter;

/// Along a chain whose length fills no whole pack. A lane of zeros would divide by zero.
template <std::size_t W>
bool chain_is_right(sc::Strategy strategy) {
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
  const auto run = [&] {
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
  run();
  bool right = allocations == before;
  for (std::size_t i = 0; i < values.size(); ++i)
    right = right && residual[i] == (i < W * links ? values[i] : 0) - (i < W ? 0 : values[i - W]);
  for (const double slope : slopes) right = right && slope == W / 4.0;
  return check(right, sc::name_of(strategy));
}

}  // namespace

int main() {
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  for (const sc::Strategy strategy : sc::strategies) {
    if (!chain_is_right<1>(strategy) || !chain_is_right<7>(strategy)) return 1;
  }
}
