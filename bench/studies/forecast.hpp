// The time that steps will take, before they start. It serves to request a batch job and to show
// the time left; no result holds it.
#pragma once

#include "bench/studies/study.hpp"

namespace edgemetrics {

/// Forecasts the seconds of what the study still lacks of each step. It times each variant once on
/// a tiny grid of this kind, and scales that up.
std::vector<double> forecast_seconds(const Study& study, const GridSpec& kind,
                                     const std::vector<Step>& steps);

/// A line per step, and the totals.
std::string forecast_table(const Machine& machine, const std::vector<Step>& steps,
                           const std::vector<double>& seconds, double memory);

}  // namespace edgemetrics
