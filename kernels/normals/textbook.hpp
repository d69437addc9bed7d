// The paper's literal loops for the normals, under a strategy in stock OpenMP.
#pragma once

#include "kernels/common/jobs/textbook_plan.hpp"
#include "kernels/common/jobs/worksharing.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/common/traffic/tracing_job.hpp"
#include "kernels/normals/literal.hpp"

namespace edgemetrics {

/// `Steps` is one of the algorithms in literal.hpp.
template <class Steps, Textbook Way>
class TextbookNormals final : public Kernel {
 public:
  explicit TextbookNormals(const Setup& setup)
      : threads_(setup.resources.threads),
        tables_(setup.variant.algorithm.items, setup.variant.algorithm.boundary_items, setup.mesh,
                setup.topology, setup.resources),
        plan_(Way, tables_.cells(), setup.resources),
        mesh_(tables_.mesh()) {
    mesh_.cells = plan_.table().nodes.data();
    mesh_.cell_edges = plan_.table().targets.data();
  }

  void apply(const Arrays& arrays) const override {
    const double* const x = arrays[input::points].data();
    double* const normals = arrays[output::normals].data();
    each_entry([normals](std::size_t i) { normals[i] = 0; });
    plan_.run([&](const Owners& owners, Range range) {
      with_best_instructions([&owners, range, mesh = mesh_, x, normals] {
        textbook_loop<Way>(owners, range, [&](std::size_t cell, const auto& sum) {
          Steps::add_cell(mesh, cell, x, normals, sum);
        });
      });
    });
    // The boundary is a sliver of the work, and not worth a plan.
    if constexpr (Steps::corrects_boundary) {
      const Range all{0, mesh_.face_count};
      run_worksharing({&all, 1}, threads_, [&](Range faces) {
        atomic_loop(faces, [&](std::size_t face, const AtomicSum& sum) {
          Steps::add_boundary_face(mesh_, face, x, normals, sum);
        });
      });
    }
    if (D == 3) each_entry([normals](std::size_t i) { normals[i] *= Steps::factor_in_3d; });
  }

  bool trace(const Arrays& arrays, CacheModel& cache) const override {
    const Rows normals{arrays[output::normals].data(), D * sizeof(double)};
    trace_pass(mesh_.edge_count, threads_, {}, {normals}, cache);
    plan_.hand_out(TracingJob({.nodes_per_item = D + 1,
                               .targets_per_item = std::size_t(mesh_.edges_per_cell),
                               .read_at_nodes = {{arrays[input::points].data(), normals.row_bytes}},
                               .combined_at_targets = {normals}},
                              cache));
    if (D == 3) trace_pass(mesh_.edge_count, threads_, {}, {normals}, cache);
    return true;
  }

  PlanFacts facts() const override {
    PlanFacts facts = plan_.facts();
    facts.bytes += tables_.bytes();
    const std::size_t other_passes = (D == 3 ? 2 : 1) + (Steps::corrects_boundary ? 1 : 0);
    facts.barriers = threads_ > 1 ? facts.barriers + other_passes : 0;
    return facts;
  }

 private:
  static constexpr std::size_t D = Steps::dimension;

  template <class Work>
  void each_entry(const Work& work) const {
    parallel_ranges(D * mesh_.edge_count, threads_, [&](Range entries) {
      with_best_instructions([entries, work] {
        for (std::size_t i = entries.begin; i < entries.end; ++i) work(i);
      });
    });
  }

  int threads_;
  LiteralTables tables_;
  TextbookPlan plan_;
  LiteralMesh mesh_;
};

template <template <int, class> class Steps, Textbook Way>
Variant textbook_normals(const Algorithm& algorithm) {
  const auto make = [](const Setup& setup) {
    return setup.mesh.dimension == 2 ? make_kernel<TextbookNormals<Steps<2, Inlined>, Way>>(setup)
                                     : make_kernel<TextbookNormals<Steps<3, Inlined>, Way>>(setup);
  };
  const auto guess_memory = [](const Variant& variant, const MeshSize& size, int threads) {
    return KernelMemory{TextbookPlan::guess_bytes(Way, variant, size, threads)};
  };
  return {.algorithm = algorithm,
          .strategy = name_of(form_of(Way)),
          .form = form_of(Way),
          .make_kernel = make,
          .guess_memory = guess_memory,
          .meshes = {.simplices_only = true},
          .timed = Timed::by_default,
          .simd = false,
          .serial_strategy = name_of(Form::literal)};
}

}  // namespace edgemetrics
