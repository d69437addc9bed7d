#include "kernels/common/jobs/solver_kernels.hpp"

#include "kernels/common/jobs/large_stacks.hpp"
#include "kernels/common/jobs/neighbours.hpp"
#include "kernels/common/jobs/planned_loop.hpp"
#include "kernels/common/jobs/textbook_plan.hpp"

namespace edgemetrics {
namespace {

const SolverQuantity& quantity_of(const Variant& variant) {
  return dynamic_cast<const SolverQuantity&>(*variant.quantity);
}

bool writes_at_slots(const LoopCode& code) {
  return std::ranges::count(code.accesses, Role::write_at, &LoopAccess::role) > 0;
}

Connectivity connectivity_of(const Section& items, std::size_t node_count) {
  return {items.size(), items.nodes, items.nodes, corners_of(items.shape), node_count};
}

class PlainKernel final : public SolverKernel {
 public:
  explicit PlainKernel(const Setup& setup) : SolverKernel(setup, 1) {}

 private:
  void visit_items(const Arrays& arrays) const override {
    for (const Section& items : items_)
      routines_for(items).plain(arrays_for(items, arrays), {0, items.size()});
  }

  bool hand_out(std::size_t shape, const Job& job) const override {
    visit_in_order(connectivity_of(items_.begin()[shape], node_count_), job);
    return true;
  }
};

class SizesKernel final : public SolverKernel {
 public:
  explicit SizesKernel(const Setup& setup) : SolverKernel(setup, 1) {}

  void apply(const Arrays& arrays) const override {
    for (const Field* output : quantity_.traits.outputs)
      std::ranges::fill(arrays.bytes_in(*output), std::byte{0});
    visit_items(arrays);
  }

 private:
  void visit_items(const Arrays& arrays) const override {
    for (const Section& items : items_) {
      for (const LoopRoutines& routines : quantity_.portable_code().routines) {
        if (routines.dimension == dimension_ && routines.nodes_per_item == corners_of(items.shape))
          routines.add_sizes(arrays_for(items, arrays), {0, items.size()});
      }
    }
  }
};

/// Runs the job that <edgemetrics/scatter.hpp> makes of the kernel, on the strategy's plan.
class StrategyKernel final : public SolverKernel {
 public:
  StrategyKernel(const Setup& setup, std::unique_ptr<PlannedLoop> loop)
      : SolverKernel(setup, loop->threads()), loop_(std::move(loop)) {
    take_sorted_rows(loop_->sorted_rows(), setup.resources.builders);
  }

 private:
  void visit_items(const Arrays& arrays) const override {
    const Section* items = items_.begin();
    for (const PlannedLoop::OfShape& planned : loop_->shapes()) {
      const LoopRoutines& routines = routines_for(*items);
      routines.with_job(arrays_for(*items++, arrays),
                        [&](const Job& job) { planned.run(job, routines.widths, threads()); });
    }
  }

  bool hand_out(std::size_t shape, const Job& job) const override {
    loop_->shapes()[shape].run(job, routines_for(items_.begin()[shape]).widths, threads());
    return true;
  }

  PlanFacts facts_of_items() const override {
    PlanFacts facts = loop_->facts();
    // A solver's scatter::Loop holds a copy of its items.
    for (const Section& items : items_) facts.bytes += items.nodes.size_bytes();
    return facts;
  }

  std::unique_ptr<PlannedLoop> loop_;
};

/// The loops by hand are over the edges.
class EdgeKernel : public SolverKernel {
 protected:
  explicit EdgeKernel(const Setup& setup)
      : SolverKernel(setup, setup.resources.threads), edges_(*items_.begin()) {}

  Section edges_;
};

class ReductionKernel final : public EdgeKernel {
 public:
  explicit ReductionKernel(const Setup& setup)
      : EdgeKernel(setup),
        copy_bytes_(node_count_ * routines_for(edges_).widths.per_target * sizeof(double)) {
    if (setup.resources.facts_only) return;
    require_scratch_fits(facts_of_items().bytes, setup.resources);
    stacks_.emplace(threads(), copy_bytes_);
  }

 private:
  void visit_items(const Arrays& given) const override {
    const LoopArrays arrays = arrays_for(edges_, given);
    const LoopRoutines& routines = routines_for(edges_);
    if (SimulatedTeam::current() == nullptr)
      return stacks_->run([&] { routines.reducing(arrays, {0, edges_.size()}); });
    // The threads add their copies one after another, which a reduction of no edges stands for.
    parallel_ranges(edges_.size(), threads(), [&](Range edges) { routines.plain(arrays, edges); });
    stacks_->run([&] { routines.reducing(arrays, {0, 0}); });
  }

