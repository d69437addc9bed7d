// edgemetrics._core. The Python around it converts and checks the arrays; here they are only
// borrowed.
#include <fmt/format.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "base/memory.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "edgemetrics/scatter_schedule.hpp"
#include "mesh/boundary.hpp"
#include "mesh/topology.hpp"
#include "mesh_gen/grid.hpp"
#include "mesh_gen/renumber.hpp"
#include "mesh_io/formats.hpp"
#include "mesh_io/input_file.hpp"
#include "without_gil.hpp"

namespace py = pybind11;

namespace edgemetrics {
namespace {

using Reals = py::array_t<double, py::array::c_style>;

std::span<const double> input(const Reals& array) {
  return {array.data(), std::size_t(array.size())};
}

Indices indices_of(const py::array& array) {
  const auto size = std::size_t(array.size());
  if (py::isinstance<py::array_t<std::int32_t, py::array::c_style>>(array))
    return std::span(static_cast<const std::int32_t*>(array.data()), size);
  if (py::isinstance<py::array_t<std::int64_t, py::array::c_style>>(array))
    return std::span(static_cast<const std::int64_t*>(array.data()), size);
  throw InvalidArgument("node numbers must be a contiguous array of int32 or int64");
}

Plan make_plan(const Reals& points, const std::vector<py::array>& cells, bool mixed, int index_base,
               int threads, const py::array& edges) {
  std::vector<CellsOfShape> lists;
  lists.reserve(cells.size());
  for (const py::array& list : cells) lists.push_back({int(list.shape(1)), indices_of(list)});
  const Options options{index_base, threads, indices_of(edges)};
  const int dimension = int(points.shape(1));
  const auto coordinates = input(points);
  std::optional<Plan> plan;
  without_gil([&] {
    plan = mixed ? Plan::mixed(dimension, coordinates, lists, options)
                 : Plan(dimension, coordinates, lists.at(0).nodes, options);
  });
  return std::move(*plan);
}

/// A flat, read-only view that keeps its plan alive.
template <auto Member, class... Arguments>
py::array view(const py::object& plan, Arguments... arguments) {
  const std::span<const std::int32_t> numbers = (plan.cast<const Plan&>().*Member)(arguments...);
  // Typed: pybind11 before 2.12 cannot read an item's size from NumPy 2, and takes strides of 0.
  py::array_t<std::int32_t> array({numbers.size()}, {sizeof(std::int32_t)}, numbers.data(), plan);
  array.attr("setflags")(py::arg("write") = false);
  return array;
}

struct Input {
  static std::span<const double> of(Reals& array) { return input(array); }
};
struct Output {
  static std::span<double> of(Reals& array) {
    return {array.mutable_data(), std::size_t(array.size())};
  }
};

/// A member that takes arrays alone, each an Input or an Output.
template <auto Member, class... Uses>
void on_arrays(const Plan& plan, std::conditional_t<true, Reals, Uses>... arrays) {
  [&](auto... spans) { without_gil([&] { (plan.*Member)(spans...); }); }(Uses::of(arrays)...);
}

std::size_t count_inverted(const Plan& plan, const Reals& points) {
  const auto from = input(points);
  std::size_t count = 0;
  without_gil([&] { count = plan.count_inverted(from); });
  return count;
}

/// Hands the values to numpy without a copy.
template <class Element, class Values>
py::array adopted(Values values, std::size_t width) {
  auto owner = std::make_unique<Values>(std::move(values));
  const std::vector shape{owner->size() / width, width};
  const auto* const first = reinterpret_cast<const Element*>(owner->data());
  const py::capsule keeper(owner.release(), [](void* held) { delete static_cast<Values*>(held); });
  return py::array_t<Element>(shape, first, keeper);
}

/// Hands over what make() returns, as a flat array.
template <class Make>
py::array numbers_from(const Make& make) {
  std::vector<std::int32_t> numbers;
  without_gil([&] { numbers = make(); });
  return adopted<std::int32_t>(std::move(numbers), 1).attr("ravel")();
}

py::array locate_boundary_faces(const Plan& plan, const py::array& faces) {
  const Indices nodes = indices_of(faces);
  const auto width = std::size_t(faces.shape(1));
  std::vector<std::int32_t> rows(faces.shape(0));
  without_gil([&] { plan.locate_boundary_faces(nodes, width, rows); });
  return adopted<std::int32_t>(std::move(rows), 1).attr("ravel")();
}

/// Returns the schedule's stage starts and its blocks.
py::tuple make_schedule(bool of_nodes, std::size_t node_count, const py::array& items,
                        int index_base, int threads) {
  const Indices nodes = indices_of(items);
  const auto width = std::size_t(items.shape(1));
  scatter::Schedule made;
  without_gil([&] {
    made = of_nodes ? scatter::Schedule::of_nodes(node_count, nodes, {index_base, threads})
                    : scatter::Schedule::of_items(node_count, nodes, width, {index_base, threads});
  });
  const auto copy_of = [](std::span<const std::int32_t> numbers, std::size_t columns) {
    return adopted<std::int32_t>(std::vector(numbers.begin(), numbers.end()), columns);
  };
  return py::make_tuple(copy_of(made.stage_starts(), 1).attr("ravel")(), copy_of(made.blocks(), 2));
}

/// A file's bytes need not be UTF-8.
py::str as_text(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "backslashreplace");
}

MeshFile read_or_generate(const std::string& path, double perturb, double stretch,
                          std::uint64_t seed, int threads) {
  std::optional<GridSpec> grid = parse_grid_name(path);
  if (!grid && (perturb != 0 || stretch != 1))
    throw InvalidArgument("perturb and stretch apply to generated meshes, not to the file " + path);
  if (!grid) return read_mesh(path);
  grid->perturb = perturb;
  grid->stretch = stretch;
  grid->seed = seed;
  check_grid(*grid);
  // The cells, their nodes' lists of cells, and the edges twice over.
  require_memory(
      16 * grid->dimension * grid->cell_count() + 16 * grid->edge_count() + 64 * grid->node_count(),
      fmt::format("{} ({:.0f} cells)", grid->name(), grid->cell_count()));
  return {generate_grid(*grid, threads), {grid->name()}};
}

py::array order_of_nodes(const Reals& points) {
  const int dimension = int(points.shape(1));
  const auto coordinates = input(points);
  return numbers_from([&] { return hilbert_order(dimension, coordinates); });
}

py::array banded_order(std::size_t node_count, const py::array& edges, int index_base) {
  const Indices ends = indices_of(edges);
  return numbers_from([&] { return rcm_order(node_count, ends, index_base); });
}

template <class Integer>
py::array renumber_in_place(const py::array& order, py::array_t<Integer, py::array::c_style> items,
                            int index_base) {
  const Indices old_numbers = indices_of(order);
  const std::span nodes(items.mutable_data(), std::size_t(items.size()));
  const auto width = std::size_t(items.shape(1));
  return numbers_from([&] { return renumber_items(old_numbers, nodes, width, index_base); });
}

py::dict read(const std::string& path, double perturb, double stretch, std::uint64_t seed,
              const std::string& order) {
  MeshFile file;
  Faces boundary;
  std::vector<std::int64_t> tags;
  std::vector<std::string> notes;
  without_gil([&] {
    const int threads = default_threads();
    file = read_or_generate(path, perturb, stretch, seed, threads);
    boundary = file.origin.explaining([&] { return build_topology(file.mesh, threads).boundary; });
    notes = notes_on(file, boundary);  // while the cells have their places in the file
    release(file.mesh.cell_tags);
    if (order != "given") {
      file.mesh = renumbered(std::move(file.mesh), order, threads);
      boundary = build_topology(file.mesh, threads).boundary;
    }
    tags = tags_of_faces(file.mesh, boundary, threads);
  });
  Mesh& mesh = file.mesh;
  const bool mixed = mesh.is_mixed();
  const std::size_t width = mixed ? mixed_face_width(mesh.dimension) : std::size_t(mesh.dimension);
  py::dict cells, names;
  for (const Section& section : mesh.sections())
    cells[table_of(section.shape).plural] =
        adopted<std::int32_t>(std::move(mesh.cells_of(section.shape)), corners_of(section.shape));
  for (const auto& [tag, name] : mesh.labels.names) names[py::int_(tag)] = as_text(name);
  py::list note_texts;
  for (const std::string& note : notes) note_texts.append(as_text(note));
  using py::literals::operator""_a;
  return py::dict(
      "points"_a = adopted<double>(std::move(mesh.points), std::size_t(mesh.dimension)),
      "cells"_a = mixed ? py::object(cells) : py::object(cells.attr("popitem")()[py::int_(1)]),
      "boundary_faces"_a = adopted<std::int32_t>(rows_of(boundary, mesh.dimension, width), width),
      "boundary_tags"_a = adopted<std::int64_t>(std::move(tags), 1).attr("ravel")(),
      "original_nodes"_a = adopted<std::int32_t>(std::move(mesh.original_nodes), 1).attr("ravel")(),
      "tag_names"_a = names, "notes"_a = note_texts);
}

void translate(std::exception_ptr failure) {  // NOLINT(performance-unnecessary-value-param)
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const TooLarge& error) {
    PyErr_SetObject(PyExc_MemoryError, as_text(error.what()).ptr());
  } catch (const UnreadableFile& error) {
    const py::object raised =
        py::module_::import("edgemetrics.errors")
            .attr("_unreadable")(error.cause.value(), as_text(error.cause.message()),
                                 as_text(error.path));
    PyErr_SetObject(py::type::handle_of(raised).ptr(), raised.ptr());
  } catch (const InvalidArgument& error) {
    PyErr_SetObject(PyExc_ValueError, as_text(error.what()).ptr());
  } catch (const InvalidMesh& error) {
    PyErr_SetObject(py::module_::import("edgemetrics.errors").attr("InvalidMesh").ptr(),
                    as_text(error.what()).ptr());
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(translate);
  wait_for_calls_at_exit();
  py::dict shapes;
  for (const ShapeTable& shape : shape_tables)
    shapes[shape.plural] = py::make_tuple(shape.dimension, shape.corners);
  module.attr("shapes") = shapes;
  module.attr("orders") = order_names();
  module.attr("max_threads") = max_threads;
  module.def("read", read);
  module.def("hilbert_order", order_of_nodes);
  module.def("rcm_order", banded_order);
  const auto borrowed = py::arg().noconvert();
  module.def("renumber_items", renumber_in_place<std::int32_t>, borrowed, borrowed, borrowed);
  module.def("renumber_items", renumber_in_place<std::int64_t>, borrowed, borrowed, borrowed);
  module.def("schedule", make_schedule);
  module.def("is_grid_name", [](const std::string& text) { return bool(parse_grid_name(text)); });
  py::class_<Plan>(module, "Plan", py::module_local())
      .def(py::init(&make_plan))
      .def("edges", view<&Plan::edges>)
      .def("boundary_faces", view<&Plan::boundary_faces>)
      .def("cells_of_shape", view<&Plan::cells_of_shape, int>)
      .def("boundary_face_width", &Plan::boundary_face_width)
      .def("locate_boundary_faces", locate_boundary_faces)
      .def("update", on_arrays<&Plan::update, Input, Output, Output>, borrowed, borrowed, borrowed)
      .def("update_adjoint", on_arrays<&Plan::update_adjoint, Input, Input, Input, Input, Output>,
           borrowed, borrowed, borrowed, borrowed, borrowed)
      .def("swept_volumes", on_arrays<&Plan::swept_volumes, Input, Input, Output, Output>, borrowed,
           borrowed, borrowed, borrowed)
      .def("boundary_normals", on_arrays<&Plan::boundary_normals, Input, Output>, borrowed,
           borrowed)
      .def("boundary_corner_normals", on_arrays<&Plan::boundary_corner_normals, Input, Output>,
           borrowed, borrowed)
      .def("count_inverted", count_inverted, borrowed);
}

}  // namespace edgemetrics
