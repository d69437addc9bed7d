#pragma once

#include <map>
#include <memory>
#include <typeindex>

#include "kernels/common/field.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

/// A mesh, with the inputs that variants read on it and the references that they are checked
/// against. Each such *part* is built when it is first asked for, and then shared by all who ask.
/// Only one thread may ask.
class Problem {
 public:
  /// Borrows the mesh and its topology. `threads` build the parts and run the checks.
  Problem(const MeshView& mesh, const Topology& topology, int threads)
      : mesh_(mesh), topology_(topology), threads_(threads) {}
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  const MeshView& mesh() const { return mesh_; }
  const Topology& topology() const { return topology_; }
  int threads() const { return threads_; }

  /// The first call builds Part(problem, options...).
  template <class Part, class... Options>
  const Part& get(const Options&... options) const {
    std::shared_ptr<const void>& part = parts_[typeid(Part)];
    if (!part) part = std::make_shared<const Part>(*this, options...);
    return *static_cast<const Part*>(part.get());
  }

  template <class T>
  const T* operator[](const Input<T>& field) const {
    return reinterpret_cast<const T*>(values_of(field).data());
  }
  std::span<const std::byte> values_of(const Field& input) const;

 private:
  MeshView mesh_;
  const Topology& topology_;
  int threads_;
  mutable std::map<std::type_index, std::shared_ptr<const void>> parts_;
  mutable std::map<const Field*, Array<double>> filled_by_formula_;
};

/// The source of an input that is a member of a part.
template <class Part, auto Member>
std::span<const std::byte> member_of(const Problem& problem) {
  return std::as_bytes(std::span(problem.get<Part>().*Member));
}

std::size_t row_count(Per per, const MeshView& mesh, const Topology& topology);

}  // namespace edgemetrics
