// One Gauss-Seidel sweep from a guess. Only the order of the rows differs between the variants.
#include "base/instruction_set.hpp"
#include "edgemetrics/scatter_schedule.hpp"
#include "kernels/common/euler_flow.hpp"
#include "kernels/common/strategies.hpp"
#include "kernels/jacobian/fields.hpp"
#include "kernels/sweep/gauss_seidel.hpp"
#include "scatter/greedy_colors.hpp"

namespace edgemetrics {
namespace {

template <auto Member>
std::span<const std::byte> of_system(const Problem& problem) {
  return std::as_bytes(problem.get<SweepReference>().system().*Member);
}

constexpr Input<std::size_t> matrix_rows{"matrix rows", Per::node, one_value,
                                         of_system<&SystemView::first_block>};
constexpr Input<Index> matrix_columns{"matrix columns", Per::edge_end, one_value,
                                      of_system<&SystemView::columns>};
constexpr Input<float> matrix_blocks{"matrix blocks", Per::edge_end, one_matrix_block,
                                     of_system<&SystemView::blocks>};
constexpr Input<float> inverse_diagonal{"inverse diagonal", Per::node, one_matrix_block,
                                        of_system<&SystemView::inverse_diagonal>};
constexpr Input<float> right_side{"right side", Per::node, one_state,
                                  of_system<&SystemView::right_side>};
constexpr Input<float> first_guess{"first guess", Per::node, one_state,
                                   of_system<&SystemView::guess>};
constexpr Output<float> sweep_solution{"sweep solution", Per::node, one_state};

class SweepKernel final : public Kernel {
 public:
  explicit SweepKernel(const Setup& setup)
      : dimension_(setup.mesh.dimension), stealing_(setup.resources.threads) {
    const MeshView& mesh = setup.mesh;
    const Topology& topology = setup.topology;
    const Resources& resources = setup.resources;
    if (setup.variant.scatter->in_library == Strategy::coloring) {
      const Adjacency edges_at = edges_at_nodes(topology, resources.builders);
      colors_ = color_blocks(
          {mesh.node_count(), topology.edge_count(), edges_at.items, 0, edges_at.first}, 1,
          resources.builders);
      order_ = colors_->blocks_of_color.items;
    } else {
      if (setup.variant.scatter->in_library == Strategy::block_coloring)
        schedule_ = scatter::Schedule::of_nodes(mesh.node_count(), topology.edges,
                                                {.threads = resources.threads});
      for (std::size_t block = 0; block < (schedule_ ? schedule_->blocks().size() / 2 : 1);
           ++block) {
        const Range rows = schedule_ ? rows_of_block(block) : Range{0, mesh.node_count()};
        for (std::size_t row = rows.begin; row < rows.end; ++row) order_.push_back(Index(row));
      }
    }
  }

  /// Returns the nodes in an order in which a serial sweep gives the same result.
  std::span<const Index> order() const { return order_; }

  void apply(const Arrays& arrays) const override {
    const SystemView system{arrays[matrix_rows],      arrays[matrix_columns], arrays[matrix_blocks],
                            arrays[inverse_diagonal], arrays[right_side],     arrays[first_guess]};
    float* const x = arrays[sweep_solution].data();
    parallel_ranges(system.guess.size(), stealing_.parts(), [&](Range part) {
      std::copy_n(system.guess.data() + part.begin, part.size(), x + part.begin);
    });
    dimension_ == 2 ? sweep(RowSolver<4>{system, x}) : sweep(RowSolver<5>{system, x});
  }

  PlanFacts facts() const override {
    const int threads = stealing_.parts();
    PlanFacts facts{.threads = threads};
    if (colors_)
      facts = {threads, bytes_of(order_), colors_->count(), 0, colors_->imbalance(threads)};
    if (schedule_) {
      std::size_t critical_rows = 0;
      for (std::size_t stage = 0; stage < schedule_->stage_count(); ++stage) {
        const Range blocks = blocks_of_stage(stage);
        critical_rows += (blocks.size() + std::size_t(threads) - 1) / std::size_t(threads) *
                         rows_of_block(blocks.begin).size();
      }
      facts = {threads, bytes_of(schedule_->stage_starts(), schedule_->blocks()),
               schedule_->stage_count(), 0, imbalance_of(critical_rows, order_.size(), threads)};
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
      return colors_->run(stealing_, stealing_.parts(), [&](Range places) {
        with_best_instructions(
            [solver, rows = std::span(order_).subspan(places.begin, places.size())] {
              Solver(solver).in_a_list(rows);
            });
      });
    }
    if (!schedule_) return run({0, order_.size()});
    run_team(stealing_.parts(), [&](int /*member*/, int /*size*/) {
      for (std::size_t stage = 0; stage < schedule_->stage_count(); ++stage) {
        const Range blocks = blocks_of_stage(stage);
#pragma omp for schedule(dynamic)
        for (std::size_t block = blocks.begin; block < blocks.end; ++block)
          run(rows_of_block(block));
      }
    });
  }

  int dimension_;
  WorkStealing stealing_;
  std::optional<BlockColors> colors_;
  std::optional<scatter::Schedule> schedule_;
  Array<Index> order_;
};

class Sweep final : public Quantity {
 public:
  Sweep()
      : Quantity({.name = "sweep",
                  .outputs = {&sweep_solution},
                  .baselines = {"sweep/gauss-seidel/serial"},
                  .unit = "edge"}) {}

  std::vector<Variant> variants() const override {
    const auto count = [](const ItemCounts& counts) {
      const auto entries = double(one_matrix_block.in(counts.dimension));
      return Operations{entries, entries} * (2 * counts.edges + counts.nodes);
    };
    const auto guess_memory = [](const Variant& /*variant*/, const MeshSize& size,
                                 int /*threads*/) { return KernelMemory{8 * size.nodes}; };
    const Variant sweep{.algorithm = {.name = "gauss-seidel",
                                      .inputs = {&matrix_rows, &matrix_columns, &matrix_blocks,
                                                 &inverse_diagonal, &right_side, &first_guess},
                                      .count_operations = count},
                        .form = Form::strategy,
                        .make_kernel = make_kernel<SweepKernel>,
                        .guess_memory = guess_memory,
                        .timed = Timed::by_default};
    return {under(library_strategy(Strategy::serial), sweep),
            under(library_strategy(Strategy::coloring), sweep),
            under(library_strategy(Strategy::block_coloring), sweep)};
  }

  void build_reference(const Problem& problem) const override { problem.get<SweepReference>(); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    MemoryParts parts = JacobianReference::memory(size);
    for (const Field* field : {&input::state, &input::state_gradients})
      parts[field->name] = size.bytes_of(*field);
    return parts;
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const auto& kernel = dynamic_cast<const SweepKernel&>(outcome.kernel);
    return {problem.get<SweepReference>().compare(outcome.arrays[sweep_solution].data(),
                                                  kernel.order(), problem.threads())};
  }

  /// The least that a sweep must do is to read its matrix.
  std::optional<Floor> floor(const Variant& /*variant*/, const Arrays& arrays) const override {
    const std::span<const float> blocks = arrays[matrix_blocks];
    return Floor{{reinterpret_cast<const double*>(blocks.data()), blocks.size() / 2}};
  }

  Findings findings(const Problem& problem, const Outcome& outcome) const override {
    return {problem.get<SweepReference>().residual_reduction(outcome.arrays[sweep_solution].data(),
                                                             problem.threads())};
  }
};

const AddQuantity<Sweep> added_sweep(Rank::implicit_solver);

}  // namespace
}  // namespace edgemetrics
