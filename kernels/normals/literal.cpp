#include "kernels/normals/literal.hpp"

#include "kernels/normals/textbook.hpp"

namespace edgemetrics {
namespace {

template <template <int, class> class Steps>
struct SerialLoop {
  template <int D, class Caller>
  static void run(const LiteralMesh& mesh, const Arrays& arrays) {
    run_literal<Steps<D, Caller>>(mesh, arrays[input::points].data(),
                                  arrays[output::normals].data());
  }
};

}  // namespace

std::vector<Variant> literal_normals(const Algorithm& traditional, const Algorithm& proposed) {
  return {literal_variant<SerialLoop<LiteralTraditional>, Form::literal>(traditional),
          literal_variant<SerialLoop<LiteralProposed>, Form::literal>(proposed),
          literal_variant<SerialLoop<LiteralTraditional>, Form::called>(traditional),
          literal_variant<SerialLoop<LiteralProposed>, Form::called>(proposed),
          textbook_normals<LiteralTraditional, Textbook::atomic>(traditional),
          textbook_normals<LiteralTraditional, Textbook::coloring>(traditional),
          textbook_normals<LiteralTraditional, Textbook::owner>(traditional),
          textbook_normals<LiteralProposed, Textbook::atomic>(proposed),
          textbook_normals<LiteralProposed, Textbook::coloring>(proposed),
          textbook_normals<LiteralProposed, Textbook::owner>(proposed)};
}

}  // namespace edgemetrics
