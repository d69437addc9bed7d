#include "kernels/normals/literal.hpp"

#include "kernels/common/metric_fields.hpp"

namespace edgemetrics {
namespace {

struct Traditional {
  template <int D, class Caller>
  static void run(const LiteralMesh& mesh, const Arrays& arrays) {
    literal_traditional<D, Caller>(mesh, arrays[input::points].data(),
                                   arrays[output::normals].data());
  }
};

struct Proposed {
  template <int D, class Caller>
  static void run(const LiteralMesh& mesh, const Arrays& arrays) {
    literal_proposed<D, Caller>(mesh, arrays[input::points].data(), arrays[output::normals].data());
  }
};

}  // namespace

std::vector<Variant> literal_normals(const Algorithm& traditional, const Algorithm& proposed) {
  return {literal_variant<Traditional, Form::literal>(traditional),
          literal_variant<Proposed, Form::literal>(proposed),
          literal_variant<Traditional, Form::called>(traditional),
          literal_variant<Proposed, Form::called>(proposed)};
}

}  // namespace edgemetrics
