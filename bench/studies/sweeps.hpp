// The measurements behind `bench` and `scale`. Each prints a table per mesh.
#pragma once

#include "bench/studies/study.hpp"

namespace edgemetrics {

/// One mesh at every order and thread count.
void run_bench(Study& study, const Sweep& sweep);

/// `seconds` has each one's forecast.
void run_steps(Study& study, const std::vector<Step>& steps, std::vector<double> seconds);

}  // namespace edgemetrics
