#include "bench/studies/steps.hpp"

#include <gmock/gmock.h>

#include "bench/studies/record_table.hpp"
#include "bench/terminal/progress.hpp"
#include "bench/terminal/text.hpp"

namespace edgemetrics::test {
namespace {

class LargeNode : public testing::Test {
 protected:
  Machine machine{"pack:2 numa:1 l3:16(size=32MB) core:8 pu:1"};
  Placement placement{machine, Binding::compact};
  Experiment experiment{{"cube:64"}, {"given"}, default_variants(), machine.thread_counts()};
  StepPlanner planner{placement, 800e9};

  std::string warning_on(const GridSpec& grid) {
    return planner.cache_warning(StepPlanner::strong(experiment, MeshSize::of(grid)).front());
  }
};

TEST_F(LargeNode, HasTheCachesThatATeamReaches) {
  EXPECT_EQ(machine.cache_bytes_of(8, Binding::compact), machine.cache_bytes().back());
  EXPECT_EQ(machine.cache_bytes_of(8, Binding::spread), 8 * machine.cache_bytes().back());
  EXPECT_EQ(machine.total_cache_bytes(), 32 * machine.cache_bytes().back());
}

TEST_F(LargeNode, GetsADefaultGridPastItsCacheAndWithinItsMemory) {
  const GridSpec grid = planner.default_grid(experiment);
  for (const Variant* variant : experiment.variants)
    EXPECT_GT(compulsory_bytes(MeshSize::of(grid), *variant),
              1.5 * double(machine.total_cache_bytes()));
  EXPECT_EQ(warning_on(grid), "");
  const GridSpec smaller = StepPlanner(placement, 8e9).default_grid(experiment);
  double most = 0;
  for (const Variant* variant : experiment.variants) {
    const auto group = with_references({{variant, experiment.threads.back()}}, true);
    most = std::max(
        most, memory_to_time(MeshSize::of(smaller), group, experiment.variants, true).total());
  }
  EXPECT_THAT(most, testing::AllOf(testing::Gt(4e9), testing::Lt(8e9)));
}

TEST_F(LargeNode, WarnsFromTheThreadCountAtWhichAMeshFitsInTheCache) {
  EXPECT_THAT(warning_on({3, 100}), testing::HasSubstr("from 64 threads on"));
  EXPECT_THAT(warning_on({3, 20}), testing::HasSubstr("from 1 thread on"));
}

TEST_F(LargeNode, GivesEveryThreadOfAWeakStudyTheSameUsefulLoad) {
  experiment.threads = {4, 256};
  const std::vector<Step> steps = planner.weak(experiment, {}, GridSpec{3, 64}.cell_count());
  ASSERT_EQ(steps.size(), 3);
  EXPECT_EQ(steps.front().experiment.threads, std::vector{1});
  EXPECT_GT(compulsory_bytes(steps.front().size, find_variant("normals/proposed/owner")),
            1.5 * double(placement.cache_bytes_of(1)));
  for (const Step& step : steps)
    EXPECT_NEAR(step.size.cells / step.experiment.threads[0] / steps.front().size.cells, 1, 0.05);
  const Step largest = StepPlanner(placement, 1e15).weak(experiment, {}, 1e12).back();
  EXPECT_LE(largest.size.edges, max_index_count);
}

TEST(TimeLeft, FollowsTheRealPaceOnceEnoughIsDone) {
  EXPECT_EQ(seconds_left({10, 20, 30}, 0, 0), 60);
  EXPECT_EQ(seconds_left({10, 20, 30}, 1, 30), 3 * 50);
  EXPECT_EQ(seconds_left({1, 500}, 1, 30), 500);
  EXPECT_EQ(seconds_left({0, 0}, 1, 30), 0);
}

TEST(Terminal, TablesAndTiesOfManyThreadsFitTheColumns) {
  std::vector<Record> records(40);
  std::vector<const Record*> rows;
  for (Record& record : records) {
    record.variant = "normals/traditional/block-coloring";
    record.threads = 256;
    record.seconds = {0.00099996};
    record.setup_seconds = 123.4;
    record.plan_bytes = 999'900'000'000;
    record.gain = {99.94, 9.996, 1234};
    record.speedup = {0.5, 0.25, 0.75};
    rows.push_back(&record);
  }
  const std::string text = record_table(rows) + winners_text(rows);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);)
    EXPECT_LE(line.size(), terminal_columns) << line;
  for (const char* part : {" 1 ms ", "99.9 (10.0-1234)", "used 1 of 256 threads", "and 37 more"})
    EXPECT_THAT(text, testing::HasSubstr(part));
}

TEST(Terminal, DrawsNoConclusionFromDisturbedRows) {
  ResultsFile results;
  results.records.resize(2);
  for (Record& record : results.records) {
    record.threads = record.threads_used = 2;
    record.gain = record.speedup = {0.5, 0.25, 0.75};
    record.time_lost = 0.01;
  }
  const auto text = [&] {
    const std::vector<const Record*> rows{&results.records.front(), &results.records.back()};
    return record_table(rows) + winners_text(rows) + noise_warnings(results, {});
  };
  using testing::AllOf, testing::HasSubstr, testing::Not;
  EXPECT_THAT(text(),
              AllOf(HasSubstr("loses"), HasSubstr("fastest"), Not(HasSubstr("other processes"))));
  for (Record& record : results.records) {
    record.time_lost = 0.5;
    record.disturbed = 1;
  }
  EXPECT_THAT(text(), AllOf(Not(HasSubstr("loses")), Not(HasSubstr("fastest")),
                            HasSubstr("other processes took the CPUs for up to 50%")));
}

TEST(Terminal, WarnsOfAFarControlAndOfFewRounds) {
  ResultsFile results;
  results.groups.push_back({0, {}, 9, "a", {1.04, 1, 1.1}, 0, 0, {}});
  EXPECT_THAT(noise_warnings(results, {}), testing::Not(testing::HasSubstr("warning")));
  results.groups[0].control_ratio.value = 0.92;
  results.groups[0].rounds = 4;
  EXPECT_THAT(noise_warnings(results, {}), testing::HasSubstr("warning: the control is 8% from 1"));
  EXPECT_THAT(noise_warnings(results, {}), testing::HasSubstr("only sure to hold 88%"));
}

}  // namespace
}  // namespace edgemetrics::test
