// One kernel in the forms that callers write, after system headers whose macros take short names.
// clang-format off
#include <complex.h>  // NOLINT(modernize-deprecated-headers)
#include <sys/param.h>
#include <sys/select.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <edgemetrics/scatter.hpp>
// clang-format on

#include <cstdio>
#include <functional>
#include <vector>

using namespace edgemetrics::scatter;  // NOLINT(google-build-using-namespace): as callers may

namespace {

using Row = std::array<Pack, 1>;
using Rows = std::array<Row, 2>;

void difference(const Rows& q, Row& flux) { flux[0] = q[1][0] - q[0][0]; }

struct Final final {
  void operator()(const auto& q, auto&& flux) const { difference(q, flux); }
};

template <class Kernel>
void print_sums(const Kernel& kernel) {
  const std::vector<double> state{1, 4, 2};
  std::vector<double> sums(3);
  Loop<2>(3, std::vector{0, 1, 1, 2}).run(kernel, at_nodes<1>(state), flux_into<1>(sums));
  std::printf("%g %g %g\n", sums[0], sums[1], sums[2]);
}

}  // namespace

int main(int count, char** /*words*/) {
  const auto inputs_by_value = [](auto q, auto& flux) { difference(q, flux); };
  print_sums(inputs_by_value);
  print_sums(std::cref(inputs_by_value));
  print_sums([&](auto&&... all) { inputs_by_value(std::forward<decltype(all)>(all)...); });
  print_sums([](const Rows& q, std::span<Pack, 1> flux) { flux[0] = q[1][0] - q[0][0]; });
  print_sums(difference);
  print_sums(&difference);
  print_sums(std::function(difference));
  print_sums(Final{});
  const double one = count;
  print_sums([=](const auto& q, auto& flux) {
    const auto rise = sqrt(one) * abs(-one) * (q[1][0] - q[0][0]);
    flux[0] = select(count == 1 && abs(rise) > min(one, 0.5), rise, max(one, 9.0));
  });
}
