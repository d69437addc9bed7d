// Plan, verify, time, record: the one path by which any figure is measured.
#pragma once

#include <optional>

#include "bench/measure/workload.hpp"
#include "bench/results/results_file.hpp"
#include "verify/verifier.hpp"

namespace edgemetrics {

struct StudyOptions {
  std::string command;
  int repetitions = 5;
  double least_seconds = 0.05;  // per repetition
  Binding binding = Binding::compact;
  std::string checkpoint{};  // saved after every record
  bool resume = false;       // from the checkpoint
};

/// One results file in the making.
class Study {
 public:
  Study(const Machine& machine, StudyOptions options);

  const Machine& machine() const { return machine_; }
  const StudyOptions& options() const { return options_; }
  Json& results() { return results_; }
  Json& context() { return results_["context"]; }

  /// The memory bandwidth at this thread count, measured on first use.
  double measure_bandwidth(int threads);

  void add_rows(Json rows);
  void note_skipped(const std::string& name, const std::string& reason);
  /// Throws if a resumed study knows another mesh by this name.
  void note_mesh(const Json& mesh);
  /// A record, or else a reference; null if neither has been measured.
  const Json* find(const std::string& name) const;

 private:
  void resume();
  void checkpoint() const;

  const Machine& machine_;
  StudyOptions options_;
  Json results_;
};

/// The measurements of one study on one mesh in one order.
class MeshStudy {
 public:
  /// `kind` is bench, paper, strong, weak or size.
  MeshStudy(Study& study, std::string kind, const MeshRequest& request, const std::string& order,
            const std::vector<const Variant*>& variants);

  const Workload& workload() const { return workload_; }

  /// Adds a record, unless the study has it, and returns its median row; null if it was skipped.
  /// The serial form and the baseline that its ratios need are measured too if they are missing.
  Json record(const Variant& variant, int threads, const std::string& api_route = "");

  /// Verified and timed like a record, but briefly, and kept only in the context.
  Json reference(const Variant& variant, int threads);

  /// The time of one thread's streaming copy of the normals array.
  double normals_copy_seconds() const { return copy_seconds_; }

 private:
  std::string name_of(const Variant& variant, int threads, const std::string& api_route) const;
  Json measure(const Variant& variant, int threads, const std::string& api_route, int repetitions);
  Json ratios(const Variant& variant, const Json& record);
  Json computed_plan_facts(const Variant& variant) const;

  Study& study_;
  std::string kind_;
  Workload workload_;
  Verifier verifier_;
  double copy_seconds_ = 0;
  std::map<std::string, Json> computed_facts_;
};

}  // namespace edgemetrics
