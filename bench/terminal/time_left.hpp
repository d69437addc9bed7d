#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

namespace edgemetrics {

/// Corrects the forecast for a study's steps by how long they really take. Times are in seconds.
class TimeLeft {
 public:
  explicit TimeLeft(std::vector<double> forecasts) : forecasts_(std::move(forecasts)) {}

  /// For steps that are alike. Nothing is known until the first one's rounds have begun.
  static TimeLeft unforeseen(std::size_t steps) {
    TimeLeft left(std::vector<double>(steps, 1));
    left.pace_.reset();
    return left;
  }

  std::size_t step() const { return step_; }
  std::size_t steps() const { return forecasts_.size(); }

  void begin_step(double now) {
    if (step_ == 0) start_ = now;
    if (step_ > 0) expect_step_to_end(now);
    step_end_ = now + pace_.value_or(0) * forecasts_.at(step_++);
  }

  /// A group of rounds begins, which does this share of what the step has left to do.
  void begin_group(double now, double share_of_rest) {
    group_start_ = now;
    group_share_ = share_of_rest;
  }

  void expect_group_to_end(double end) {
    expect_step_to_end(group_start_ + (end - group_start_) / group_share_);
  }

  std::optional<double> seconds(double now) const {
    if (!pace_) return {};
    return std::max(step_end_ - now, 0.0) + *pace_ * (forecast_to(steps()) - forecast_to(step_));
  }

 private:
  double forecast_to(std::size_t step) const {
    return std::accumulate(forecasts_.data(), forecasts_.data() + step, 0.0);
  }

  void expect_step_to_end(double end) {
    step_end_ = end;
    // The first seconds of a long study say little about the rest.
    if (!pace_ || forecast_to(step_) > 0.02 * forecast_to(steps()))
      pace_ = (end - start_) / forecast_to(step_);
  }

  std::vector<double> forecasts_;
  std::optional<double> pace_ = 1.0;  // real time over forecast time
  std::size_t step_ = 0;
  double start_ = 0;
  double step_end_ = 0;
  double group_start_ = 0;
  double group_share_ = 1;
};

}  // namespace edgemetrics
