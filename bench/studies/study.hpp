#pragma once

#include "bench/results/results_file.hpp"
#include "bench/studies/steps.hpp"

namespace edgemetrics {

/// What becomes of an unfinished study in the output file.
enum class Unfinished { replace, refuse, resume };

struct StudyOptions {
  std::string command;
  RoundLimits rounds{};
  Binding binding = Binding::compact;
  std::string json{};  // both are saved after every group of rounds
  std::string csv{};
  Unfinished unfinished = Unfinished::replace;
};

/// One results file in the making.
class Study {
 public:
  Study(const Machine& machine, StudyOptions options);

  const Machine& machine() const { return placement_.machine(); }
  const Placement& placement() const { return placement_; }
  const StudyOptions& options() const { return options_; }
  ResultsFile& results() { return results_; }

  /// The memory bandwidth at this thread count, measured on first use.
  double measure_bandwidth(int threads);

  void note_skipped(const std::string& name, const std::string& reason);
  /// Throws if a resumed study knows another mesh by this name.
  bool knows_mesh(const MeshRow& mesh) const;
  /// Null if it has not been measured. Valid until records are added.
  const Record* find(const std::string& run_name) const;
  /// Those of the step's benchmarks that have no record yet.
  std::vector<Benchmark> lacking(const Step& step) const;

  void save() const;
  void finish();

 private:
  void resume();

  StudyOptions options_;
  Placement placement_;
  ResultsFile results_;
};

}  // namespace edgemetrics
