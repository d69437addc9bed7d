#pragma once

#include <list>

#include "bench/results/results_output.hpp"
#include "bench/studies/steps.hpp"

namespace edgemetrics {

struct StudyOptions {
  std::string command;
  RoundLimits rounds{};
  Binding binding = Binding::compact;
  std::string json{};  // both are saved after every group of rounds
  std::string csv{};
  bool resume = false;  // what is in `json`, if anything
  bool dry_run = false;
  Probes probes{};
  std::vector<int> projected_threads{};  // rising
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
  /// Throws if a resumed study was of another.
  void keep_to_mesh(const MeshIdentity& mesh);
  /// Throws if a resumed study knows another mesh by this name.
  bool knows_mesh(const MeshRow& mesh) const;
  /// Returns null if the run has not been measured. The record is valid until records are added.
  const Record* find(const std::string& run_name) const;
  /// Whether it has a record that no signal cut short.
  bool has_whole(const std::string& run_name) const;
  /// Returns the step's benchmarks that have no whole record yet.
  std::vector<Benchmark> lacking(const Step& step) const;
  /// Removes a record, if there is one, and with its group's last record the group.
  void forget(const std::string& run_name);

  void save();
  void finish();

 private:
  void warn_of_machine() const;
  void resume();

  StudyOptions options_;
  Placement placement_;
  ResultsFile results_;
  std::list<ResultsOutput> outputs_;
};

}  // namespace edgemetrics
