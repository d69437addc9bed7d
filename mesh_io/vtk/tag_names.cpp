#include "mesh_io/pattern.hpp"
#include "mesh_io/vtk/dataset.hpp"

#include <set>

namespace edgemetrics {
namespace {

bool names_a_counter(const std::string& name) {
  static const Pattern counter(
      "^((vtk|avt).*|meshcoordtype|(n|num|number_?of|current|global)?[_ ]?"
      "(cycle|time|(time|load)?[_ ]?step|it|iter|iteration|frame|rank|proc|processor|partition|"
      "level|dim|dimension|version)s?[_ ]?(value|index|id|no|number|count)?)$");
  return name.size() < 100 && counter.is_in(lower_case(name));
}

}  // namespace

std::map<std::int64_t, std::string> names_in_fields(const std::vector<VtkArray>& fields,
                                                    NameFields kind, const Mesh& mesh) {
  std::set<std::int64_t> used(mesh.labels.tags.begin(), mesh.labels.tags.end());
  used.erase(0);
  const std::size_t width = kind == NameFields::meshio ? 2 : 1;
  std::map<std::int64_t, std::string> names, counters;
  for (const VtkArray& field : fields) {
    const Numbers values = field.countable ? load_if_sound(field, width) : Numbers();
    if (values.size() != width || (width == 2 && values.integer(1) != mesh.dimension - 1)) continue;
    if (kind == NameFields::ours_among_others && !used.contains(values.integer(0))) continue;
    (names_a_counter(field.name) ? counters : names).emplace(values.integer(0), field.name);
  }
  if (kind != NameFields::ours_among_others) {
    names.merge(counters);  // a wall may well be called "step"
  } else if (names.size() == 1 && used.size() > 1) {
    names.clear();  // a lone number that happens to be a tag
  }
  return names;
}

}  // namespace edgemetrics
