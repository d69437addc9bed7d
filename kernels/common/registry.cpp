#include "kernels/common/registry.hpp"

#include <set>

#include "mesh_io/pattern.hpp"

namespace edgemetrics {
namespace {

struct AddedQuantity {
  Rank rank;
  std::function<std::unique_ptr<Quantity>()> make;
  std::unique_ptr<Quantity> quantity{};
};

std::vector<AddedQuantity>& added_quantities() {
  static std::vector<AddedQuantity> added;
  return added;
}

/// A name goes into the names of runs, into filters and into tables, so it is kept simple.
void require_usable_names(const std::vector<Variant>& variants) {
  const Pattern usable("^[a-z0-9][a-z0-9_-]*(/[a-z0-9][a-z0-9_-]*){2}$");
  std::set<std::string> names;
  for (const Variant& variant : variants) {
    const std::string name = variant.name();
    if (!usable.is_in(name)) {
      throw InvalidArgument("the variant '" + name +
                            "' is not named QUANTITY/ALGORITHM/STRATEGY in small letters, digits, "
                            "- and _; rename its loop or its strategy");
    }
    if (!names.insert(name).second)
      throw InvalidArgument("two variants are named '" + name + "'; rename your loop or strategy");
  }
}

std::vector<Variant> collect_variants() {
  std::vector<AddedQuantity>& added = added_quantities();
  for (AddedQuantity& one : added) one.quantity = one.make();
  std::ranges::sort(added, {}, [](const AddedQuantity& one) {
    return std::pair(one.rank, one.quantity->traits.contest);
  });
  std::vector<Variant> all;
  for (const AddedQuantity& one : added) {
    for (Variant& variant : one.quantity->variants()) {
      variant.quantity = one.quantity.get();
      for (const auto& route : variant.routes) route->quantity = variant.quantity;
      all.push_back(std::move(variant));
    }
  }
  require_usable_names(all);
  return all;
}

std::string list_of_names() {
  std::string names;
  for (const Variant& variant : all_variants()) names += "\n  " + variant.name();
  return names;
}

/// Returns the variant of the same quantity with these names, or else the variant itself.
const Variant* sibling_of(const Variant& variant, const std::string& algorithm,
                          const std::string& strategy) {
  for (const Variant& other : all_variants()) {
    if (other.quantity == variant.quantity && other.algorithm.name == algorithm &&
        other.strategy == strategy)
      return &other;
  }
  return variant.route.empty() ? &variant : &find_variant(variant.name());
}

}  // namespace

void add_quantity(Rank rank, std::function<std::unique_ptr<Quantity>()> make) {
  added_quantities().push_back({rank, std::move(make)});
}

const char* name_of(Form form) {
  return std::array{"strategy",   "rings",     "literal",     "called",
                    "plain",      "reduction", "hand-atomic", "hand-coloring",
                    "hand-owner", "node-loop", "schedule",    "batches"}
      .at(std::size_t(form));
}

std::string Variant::name() const {
  return quantity->traits.name + "/" + algorithm.name + "/" + strategy;
}

const std::vector<Variant>& all_variants() {
  static const std::vector<Variant> variants = collect_variants();
  return variants;
}

const Variant& find_variant(std::string_view name) {
  static const auto by_name = [] {
    std::map<std::string, const Variant*, std::less<>> variants;
    for (const Variant& variant : all_variants()) variants[variant.name()] = &variant;
    return variants;
  }();
  if (const auto found = by_name.find(name); found != by_name.end()) return *found->second;
  throw InvalidArgument("unknown variant '" + std::string(name) +
                        "'; choose one of:" + list_of_names());
}

std::vector<const Variant*> variants_matching(const std::string& pattern) {
  std::vector<const Variant*> matches;
  const Pattern expression(pattern);
  for (const Variant& variant : all_variants()) {
    if (expression.is_in(variant.name())) matches.push_back(&variant);
  }
  if (matches.empty()) {
    throw InvalidArgument("the filter '" + pattern + "' matches none of:" + list_of_names());
  }
  return matches;
}

std::vector<const Variant*> default_variants(Timed at_least) {
  std::vector<const Variant*> variants;
  for (const Variant& variant : all_variants()) {
    if (variant.timed >= at_least) variants.push_back(&variant);
  }
  return variants;
}

std::vector<const Variant*> variants_for(const MeshView& mesh,
                                         std::vector<const Variant*> variants) {
  const Variant& first = *variants.at(0);
  std::erase_if(variants, [&](const Variant* variant) { return !variant->meshes.include(mesh); });
  if (!variants.empty()) return variants;
  const MeshKinds& kinds = first.meshes;
  const std::string where = kinds.simplices_only ? "on meshes of triangles or of tetrahedra alone"
                            : kinds.lowest_dimension == kinds.highest_dimension
                                ? "in " + std::to_string(kinds.lowest_dimension) + "D"
                                : "in 2D and 3D";
  throw InvalidArgument(first.name() + " runs only " + where);
}

std::vector<const Quantity*> quantities_of(const std::vector<const Variant*>& variants) {
  std::vector<const Quantity*> quantities;
  for (const Variant* variant : variants) {
    if (std::ranges::count(quantities, variant->quantity) == 0)
      quantities.push_back(variant->quantity);
  }
  return quantities;
}

std::vector<const Variant*> baselines_of(const Variant& variant) {
  std::vector<const Variant*> baselines;
  baselines.reserve(variant.quantity->traits.baselines.size());
  for (const std::string& name : variant.quantity->traits.baselines)
    baselines.push_back(&find_variant(name));
  return baselines;
}

const Variant& serial_form_of(const Variant& variant) {
  return *sibling_of(variant, variant.algorithm.name, variant.serial_strategy);
}

const Variant& baseline_in_style_of(const Variant& variant) {
  return *sibling_of(variant, baselines_of(variant).front()->algorithm.name, variant.strategy);
}

}  // namespace edgemetrics
