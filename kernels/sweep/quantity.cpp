// One Gauss-Seidel sweep from a guess. Only the order of the rows differs between the variants. The
// order also decides how many sweeps a solver needs, so they are counted too. They go forward
// and backward in turn, as in symmetric Gauss-Seidel.
#include "base/instruction_set.hpp"
#include "kernels/common/euler_flow.hpp"
#include "kernels/common/jobs/worksharing.hpp"
#include "kernels/common/strategies.hpp"
#include "kernels/common/traffic/tracing_job.hpp"
#include "kernels/jacobian/fields.hpp"
#include "kernels/sweep/gauss_seidel.hpp"
#include "kernels/sweep/sorted_system.hpp"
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

SystemView system_in(const Arrays& arrays) {
  return {arrays[matrix_rows],      arrays[matrix_columns], arrays[matrix_blocks],
          arrays[inverse_diagonal], arrays[right_side],     arrays[first_guess]};
}

constexpr std::array<const Field*, 5> sorted_by_color{&matrix_rows, &matrix_columns, &matrix_blocks,
                                                      &inverse_diagonal, &right_side};

/// The share of the first residual that may be left.
constexpr double sweep_tolerance = 1e-3;
constexpr int most_sweeps = 300;

class SweepKernel final : public Kernel {
 public:
  explicit SweepKernel(const Setup& setup)
      : variables_(euler_variables(std::size_t(setup.mesh.dimension))),
        stealing_(setup.resources.threads) {
    if (setup.variant.scatter->in_library == Strategy::coloring) {
      sort_by_color(setup);
    } else if (setup.variant.scatter->in_library == Strategy::block_coloring) {
      make_schedule(setup);
    } else {
      order_.resize(setup.mesh.node_count());
      std::iota(order_.begin(), order_.end(), Index{0});
    }
  }

  /// Returns the nodes in an order in which a serial sweep gives the same result.
  std::span<const Index> order() const { return order_; }

  void apply(const Arrays& arrays) const override {
    const std::span<const float> guess = arrays[first_guess];
    float* const x = arrays[sweep_solution].data();
    parallel_ranges(guess.size(), stealing_.parts(), [&](Range part) {
      std::copy_n(guess.data() + part.begin, part.size(), x + part.begin);
    });
    with_solver(arrays, x, [&](const auto solver) {
      sweep([&](Range rows) {
        with_best_instructions([solver, rows] { decltype(solver)(solver).in_a_run(rows); });
      });
    });
  }

  /// Sweeps once more over `x`, in the same order or in its reverse. This is not timed.
  void sweep_again(const Arrays& arrays, float* x, bool backward, int threads) const {
    const auto nth = [backward](Range range, std::size_t i) {
      return backward ? range.end - 1 - i : range.begin + i;
    };
    with_solver(arrays, x, [&](const auto solver) {
      const auto solve = [&](Range rows) {
        for (std::size_t i = 0; i < rows.size(); ++i) solver.solve(nth(rows, i), 0);
      };
      if (!colors_ && !schedule_) return solve({0, order_.size()});
      const std::size_t stages = facts_.colors;
      run_phases(stages, threads, threads, [&](std::size_t phase, int part) {
        const std::size_t stage = nth({0, stages}, phase);
        if (colors_) return solve(colors_->share_of(stage, part, threads));
        const Range blocks = share(stages_[stage], part, threads);
        for (std::size_t block = blocks.begin; block < blocks.end; ++block)
          solve(rows_of_block(*schedule_, block));
      });
    });
  }

  bool trace(const Arrays& arrays, CacheModel& cache) const override {
    const SystemView system = system_for(arrays);
    const std::size_t state_bytes = variables_ * sizeof(float);
    const Rows x{arrays[sweep_solution].data(), state_bytes};
    const Rows blocks{system.blocks.data(), variables_ * state_bytes};
    const std::array<Rows, 3> per_row{{{system.first_block.data(), sizeof(std::size_t)},
                                       {system.inverse_diagonal.data(), blocks.row_bytes},
                                       {system.right_side.data(), state_bytes}}};
    trace_pass(order_.size(), stealing_.parts(), {{system.guess.data(), state_bytes}}, {x}, cache);
    sweep([&](Range rows) {
      for (std::size_t row = rows.begin; row < rows.end; ++row) {
        for (std::size_t i = system.first_block[row]; i < system.first_block[row + 1]; ++i) {
          cache.read(&system.columns[i], sizeof(Index));
          cache.read(blocks.at(i), blocks.row_bytes);
          cache.read(x.at(system.columns[i]), state_bytes);
        }
        for (const Rows& array : per_row) cache.read(array.at(row), array.row_bytes);
        cache.write(x.at(colors_ ? order_[row] : row), state_bytes);
      }
    });
    return true;
  }

