// Not for direct use. The part of a loop that is compiled into the library.
#pragma once

#include "edgemetrics/detail/scatter_job.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "edgemetrics/scatter_options.hpp"
#include "edgemetrics/scatter_slots.hpp"

namespace edgemetrics::scatter::detail {

struct Inspector;

enum class RowsFor { nodes, items, slots };

/// An access, as far as its checks need it.
struct Operand {
  const char* name;
  std::size_t width;
  RowsFor rows_for;
  bool written;
  std::span<const std::byte> bytes;
  std::size_t element_bytes = sizeof(double);
  const Slots* slots = nullptr;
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
  void run(const Job& job, Widths widths, std::span<const Operand> operands) const;

 private:
  friend struct Inspector;
  struct __attribute__((visibility("hidden"))) State;

  std::unique_ptr<State> state_;
};

}  // namespace edgemetrics::scatter::detail
