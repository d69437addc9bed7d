#pragma once

#include "mesh/shape.hpp"

namespace edgemetrics {

/// What a plan evaluates in a call.
struct RingCounts {
  double leads = 0, quad_leads = 0, simplex_terms = 0, closing_terms = 0;  // of edges
  double node_leads = 0, node_terms = 0;
  ByOtherShape<double> cells{};  // counted once for each tile that evaluates them

  void operator+=(const RingCounts& other) {
    leads += other.leads;
    quad_leads += other.quad_leads;
    simplex_terms += other.simplex_terms;
    closing_terms += other.closing_terms;
    node_leads += other.node_leads;
    node_terms += other.node_terms;
    for (const Shape shape : other_shapes) cells[shape] += other.cells[shape];
  }
};

}  // namespace edgemetrics
