// The public header against what a solver's author would write by hand, with the same kernel and a
// solver's flags. `scripts/reproduce --all` builds it with -O3 -march=native.
// Usage: measure-loops MESH ORDER, which prints Markdown.
#include <fmt/format.h>

#include "base/memory.hpp"
#include "bench/measure/interruption.hpp"
#include "bench/measure/rounds.hpp"
#include "bench/measure/workload.hpp"
#include "bench/studies/record_table.hpp"
#include "bench/terminal/progress.hpp"
#include "kernels/solver/edge_loops.hpp"
#include "scatter/engine.hpp"

namespace edgemetrics {
namespace {

/// The first thread adds to the output. Each other has a copy of just the rows that it reaches,
/// which the reduction clears.
template <class Loop>
class CopiesByHand {
 public:
  CopiesByHand(const SolverArrays& a, int threads) : a_(a), reach_(threads), copies_(threads) {
    run_parts(threads, threads, [&](int part) {
      if (part == 0) return;
      const Range edges = share(a.edge_count, part, threads);
      const auto [low, high] =
          std::minmax_element(a.edges + 2 * edges.begin, a.edges + 2 * edges.end);
      reach_[part] = {*low * Loop::width, (*high + 1) * Loop::width};
      copies_[part].resize(a.node_count * Loop::width);
      std::fill_n(&copies_[part][reach_[part].begin], reach_[part].size(), 0.0);
    });
  }

  void operator()() {
    const int threads = int(copies_.size());
    run_phases(2, threads, threads, [&](std::size_t phase, int part) {
      if (phase == 0)
        return add(share(a_.edge_count, part, threads), part == 0 ? a_.out : copies_[part].data());
      for (int other = 1; other < threads; ++other) {
        const Range mine = share(a_.node_count * Loop::width, part, threads);
        double* __restrict const copy = copies_[other].data();
        double* __restrict const out = a_.out;
        const std::size_t end = std::min(mine.end, reach_[other].end);
        for (std::size_t i = std::max(mine.begin, reach_[other].begin); i < end; ++i)
          out[i] += std::exchange(copy[i], 0.0);
      }
    });
  }

 private:
  [[gnu::flatten, gnu::noinline]] void add(Range edges, double* out) const {
    const SolverArrays a = a_;
    for (std::size_t edge = edges.begin; edge < edges.end; ++edge) Loop::add_edge(a, edge, out);
  }

  SolverArrays a_;
  std::vector<Range> reach_;
  std::vector<Array<double>> copies_;
};

struct Bench {
  const Placement& placement;
  const Workload& workload;
  const sc::Loop<2>& serial;
  const sc::Loop<2>& automatic;
  int threads;

