// Steady flow by defect correction: a second-order residual, driven to zero by implicit steps with
// the first-order Jacobian.
#pragma once

#include <chrono>

#include "block_system.hpp"
#include "boundary.hpp"

enum Part {
  gradients,
  bounds,
  limiters,
  fluxes,
  jacobians,
  boundary_conditions,
  sweeps,
  new_state,
  part_count
};
inline constexpr std::array part_names{"gradients", "bounds",   "limiters", "fluxes",
                                       "Jacobians", "boundary", "sweeps",   "new state"};

template <std::size_t D>
class Solver {
 public:
  static constexpr std::size_t V = D + 2;
  using State = Row<double, V>;

  Solver(const Su2Mesh& mesh, const edgemetrics::Plan& plan, Boundary boundary,
         const State& free_stream)
      : points_(mesh.points),
        boundary_(std::move(boundary)),
        free_stream_(free_stream),
        nodes_(points_.size() / D),
        edges_(nodes_, plan.edges(), {.strategy = sc::Strategy::fastest}),
        system_(nodes_, plan.edges()) {
    plan.update(points_, normals_, volumes_);
  }

  /// Returns the root mean square of the mass residual.
  double find_residual() {
    timed(gradients, [&] { find_gradients(); });
    timed(bounds, [&] { find_bounds(); });
    timed(limiters, [&] { find_limiters(); });
    timed(fluxes, [&] { add_fluxes(); });
    timed(jacobians, [&] { add_jacobians(); });
    timed(boundary_conditions, [&] { add_boundary(); });
    double squares = 0;
    for (const State& row : residual_) squares += row[0] * row[0];
    return std::sqrt(squares / double(nodes_));
  }

  /// Call this after find_residual().
  void step(double cfl) {
    constexpr int sweep_count = 15;
    timed(sweeps, [&] {
      each_node([&](std::size_t node) {
        for (std::size_t i = 0; i < V; ++i)
          system_.diagonal[node][i * V + i] += reach_[node] > 0 ? reach_[node] / cfl : 1;
      });
      system_.relax(residual_, sweep_count, change_);
    });
    timed(new_state,
          [&] { each_node([&](std::size_t node) { apply(change_[node], state_[node]); }); });
  }

  /// Returns the force of the pressure on the walls, less the free stream's.
  Row<double, D> force() const {
    Row<double, D> sum{};
    const Corners& walls = boundary_.walls;
    for (std::size_t i = 0; i < walls.normals.size(); ++i)
      sum[i % D] += (state_[walls.nodes[i / D]][D + 1] - free_stream_[D + 1]) * walls.normals[i];
    return sum;
  }

  std::array<double, part_count> seconds{};

 private:
  /// Green-Gauss, from differences, so that the boundary adds nothing.
  void find_gradients() {
    each_node([&](std::size_t node) { gradients_[node] = {}; });
    edges_.run(
        [](const auto& q, const auto& n, auto& sums) {
          for (std::size_t i = 0; i < V * D; ++i)
            sums[0][i] = sums[1][i] = 0.5 * (q[1][i / D] - q[0][i / D]) * n[i % D];
        },
        sc::at_nodes<V>(state_), sc::per_item<D>(normals_), sc::add_into<V * D>(gradients_));
    each_node([&](std::size_t node) {
      for (double& sum : gradients_[node]) sum *= volumes_[node] > 0 ? 1 / volumes_[node] : 0;
    });
  }

  /// How far a node's neighbours lie below and above it.
  void find_bounds() {
    each_node([&](std::size_t node) { below_[node] = above_[node] = {}; });
    edges_.run(
        [](const auto& q, auto& below, auto& above) {
          for (std::size_t i = 0; i < V; ++i) {
            below[0][i] = above[0][i] = q[1][i] - q[0][i];
            below[1][i] = above[1][i] = q[0][i] - q[1][i];
          }
        },
        sc::at_nodes<V>(state_), sc::min_into<V>(below_), sc::max_into<V>(above_));
  }

  /// Returns the change of variable i from one end of an edge to its midpoint.
  static auto change_to_midpoint(const auto& gradients, const auto& x, std::size_t end,
                                 std::size_t i) {
    auto change = gradients[end][i * D] * (x[1 - end][0] - x[end][0]);
    for (std::size_t axis = 1; axis < D; ++axis)
      change += gradients[end][i * D + axis] * (x[1 - end][axis] - x[end][axis]);
    return 0.5 * change;
  }

  void find_limiters() {
    static constexpr double threshold = 0.05, smooth = threshold * threshold * threshold;
    each_node([&](std::size_t node) { limiters_[node].fill(1.0); });
    edges_.run(
        [](const auto& gradients, const auto& x, const auto& above, const auto& below,
           auto& limiters) {
          for (std::size_t end = 0; end < 2; ++end) {
            for (std::size_t i = 0; i < V; ++i)
              limiters[end][i] = limiter_for(change_to_midpoint(gradients, x, end, i),
                                             above[end][i], below[end][i], smooth);
          }
        },
        sc::at_nodes<V * D>(gradients_), sc::at_nodes<D>(points_), sc::at_nodes<V>(above_),
        sc::at_nodes<V>(below_), sc::min_into<V>(limiters_));
  }

