// A loop whose kernel is a plain function, with widths known only at run time
// (<edgemetrics/scatter.h>).
#pragma once

#include <mutex>
#include <set>

#include "base/array.hpp"
#include "edgemetrics/detail/scatter_engine.hpp"
#include "scatter/batches/layout.hpp"

namespace edgemetrics {

struct BatchKernel {
  void (*function)(double* const* arguments, void* context);
  void* context;
  void* passes_on_to = nullptr;  // where one function serves many kernels

  std::uintptr_t identity_for(const BatchLayout& layout) const {
    return reinterpret_cast<std::uintptr_t>(function) + 31 * layout.signature() +
           127 * reinterpret_cast<std::uintptr_t>(passes_on_to);
  }
};

/// Scratch space for the threads of a kernel that is too wide for their stacks.
class ScratchPool {
 public:
  /// Afterwards this many threads can each take a buffer without allocating.
  void reserve(std::size_t buffers, std::size_t doubles);
  Array<double> take(std::size_t doubles);
  void give_back(Array<double> scratch);

 private:
  std::mutex guard_;
  std::vector<Array<double>> free_;
};

class BatchLoop {
 public:
  BatchLoop(std::size_t node_count, const Indices& items, std::size_t nodes_per_item,
            const scatter::Options& options);

  /// Throws InvalidArgument. It has then written nothing, unless the kernel overran its arrays only
  /// for some later items.
  void run(BatchKernel kernel, std::span<const edgemetrics_access> accesses) const;

 private:
  friend struct scatter::detail::Inspector;

  void probe_once(BatchKernel kernel, const BatchLayout& layout) const;

  scatter::detail::Engine engine_;
  std::size_t node_count_, nodes_per_item_;
  int threads_;
  mutable ScratchPool pool_;
  mutable std::mutex probed_guard_;
  mutable std::set<std::uintptr_t> probed_kernels_;
};

}  // namespace edgemetrics
