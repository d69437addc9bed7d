#include "mesh_io/vtk/ghost_flags.hpp"

#include "mesh_io/pattern.hpp"

namespace edgemetrics {
namespace {

/// A flag marks its cell or point if it has one of these bits. With no bits, it does so if it is 0.
struct FlagRule {
  Pattern name;
  std::int64_t cell_bits;
  std::optional<std::int64_t> point_bits;  // none if such an array of points blanks no cell
};

const FlagRule* rule_for(const std::string& name) {
  constexpr std::int64_t duplicate_cell = 1, refined_cell = 8, hidden_cell = 32, hidden_point = 2;
  constexpr std::int64_t any = -1;
  static const std::array<FlagRule, 5> rules{{
      // VTK's other bits describe real cells, and real cells have duplicate points.
      {Pattern("^vtkghosttype$"), duplicate_cell | refined_cell | hidden_cell, hidden_point},
      {Pattern("^avtghostnodes?$"), any, hidden_point},
      {Pattern("^(is|vtk|avt|ascent|cell)?ghost(s|cells?|zones?|levels?|type|flags?|mask)?$"), any,
       std::nullopt},
      // Overset solvers write 0 for a hole, 1 for the field and less than 0 for the fringe.
      {Pattern("^(cell|node|point)?iblank(s|ing|cells?|nodes?)?$"), 0, 0},
      {Pattern("^(is)?blanked(cells?|nodes?|points?)?$"), any, any},
  }};
  if (name.size() > 100) return nullptr;
  std::string letters = lower_case(name);
  std::erase_if(letters, [](char letter) { return letter < 'a' || letter > 'z'; });
  const auto* const found =
      std::ranges::find_if(rules, [&](const FlagRule& rule) { return rule.name.is_in(letters); });
  return found == rules.end() ? nullptr : found;
}

}  // namespace

bool names_ghost_flags(const std::string& name) { return rule_for(name) != nullptr; }

std::vector<bool> ghost_flags_in(const std::vector<VtkArray>& arrays, VtkOwner owner,
                                 std::size_t count, const MeshBuilder& builder) {
  std::vector<bool> flags;
  for (const VtkArray& array : arrays) {
    const FlagRule* const rule = rule_for(array.name);
    if (rule == nullptr || !array.load || array.components != 1) continue;
    const auto bits = owner == VtkOwner::cells ? rule->cell_bits : rule->point_bits;
    if (!bits) continue;
    const Numbers values = load_one_each(array, count, builder);
    flags.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      if (*bits == 0 ? values.integer(i) == 0 : (values.integer(i) & *bits) != 0) flags[i] = true;
    }
  }
  return flags;
}

}  // namespace edgemetrics
