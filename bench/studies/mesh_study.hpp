#pragma once

#include <deque>

#include "bench/studies/study.hpp"

namespace edgemetrics {

struct MeshStudyOptions {
  std::string kind;             // bench, paper, strong, weak or size
  bool second_plans = true;     // see Rivals
  bool computed_plans = false;  // also describe plans for 64 and 256 threads
  /// Called when a group's records have been added, before they are saved.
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

  /// Adds a record for each entrant that the study lacks. They and their rivals run in the same
  /// rounds, or, if memory is short, in several groups of rounds that each hold the rivals.
  void measure(const std::vector<Entrant>& entrants);

  /// Null if it was skipped. Valid until more is measured.
  const Record* record_of(const Entrant& entrant) const;

 private:
  using Batch = std::vector<Entrant>;

  Batch admit_from(std::deque<Batch>& waiting, Lineup& lineup);
  void record_group(const Batch& entrants, const GroupMeasurement& measured);
  void compute_plans(const std::deque<Batch>& batches);

  Study& study_;
  MeshStudyOptions options_;
  Workload workload_;
  Setting setting_;
  Verifier verifier_;
  MeshRow mesh_row_;
  std::map<const Variant*, ComputedPlans> computed_;
};

}  // namespace edgemetrics
