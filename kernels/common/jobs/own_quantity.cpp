// The quantity of a user's own loop. It is checked against the loop's reference, or without one
// against its plain serial loop.
#include "kernels/common/evaluation.hpp"
#include "kernels/common/jobs/solver_kernels.hpp"

namespace edgemetrics {
namespace {

/// What a loop should give, and for each entry the summed sizes of its terms.
struct Expected {
  Arrays values, sizes;
};

/// One part of a problem serves all own loops.
struct ExpectedByLoop {
  mutable std::map<const Quantity*, Expected> loops;

  explicit ExpectedByLoop(const Problem& /*problem*/) {}
};

/// The terms of a row may cancel inside the kernel, where we cannot see them, so every entry is
/// held to a share of the largest in its row. A lost or doubled item is far outside that.
template <class T>
Check compare_rows(const Field& field, std::size_t width, const Arrays& given,
                   const Expected& expected, int threads) {
  constexpr double share = std::is_same_v<T, float> ? 1e-5 : 1e-11;
  const auto values_in = [&](const Arrays& arrays) {
    return reinterpret_cast<const T*>(arrays.bytes_in(field).data());
  };
  const T *const got = values_in(given), *const wanted = values_in(expected.values),
                 *const sizes = values_in(expected.sizes);
  const std::size_t rows = given.bytes_in(field).size() / sizeof(T) / width;
  const Check named{field.name, field.per == Per::node ? "node" : "row"};
  return check_entries(named, rows, threads, [&](std::size_t row, Check& check) {
    const Range entries{row * width, (row + 1) * width};
    double size = 0;
    for (std::size_t i = entries.begin; i < entries.end; ++i)
      size = std::max<double>(size, std::abs(sizes[i]));
    for (std::size_t i = entries.begin; i < entries.end; ++i) {
      // A bound at a node without items stays infinite.
      if (got[i] != wanted[i]) check.note(row, got[i] - wanted[i], share * size, size);
    }
  });
}

class OwnQuantity final : public SolverQuantity {
 public:
  OwnQuantity(const std::string& loop, bool has_reference)
      : SolverQuantity(loop, {.name = loop.substr(0, loop.find('/')),
                              .contest = loop,
                              .has_reference = has_reference}) {}

  std::vector<Variant> variants() const override {
    std::vector<Variant> all = SolverQuantity::variants();
    for (Variant& variant : all) variant.timed = Timed::also_in_weak_and_size_studies;
    return all;
  }

  void build_reference(const Problem& problem) const override { expected_for(problem); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    double bytes = 0;
    for (const Field* output : traits.outputs) bytes += 2 * size.bytes_of(*output);
    return {{traits.contest, bytes}};
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    std::vector<Check> checks;
    for (const Field* output : traits.outputs) {
      const auto compare =
          output->value_bytes == sizeof(float) ? compare_rows<float> : compare_rows<double>;
      checks.push_back(compare(*output, output->width.in(problem.mesh().dimension), outcome.arrays,
                               expected_for(problem), problem.threads()));
    }
    return checks;
  }

  std::vector<std::string> remarks(const Problem& /*problem*/) const override {
    if (traits.has_reference) return {};
    return {traits.contest + " has no reference, so it was checked against its plain serial loop"};
  }

 private:
  const Expected& expected_for(const Problem& problem) const {
    auto& loops = problem.get<ExpectedByLoop>().loops;
    if (loops.contains(this)) return loops.at(this);
    const Variant& plain = find_variant(traits.baselines.front());
    Variant sizes = plain;
    sizes.make_kernel = make_sizes_kernel;
    Expected expected{inputs_of(plain, problem), Evaluation(sizes, problem, {}).arrays};
    if (traits.has_reference) {
      for (const Field* output : traits.outputs)
        expected.values.poison(*output, problem.mesh(), problem.topology(), 1);
      start(expected.values, problem.mesh().dimension, {0, problem.mesh().node_count()});
      portable_code().reference(problem, expected.values);
    } else {
      expected.values = Evaluation(plain, problem, {}).arrays;
    }
    return loops[this] = std::move(expected);
  }
};

}  // namespace

void add_own_loop(const char* name, bool has_reference) {
  add_quantity(Rank::own, [=] { return std::make_unique<OwnQuantity>(name, has_reference); });
}

}  // namespace edgemetrics
