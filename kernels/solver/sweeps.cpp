// One Gauss-Seidel sweep over block-sparse rows of float, from a guess. Only the order of the rows
// differs between the variants.
#include "edgemetrics/scatter_schedule.hpp"
#include "kernels/solver/solver_kernel.hpp"
#include "scatter/greedy_colors.hpp"

namespace edgemetrics {
namespace {

template <std::size_t Count>
struct Floats {
  using InMemory [[gnu::vector_size(4 * Count), gnu::aligned(4), gnu::may_alias]] = float;
};

template <std::size_t V>
struct RowSolver {
  static constexpr std::size_t B = V * V, lanes = V == 4 ? 4 : 8;
  using Column = typename Floats<lanes>::InMemory;

  SystemView system;
  float* x;

  /// Meanwhile it fetches as many blocks from `ahead` on, and the values that they will meet.
  [[gnu::always_inline]] void solve(std::size_t row, std::size_t ahead) const {
    const auto column_at = [](const float* first) -> const Column& {
      return *reinterpret_cast<const Column*>(first);
    };
    // A sum for each column, so that no multiply-add waits for the one before it.
    Column sums[V]{};
    const std::size_t last = system.columns.size() - 1;
    for (std::size_t block = system.first_block[row]; block < system.first_block[row + 1];
         ++block, ++ahead) {
      const std::size_t later = std::min(ahead, last);
      __builtin_prefetch(&system.blocks[later * B]);
      if (B > 16) __builtin_prefetch(&system.blocks[later * B + 16]);
      __builtin_prefetch(x + system.columns[later] * V);
      const float* const other = x + system.columns[block] * V;
      unrolled<V>([&](std::size_t i) {
        sums[i] += column_at(&system.blocks[block * B + i * V]) * other[i];
      });
    }
    Column sum = sums[0], solved{};
    unrolled<V - 1>([&](std::size_t i) { sum += sums[i + 1]; });
    unrolled<V>([&](std::size_t i) {
      solved += column_at(&system.inverse_diagonal[row * B + i * V]) *
                (system.right_side[row * V + i] - sum[i]);
    });
    __builtin_memcpy(x + row * V, &solved, V * sizeof(float));
  }

  void in_a_run(Range rows) const {
    constexpr std::size_t blocks_ahead = 32;
    for (std::size_t row = rows.begin; row < rows.end; ++row)
      solve(row, system.first_block[row] + blocks_ahead);
  }

  void in_a_list(std::span<const Index> rows) const {
    const auto later = [&](std::size_t i) -> std::size_t {
      return rows[std::min(i, rows.size() - 1)];
    };
    for (std::size_t i = 0; i < rows.size(); ++i) {
      __builtin_prefetch(&system.first_block[later(i + 8)]);
      __builtin_prefetch(system.columns.data() + system.first_block[later(i + 4)]);
      __builtin_prefetch(&system.right_side[later(i + 4) * V]);
      for (const std::size_t entry : {0, 16})
        __builtin_prefetch(&system.inverse_diagonal[later(i + 4) * B + entry]);
      solve(rows[i], system.first_block[later(i + 2)]);
    }
  }
};

class SweepKernel final : public Kernel {
 public:
  SweepKernel(const Variant& variant, const MeshView& mesh, const Topology& topology,
              const Resources& resources)
      : dimension_(mesh.dimension), helping_(resources.threads) {
    Array<Index> order;
    if (variant.scattered_by == Strategy::coloring) {
      const Adjacency edges_at = edges_at_nodes(topology, resources.builders);
      colors_ = color_blocks(
          {mesh.node_count(), topology.edge_count(), edges_at.items, 0, edges_at.first}, 1,
          resources.builders);
      order = colors_->blocks_of_color.items;
    } else {
      if (variant.scattered_by == Strategy::block_coloring)
        schedule_ = scatter::Schedule::of_nodes(mesh.node_count(), topology.edges,
                                                {.threads = resources.threads});
      for (std::size_t block = 0; block < (schedule_ ? schedule_->blocks().size() / 2 : 1);
           ++block) {
        const Range rows = schedule_ ? rows_of_block(block) : Range{0, mesh.node_count()};
        for (std::size_t row = rows.begin; row < rows.end; ++row) order.push_back(Index(row));
      }
    }
    order_ = std::make_shared<const Array<Index>>(std::move(order));
  }

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    const std::span<const float> guess = in.euler.system.guess;
    parallel_ranges(guess.size(), helping_.parts(), [&](Range part) {
      std::copy_n(&guess[part.begin], part.size(), out.solver_floats + part.begin);
    });
    dimension_ == 2 ? sweep(RowSolver<4>{in.euler.system, out.solver_floats})
                    : sweep(RowSolver<5>{in.euler.system, out.solver_floats});
    *out.sweep_order = order_;
  }

