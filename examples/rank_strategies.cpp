// Ranks the scatter strategies for your kernel on your mesh. Replace Kernel, and the accesses in
// run() if it needs others. Compile with your solver's flags. Google Benchmark's options work.
//   edgemetrics mesh wing.su2 --order hilbert -o ordered.su2
//   edgemetrics compute ordered.su2 -o wing.csv && ./rank_strategies wing.csv
#include <benchmark/benchmark.h>

#include <edgemetrics/scatter.hpp>
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>

namespace sc = edgemetrics::scatter;
constexpr std::size_t D = 3, W = D + 1;  // the dimension, and the variables at a node

/// Rusanov's flux for an isothermal gas, whose state is the density and the momentum.
struct Kernel {
  template <class T>
  void operator()(const auto& q, const std::array<T, D>& n, std::array<T, W>& flux) const {
    T left = 0, right = 0, area = 0;
    for (std::size_t i = 0; i < D; ++i) {
      left += q[0][1 + i] * n[i], right += q[1][1 + i] * n[i], area += n[i] * n[i];
    }
    left /= q[0][0], right /= q[1][0];
    const T fastest = sc::max(sc::abs(left), sc::abs(right)) + sc::sqrt(area);
    for (std::size_t i = 0; i < W; ++i)
      flux[i] = 0.5 * ((left + fastest) * q[0][i] + (right - fastest) * q[1][i]);
    for (std::size_t i = 0; i < D; ++i) flux[1 + i] += 0.5 * (q[0][0] + q[1][0]) * n[i];
  }
};

struct Ranking : benchmark::ConsoleReporter {
  Ranking() : ConsoleReporter(OO_None) {}
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs)
      if (run.aggregate_name == "median") by_time.emplace(run.GetAdjustedRealTime(), run.run_name);
    ConsoleReporter::ReportRuns(runs);
  }
  std::multimap<double, benchmark::BenchmarkName> by_time;
};

int main(int argc, char** argv) try {
  std::string shuffle = "--benchmark_enable_random_interleaving";  // the machine's speed drifts
  std::string rounds = "--benchmark_repetitions=9", brief = "--benchmark_display_aggregates_only";
  std::vector<char*> words{argv[0], shuffle.data(), rounds.data(), brief.data()};
  words.insert(words.end(), argv + 1, argv + argc);
  benchmark::Initialize(&(argc = int(words.size())), words.data());
  std::ifstream file(argc == 2 ? words[1] : "");
  std::string line, kind;
  if (!std::getline(file, line) ||
      line != (D == 3 ? "kind,j,k,nx,ny,nz,volume" : "kind,j,k,nx,ny,volume"))
    throw std::runtime_error(
        "give the .csv that `edgemetrics compute` writes for a mesh of dimension D");
  std::vector<int> edges;
  std::vector<double> normals, state;
  while (std::getline(file, line)) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream row(line);
    if (row >> kind && kind == "edge") row >> edges.emplace_back() >> edges.emplace_back();
    for (std::size_t i = 0; kind == "edge" && i < D; ++i) row >> normals.emplace_back();
    for (std::size_t i = 0; kind == "node" && i < W; ++i)
      state.push_back(2 + std::sin(state.size()));
    if (!row) throw std::runtime_error("cannot read the row: " + line);
  }
  std::vector<double> residual(state.size()), expected(state.size());
  const auto run = [&](const sc::Loop<2>& loop, std::vector<double>& out) {
    loop.run(Kernel{}, sc::at_nodes<W>(state), sc::per_item<D>(normals), sc::flux_into<W>(out));
  };
  run({state.size() / W, edges, {.strategy = sc::Strategy::serial}}, expected);
  double largest = 0;
  for (const double value : expected) largest = std::max(largest, std::abs(value));
  std::map<sc::Strategy, sc::Loop<2>> loops;
  for (const sc::Strategy strategy : sc::strategies) {
    const auto& loop =
        loops.try_emplace(strategy, state.size() / W, edges, sc::Options{.strategy = strategy})
            .first->second;
    for (int call = 0; call < 10; ++call) run(loop, residual);  // in which `fastest` settles
    std::fill(residual.begin(), residual.end(), 0.0);
    run(loop, residual);
    for (std::size_t i = 0; i < residual.size(); ++i)
      if (!(std::abs(residual[i] - expected[i]) <= 1e-12 * largest))
        throw std::runtime_error(std::string(sc::name_of(strategy)) + " differs from serial");
    benchmark::RegisterBenchmark(sc::name_of(strategy),
                                 [&](benchmark::State& timer) {
                                   while (timer.KeepRunning()) run(loop, residual);
                                 })
        ->UseRealTime()
        ->Unit(benchmark::kMillisecond);
  }
  Ranking ranking;
  benchmark::RunSpecifiedBenchmarks(&ranking);
  std::cout << "\nFastest first; automatic is " << sc::name_of(loops.begin()->second.strategy())
            << "\n";
  for (const auto& [ms, name] : ranking.by_time)
    std::cout << name.function_name << ": " << ms << " ms\n";
} catch (const std::exception& error) {
  std::cerr << "rank_strategies: " << error.what() << "\n";
  return 2;
}