  PlanFacts facts() const override {
    PlanFacts facts = facts_;
    facts.threads = stealing_.parts();
    facts.barriers = facts.threads > 1 ? facts.colors + 1 : 0;
    return facts;
  }

 private:
  void sort_by_color(const Setup& setup) {
    const int builders = setup.resources.builders;
    const NodeConflicts graph(setup.mesh.node_count(), setup.topology.edges, builders);
    colors_ = color_blocks(graph.view(), 1, builders);
    order_ = colors_->blocks_of_color.items;
    if (!setup.resources.facts_only) sorted_.emplace(system_in(setup.inputs), order_, builders);
    facts_ = {.bytes = bytes_of(order_),
              .colors = colors_->count(),
              .imbalance = colors_->imbalance(stealing_.parts())};
    for (const Field* field : sorted_by_color) facts_.bytes += setup.inputs.bytes_in(*field).size();
  }

  void make_schedule(const Setup& setup) {
    const int threads = stealing_.parts();
    schedule_ = scatter::Schedule::of_nodes(setup.mesh.node_count(), setup.topology.edges,
                                            {.threads = threads});
    stages_ = stages_of(*schedule_);
    const std::span<const std::size_t> first_entry = setup.inputs[matrix_rows];
    std::size_t critical_entries = 0;
    for (const Range blocks : stages_) {
      // Each block goes to the thread that is free first.
      std::vector<std::size_t> entries(threads, 0);
      for (std::size_t block = blocks.begin; block < blocks.end; ++block) {
        const Range rows = rows_of_block(*schedule_, block);
        *std::ranges::min_element(entries) +=
            first_entry[rows.end] - first_entry[rows.begin] + rows.size();
        for (std::size_t row = rows.begin; row < rows.end; ++row) order_.push_back(Index(row));
      }
      critical_entries += std::ranges::max(entries);
    }
    facts_ = {
        .bytes = bytes_of(schedule_->stage_starts(), schedule_->blocks()),
        .colors = stages_.size(),
        .imbalance = imbalance_of(critical_entries, first_entry.back() + order_.size(), threads)};
  }

  SystemView system_for(const Arrays& arrays) const {
    return sorted_ ? sorted_->view(arrays[first_guess]) : system_in(arrays);
  }

  template <class Use>
  void with_solver(const Arrays& arrays, float* x, const Use& use) const {
    const SystemView system = system_for(arrays);
    const Index* const node_of_row = colors_ ? order_.data() : nullptr;
    variables_ == 4 ? use(RowSolver<4>{system, x, node_of_row})
                    : use(RowSolver<5>{system, x, node_of_row});
  }

  /// Hands out every row of the system.
  void sweep(Callback<Range> solve) const {
    if (colors_) return colors_->run(stealing_, stealing_.parts(), solve);
    if (!schedule_) return solve({0, order_.size()});
    const scatter::Schedule& schedule = *schedule_;
    run_worksharing(stages_, stealing_.parts(), [&](Range blocks) {
#pragma omp for schedule(dynamic)
      for (std::size_t block = blocks.begin; block < blocks.end; ++block)
        solve(rows_of_block(schedule, block));
    });
  }

  std::size_t variables_;
  WorkStealing stealing_;
  Array<Index> order_;
  PlanFacts facts_;
  // `coloring` has the first two, and `block-coloring` the others.
  std::optional<BlockColors> colors_;
  std::optional<SortedSystem> sorted_;
  std::optional<scatter::Schedule> schedule_;
  std::vector<Range> stages_;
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
    const auto guess_memory = [](const Variant& variant, const MeshSize& size, int /*threads*/) {
      KernelMemory memory{8 * size.nodes};
      if (variant.scatter->in_library != Strategy::coloring) return memory;
      for (const Field* field : sorted_by_color) memory.plan += size.bytes_of(*field);
      return memory;
    };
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
    const SweepReference& reference = problem.get<SweepReference>();
    const auto& kernel = dynamic_cast<const SweepKernel&>(outcome.kernel);
    Array<float> x = spread_copy<float>(outcome.arrays[sweep_solution], problem.threads());
    double left = reference.residual_reduction(x.data(), problem.threads());
    Findings findings{.residual_reduction = left};
    int sweeps = 1;
    for (; left > sweep_tolerance && sweeps < most_sweeps; ++sweeps) {
      kernel.sweep_again(outcome.arrays, x.data(), sweeps % 2 == 1, problem.threads());
      left = reference.residual_reduction(x.data(), problem.threads());
    }
    if (left <= sweep_tolerance) findings.sweeps_to_tolerance = sweeps;
    return findings;
  }
};

const AddQuantity<Sweep> added_sweep(Rank::implicit_solver);

}  // namespace
}  // namespace edgemetrics