  void add_fluxes() {
    each_node([&](std::size_t node) { residual_[node] = {}; });
    edges_.run(
        [](auto q, const auto& gradients, const auto& limiters, const auto& x, const auto& n,
           auto& flux) {
          for (std::size_t end = 0; end < 2; ++end) {
            for (std::size_t i = 0; i < V; ++i)
              q[end][i] += limiters[end][i] * change_to_midpoint(gradients, x, end, i);
          }
          flux = Roe<D, sc::Pack>(q[0], q[1], n).flux();
        },
        sc::at_nodes<V>(state_), sc::at_nodes<V * D>(gradients_), sc::at_nodes<V>(limiters_),
        sc::at_nodes<D>(points_), sc::per_item<D>(normals_), sc::flux_into<V>(residual_));
  }

  /// The flux leaves the first node and enters the second. The off-diagonal blocks go straight into
  /// the matrix.
  void add_jacobians() {
    each_node([&](std::size_t node) {
      system_.diagonal[node] = {};
      reach_[node] = 0;
    });
    edges_.run(
        [](const auto& q, const auto& n, auto& diagonal, auto& off_diagonal, auto& reach) {
          const Roe<D, sc::Pack> roe(q[0], q[1], n);
          roe.jacobians(diagonal[0], off_diagonal[0]);
          for (std::size_t i = 0; i < V * V; ++i) {
            diagonal[1][i] = -off_diagonal[0][i];
            off_diagonal[1][i] = -diagonal[0][i];
          }
          reach[0][0] = reach[1][0] = roe.reach;
        },
        sc::at_nodes<V>(state_), sc::per_item<D>(normals_), sc::add_into<V * V>(system_.diagonal),
        sc::write_at<V * V>(system_.off_diagonal, system_.slots), sc::add_into<1>(reach_));
  }

  /// Only the pressure acts on a wall. The far field has Roe's flux towards the free stream.
  void add_boundary() {
    walls_.run_scalar(
        [](const auto& q, const auto& n, auto& flux, auto& diagonal) {
          const Gas<D, double> gas(q[0], n);
          flux[0] = {}, diagonal[0] = {};
          for (std::size_t axis = 0; axis < D; ++axis) {
            flux[0][1 + axis] = gas.pressure * n[axis];
            for (std::size_t i = 0; i < V; ++i)
              diagonal[0][i * V + 1 + axis] = gas.pressure_by(i) * n[axis];
          }
        },
        sc::at_nodes<V>(state_), sc::per_item<D>(boundary_.walls.normals),
        sc::add_into<V>(residual_), sc::add_into<V * V>(system_.diagonal));
    far_field_.run_scalar(
        [this](const auto& q, const auto& n, auto& flux, auto& diagonal) {
          const Roe<D, double> roe(q[0], free_stream_, n);
          Row<double, V * V> by_free_stream;
          flux[0] = roe.flux();
          roe.jacobians(diagonal[0], by_free_stream);
        },
        sc::at_nodes<V>(state_), sc::per_item<D>(boundary_.far_field.normals),
        sc::add_into<V>(residual_), sc::add_into<V * V>(system_.diagonal));
  }

  /// A change of the conserved variables, shortened where it would alter the density or the
  /// pressure by more than a fifth.
  static void apply(const State& change, State& state) {
    const Gas<D, double> gas(state, {});
    double pressure_change = 0;
    for (std::size_t i = 0; i < V; ++i) pressure_change += gas.pressure_by(i) * change[i];
    const double share = 0.2 / std::max({0.2, std::abs(change[0]) / gas.density,
                                         std::abs(pressure_change) / gas.pressure});
    for (std::size_t i = 1; i <= D; ++i)
      state[i] += share * (change[i] - state[i] * change[0]) / gas.density;
    state[0] += share * change[0];
    state[D + 1] += share * pressure_change;
  }

  void each_node(const auto& work) const {
#pragma omp parallel for
    for (std::size_t node = 0; node < nodes_; ++node) work(node);
  }

  void timed(Part part, const auto& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    seconds[part] +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  const std::vector<double>& points_;
  Boundary boundary_;
  State free_stream_;
  std::size_t nodes_;
  sc::Loop<2> edges_;
  sc::Loop<1> walls_{nodes_, boundary_.walls.nodes}, far_field_{nodes_, boundary_.far_field.nodes};
  BlockSystem<V> system_;
  std::vector<double> normals_ = std::vector<double>(D * edges_.item_count());
  std::vector<double> volumes_ = std::vector<double>(nodes_), reach_ = volumes_;
  std::vector<State> state_ = std::vector<State>(nodes_, free_stream_);
  std::vector<State> residual_ = state_, change_ = state_, below_ = state_, above_ = state_,
                     limiters_ = state_;
  std::vector<Row<double, V* D>> gradients_ = std::vector<Row<double, V * D>>(nodes_);
};
