// Tells a changed program from a changed machine.
//
// Between two runs the machine's speed moves every time alike. That shift is taken from all that
// ran in the same rounds, and what is left of a row's change is set against its noise: within each
// run, and between runs, which no single run can show.
//
// The shift is the median change of the variants at the row's thread count, or of all if those are
// fewer than three. It is held near the calibration loops' change, so that a program that is slower
// throughout is not put down to the machine. Files of version 1 have no rounds, and their
// calibration loops are the bandwidth and the peak flops that opened the run.
#pragma once

#include "bench/results/comparison.hpp"

namespace edgemetrics {

/// One loop's times in both files.
struct TimedTwice {
  std::string name;     // empty for a reference, which only helps to find the machine's shift
  std::string variant;  // all thread counts of a variant count as one witness of that shift
  std::vector<double> before_ms;
  std::vector<double> after_ms;
  int threads = 1;
};

/// Rows that ran together in both files.
struct Cohort {
  std::vector<TimedTwice> rows;
  bool before_in_rounds = false;
  bool after_in_rounds = false;
  /// The calibration loops' times after, over their times before.
  std::vector<double> calibrations;
};

/// Returns a change for each named row, in order. The more rows the whole comparison has, the
/// further chance takes one of them.
std::vector<Change> judge(const Cohort& cohort, double threshold, std::size_t compared_rows);

}  // namespace edgemetrics
