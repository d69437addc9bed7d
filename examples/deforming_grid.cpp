// A solver's time loop on a deforming grid of prisms and tetrahedra:
//   deforming_grid [cells a side] [steps]
// The flow starts uniform, and the grid's motion must leave it so. It does with swept volumes, and
// does not with the usual short cut.
#include <chrono>
#include <cstdio>
#include <edgemetrics/edgemetrics.hpp>
#include <stdexcept>
#include <string>
#include <utility>

#include "cube_grid.hpp"
#include "moving_flow.hpp"

namespace {

using Values = std::vector<double>;

enum Part { motion, metrics, swept_volumes, fluxes, new_state, part_count };
constexpr std::array part_names{"motion", "update", "swept_volumes", "fluxes", "new state"};

/// The boundary moves too.
void move_grid(const Values& rest, double time, Values& points) {
  for (std::size_t i = 0; i < rest.size(); ++i) {
    const double next = rest[i / 3 * 3 + (i + 1) % 3], last = rest[i / 3 * 3 + (i + 2) % 3];
    points[i] = rest[i] + 0.4 * time * next * (1 - next) * (last + rest[i] * rest[i]);
  }
}

/// The entries of boundary_faces(). A -1 has no area and sweeps nothing, so any node can take it.
std::vector<int> corner_nodes(const edgemetrics::Plan& plan) {
  std::vector<int> nodes(plan.boundary_faces().begin(), plan.boundary_faces().end());
  for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = nodes[i] < 0 ? nodes[i - 1] : nodes[i];
  return nodes;
}

class Solver {
 public:
  Solver(const CubeGrid& grid, const edgemetrics::Plan& plan, bool short_cut)
      : rest_(grid.rest), plan_(plan), short_cut_(short_cut) {
    plan_.update(points_, normals_, volumes_);
    for (std::size_t i = 0; i < state_.size(); ++i) state_[i] = free_stream[i % variables];
  }

  void advance(double time_step) {
    old_points_.swap(points_);
    old_volumes_.swap(volumes_);
    time_ += time_step;
    timed(motion, [&] { move_grid(rest_, std::sin(8 * time_), points_); });
    timed(metrics, [&] {
      plan_.update(points_, normals_, volumes_);
      plan_.boundary_corner_normals(points_, corner_normals_);
    });
    timed(swept_volumes, [&] { plan_.swept_volumes(old_points_, points_, swept_, corner_swept_); });
    if (short_cut_) take_short_cut();
    timed(fluxes, [&] { add_fluxes(time_step); });
    timed(new_state, [&] {
      for (std::size_t i = 0; i < state_.size(); ++i) {
        const double content = state_[i] * old_volumes_[i / variables];
        state_[i] = (content - std::exchange(losses_[i], 0.0)) / volumes_[i / variables];
      }
    });
  }

  double distance_from_uniform() const {
    double largest = 0;
    for (std::size_t i = 0; i < state_.size(); ++i) {
      const double error = std::abs(state_[i] - free_stream[i % variables]);
      largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
    }
    return largest;
  }

  std::array<double, part_count> seconds{};

 private:
  void add_fluxes(double time_step) {
    edges_.run([time_step](const auto& u, const auto& n, const auto& swept,
                           auto& loss) { transport(u[0], u[1], n, swept[0], time_step, loss); },
               sc::at_nodes<variables>(state_), sc::per_item<3>(normals_), sc::per_item<1>(swept_),
               sc::flux_into<variables>(losses_));
    corners_.run(
        [time_step](const auto& u, const auto& n, const auto& swept, auto& loss) {
          auto outside = u[0];
          std::copy(free_stream.begin(), free_stream.end(), outside.begin());
          transport(u[0], outside, n, swept[0], time_step, loss[0]);
        },
        sc::at_nodes<variables>(state_), sc::per_item<3>(corner_normals_),
        sc::per_item<1>(corner_swept_), sc::add_into<variables>(losses_));
  }

  /// Takes for each edge its normal times the mean displacement of its ends.
  void take_short_cut() {
    edges_.run(
        [](const auto& before, const auto& after, const auto& n, auto& swept) {
          swept[0] = 0.0;
          for (std::size_t i = 0; i < 3; ++i)
            swept[0] += 0.5 * n[i] * ((after[0][i] - before[0][i]) + (after[1][i] - before[1][i]));
        },
        sc::at_nodes<3>(old_points_), sc::at_nodes<3>(points_), sc::per_item<3>(normals_),
        sc::write_per_item<1>(swept_));
  }

  template <class Work>
  void timed(Part part, const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    seconds[part] +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  const Values& rest_;
  const edgemetrics::Plan& plan_;
  bool short_cut_;
  double time_ = 0;
  std::size_t nodes_ = rest_.size() / 3;
  sc::Loop<2> edges_{nodes_, plan_.edges()};
  sc::Loop<1> corners_{nodes_, corner_nodes(plan_)};
  Values points_ = rest_, old_points_ = rest_;
  Values volumes_ = Values(nodes_), old_volumes_ = volumes_;
  Values state_ = Values(variables * nodes_), losses_ = state_;
  Values normals_ = Values(3 * edges_.item_count()), swept_ = Values(edges_.item_count());
  Values corner_normals_ = Values(3 * corners_.item_count());
  Values corner_swept_ = Values(corners_.item_count());
};

int run(int side, int steps) {
  if (side < 1 || side > 400) throw std::out_of_range("the cells a side must be from 1 to 400");
  const CubeGrid grid(side, (side + 2) / 3);
  const auto plan = edgemetrics::Plan::mixed(3, grid.rest, {{4, grid.cells}, {6, grid.prisms}});
  Solver exact(grid, plan, false), hasty(grid, plan, true);
  for (Solver* solver : {&exact, &hasty}) {
    for (int step = 0; step < steps; ++step) solver->advance(0.04 / side);
  }
  std::printf("%zu tetrahedra, %zu prisms, %d steps\n", grid.cells.size() / 4,
              grid.prisms.size() / 6, steps);
  std::printf("largest change of the uniform flow\n");
  std::printf("  with swept volumes  %.1e\n", exact.distance_from_uniform());
  std::printf("  with the short cut  %.1e\n", hasty.distance_from_uniform());
  double total = 0;
  for (const double seconds : exact.seconds) total += seconds;
  std::printf("a step takes %.3g ms\n", 1e3 * total / steps);
  for (int part = 0; part < part_count; ++part)
    std::printf("  %-14s %3.0f%%\n", part_names[part], 100 * exact.seconds[part] / total);
  return exact.distance_from_uniform() < 1e-12 ? 0 : 1;
}

}  // namespace

int main(int count, char** words) {
  try {
    return run(count > 1 ? std::stoi(words[1]) : 32,
               count > 2 ? std::max(1, std::stoi(words[2])) : 100);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "deforming_grid: %s\n", error.what());
    return 2;
  }
}
