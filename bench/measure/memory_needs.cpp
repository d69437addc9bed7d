#include "bench/measure/memory_needs.hpp"

#include <set>

#include "kernels/common/metric_fields.hpp"
#include "kernels/common/reference/closure.hpp"

namespace edgemetrics {
namespace {

void add_fields(MemoryParts& parts, const MeshSize& size, const std::vector<const Field*>& fields) {
  for (const Field* field : fields) parts[field->name] = size.bytes_of(*field);
}

double total_of(const MemoryParts& parts) {
  double total = 0;
  for (const auto& [name, bytes] : parts) total += bytes;
  return total;
}

/// Every study holds the mesh, its edges and its exact metrics.
MemoryParts mesh_parts(const MeshSize& size) {
  MemoryParts parts{{"cells", sizeof(Index) * size.corners}, {"edges", size.edge_list_bytes()}};
  add_fields(parts, size, {&input::points, &input::normals, &input::volumes});
  return parts;
}

double reference_bytes(const MeshSize& size, std::vector<const Variant*> variants) {
  std::erase_if(variants, [&](const Variant* variant) {
    return !variant->meshes.include(size.dimension, size.is_mixed());
  });
  MemoryParts parts = mesh_parts(size);
  parts["tolerances"] = (4 * size.dimension + 4) * size.nodes;
  for (const Variant* variant : variants) add_fields(parts, size, variant->algorithm.inputs);
  for (const Quantity* quantity : quantities_of(variants))
    parts.merge(quantity->reference_memory(size));
  return total_of(parts);
}

/// What one team reads and writes.
struct TeamParts {
  MemoryParts inputs, outputs;
};

}  // namespace

double compulsory_bytes(const MeshSize& size, const Variant& variant, const PlanFacts* plan) {
  const Algorithm& algorithm = variant.algorithm;
  double bytes = 0;
  for (const Field* field : algorithm.inputs) bytes += size.bytes_of(*field);
  for (const Field* field : variant.quantity->traits.outputs) bytes += size.bytes_of(*field);
  if (algorithm.index_bytes != nullptr) return bytes + algorithm.index_bytes(variant, size, plan);
  const double indices = algorithm.items == Items::cell_to_edges   ? size.corners + size.cell_edges
                         : algorithm.items == Items::cell_to_nodes ? size.corners
                         : algorithm.items == Items::edge_to_nodes ? 2 * size.edges
                                                                   : 0;
  return bytes + sizeof(Index) * indices;
}

double bytes_to_check(const MeshSize& size) {
  return 8 * size.dimension * std::min(size.nodes, double(closure_window_nodes));
}

double bytes_to_convert(const MeshSize& size) {
  return size.mesh_bytes() + size.upper_star_bytes() + 1.5 * size.edge_list_bytes();
}

double bytes_to_verify(const MeshSize& size, const std::vector<const Variant*>& variants) {
  double peak = 0;
  for (const Variant* variant : variants)
    peak = std::max(peak, memory_to_time(size, {{variant}}, {}, false).total());
  return peak - reference_bytes(size, {}) + reference_bytes(size, variants);
}

double least_bytes_to_time(const MeshSize& size, const std::vector<const Variant*>& variants) {
  double peak = 0;
  for (const Variant* variant : variants) {
    const std::vector<Benchmark> group = with_references({{variant}}, false);
    peak = std::max(peak, memory_to_time(size, group, {}, false).total());
  }
  return peak - reference_bytes(size, {}) + reference_bytes(size, variants);
}

TimingMemory memory_to_time(const MeshSize& size, const std::vector<Benchmark>& group,
                            const std::vector<const Variant*>& studied, bool team_copies) {
  TimingMemory memory{.reference = reference_bytes(size, studied)};
  std::map<int, TeamParts> teams;
  std::set<int> teams_with_cell_edges;
  double planning = 0, checking = 0;
  for (const Benchmark& one : group) {
    const Variant& variant = *one.variant;
    if (!variant.meshes.include(size.dimension, size.is_mixed())) continue;
    const int team = team_copies ? one.real_threads() : 0;
    TeamParts& parts = teams.try_emplace(team, TeamParts{mesh_parts(size), {}}).first->second;
    add_fields(parts.inputs, size, variant.algorithm.inputs);
    add_fields(parts.outputs, size, variant.quantity->traits.outputs);
    // The calibration loop copies the normals.
    add_fields(parts.outputs, size, {&output::normals});
    if (variant.algorithm.items == Items::cell_to_edges) {
      teams_with_cell_edges.insert(team);
      planning = std::max(planning, size.cell_edges_bytes());
    }
    if (!variant.guess_memory) continue;
    const KernelMemory own = variant.guess_memory(variant, size, one.threads);
    memory.plans += own.plan;
    memory.scratch += own.scratch;
    planning = std::max(planning, own.while_planning);
    checking = std::max(checking, own.while_checking);
  }
  memory.plans += double(teams_with_cell_edges.size()) * size.cell_edges_bytes();
  double outputs = 0;
  for (const auto& [team, parts] : teams) {
    if (team_copies) memory.plans += total_of(parts.inputs);
    outputs += total_of(parts.outputs);
  }
  memory.working = std::max(planning, outputs + bytes_to_check(size) + checking);
  return memory;
}

}  // namespace edgemetrics
