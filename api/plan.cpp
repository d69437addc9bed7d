#include <atomic>
#include <optional>

#include "base/message.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "kernels/ring/ring_plan.hpp"
#include "mesh/orientation.hpp"

namespace edgemetrics {
namespace {

void require_size(std::size_t size, std::size_t expected, const char* array) {
  if (size == expected) return;
  throw InvalidArgument(message(array, " holds ", size, " values, but the plan needs ", expected));
}

void require_rows(std::size_t size, std::size_t width, const char* array) {
  if (size % width == 0) return;
  throw InvalidArgument(
      message(array, " holds ", size, " values, which is not a multiple of ", width));
}

void require_apart(std::span<const double> a, std::span<const double> b) {
  const std::less<const double*> before;
  if (!a.empty() && !b.empty() && before(a.data(), b.data() + b.size()) &&
      before(b.data(), a.data() + a.size())) {
    throw InvalidArgument("the coordinates and the outputs must not overlap");
  }
}

/// Matches the caller's edges with the mesh's, one to one.
EdgePlacement place_edges(const Topology& topology, const Array<Index>& edges, Index base,
                          int threads) {
  EdgePlacement placement{edges, filled_array(topology.edge_count(), no_index, threads)};
  parallel_for(edges.size() / 2, threads, [&](std::size_t place) {
    const Index from = edges[2 * place];
    const Index to = edges[2 * place + 1];
    const auto refuse = [&](const char* cause) {
      throw InvalidMesh(message("edge ", place, " (counted from 0), from node ", from + base,
                                " to ", to + base, ", ", cause));
    };
    const Index edge = topology.find_edge(from, to);
    if (edge == no_index) refuse("belongs to no cell");
    const Index entry = Index(place) | (from > to ? EdgePlacement::reversed : 0);
    if (std::atomic_ref<Index>(placement.places[edge]).exchange(entry, std::memory_order_relaxed) !=
        no_index) {
      refuse("is listed twice");
    }
  });
  const auto missing = std::find(placement.places.begin(), placement.places.end(), no_index);
  if (missing != placement.places.end()) {
    const auto edge = std::size_t(missing - placement.places.begin());
    throw InvalidMesh(message("the edge list lacks the edge between nodes ",
                              topology.edges[2 * edge] + base, " and ",
                              topology.edges[2 * edge + 1] + base));
  }
  return placement;
}

std::span<const std::int32_t> as_signed(const Array<Index>& numbers) {
  return {reinterpret_cast<const std::int32_t*>(numbers.data()), numbers.size()};
}

}  // namespace

struct Plan::State {
  int dimension = 0;
  int threads = 1;
  Index base = 0;
  std::size_t node_count = 0;
  // In the caller's index base, once the plan is built.
  Array<Index> cells;
  Array<Index> boundary_faces;
  Array<Index> edges;  // 0-based, for the ring plan, which borrows them
  Array<Index> one_based_edges;
  std::optional<RingPlan> ring;

  Array<Index> zero_based(const Indices& numbers, std::size_t width, const char* row_name) const {
    Array<Index> copy(numbers.size_);
    const auto convert = [&](const auto* source) {
      parallel_for(copy.size(), threads, [&](std::size_t i) {
        const std::uint64_t node = std::uint64_t(source[i]) - base;
        if (node >= node_count) {
          throw InvalidMesh(message(row_name, " ", i / width, " (counted from 0) names node ",
                                    source[i], ", but the ", node_count,
                                    " nodes are numbered from ", base));
        }
        copy[i] = Index(node);
      });
    };
    if (numbers.wide_) {
      convert(static_cast<const std::int64_t*>(numbers.data_));
    } else {
      convert(static_cast<const std::int32_t*>(numbers.data_));
    }
    return copy;
  }

