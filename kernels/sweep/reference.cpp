#include "kernels/sweep/reference.hpp"

#include "kernels/common/euler_flow.hpp"

namespace edgemetrics {
namespace {

constexpr double sweep_cfl = 20;

/// Inverts in place, by Gauss-Jordan elimination with pivoting. It serves either order of the
/// entries.
void invert_block(double* block, std::size_t size) {
  std::array<std::array<double, 10>, 5> rows{};
  for (std::size_t i = 0; i < size; ++i) {
    std::copy_n(block + i * size, size, rows[i].begin());
    rows[i][size + i] = 1;
  }
  for (std::size_t p = 0; p < size; ++p) {
    std::swap(rows[p],
              *std::max_element(&rows[p], rows.data() + size, [&](const auto& a, const auto& b) {
                return std::abs(a[p]) < std::abs(b[p]);
              }));
    const double pivot = rows[p][p];
    for (double& entry : rows[p]) entry /= pivot;
    for (std::size_t i = 0; i < size; ++i) {
      const double factor = i == p ? 0 : rows[i][p];
      for (std::size_t k = 0; k < 2 * size; ++k) rows[i][k] -= factor * rows[p][k];
    }
  }
  for (std::size_t i = 0; i < size; ++i) std::copy_n(&rows[i][size], size, block + i * size);
}

/// A sweep computes in float, whose range a mesh's units may pass.
std::unique_ptr<const JacobianReference> rescaled_if_need_be(const Problem& problem) {
  const double size = std::ranges::max(problem.get<JacobianReference>().speeds);
  if (size == 0 || std::abs(std::log10(size)) <= 12) return nullptr;
  return std::make_unique<JacobianReference>(problem, 1 / size);
}

}  // namespace

SweepReference::SweepReference(const Problem& problem)
    : rescaled_(rescaled_if_need_be(problem)),
      jacobians_(rescaled_ ? *rescaled_ : problem.get<JacobianReference>()),
      variables_(jacobians_.variables),
      nodes_(jacobians_.speeds.size()),
      inverse_diagonal_(filled_array(jacobians_.diagonal.size() + JacobianReference::padding, 0.0F,
                                     problem.threads())),
      right_side_(nodes_ * variables_),
      guess_(nodes_ * variables_) {
  const std::size_t V = variables_;
  const double* const state = problem[input::state];
  parallel_for(nodes_, problem.threads(), [&](std::size_t node) {
    std::array<double, 25> block{};
    std::copy_n(&jacobians_.diagonal[node * V * V], V * V, block.begin());
    Row right{};
    for (std::size_t i = 0; i < V; ++i) {
      block[i * V + i] += shift_at(node);
      right[i] = right_side_[node * V + i] = float(shift_at(node) * state[node * V + i]);
    }
    invert_block(block.data(), V);
    for (std::size_t i = 0; i < V * V; ++i) inverse_diagonal_[node * V * V + i] = float(block[i]);
    const Row first = solved(node, right);
    for (std::size_t i = 0; i < V; ++i) guess_[node * V + i] = float(first[i]);
  });
  first_residual_ = residual_norm(guess_.data(), problem.threads());
}

/// The volume over the time step. An unused node gets the identity.
double SweepReference::shift_at(std::size_t node) const {
  return jacobians_.speeds[node] > 0 ? jacobians_.speeds[node] / sweep_cfl : 1;
}

SystemView SweepReference::system() const {
  return {jacobians_.neighbours.first,
          jacobians_.neighbours.items,
          jacobians_.blocks,
          inverse_diagonal_,
          right_side_,
          guess_};
}

template <class T>
SweepReference::Row SweepReference::off_diagonal_residual(std::size_t node, const T* x) const {
  const std::size_t V = variables_;
  Row left{};
  std::copy_n(&right_side_[node * V], V, left.begin());
  for (std::size_t block = jacobians_.neighbours.first[node];
       block < jacobians_.neighbours.first[node + 1]; ++block) {
    for (std::size_t column = 0; column < V; ++column) {
      const double value = x[jacobians_.neighbours.items[block] * V + column];
      unrolled<5>([&](std::size_t row) {
        left[row] -= row < V ? jacobians_.blocks[(block * V + column) * V + row] * value : 0;
      });
    }
  }
  return left;
}

SweepReference::Row SweepReference::solved(std::size_t node, const Row& residual) const {
  const std::size_t V = variables_;
  Row x{};
  for (std::size_t column = 0; column < V; ++column) {
    for (std::size_t row = 0; row < V; ++row)
      x[row] += inverse_diagonal_[(node * V + column) * V + row] * residual[column];
  }
  return x;
}

Check SweepReference::compare(const float* solution, std::span<const Index> order,
                              int threads) const {
  const std::size_t V = variables_;
  Array<double> x(guess_.begin(), guess_.end());
  std::vector<char> visits(nodes_, 0);
  for (const std::size_t node : order) {
    std::copy_n(solved(node, off_diagonal_residual(node, x.data())).begin(), V, &x[node * V]);
    visits[node] = visits[node] == 0 ? 1 : 2;
  }
  // The kernel computes in float. A diagonal block's condition is of the order of the CFL number,
  // times that of the change to characteristic variables.
  return check_entries({"sweep"}, nodes_, threads, [&](std::size_t node, Check& check) {
    double size = 0;
    const auto include = [&](std::size_t at) {
      for (std::size_t i = at * V; i < (at + 1) * V; ++i)
        size = std::max({size, std::abs(x[i]), double(std::abs(guess_[i]))});
    };
    include(node);
    for (const Index other : jacobians_.neighbours[node]) include(other);
    const double roundings = 100 * sweep_cfl + double(jacobians_.neighbours[node].size());
    for (std::size_t i = node * V; i < (node + 1) * V; ++i)
      check.note(node, visits[node] == 1 ? solution[i] - x[i] : NAN,
                 roundings * std::numeric_limits<float>::epsilon() * size, size);
  });
}

/// Each row is taken over its time term, so that small cells count as much as large ones.
double SweepReference::residual_norm(const float* x, int threads) const {
  const std::size_t V = variables_;
  Array<double> squares(nodes_);
  parallel_for(nodes_, threads, [&](std::size_t node) {
    Row left = off_diagonal_residual(node, x);
    squares[node] = 0;
    for (std::size_t row = 0; row < V; ++row) {
      for (std::size_t column = 0; column < V; ++column)
        left[row] -= jacobians_.diagonal[(node * V + column) * V + row] * x[node * V + column];
      const double scaled = left[row] / shift_at(node) - x[node * V + row];
      squares[node] += scaled * scaled;
    }
  });
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

double SweepReference::residual_reduction(const float* solution, int threads) const {
  return residual_norm(solution, threads) / first_residual_;
}

}  // namespace edgemetrics
