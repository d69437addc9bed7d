// Not for direct use. The part of a loop that is compiled into the library.
#pragma once

#include "edgemetrics/detail/scatter_job.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "edgemetrics/scatter_options.hpp"

namespace edgemetrics::scatter::detail {

struct Inspector;

/// An access, as far as its checks need it.
struct Argument {
  const char* name;
  std::size_t width;
  bool per_node;
  bool written;
  std::span<const double> values;
};

class __attribute__((visibility("default"))) Engine {
 public:
  Engine(std::size_t node_count, const Indices& items, std::size_t nodes_per_item,
         const Options& options);
  Engine(Engine&& other) noexcept;
  Engine& operator=(Engine&& other) noexcept;
  ~Engine();

  Strategy strategy() const;
  std::size_t item_count() const;
  /// Whether the items are sorted by their first node, whose rows then need no prefetching.
  bool first_nodes_rise() const;
  void run(const Job& job, Widths widths, std::span<const Argument> arguments) const;

 private:
  friend struct Inspector;
  struct __attribute__((visibility("hidden"))) State;

  std::unique_ptr<State> state_;
};

}  // namespace edgemetrics::scatter::detail
