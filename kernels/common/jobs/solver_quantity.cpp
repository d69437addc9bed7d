#include "kernels/common/jobs/solver_quantity.hpp"

#include "base/instruction_set.hpp"
#include "base/message.hpp"
#include "kernels/common/jobs/solver_kernels.hpp"
#include "kernels/common/jobs/textbook_plan.hpp"
#include "kernels/common/strategies.hpp"

namespace edgemetrics {
namespace {

std::multimap<std::string, const LoopCode*>& added_loop_code() {
  static std::multimap<std::string, const LoopCode*> added;
  return added;
}

std::vector<const LoopCode*> copies_of(const std::string& loop) {
  std::vector<const LoopCode*> copies;
  for (const auto& [name, code] : added_loop_code()) {
    if (name == loop) copies.push_back(code);
  }
  std::ranges::sort(copies, {}, &LoopCode::instruction_set);
  if (std::ranges::count(copies, AsCompiled::number, &LoopCode::instruction_set) != 1)
    throw InvalidArgument("two loops are named '" + loop + "'; rename yours");
  return copies;
}

Quantity::Traits completed(const std::string& loop, Quantity::Traits traits) {
  const LoopCode& code = *copies_of(loop).front();
  const Per of_item = code.items == Items::edge_to_nodes ? Per::edge : Per::cell;
  for (const auto& [role, field] : code.accesses) {
    const Per per = field->per == Per::edge_end ? Per::edge : field->per;
    if (per != Per::node && per != of_item) {
      throw InvalidArgument(message("the loop '", loop, "' accesses '", field->name,
                                    "', which has no rows for the loop's items"));
    }
    if (is_written(role)) traits.outputs.push_back(field);
  }
  if (traits.baselines.empty()) traits.baselines = {loop + "/plain"};
  traits.unit = of_item == Per::edge ? "edge" : "cell";
  return traits;
}

}  // namespace

void add_loop_code(const char* name, const LoopCode& code) {
  added_loop_code().emplace(name, &code);
}

SolverQuantity::SolverQuantity(const std::string& loop, Traits traits)
    : Quantity(completed(loop, std::move(traits))), loop_(loop), copies_(copies_of(loop)) {}

const LoopRoutines& SolverQuantity::routines(std::size_t dimension,
                                             std::size_t nodes_per_item) const {
  const LoopCode* code = nullptr;
  with_best_set([&](auto set) { code = copies_.at(set.number); });
  for (const LoopRoutines& one : code->routines) {
    if (one.dimension == dimension && one.nodes_per_item == nodes_per_item) return one;
  }
  throw InvalidArgument(message(loop_, " does not run in ", dimension, "D"));
}

void SolverQuantity::start(const Arrays& arrays, std::size_t dimension, Range nodes) const {
  for (const auto& [role, field] : portable_code().accesses) {
    if (!is_scattered(role)) continue;
    const std::size_t width = field->width.in(dimension);
    double* const first = reinterpret_cast<double*>(arrays.bytes_in(*field).data());
    if (role == Role::min_into || role == Role::max_into) {
      std::fill_n(first + nodes.begin * width, nodes.size() * width,
                  role == Role::min_into ? HUGE_VAL : -HUGE_VAL);
    } else {
      std::memset(first + nodes.begin * width, 0, nodes.size() * width * sizeof(double));
    }
  }
}

Algorithm SolverQuantity::algorithm() const {
  const LoopCode& code = portable_code();
  Algorithm algorithm{.name = loop_.substr(loop_.find('/') + 1), .items = code.items};
  for (const auto& [role, field] : code.accesses) {
    if (!is_written(role)) algorithm.inputs.push_back(field);
  }
  if (code.flops_per_item == 0) return algorithm;
  algorithm.count_operations = [&code](const ItemCounts& counts) {
    double cells = counts.simplices;
    for (const Shape shape : other_shapes) cells += counts.others[shape];
    // Only the total is recorded.
    return Operations{code.flops_per_item, 0} *
           (code.items == Items::edge_to_nodes ? counts.edges : cells);
  };
  return algorithm;
}

Variant SolverQuantity::by_hand(Form form, decltype(Variant::make_kernel) make_kernel) const {
  MeshKinds meshes{.lowest_dimension = 3, .highest_dimension = 2};
  for (const LoopRoutines& one : portable_code().routines) {
    if (one.dimension == 2) meshes.lowest_dimension = 2;
    if (one.dimension == 3) meshes.highest_dimension = 3;
  }
  return {.algorithm = algorithm(),
          .strategy = name_of(form),
          .form = form,
          .make_kernel = std::move(make_kernel),
          .guess_memory = guess_solver_memory,
          .meshes = meshes,
          .threaded = form != Form::plain,
          .simd = form == Form::node_loop || form == Form::batches,
          .serial_strategy = name_of(Form::plain)};
}

std::vector<Variant> SolverQuantity::variants() const {
  const auto has = [&](auto routine) {
    return std::ranges::any_of(portable_code().routines,
                               [&](const LoopRoutines& one) { return one.*routine != nullptr; });
  };
  std::vector<Variant> all{by_hand(Form::plain, make_plain_kernel)};
  if (has(&LoopRoutines::by_nodes)) all.push_back(by_hand(Form::node_loop, make_node_loop_kernel));
  for (const ScatterStrategy& strategy : scatter_strategies()) {
    Variant& variant =
        all.emplace_back(under(strategy, by_hand(Form::strategy, make_strategy_kernel)));
    variant.simd = portable_code().simd;
    variant.serial_strategy = library_strategy(Strategy::serial).name;
  }
  if (has(&LoopRoutines::reducing)) all.push_back(by_hand(Form::reduction, make_reduction_kernel));
  for (const Textbook strategy : all_textbook_strategies) {
    const auto has_it = [&](const LoopRoutines& one) {
      return one.textbook.at(std::size_t(strategy)) != nullptr;
    };
    if (std::ranges::none_of(portable_code().routines, has_it)) continue;
    Variant& variant = all.emplace_back(
        by_hand(form_of(strategy), std::bind_front(make_textbook_kernel, strategy)));
    variant.guess_memory = [strategy](const Variant& own, const MeshSize& size, int threads) {
      return KernelMemory{guess_solver_memory(own, size, threads).plan +
                          TextbookPlan::guess_bytes(strategy, own, size, threads)};
    };
  }
  return all;
}

}  // namespace edgemetrics
