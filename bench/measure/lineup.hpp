// Plan, verify, time in rounds, verify again: the one path by which any figure is measured.
#pragma once

#include "bench/measure/entrant.hpp"
#include "bench/measure/rounds.hpp"
#include "bench/measure/stage.hpp"

namespace edgemetrics {

struct Measurement {
  Entrant entrant;
  PlanFacts facts{};
  double setup_seconds = 0;
  double verification_error = 0;
  double tolerance_used = 0;
  TeamWhereabouts whereabouts{};
  Series series{};
  /// Of only reading the nodes and writing the results; for the ring kernels alone.
  Series floor{};
};

/// What one set of rounds gave.
struct GroupMeasurement {
  std::vector<Measurement> entrants;
  /// The first entrant, timed again as if it were another: their ratio is the noise.
  Series twin;
  /// Two loops that are no variant's, on one thread, which show the machine's speed: a streaming
  /// copy of the normals, and arithmetic in registers.
  Series copy;
  Series arithmetic;

  const Measurement& of(const Entrant& entrant) const;
};

/// Entrants whose plans are in memory together.
class Lineup {
 public:
  Lineup(const Placement& placement, const Workload& workload, const Verifier& verifier)
      : placement_(placement), workload_(workload), verifier_(verifier) {}

  /// Plans those that are new. If they do not all fit, with `spare_bytes` left over, it takes none
  /// and throws TooLarge.
  void admit(const std::vector<Entrant>& entrants, double spare_bytes);

  /// Throws CheckFailed for a wrong result. Holds signals as time_in_rounds does.
  GroupMeasurement measure(const RoundLimits& limits);

  /// Each thread count has a stage of its own on a machine with several memory nodes.
  Stage& stage_for(int threads);

 private:
  struct Runner {
    Measurement measurement;
    Stage* stage = nullptr;
    Array<Index> caller_edges{};
    std::unique_ptr<Kernel> kernel{};
  };

  int stage_key(int threads) const;
  double memory_for_plans(const Entrant& entrant) const;
  Runner plan(const Entrant& entrant, double spare_bytes);
  Contender floor_for(const Runner& runner) const;
  void verify(Runner& runner, const char* when) const;

  const Placement& placement_;
  const Workload& workload_;
  const Verifier& verifier_;
  std::map<int, Stage> stages_;
  std::vector<Runner> runners_;
};

}  // namespace edgemetrics
