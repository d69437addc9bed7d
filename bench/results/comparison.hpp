#pragma once

#include "bench/results/results_file.hpp"

namespace edgemetrics {

/// `unclear` asks for another run, with more rounds or on a quieter machine.
enum class Verdict { same, faster, slower, unclear };

struct Change {
  std::string name;
  double seconds_before;
  double seconds_after;
  double net;    // the change, as a share, that the machine's own does not explain
  double noise;  // the least net change in the same direction that could be told from chance
  Verdict verdict;
};

struct Comparison {
  std::vector<std::string> warnings;
  std::vector<Change> changes;
  std::vector<std::string> only_before;
  std::vector<std::string> only_after;
};

/// Pairs the records of two files and judges each pair (verdicts.hpp). `threshold` is the least
/// change that counts, as a share.
Comparison compare_results(const ResultsFile& before, const ResultsFile& after, double threshold);

}  // namespace edgemetrics