  void require_coordinates(std::span<const double> coordinates) const {
    require_size(coordinates.size(), node_count * std::size_t(dimension), "coordinates");
  }
};

Plan::Plan(int dimension, std::span<const double> coordinates, Indices cells,
           const Options& options)
    : state_(std::make_unique<State>()) {
  if (dimension < 2 || dimension > 4)
    throw InvalidArgument(message("the dimension must be 2, 3 or 4, not ", dimension));
  if (options.index_base != 0 && options.index_base != 1) {
    throw InvalidArgument(message("the index base must be 0 or 1, not ", options.index_base));
  }
  if (options.threads < 0 || options.threads > max_threads) {
    throw InvalidArgument(
        message("threads must be from 0 to ", max_threads, ", not ", options.threads));
  }
  const auto width = std::size_t(dimension);
  require_rows(coordinates.size(), width, "coordinates");
  require_rows(cells.size_, width + 1, "cells");
  require_rows(options.edges.size_, 2, "edges");
  State& state = *state_;
  state.dimension = dimension;
  state.base = Index(options.index_base);
  state.node_count = coordinates.size() / width;
  const std::size_t cell_count = cells.size_ / (width + 1);
  require_index_range(double(state.node_count), "nodes");
  require_index_range(double(cell_count), "cells");
  require_index_range(double(options.edges.size_) / 2, "edges");
  const int threads = options.threads == 0 ? default_threads() : options.threads;
  state.threads = threads;

  state.cells = state.zero_based(cells, width + 1, "cell");
  Adjacency upper_star;
  Topology topology = build_topology(dimension, coordinates, state.cells, threads, &upper_star);
  state.edges = state.zero_based(options.edges, 2, "edge");
  const EdgePlacement placement = state.edges.empty()
                                      ? EdgePlacement{}
                                      : place_edges(topology, state.edges, state.base, threads);
  state.ring.emplace(
      MeshView(dimension, coordinates, state.cells), topology, upper_star,
      RingOptions{threads, threads, true, state.edges.empty() ? nullptr : &placement});
  state.threads = state.ring->threads();
  if (state.edges.empty()) state.edges = std::move(topology.edges);
  state.boundary_faces = std::move(topology.boundary_faces);
  if (state.base == 0) return;
  state.one_based_edges = spread_copy<Index>(state.edges, threads);
  for (Array<Index>* table : {&state.cells, &state.one_based_edges, &state.boundary_faces}) {
    parallel_for(table->size(), threads, [&](std::size_t i) { ++(*table)[i]; });
  }
}

Plan::Plan(Plan&& other) noexcept = default;
Plan& Plan::operator=(Plan&& other) noexcept = default;
Plan::~Plan() = default;

std::size_t Plan::edge_count() const { return state_->edges.size() / 2; }

std::size_t Plan::boundary_face_count() const {
  return state_->boundary_faces.size() / std::size_t(state_->dimension);
}

std::span<const std::int32_t> Plan::edges() const {
  return as_signed(state_->base == 0 ? state_->edges : state_->one_based_edges);
}
std::span<const std::int32_t> Plan::boundary_faces() const {
  return as_signed(state_->boundary_faces);
}
std::span<const std::int32_t> Plan::cells() const { return as_signed(state_->cells); }

void Plan::update(std::span<const double> coordinates, std::span<double> normals,
                  std::span<double> volumes) const {
  state_->require_coordinates(coordinates);
  require_size(normals.size(), edge_count() * std::size_t(state_->dimension), "normals");
  if (!volumes.empty()) require_size(volumes.size(), state_->node_count, "volumes");
  require_apart(coordinates, normals);
  require_apart(coordinates, volumes);
  require_apart(normals, volumes);
  state_->ring->apply(coordinates.data(), normals.data(),
                      volumes.empty() ? nullptr : volumes.data());
}

void Plan::boundary_normals(std::span<const double> coordinates, std::span<double> normals) const {
  state_->require_coordinates(coordinates);
  require_size(normals.size(), state_->boundary_faces.size(), "normals");
  require_apart(coordinates, normals);
  compute_face_normals(state_->dimension, coordinates.data(), state_->boundary_faces,
                       normals.data(), state_->threads, state_->base);
}

std::size_t Plan::count_inverted(std::span<const double> coordinates) const {
  state_->require_coordinates(coordinates);
  return count_inverted_cells({state_->dimension, coordinates, state_->cells}, state_->threads,
                              state_->base);
}

}  // namespace edgemetrics
