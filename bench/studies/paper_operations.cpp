#include "bench/measure/operation_counts.hpp"
#include "bench/studies/published.hpp"
#include "bench/studies/studies.hpp"
#include "bench/terminal/progress.hpp"

namespace edgemetrics {
namespace {

void print_counts(Study& study, const char* title, const char* pattern,
                  const std::vector<int>& dimensions) {
  print_result(fmt::format("\n{}\n{:<11} {:<20} {:>10} {:>8} {:>16} {:>8}\n", title, "cells",
                           "algorithm", "additions", "paper's", "multiplications", "paper's"));
  for (const int dimension : dimensions) {
    for (const Variant* variant : variants_matching(pattern)) {
      const Operations ours = operations_per_cell(*variant, dimension);
      OperationsRow row{dimension, variant->quantity + "/" + variant->algorithm, ours.additions,
                        ours.multiplications};
      if (const Published* paper = find_published(dimension, variant->algorithm)) {
        row.paper_additions = paper->additions;
        row.paper_multiplications = paper->multiplications;
      }
      print_result(fmt::format("{:<11} {:<20} {:>10.1f} {:>8} {:>16.1f} {:>8}\n",
                               simplex_names.at(dimension - 2), row.algorithm, ours.additions,
                               as_published(row.paper_additions), ours.multiplications,
                               as_published(row.paper_multiplications)));
      study.results().paper_operations.push_back(row);
    }
  }
}

void print_shape_counts(Study& study) {
  print_result(
      fmt::format("\nBeyond the paper. Other shapes: operations per element, counted\n{:<11} "
                  "{:<20} {:>10} {:>25}\n",
                  "cells", "algorithm", "additions", "multiplications"));
  for (const Shape shape : other_shapes) {
    const ShapeTable& table = table_of(shape);
    for (const Variant* variant : variants_matching("^(normals|volumes)/(.*/serial|ring/)")) {
      const Operations ours = operations_per_cell(*variant, shape);
      const OperationsRow row{.dimension = table.dimension,
                              .algorithm = variant->quantity + "/" + variant->algorithm,
                              .additions = ours.additions,
                              .multiplications = ours.multiplications,
                              .shape = table.plural};
      print_result(fmt::format("{:<11} {:<20} {:>10.1f} {:>25.1f}\n", table.plural, row.algorithm,
                               ours.additions, ours.multiplications));
      study.results().shape_operations.push_back(row);
    }
  }
}

}  // namespace

void tabulate_operations(Study& study) {
  const char* const normals = "^normals/(.*/serial|ring/)";
  print_counts(
      study,
      "Table 1. Lumped directed-area vectors: operations per element, counted, beside the paper's",
      normals, {2, 3});
  print_counts(study, "Table 2. Dual volumes: operations per element, counted, beside the paper's",
               "^volumes/.*/serial", {2, 3});
  print_counts(study, "Beyond the paper. Four dimensions: operations per element, counted",
               "^(normals|volumes)/(.*/serial|ring/)", {4});
  print_shape_counts(study);
}

}  // namespace edgemetrics
