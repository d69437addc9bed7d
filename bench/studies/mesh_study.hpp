#pragma once

#include <deque>

#include "bench/studies/study.hpp"

namespace edgemetrics {

struct MeshStudyOptions {
  std::string kind;          // bench, paper, strong, weak or size
  bool second_plans = true;  // see with_references
  /// Also describe plans for 64 and 256 threads, make the study's projections, and time each
  /// variant on one thread.
  bool explains_scaling = false;
  /// This is called when a group's records have been added, before they are saved.
  std::function<void()> before_saving = [] {};
};

/// The measurements of one study on one mesh in one order.
class MeshStudy {
 public:
  /// `variants` are all that will be measured.
  MeshStudy(Study& study, MeshStudyOptions options, const MeshRequest& request,
            const std::string& order, const std::vector<const Variant*>& variants);

  const Workload& workload() const { return workload_; }
  const Setting& setting() const { return setting_; }

  /// Adds a record for each benchmark that the study lacks, and tops up those that were cut short.
  /// They and their references run in the same rounds, or, if memory is short, in several groups of
  /// rounds that each hold the references.
  void measure(const std::vector<Benchmark>& benchmarks);

  /// Returns null if the benchmark was skipped. The record is valid until more is measured.
  const Record* record_of(const Benchmark& benchmark) const;

 private:
  using Benchmarks = std::vector<Benchmark>;

  void project(const std::deque<Benchmarks>& waiting);
  void admit_on_one_thread(const Benchmarks& benchmarks, BenchmarkGroup& group) const;
  Benchmarks admit_from(std::deque<Benchmarks>& waiting, BenchmarkGroup& group);
  GroupMeasurement earlier_rounds_of(const Benchmarks& benchmarks) const;
  void record_group(const Benchmarks& benchmarks, const GroupMeasurement& measured);
  void compute_plans(const std::deque<Benchmarks>& waiting);

  Study& study_;
  MeshStudyOptions options_;
  Workload workload_;
  Setting setting_;
  Problem problem_;
  MeshRow mesh_row_;
  std::map<const Variant*, ComputedPlans> computed_;
  std::map<const Variant*, Projections> projected_;
};

}  // namespace edgemetrics
