#pragma once

#include <bit>

#include "mesh/topology.hpp"
#include "ring/layout/arena.hpp"

namespace edgemetrics {

/// A small model of the cache, which picks the nodes that a block will miss. Without prefetching
/// them, `update` takes 1.2 to 1.3 times as long on unstructured meshes.
class ColdNodes {
 public:
  /// In a local numbering, a node stands for its whole group.
  explicit ColdNodes(bool in_groups)
      : shift_(in_groups ? std::countr_zero(nodes_per_group) : 0),
        recent_(in_groups ? 1024 : 4096) {}

  /// Notes the node of every `step`'th entry. An entry is a node times `Scale`.
  template <Index Scale = 1>
  void read(std::span<const Index> entries, std::size_t step = 1) {
    std::size_t count = cold_.size();
    cold_.resize(count + entries.size() / step + 1);
    const auto mask = Index(recent_.size() - 1), shift = shift_;
    for (std::size_t i = 0; i < entries.size(); i += step) {
      const Index key = entries[i] / Scale >> shift;
      cold_[count] = key << shift;
      count += std::exchange(recent_[key & mask], key) != key ? 1 : 0;
    }
    cold_.resize(count);
  }

  /// Stores the nodes that were noted since the last call.
  std::span<const Index> store(Arena& tables) {
    const auto stored = tables.copy<Index>(cold_);
    cold_.clear();
    return stored;
  }

 private:
  Index shift_;
  std::vector<Index> recent_;
  Array<Index> cold_;
};

}  // namespace edgemetrics