  PlanFacts facts_of_items() const override {
    return {.bytes = copy_bytes_ * std::size_t(threads()),
            .barriers = 2,
            .imbalance = even_imbalance(edges_.size(), threads())};
  }

  std::size_t copy_bytes_;
  std::optional<LargeStacks> stacks_;
};

class TextbookKernel final : public EdgeKernel {
 public:
  TextbookKernel(Textbook strategy, const Setup& setup)
      : EdgeKernel(setup),
        strategy_(strategy),
        plan_(strategy, connectivity_of(edges_, node_count_), setup.resources),
        rows_(plan_.order(), setup) {
    take_sorted_rows(rows_, setup.resources.builders);
  }

 private:
  void visit_items(const Arrays& given) const override {
    LoopArrays arrays = arrays_for(edges_, given);
    arrays.items = plan_.table().nodes.data();
    const auto loop = routines_for(edges_).textbook.at(std::size_t(strategy_));
    plan_.run([&](const Owners& owners, Range range) { loop(arrays, owners, range); });
  }

  bool hand_out(std::size_t /*shape*/, const Job& job) const override {
    plan_.hand_out(job);
    return true;
  }

  PlanFacts facts_of_items() const override {
    PlanFacts facts = plan_.facts();
    facts.bytes += rows_.bytes();
    return facts;
  }

  Textbook strategy_;
  TextbookPlan plan_;
  SortedRows rows_;
};

/// It needs no other pass, since each node's result is written once.
class NodeLoopKernel final : public EdgeKernel {
 public:
  explicit NodeLoopKernel(const Setup& setup)
      : EdgeKernel(setup), neighbours_(setup.topology, setup.resources.builders) {}

  void apply(const Arrays& arrays) const override { visit_items(arrays); }

 private:
  void visit_items(const Arrays& given) const override {
    const LoopArrays arrays = arrays_for(edges_, given);
    const NeighbourLists lists{neighbours_.edges.first.data(), neighbours_.edges.items.data(),
                               neighbours_.nodes.data()};
    const auto by_nodes = routines_for(edges_).by_nodes;
    stealing_.for_ranges(node_count_, threads(),
                         [&](Range nodes) { by_nodes(arrays, lists, nodes); });
  }

  PlanFacts facts_of_items() const override {
    std::size_t most = 0;
    for (int part = 0; part < threads(); ++part) {
      const Range nodes = share(node_count_, part, threads());
      most =
          std::max(most, neighbours_.edges.first[nodes.end] - neighbours_.edges.first[nodes.begin]);
    }
    return {.bytes = neighbours_.bytes(),
            .barriers = 1,
            .imbalance = imbalance_of(most, neighbours_.nodes.size(), threads())};
  }

  std::size_t node_passes() const override { return 0; }

