#include "kernels/volumes/literal.hpp"

#include "kernels/common/metric_fields.hpp"

namespace edgemetrics {
namespace {

struct Element {
  template <int D, class Caller>
  static void run(const LiteralMesh& mesh, const Arrays& arrays) {
    literal_element<D, Caller>(mesh, arrays[input::points].data(), arrays[output::volumes].data());
  }
};

struct Edge {
  template <int D, class Caller>
  static void run(const LiteralMesh& mesh, const Arrays& arrays) {
    literal_edge<D>(mesh, arrays[input::points].data(), arrays[input::normals].data(),
                    arrays[output::volumes].data());
  }
};

}  // namespace

std::vector<Variant> literal_volumes(const Algorithm& element, const Algorithm& edge) {
  // The edge formula has no area or volume to call a function for.
  return {literal_variant<Element, Form::literal>(element),
          literal_variant<Edge, Form::literal>(edge),
          literal_variant<Element, Form::called>(element)};
}

}  // namespace edgemetrics
