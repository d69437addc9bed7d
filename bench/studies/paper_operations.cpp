#include "bench/studies/operations_per_cell.hpp"
#include "bench/studies/published.hpp"
#include "bench/studies/studies.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {
namespace {

constexpr const char* all_algorithms =
    "^(normals|volumes)/((traditional|proposed|reuse|element|edge)/serial$|ring/)";

/// Adds the counts to the results, and returns their table. Without `all_rows` it has only the
/// paper's.
std::string count_simplices(Study& study, const char* title, const char* pattern,
                            const std::vector<int>& dimensions, bool all_rows) {
  std::string table =
      fmt::format("\n{}\n{:<11} {:<20} {:>10} {:>8} {:>16} {:>8}\n", title, "cells", "algorithm",
                  "additions", "paper's", "multiplications", "paper's");
  for (const int dimension : dimensions) {
    for (const Variant* variant : variants_matching(pattern)) {
      const Operations ours = operations_per_cell(*variant, dimension);
      OperationsRow row{dimension, variant->quantity->traits.name + "/" + variant->algorithm.name,
                        ours.additions, ours.multiplications};
      if (const Published* paper = find_published(dimension, variant->algorithm.name)) {
        row.paper_additions = paper->additions;
        row.paper_multiplications = paper->multiplications;
      }
      study.results().paper_operations.push_back(row);
      if (!all_rows && !row.paper_additions) continue;
      table += fmt::format("{:<11} {:<20} {:>10.1f} {:>8} {:>16.1f} {:>8}\n",
                           simplex_names.at(dimension - 2), row.algorithm, ours.additions,
                           as_published(row.paper_additions), ours.multiplications,
                           as_published(row.paper_multiplications));
    }
  }
  return table;
}

std::string count_other_shapes(Study& study) {
  std::string text = fmt::format(
      "\nBeyond the paper. Other shapes: operations per element, counted\n{:<11} "
      "{:<20} {:>10} {:>25}\n",
      "cells", "algorithm", "additions", "multiplications");
  for (const Shape shape : other_shapes) {
    const ShapeTable& table = table_of(shape);
    for (const Variant* variant : variants_matching(all_algorithms)) {
      const Operations ours = operations_per_cell(*variant, shape);
      const OperationsRow row{
          .dimension = table.dimension,
          .algorithm = variant->quantity->traits.name + "/" + variant->algorithm.name,
          .additions = ours.additions,
          .multiplications = ours.multiplications,
          .shape = table.plural};
      text += fmt::format("{:<11} {:<20} {:>10.1f} {:>25.1f}\n", table.plural, row.algorithm,
                          ours.additions, ours.multiplications);
      study.results().shape_operations.push_back(row);
    }
  }
  return text;
}

}  // namespace

void tabulate_operations(Study& study, const PaperOptions& options) {
  print_result(count_simplices(
      study,
      "Table 1. Lumped directed-area vectors: operations per element, counted, beside the paper's",
      "^normals/((traditional|proposed|reuse)/serial$|ring/)", {2, 3}, options.details));
  print_result(count_simplices(
      study, "Table 2. Dual volumes: operations per element, counted, beside the paper's",
      "^volumes/(element|edge)/serial$", {2, 3}, options.details));
  std::string beyond =
      count_simplices(study, "Beyond the paper. Four dimensions: operations per element, counted",
                      all_algorithms, {4}, true);
  beyond += count_other_shapes(study);
  if (options.details) print_result(beyond);
}

}  // namespace edgemetrics
