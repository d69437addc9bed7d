#pragma once

#include <optional>

#include "kernels/variant.hpp"

namespace edgemetrics {

/// One thing to time.
struct Entrant {
  const Variant* variant = nullptr;
  int threads = 1;
  std::string via{};  // empty, or a route through the C interface

  bool operator==(const Entrant&) const = default;
};

/// The entrants that one's ratios are taken against. They run in the same rounds.
struct Rivals {
  std::vector<Entrant> baselines;
  std::optional<Entrant> serial_form;
  std::optional<Entrant> baseline_in_style;
  std::optional<Entrant> direct_call;

  /// A variant without a serial form is set against itself on one thread. That takes a second plan,
  /// and is left out unless `second_plans`.
  Rivals(const Entrant& entrant, bool second_plans) {
    const Variant& variant = *entrant.variant;
    for (const Variant* baseline : baselines_of(variant)) baselines.push_back({baseline});
    const Entrant alone{&serial_form_of(variant)};
    if (second_plans || !alone.variant->threaded || alone == entrant) serial_form = alone;
    if (!variant.is_tuned()) baseline_in_style = {&baseline_in_style_of(variant)};
    if (!entrant.via.empty()) direct_call = {&variant, entrant.threads};
  }

  /// The baselines first.
  std::vector<Entrant> all() const {
    std::vector<Entrant> entrants = baselines;
    for (const auto& other : {serial_form, baseline_in_style, direct_call}) {
      if (other) entrants.push_back(*other);
    }
    return entrants;
  }
};

}  // namespace edgemetrics
