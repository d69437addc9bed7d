// Counts a formula's operations by running it on the counting scalar.
#pragma once

#include <numeric>

#include "kernels/common/counted.hpp"
#include "kernels/common/jobs/formula.hpp"

namespace edgemetrics {

/// Stands in for Passes. It runs each loop on one item, and multiplies by the number of items.
template <class Formula>
class CountingPasses {
 public:
  using Scalar = Counted;

  explicit CountingPasses(const ItemCounts& counts) : counts_(counts) {}

  Operations operations() const { return operations_; }

  // No formula branches on a value, so one array can play every field.
  const Counted* read(const Input<>& /*field*/) { return any_field_.data(); }
  Counted* write(const Output<>& /*field*/) { return any_field_.data(); }

  bool has_simplices() const { return counts_.simplices > 0; }

  template <int Width>
  void clear(Counted* /*out*/) {}

  template <class Loop>
  void add(const auto& in, Counted* /*out*/) {
    count<Loop>(in, Formula::items == Items::edge_to_nodes ? counts_.edges : counts_.simplices);
  }

  template <int D, template <Shape> class Loop>
  void add_others(const auto& in, Counted* /*out*/) {
    for_each_other_shape<D>(
        [&](auto shape) { this->count<Loop<decltype(shape)::value>>(in, counts_.others[shape]); });
  }

  template <class Loop>
  void add_boundary(const auto& in, Counted* /*out*/) {
    count<Loop>(in, counts_.simplex_faces);
  }

  template <class Loop>
  void add_boundary_quads(const auto& in, Counted* /*out*/) {
    count<Loop>(in, counts_.quad_faces);
  }

  template <int Width>
  void scale(Counted* out, double factor) {
    each_target(
        [&](std::size_t row) { set_row<Width>(out, row, row_of<Width>(out, row) * factor); });
  }

  template <class Work>
  void each_target(const Work& work) {
    const double targets = Formula::items == Items::cell_to_edges ? counts_.edges : counts_.nodes;
    operations_ = operations_ + Counted::in([&] { work(0); }) * targets;
  }

 private:
  template <class Loop>
  void count(const auto& in, double items) {
    std::array<Index, 12> numbers{};
    std::iota(numbers.begin(), numbers.end(), Index{0});
    Vec<Loop::width, Counted> sum{};
    const auto add = [&](Index /*target*/, const auto& value) { sum = sum + value(); };
    const Item item{0, numbers.data(), numbers.data()};
    operations_ = operations_ + Counted::in([&] { Loop::visit(item, in, add); }) * items;
  }

  ItemCounts counts_;
  Operations operations_{};
  std::vector<Counted> any_field_ = std::vector<Counted>(64, 1.0);
};

template <class Formula>
Operations count_formula(const ItemCounts& counts) {
  CountingPasses<Formula> passes(counts);
  Formula::run(passes);
  return passes.operations();
}

}  // namespace edgemetrics
