#include <atomic>
#include <mutex>
#include <optional>

#include "adjoint/adjoint_plan.hpp"
#include "base/arguments.hpp"
#include "base/runtimes.hpp"
#include "base/simd.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "mesh/boundary.hpp"
#include "ring/ring_plan.hpp"

namespace edgemetrics {
namespace {

void require_size(std::size_t size, std::size_t expected, const char* array) {
  if (size == expected) return;
  throw InvalidArgument(message(array, " holds ", size, " values, but the plan needs ", expected));
}

void require_apart(std::span<const double> a, std::span<const double> b) {
  if (overlap(a, b)) throw InvalidArgument("the coordinates and the outputs must not overlap");
}

void check_options(int dimension, const Options& options) {
  require_dimension(dimension);
  require_index_base(options.index_base);
  require_threads(options.threads);
  require_unconfined_runtimes();
  simd_target();  // so that a wrong EDGEMETRICS_SIMD is an error here, and not in a later call
}

Shape required_shape(int dimension, int corners) {
  if (const auto shape = shape_with(dimension, corners)) return *shape;
  std::string choices;
  for (const ShapeTable& shape : shape_tables) {
    if (shape.dimension == dimension)
      choices += message(choices.empty() ? "" : ", ", shape.corners, " for ", shape.plural);
  }
  throw InvalidArgument(
      message("no cell has ", corners, " nodes in ", dimension, "D; there are ", choices));
}

/// Matches the caller's edges with the mesh's, one to one.
EdgePlacement place_edges(const Topology& topology, const Array<Index>& edges, Index base,
                          int threads) {
  EdgePlacement placement{filled_array(topology.edge_count(), no_index, threads)};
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
  int asked_threads = 1;  // 0 follows OpenMP's default from call to call
  Index base = 0;
  std::size_t node_count = 0;
  std::size_t face_width = 0;
  // Once the plan is built, the cells are in the caller's index base. The coordinates are not kept.
  OwnedCells mesh;
  Array<Index> boundary_faces;
  Array<Index> edges;
  std::optional<RingPlan> ring;
  mutable std::unique_ptr<const AdjointPlan> adjoint;  // from the first call on
  mutable std::mutex adjoint_turn;

  State(int dimension, std::span<const double> coordinates, const std::vector<CellsOfShape>& cells,
        const Options& options, bool mixed) {
    check_options(dimension, options);
    require_rows(coordinates.size(), std::size_t(dimension), "coordinates");
    require_rows(options.edges.size_, 2, "edges");
    mesh = {dimension, coordinates, {}};
    node_count = mesh.node_count();
    base = Index(options.index_base);
    asked_threads = RingPlan::threads_for(mesh, 2) > 1 ? options.threads : 1;
    face_width = mixed ? mixed_face_width(dimension) : std::size_t(dimension);
    require_index_range(double(node_count), "nodes");
    require_index_range(double(options.edges.size_) / 2, "edges");
    for (const CellsOfShape& list : cells) {
      const Shape shape = required_shape(dimension, list.nodes_per_cell);
      require_rows(list.nodes.size_, corners_of(shape), mixed ? table_of(shape).plural : "cells");
      require_index_range(double(list.nodes.size_) / list.nodes_per_cell, "cells");
      reader().append_zero_based(list.nodes, corners_of(shape),
                                 mixed ? table_of(shape).name : "cell", mesh.cells_of(shape));
    }
    build(options.edges);
    mesh.points = {};
  }

  void build(const Indices& caller_edges) {
    const int threads = team();
    Adjacency upper_star;
    Topology topology = build_topology(rewindable(mesh), threads, &upper_star);
    reader().append_zero_based(caller_edges, 2, "edge", edges);
    const EdgePlacement placement =
        edges.empty() ? EdgePlacement{} : place_edges(topology, edges, base, threads);
    ring.emplace(mesh, topology, upper_star,
                 RingOptions{asked_threads == 0 ? default_threads() : asked_threads, threads, true,
                             edges.empty() ? nullptr : &placement});
    if (edges.empty()) edges = std::move(topology.edges);
    boundary_faces = face_width == std::size_t(mesh.dimension)
                         ? std::move(topology.boundary.simplices)
                         : rows_of(topology.boundary, mesh.dimension, face_width);
    if (base == 1) count_from_one(threads);
  }

  int team() const { return whole_team_or_one(asked_threads); }

  void count_from_one(int threads) {
    const auto shift = [&](Array<Index>& table) {
      parallel_for(table.size(), threads,
                   [&](std::size_t i) { table[i] += table[i] == no_index ? 0 : 1; });
    };
    shift(edges);
    shift(boundary_faces);
    for (const Section& section : mesh.sections()) shift(mesh.cells_of(section.shape));
  }

  IndexReader reader() const { return {node_count, base, team()}; }
  std::size_t dimension() const { return std::size_t(mesh.dimension); }
  FaceRows faces() const { return {mesh.dimension, boundary_faces, face_width, base}; }

  /// `vectors` is how many `normals` must hold.
  void require_arrays(std::span<const double> coordinates, std::span<const double> normals,
                      std::size_t vectors) const {
    require_size(coordinates.size(), node_count * dimension(), "coordinates");
    require_size(normals.size(), vectors * dimension(), "normals");
    require_apart(coordinates, normals);
  }
};

Plan::Plan(int dimension, std::span<const double> coordinates, Indices cells,
           const Options& options)
    : Plan(std::make_unique<State>(
          dimension, coordinates, std::vector{CellsOfShape{std::clamp(dimension, 2, 4) + 1, cells}},
          options, false)) {}

Plan Plan::mixed(int dimension, std::span<const double> coordinates,
                 const std::vector<CellsOfShape>& cells, const Options& options) {
  return Plan(std::make_unique<State>(dimension, coordinates, cells, options, true));
}

Plan::Plan(std::unique_ptr<State> state) : state_(std::move(state)) {}
Plan::Plan(Plan&& other) noexcept = default;
Plan& Plan::operator=(Plan&& other) noexcept = default;
Plan::~Plan() = default;

std::size_t Plan::edge_count() const { return state_->edges.size() / 2; }

std::size_t Plan::boundary_face_count() const { return state_->faces().size(); }
std::size_t Plan::boundary_face_width() const { return state_->face_width; }

std::span<const std::int32_t> Plan::edges() const { return as_signed(state_->edges); }
std::span<const std::int32_t> Plan::boundary_faces() const {
  return as_signed(state_->boundary_faces);
}
std::span<const std::int32_t> Plan::cells() const { return as_signed(state_->mesh.simplices); }
std::span<const std::int32_t> Plan::cells_of_shape(int nodes_per_cell) const {
  return as_signed(state_->mesh.cells_of(required_shape(state_->mesh.dimension, nodes_per_cell)));
}

void Plan::locate_boundary_faces(Indices faces, std::size_t nodes_per_face,
                                 std::span<std::int32_t> rows) const {
  const State& state = *state_;
  if (nodes_per_face != state.dimension() &&
      nodes_per_face != mixed_face_width(state.mesh.dimension)) {
    throw InvalidArgument(message("a boundary face in ", state.dimension(), "D has ",
                                  state.dimension(), state.dimension() == 3 ? " or 4" : "",
                                  " nodes, not ", nodes_per_face));
  }
  require_rows(faces.size_, nodes_per_face, "faces");
  require_size(rows.size(), faces.size_ / nodes_per_face, "rows");
  Array<Index> nodes;
  IndexReader{state.node_count, state.base, 1, true}.append_zero_based(faces, nodes_per_face,
                                                                       "face", nodes);
  const Array<Index> found =
      rows_among(state.faces(), {state.mesh.dimension, nodes, nodes_per_face});
  if (const auto lost = std::ranges::find(found, no_index); lost != found.end()) {
    const auto face = std::size_t(lost - found.begin());
    std::string names;
    for (const Index node : std::span(nodes).subspan(face * nodes_per_face, nodes_per_face))
      names += node == no_index ? " -1" : message(" ", node + state.base);
    throw InvalidMesh(message("face ", face, " (counted from 0), with the nodes", names,
                              ", is not on the boundary"));
  }
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = std::int32_t(found[i] + state.base);
}

void Plan::update(std::span<const double> coordinates, std::span<double> normals,
                  std::span<double> volumes) const {
  state_->require_arrays(coordinates, normals, edge_count());
  if (!volumes.empty()) require_size(volumes.size(), state_->node_count, "volumes");
  require_apart(coordinates, volumes);
  require_apart(normals, volumes);
  state_->ring->apply(coordinates.data(), normals.data(),
                      volumes.empty() ? nullptr : volumes.data(), state_->team());
}

void Plan::swept_volumes(std::span<const double> before, std::span<const double> after,
                         std::span<double> per_edge, std::span<double> per_corner) const {
  const State& state = *state_;
  if (state.dimension() == 4)
    throw InvalidArgument("swept volumes exist in 2D and 3D, but this plan is 4D");
  require_size(before.size(), state.node_count * state.dimension(), "before");
  require_size(after.size(), before.size(), "after");
  require_size(per_edge.size(), edge_count(), "per_edge");
  if (!per_corner.empty())
    require_size(per_corner.size(), state.boundary_faces.size(), "per_corner");
  for (const std::span<const double> coordinates : {before, after}) {
    require_apart(coordinates, per_edge);
    require_apart(coordinates, per_corner);
  }
  require_apart(per_edge, per_corner);
  const int team = state.team();
  state.ring->compute_swept(
      {before.data(), after.data(), state.edges.data(), state.base, per_edge.data()}, team);
  if (!per_corner.empty())
    compute_swept_corners(before.data(), after.data(), state.faces(), per_corner.data(), team);
}

void Plan::update_adjoint(std::span<const double> coordinates,
                          std::span<const double> normal_weights,
                          std::span<const double> volume_weights,
                          std::span<const double> corner_weights,
                          std::span<double> gradient) const {
  const State& state = *state_;
  if (state.dimension() == 4)
    throw InvalidArgument("the adjoint exists in 2D and 3D, but this plan is 4D");
  require_size(gradient.size(), state.node_count * state.dimension(), "gradient");
  require_size(coordinates.size(), gradient.size(), "coordinates");
  require_apart(coordinates, gradient);
  const auto checked = [&](std::span<const double> weights, std::size_t size,
                           const char* name) -> const double* {
    if (weights.empty()) return nullptr;
    require_size(weights.size(), size, name);
    if (overlap<double>(weights, gradient))
      throw InvalidArgument(message(name, " and the gradient must not overlap"));
    return weights.data();
  };
  const AdjointWeights weights{
      checked(normal_weights, edge_count() * state.dimension(), "normal_weights"),
      checked(volume_weights, state.node_count, "volume_weights"),
      checked(corner_weights, state.boundary_faces.size() * state.dimension(), "corner_weights")};
  const int team = state.team();
  std::unique_lock<std::mutex> turn(state.adjoint_turn);
  if (!state.adjoint) {
    state.adjoint = std::make_unique<AdjointPlan>(
        state.mesh, state.node_count, state.edges, state.faces(), state.ring->curve_order(),
        Team{state.asked_threads == 0 ? default_threads() : state.asked_threads, team});
  }
  if (state.adjoint->allows_concurrent_calls(team)) turn.unlock();
  state.adjoint->apply(coordinates.data(), weights, gradient.data(), team);
}

void Plan::boundary_normals(std::span<const double> coordinates, std::span<double> normals) const {
  state_->require_arrays(coordinates, normals, boundary_face_count());
  compute_face_normals(coordinates.data(), state_->faces(), normals.data(), state_->team());
}

void Plan::boundary_corner_normals(std::span<const double> coordinates,
                                   std::span<double> normals) const {
  state_->require_arrays(coordinates, normals, state_->boundary_faces.size());
  compute_corner_normals(coordinates.data(), state_->faces(), normals.data(), state_->team());
}

std::size_t Plan::count_inverted(std::span<const double> coordinates) const {
  state_->require_arrays(coordinates, {}, 0);
  MeshView mesh = state_->mesh;
  mesh.points = coordinates;
  return count_inverted_cells(mesh, state_->team(), state_->base);
}

}  // namespace edgemetrics
