// Compiled apart, so that EDGEMETRICS_LITERAL_FLAGS reaches these loops and no others.
#include "base/instruction_set.hpp"
#include "kernels/formulas/algorithms.hpp"
#include "kernels/loop_tables.hpp"

namespace edgemetrics {
namespace {

template <class Caller, int D>
void run_literal(TraditionalNormals<D> /*algorithm*/, const LiteralMesh& mesh, const Inputs<>& in,
                 const Outputs<>& out) {
  literal_traditional<D, Caller>(mesh, in.points, out.normals);
}
template <class Caller, int D>
void run_literal(ProposedNormals<D> /*algorithm*/, const LiteralMesh& mesh, const Inputs<>& in,
                 const Outputs<>& out) {
  literal_proposed<D, Caller>(mesh, in.points, out.normals);
}
template <class Caller, int D>
void run_literal(ElementVolumes<D> /*algorithm*/, const LiteralMesh& mesh, const Inputs<>& in,
                 const Outputs<>& out) {
  literal_element<D, Caller>(mesh, in.points, out.volumes);
}
template <class Caller, int D>
void run_literal(EdgeVolumes<D> /*algorithm*/, const LiteralMesh& mesh, const Inputs<>& in,
                 const Outputs<>& out) {
  literal_edge<D>(mesh, in.points, in.normals, out.volumes);
}

template <class Algorithm, bool Called>
class LiteralKernel final : public Kernel {
 public:
  LiteralKernel(const MeshView& mesh, const Topology& topology, const Resources& resources)
      : tables_(Algorithm::items, Algorithm::boundary_items, mesh, topology, resources) {}

  void apply(const Inputs<>& in, const Outputs<>& out) const override {
    with_best_set([&]<class Set>(Set /*set*/) {
      using Caller = std::conditional_t<Called, Set, Inlined>;
      Set::run([&] { run_literal<Caller>(Algorithm{}, tables_.mesh(), in, out); });
    });
  }

  PlanFacts facts() const override { return {.bytes = tables_.bytes()}; }

 private:
  LiteralTables tables_;
};

template <template <int> class Algorithm, bool Called = false>
Variant literal_variant() {
  Variant variant = variant_of<Algorithm<2>>(
      Called ? "called" : "literal",
      [](const Variant& /*variant*/, const MeshView& mesh, const Topology& topology,
         const Resources& resources) -> std::unique_ptr<Kernel> {
        if (mesh.dimension == 2)
          return std::make_unique<LiteralKernel<Algorithm<2>, Called>>(mesh, topology, resources);
        return std::make_unique<LiteralKernel<Algorithm<3>, Called>>(mesh, topology, resources);
      });
  variant.form = Called ? Form::called : Form::literal;
  return variant;
}

}  // namespace

std::vector<Variant> literal_variants() {
  return {literal_variant<TraditionalNormals>(),       literal_variant<ProposedNormals>(),
          literal_variant<ElementVolumes>(),           literal_variant<EdgeVolumes>(),
          literal_variant<TraditionalNormals, true>(), literal_variant<ProposedNormals, true>(),
          literal_variant<ElementVolumes, true>()};
}

}  // namespace edgemetrics
