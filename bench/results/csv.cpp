#include <fmt/ranges.h>

#include "bench/results/json.hpp"
#include "mesh_io/output_file.hpp"

namespace edgemetrics {
namespace {

std::string csv_field(const Json& value) {
  if (!value.is_string()) return value.dump() == "null" ? "" : value.dump();
  const auto& text = value.get_ref<const std::string&>();
  const bool formula = text.find_first_of("=+-@\t\r\n ") == 0;
  std::string field = formula ? R"("')" : R"(")";
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

}  // namespace

bool starts_results_csv(std::string_view start) {
  return start == "name\n" || start.starts_with("name,variant,omp_threads,");
}

void write_results_csv(const ResultsFile& results, OutputFile& file) {
  std::vector<Json> rows;
  for (const Record& record : results.records) {
    rows.push_back(json_of(record));
    rows.back()["name"] = record.run_name + "_median";
  }
  std::vector<std::string> columns{"name"};
  Record any;
  fields(any,
         [&]<class Member>(const std::string& key, const Member& /*member*/, auto... /*present*/) {
           constexpr bool is_prefix =
               std::is_same_v<Member, Named<double>> || std::is_same_v<Member, Named<std::string>>;
           for (const Json& row : rows) {
             for (const auto& field : row.items()) {
               const bool matches = is_prefix ? field.key().starts_with(key) : field.key() == key;
               if (matches && std::ranges::count(columns, field.key()) == 0)
                 columns.push_back(field.key());
             }
           }
         });
  file.print("{}\n", fmt::join(columns, ","));
  for (const Json& row : rows) {
    std::vector<std::string> cells;
    cells.reserve(columns.size());
    for (const std::string& column : columns) cells.push_back(csv_field(row.value(column, Json())));
    file.print("{}\n", fmt::join(cells, ","));
  }
}

}  // namespace edgemetrics