  Neighbours neighbours_;
};

}  // namespace

SolverKernel::SolverKernel(const Setup& setup, int threads)
    : quantity_(quantity_of(setup.variant)),
      dimension_(std::size_t(setup.mesh.dimension)),
      node_count_(setup.mesh.node_count()),
      items_(items_of(setup.variant.algorithm.items, setup.mesh, setup.topology)),
      stealing_(threads) {
  if (!writes_at_slots(quantity_.portable_code())) return;
  const int builders = setup.resources.builders;
  const Array<Index> numbers = Neighbours(setup.topology, builders).slots(builders);
  slots_.emplace(numbers.size(), numbers);
}

void SolverKernel::apply(const Arrays& arrays) const {
  stealing_.for_ranges(node_count_, threads(),
                       [&](Range nodes) { quantity_.start(arrays, dimension_, nodes); });
  visit_items(arrays);
  if (!quantity_.has_finish()) return;
  stealing_.for_ranges(node_count_, threads(),
                       [&](Range nodes) { quantity_.finish(arrays, dimension_, nodes); });
}

bool SolverKernel::trace(const Arrays& arrays, CacheModel& cache) const {
  const std::vector<Rows> sums = footprint_of(*items_.begin(), arrays).combined_at_targets;
  trace_pass(node_count_, threads(), {}, sums, cache);
  std::size_t shape = 0;
  for (const Section& items : items_) {
    if (!hand_out(shape++, TracingJob(footprint_of(items, arrays), cache))) return false;
  }
  if (quantity_.has_finish()) trace_pass(node_count_, threads(), {}, sums, cache);
  return true;
}

Footprint SolverKernel::footprint_of(const Section& items, const Arrays& given) const {
  const LoopRoutines& routines = routines_for(items);
  const LoopArrays arrays = arrays_for(items, given);
  Footprint footprint{routines.nodes_per_item, routines.nodes_per_item, routines.widths};
  if (slots_) footprint.slots = slots_->numbers().data();
  routines.with_job(arrays, [&](const Job& job) { footprint.identity = job.identity(); });
  const std::span<std::byte>* next = arrays.accessed.data();
  for (const auto& [role, field] : quantity_.portable_code().accesses) {
    std::vector<Rows>& list = role == Role::at_nodes         ? footprint.read_at_nodes
                              : role == Role::per_item       ? footprint.read_per_item
                              : role == Role::write_per_item ? footprint.written_per_item
                              : role == Role::write_at       ? footprint.written_at_slots
                                                             : footprint.combined_at_targets;
    list.push_back({next++->data(), field->row_bytes(dimension_)});
  }
  return footprint;
}

void SolverKernel::take_sorted_rows(const SortedRows& rows, int builders) {
  sorted_rows_ = &rows;
  if (!slots_ || rows.order().empty()) return;
  const Array<Index> numbers = rows_in_order(slots_->numbers(), rows.order(), builders);
  slots_.emplace(numbers.size(), numbers);
}

PlanFacts SolverKernel::facts() const {
  PlanFacts facts = facts_of_items();
  facts.threads = threads();
  if (slots_) facts.bytes += slots_->numbers().size_bytes();
  facts.barriers = threads() > 1 ? facts.barriers + node_passes() : 0;
  return facts;
}

const LoopRoutines& SolverKernel::routines_for(const Section& items) const {
  return quantity_.routines(dimension_, corners_of(items.shape));
}

LoopArrays SolverKernel::arrays_for(const Section& items, const Arrays& arrays) const {
  LoopArrays found{
      .items = items.nodes.data(), .slots = slots_ ? &*slots_ : nullptr, .all = &arrays};
  std::span<std::byte>* next = found.accessed.data();
  for (const auto& [role, field] : quantity_.portable_code().accesses) {
    // Cells of all shapes share one array.
    const std::size_t first_row = field->per == Per::cell ? items.first : 0;
    *next++ =
        sorted_rows_->bytes_in(*field, arrays).subspan(first_row * field->row_bytes(dimension_));
  }
  return found;
}

std::unique_ptr<Kernel> make_plain_kernel(const Setup& setup) {
  return make_kernel<PlainKernel>(setup);
}

std::unique_ptr<Kernel> make_strategy_kernel(const Setup& setup) {
  const auto widths_for = [&](std::size_t nodes_per_item) {
    return quantity_of(setup.variant).routines(setup.mesh.dimension, nodes_per_item).widths;
  };
  return std::make_unique<StrategyKernel>(
      setup, std::make_unique<PlannedLoop>(*setup.variant.scatter, setup.variant.algorithm.items,
                                           widths_for, setup));
}

std::unique_ptr<Kernel> make_reduction_kernel(const Setup& setup) {
  return make_kernel<ReductionKernel>(setup);
}

std::unique_ptr<Kernel> make_textbook_kernel(Textbook strategy, const Setup& setup) {
  return std::make_unique<TextbookKernel>(strategy, setup);
}

std::unique_ptr<Kernel> make_node_loop_kernel(const Setup& setup) {
  return make_kernel<NodeLoopKernel>(setup);
}

std::unique_ptr<Kernel> make_sizes_kernel(const Setup& setup) {
  return make_kernel<SizesKernel>(setup);
}

KernelMemory guess_solver_memory(const Variant& variant, const MeshSize& size, int threads) {
  const LoopCode& code = quantity_of(variant).portable_code();
  double per_node = 0, per_addition = 0;
  for (const auto& [role, field] : code.accesses) {
    if (!is_scattered(role)) continue;
    const auto width = double(field->width.in(size.dimension));
    per_node += width;
    // A flux is stored once for both its ends.
    per_addition += role == Role::flux_into ? width / 2 : width;
  }
  KernelMemory memory;
  if (variant.scatter != nullptr) {
    memory = guess_scatter_memory(variant, size, threads, per_node, per_addition);
  } else if (variant.form == Form::reduction) {
    memory.scratch = threads * sizeof(double) * per_node * size.nodes;
  } else if (variant.form == Form::node_loop || variant.form == Form::schedule ||
             variant.form == Form::batches) {
    memory.plan = 16 * size.edges;  // for lists of edges or neighbours
  }
  if (writes_at_slots(code)) memory.plan += 8 * size.edges;
  return memory;
}

}  // namespace edgemetrics
