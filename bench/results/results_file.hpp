// A results file: Google Benchmark's JSON, with our facts in `context` and, as counters, in each
// benchmark's `median` row. docs/results-format.md lists them.
#pragma once

#include "bench/machine/environment.hpp"
#include "bench/measure/record.hpp"
#include "mesh_io/output_file.hpp"

namespace edgemetrics {

inline constexpr int results_schema_version = 3;

struct MeshRow {
  std::string name;
  std::string order;
  int dimension = 0;
  std::size_t nodes = 0;
  std::size_t edges = 0;
  std::size_t cells = 0;
  std::size_t boundary_faces = 0;
  std::string fingerprint;
  double topology_seconds = 0;
  double normals_copy_seconds = 0;
  std::size_t reference_sample_interval = 1;
};

/// The mesh that `scale` was given, before any renumbering.
struct MeshIdentity {
  std::string name;
  std::optional<std::string> fingerprint{};  // of a file
};

struct LimitRow {
  int threads = 1;
  double bytes_per_second = 0;
  double flops_per_second = 0;
  std::optional<double> barrier_seconds{};
};

struct SkippedRow {
  std::string name;
  std::string reason;
};

/// A row of the paper's Table 1 or 2.
struct OperationsRow {
  int dimension = 0;
  std::string algorithm;
  double additions = 0;
  double multiplications = 0;
  std::optional<double> paper_additions{};
  std::optional<double> paper_multiplications{};
  std::optional<std::string> shape{};  // if it is not a simplex
};

/// A row of the paper's Table 3.
struct TimesRow {
  int dimension = 0;
  std::string mesh;
  std::string variant;
  int threads = 1;
  double mean_seconds = 0;
  double stddev_seconds = 0;
  Estimate ratio;
  double predicted_ratio = 0;
  std::optional<double> paper_seconds{};
  std::optional<double> paper_ratio{};
  Estimate literal_ratio{};
  Estimate called_ratio{};
  std::optional<double> median_seconds{};
};

struct CheckRow {
  std::string mesh;
  std::string variant;
  std::string check;
  double error = 0;
  bool passed = false;
};

struct ConvergenceRow {
  int dimension = 0;
  std::size_t side = 0;
  double mean_error = 0;
  double max_error = 0;
  double order = 0;
};

struct RoundingRow {
  double aspect_ratio = 0;
  bool rotated = false;
  double distance = 0;
  std::string algorithm;
  double error = 0;
};

struct ResultsFile {
  std::string host_context;  // Google Benchmark's own fields, as JSON
  std::string command;
  bool complete = false;
  Environment environment;
  std::vector<MeshRow> meshes;
  std::vector<LimitRow> limits;
  std::vector<Group> groups;
  std::vector<Reference> references;
  std::vector<SkippedRow> skipped;
  std::vector<OperationsRow> paper_operations;
  std::vector<OperationsRow> shape_operations;
  std::vector<TimesRow> paper_times;
  std::optional<double> peak_memory_bytes;
  std::optional<double> planned_memory_bytes;
  std::optional<MeshIdentity> studied_mesh;
  std::vector<CheckRow> checks;
  std::vector<ConvergenceRow> convergence;
  std::vector<RoundingRow> rounding;
  std::vector<Record> records;
};

/// Returns a file with a context and no rows.
ResultsFile new_results(const Environment& environment, const std::string& command);

/// Throws InvalidArgument for anything but a results file of this schema or an earlier one.
ResultsFile load_results(const std::string& path);

/// A row to a line.
void write_results(const ResultsFile& results, OutputFile& file);

/// Writes one line per record. Text that a spreadsheet would run as a formula gets a leading
/// apostrophe.
void write_results_csv(const ResultsFile& results, OutputFile& file);
/// Whether a file that starts so is such a table, of this release or an earlier one.
bool starts_results_csv(std::string_view start);

/// The build and the machine, as names and values.
std::vector<std::pair<std::string, std::string>> facts_of(const Environment& environment);

struct Difference {
  std::string field;
  std::string before;
  std::string after;
};

/// How the hosts, builds, machines and thread bindings differ, in the fields that both files have.
std::vector<Difference> differences_between(const ResultsFile& before, const ResultsFile& after);

/// A study may go on from another host of the same kind; compared files may be of two commits.
bool spoils_resuming(const Difference& difference);
bool spoils_comparing(const Difference& difference);

}  // namespace edgemetrics