  /// Returns the plain loop's seconds.
  template <class Loop>
  double print_row(const char* name, SolverLoop kind, const Inputs<>& in) const {
    const Topology& topology = workload.topology;
    Array<double> out(workload.mesh.node_count() * Loop::width);
    const SolverArrays a{workload.mesh.node_count(),
                         topology.edge_count(),
                         topology.edges.data(),
                         in.points,
                         in.normals,
                         in.volumes,
                         in.euler.state,
                         in.euler.gradients,
                         out.data()};
    CopiesByHand<Loop> by_hand(a, threads);
    const auto unpacked = [&](const auto&... arguments) { serial.run_scalar(arguments...); };
    Series plain, scalar, packed, copies, header;
    const std::vector<TimedLoop> loops{
        {[&] { plainly<Loop>(a); }, &plain},
        {[&] { Loop::with_accesses(a, unpacked); }, &scalar},
        {[&] { through_header<Loop>(a, serial); }, &packed},
        {[&] { by_hand(); }, &copies, threads},
        {[&] { through_header<Loop>(a, automatic); }, &header, threads}};
    const SolverReference reference(kind, workload.mesh, topology, in, threads);
    const auto verify = [&] {
      for (const TimedLoop& loop : loops) {
        std::fill(out.begin(), out.end(), NAN);
        Loop::start(a, {0, a.node_count});
        loop.call();
        if constexpr (requires { Loop::finish; }) Loop::finish(a, {0, a.node_count});
        if (const Check check = reference.compare(out.data(), threads); !check.passed())
          throw CheckFailed(describe(check));
      }
    };
    verify();
    time_in_rounds(loops, placement, RoundLimits::exactly(12), {});
    Interruption::release();
    verify();
    const auto over = [](const Series& above, const Series& below) {
      return estimate_text(ratio_of_rounds(above.real_ms, below.real_ms));
    };
    const auto ns = [&](const Series& times) {
      return quantile(times.real_ms, 0.5) * 1e6 / double(a.edge_count);
    };
    print_result(fmt::format("| {} | {:.1f} | {:.1f} | {} | {} | {} | {} | {} |\n", name, ns(plain),
                             ns(header), over(plain, scalar), over(scalar, packed),
                             over(packed, header), over(plain, header), over(copies, header)));
    return quantile(plain.real_ms, 0.5) / 1e3;
  }
};

void measure(const std::string& mesh, const std::string& order) {
  const Machine machine;
  const Placement placement(machine, Binding::compact);
  const int threads = machine.default_team();
  const Workload workload(
      {mesh}, order, [](const MeshSize& size) { return 4 * size.to_compute(); }, threads);
  if (workload.mesh.dimension != 3) throw InvalidArgument(mesh + " is not a 3D mesh");
  const Verifier metrics(workload.mesh, workload.topology, {threads, {}, 1e6});
  const EulerFlow flow(workload.mesh, threads);
  Inputs<> in = metrics.inputs();
  in.euler = flow.inputs();
  // The reference always reconstructs; with these it is of first order.
  const Array<double> zeros = filled_array(flow.gradients.size(), 0.0, threads);
  Inputs<> flat = in;
  flat.euler.gradients = zeros.data();

  const auto loop_under = [&](Strategy strategy) {
    return sc::Loop<2>(workload.mesh.node_count(), workload.topology.edges, {0, threads, strategy});
  };
  std::optional<sc::Loop<2>> owner;
  const double setup = seconds_for([&] { owner = loop_under(Strategy::owner); });
  const sc::Loop<2> serial = loop_under(Strategy::serial),
                    automatic = loop_under(Strategy::automatic);
  print_result(fmt::format(
      "{}, order {}, on {}: {} threads, packs of {}. `automatic` chose `{}`. Times are in ns per "
      "edge.\n\n| kernel | plain | `automatic` | gain from prefetching | from SIMD | from threads "
      "| "
      "over plain | over private copies by hand |\n| --- | --: | --: | --: | --: | --: | --: | --: "
      "|\n",
      workload.name, order, machine.cpu_model(), threads, sc::Pack::size,
      sc::name_of(automatic.strategy())));
  const Bench bench{placement, workload, serial, automatic, threads};
  const double pass = bench.print_row<RoeLoop<3>>("reconstructed Roe", SolverLoop::roe, in);
  bench.print_row<RoeLoop<3, false>>("first-order Roe", SolverLoop::roe, flat);
  bench.print_row<GreenGaussLoop<3, false>>("gradient, with scalar additions by hand",
                                            SolverLoop::green_gauss, in);
  bench.print_row<GreenGaussLoop<3>>("gradient, with SIMD additions by hand",
                                     SolverLoop::green_gauss, in);
  const std::size_t bytes =
      bytes_of(workload.topology.edges) + sc::detail::Inspector::plan_of(*owner).facts().bytes;
  print_result(fmt::format(
      "\nWith its copy of the edges, `owner` holds {:.1f} bytes an edge. Building it takes {:.2f} "
      "plain passes of the reconstructed flux.\n",
      double(bytes) / double(workload.topology.edge_count()), setup / pass));
}

}  // namespace
}  // namespace edgemetrics

int main(int argc, char** argv) try {
  if (argc != 3) throw edgemetrics::InvalidArgument("give a MESH and an ORDER");
  edgemetrics::measure(argv[1], argv[2]);
} catch (const std::exception& error) {
  std::fprintf(stderr, "measure-loops: %s\n", error.what());
  return 2;
}
