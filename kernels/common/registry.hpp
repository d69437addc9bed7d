// The one list of variants, which the program, the benchmarks and the tests share.
#pragma once

#include "kernels/common/quantity.hpp"

namespace edgemetrics {

/// Throws InvalidArgument if a user's loop or strategy has a name that is taken or malformed.
const std::vector<Variant>& all_variants();

/// Throws InvalidArgument, listing the valid names.
const Variant& find_variant(std::string_view name);

/// Returns the variants in whose name the regular expression is found. Throws InvalidArgument if
/// there are none.
std::vector<const Variant*> variants_matching(const std::string& pattern);

/// Returns what is timed without a filter.
std::vector<const Variant*> default_variants(Timed at_least = Timed::by_default);

/// Keeps the variants that run on this mesh. Throws InvalidArgument, with the reason, if none does.
std::vector<const Variant*> variants_for(const MeshView& mesh,
                                         std::vector<const Variant*> variants);

/// Returns each quantity once, in the order of its first variant.
std::vector<const Quantity*> quantities_of(const std::vector<const Variant*>& variants);

/// Returns the variants that gains are measured against.
std::vector<const Variant*> baselines_of(const Variant& variant);

/// Returns the same code on one thread, or the variant itself where it has no serial form.
const Variant& serial_form_of(const Variant& variant);

/// Returns the baseline's algorithm in the variant's own untuned form.
const Variant& baseline_in_style_of(const Variant& variant);

}  // namespace edgemetrics