  PlanFacts facts() const override {
    const int threads = helping_.parts();
    PlanFacts facts{.threads = threads};
    if (colors_)
      facts = {threads, bytes_of(*order_), colors_->count(), 0, colors_->imbalance(threads)};
    if (schedule_) {
      std::size_t critical_rows = 0;
      for (std::size_t stage = 0; stage < schedule_->stage_count(); ++stage) {
        const Range blocks = blocks_of_stage(stage);
        critical_rows += (blocks.size() + std::size_t(threads) - 1) / std::size_t(threads) *
                         rows_of_block(blocks.begin).size();
      }
      facts = {threads, bytes_of(schedule_->stage_starts(), schedule_->blocks()),
               schedule_->stage_count(), 0, imbalance_of(critical_rows, order_->size(), threads)};
    }
    facts.barriers = threads > 1 ? facts.colors + 1 : 0;
    return facts;
  }

 private:
  Range blocks_of_stage(std::size_t stage) const {
    return {std::size_t(schedule_->stage_starts()[stage]),
            std::size_t(schedule_->stage_starts()[stage + 1])};
  }
  Range rows_of_block(std::size_t block) const {
    return {std::size_t(schedule_->blocks()[2 * block]),
            std::size_t(schedule_->blocks()[2 * block + 1])};
  }

  template <class Solver>
  void sweep(const Solver& solver) const {
    const auto run = [&](Range rows) {
      with_best_instructions([solver, rows] { Solver(solver).in_a_run(rows); });
    };
    if (colors_) {
      return colors_->run(helping_, helping_.parts(), [&](Range places) {
        with_best_instructions(
            [solver, rows = std::span(*order_).subspan(places.begin, places.size())] {
              Solver(solver).in_a_list(rows);
            });
      });
    }
    if (!schedule_) return run({0, order_->size()});
    run_team(helping_.parts(), [&](int /*member*/, int /*size*/) {
      for (std::size_t stage = 0; stage < schedule_->stage_count(); ++stage) {
        const Range blocks = blocks_of_stage(stage);
#pragma omp for schedule(dynamic)
        for (std::size_t block = blocks.begin; block < blocks.end; ++block)
          run(rows_of_block(block));
      }
    });
  }

  int dimension_;
  Helping helping_;
  std::optional<BlockColors> colors_;
  std::optional<scatter::Schedule> schedule_;
  std::shared_ptr<const Array<Index>> order_;
};

}  // namespace

std::vector<Variant> sweep_variants() {
  std::vector<Variant> variants;
  for (const Strategy strategy : {Strategy::serial, Strategy::coloring, Strategy::block_coloring}) {
    Variant& variant =
        variants.emplace_back(solver_variant<SweepKernel>("sweep", "gauss-seidel",
                                                          SolverLoop::gauss_seidel, Form::strategy)
                                  .under(strategy));
    variant.conventional = strategy == Strategy::serial;
    variant.on_request = false;
  }
  return variants;
}

}  // namespace edgemetrics
