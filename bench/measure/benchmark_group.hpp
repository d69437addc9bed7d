// Plan, verify, time in rounds, verify again: the one path by which any figure is measured.
#pragma once

#include "bench/measure/benchmark.hpp"
#include "bench/measure/rounds.hpp"
#include "bench/measure/team_data.hpp"
#include "bench/measure/timed_team.hpp"
#include "bench/measure/workload.hpp"
#include "kernels/common/traffic/cache_model.hpp"

namespace edgemetrics {

/// What is found out about a benchmark beside its time.
struct Probes {
  std::vector<std::string> events{};  // to count
  bool traffic = false;
};

struct Measurement {
  Benchmark benchmark;
  PlanFacts facts{};
  double setup_seconds = 0;
  double verification_error = 0;
  double tolerance_used = 0;
  Findings findings{};
  TeamWhereabouts whereabouts{};
  Series series{};
  /// The times of the variant's floor, if it has one, with either kind of store.
  Series plain_floor{};
  Series streaming_floor{};
  std::optional<Traffic> traffic{};
  double parallelism = 1;  // of a projected benchmark, whose series holds its work
};

/// What one set of rounds gave.
struct GroupMeasurement {
  std::vector<Measurement> benchmarks;
  /// A baseline is timed again as if it were another loop: their ratio is the noise.
  Benchmark control_of{};
  Series control{};
  /// Two loops that are no variant's, on one thread, which show the machine's speed: a streaming
  /// copy of the normals, and arithmetic in registers.
  Series copy{};
  Series arithmetic{};
  bool cut_short = false;  // by a signal

  /// Returns null if it did not run in these rounds.
  const Measurement* find(const Benchmark& benchmark) const;
  const Measurement& of(const Benchmark& benchmark) const;
};

/// Benchmarks whose plans are in memory together, and which run in the same rounds.
class BenchmarkGroup {
 public:
  BenchmarkGroup(const Placement& placement, const Workload& workload, const Problem& problem)
      : placement_(placement), workload_(workload), problem_(problem) {}

  /// Plans the benchmarks that are new. If they do not all fit, with `spare_bytes` left over, it
  /// takes none and throws TooLarge. Their baselines must be among them.
  void admit(const std::vector<Benchmark>& benchmarks, double spare_bytes);

  /// Applies the probes to these members. Those that run only for a ratio need none.
  void probe(const std::vector<Benchmark>& benchmarks, const Probes& probes);

  /// Throws CheckFailed for a wrong result. Holds signals as time_in_rounds does. The rounds go on
  /// from the `earlier` ones if those are of the very same benchmarks, and else start anew.
  GroupMeasurement measure(const RoundLimits& limits, const GroupMeasurement& earlier = {});

  std::vector<Benchmark> benchmarks() const;

  /// Each thread count has data of its own on a machine with several memory nodes.
  TeamData& data_for(int threads);

 private:
  struct Member {
    Measurement measurement;
    TeamData* data = nullptr;
    std::unique_ptr<Kernel> kernel{};
    std::unique_ptr<TimedTeam> simulated{};  // if it is projected
    Probes probes{};

    /// The real threads of a call.
    int team() const { return simulated ? 1 : measurement.facts.threads; }
    /// All that starts the benchmark's team must go through here.
    void run(Callback<> work) const { simulated ? simulated->play(work) : work(); }
    /// One call, whose parts are timed if it is projected.
    void apply() const {
      const auto call = [&] { kernel->apply(data->arrays()); };
      simulated ? simulated->time(call) : call();
    }
  };

  const Member* find(const Benchmark& benchmark) const;
  double memory_to_add(const Benchmark& benchmark) const;
  Member plan(const Benchmark& benchmark, double spare_bytes);
  bool can_go_on_from(const GroupMeasurement& earlier, const RoundLimits& limits) const;
  void settle(Member& member) const;
  void verify(Member& member, bool was_timed) const;
  void model_traffic(Member& member) const;
  TimedLoop loop_of(const Member& member, Series& times) const;
  static void add_floors(Member& member, std::vector<TimedLoop>& loops);
  TimedLoop calibration_copy(Series& times);

  const Placement& placement_;
  const Workload& workload_;
  const Problem& problem_;
  std::map<int, TeamData> data_;
  std::vector<Member> members_;
};

}  // namespace edgemetrics
