// The memory and the time that steps will take, before they start.
#pragma once

#include <map>

#include "bench/studies/steps.hpp"
#include "bench/studies/study.hpp"

namespace edgemetrics {

/// Times each variant once on a tiny grid, and scales that up. It serves to request a batch job and
/// to show the time left; no result holds it.
class Forecast {
 public:
  /// The steps' meshes are like `kind`.
  Forecast(const Study& study, const GridSpec& kind, const std::vector<Step>& steps);

  /// Of what the study still lacks.
  double seconds(const Step& step) const;
  /// With all of the step in one group.
  double bytes(const Step& step) const;

 private:
  /// Seconds per cell on one thread.
  struct Costs {
    double plan = 0;
    double call = 0;
    double check = 0;
  };

  const Study& study_;
  double mesh_seconds_per_cell_ = 0;
  double reference_seconds_per_cell_ = 0;
  std::map<const Variant*, Costs> costs_;
};

/// A line per step, and the totals.
std::string forecast_table(const Forecast& forecast, const std::vector<Step>& steps, double memory);

}  // namespace edgemetrics
