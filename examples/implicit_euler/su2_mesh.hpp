// Stands in for a solver's own reader: SU2's text format, of one zone.
#pragma once

#include <algorithm>
#include <edgemetrics/edgemetrics.hpp>
#include <fstream>
#include <map>
#include <sstream>
#include <string>

/// Lists of nodes, by the number of nodes in an element.
using Elements = std::map<int, std::vector<int>>;

class Su2Mesh {
 public:
  int dimension = 0;
  std::vector<double> points;
  Elements cells;
  std::map<std::string, Elements> markers;

  /// The nodes get a banded order, in which Gauss-Seidel sweeps converge best.
  explicit Su2Mesh(const std::string& path) : path_(path), file_(path) {
    if (!file_) throw std::runtime_error("cannot open " + path);
    std::string marker;
    while (next_line()) {
      const auto key = take<std::string>();
      if (key == "NDIME") dimension = take<int>();
      if (key == "NELEM") read_elements(cells);
      if (key == "NPOIN") read_points();
      if (key == "MARKER_TAG") marker = take<std::string>();
      if (key == "MARKER_ELEMS") read_elements(markers[marker]);
    }
    if (points.empty() || cells.empty()) throw std::runtime_error(path + " lacks NPOIN= or NELEM=");
    renumber();
  }

  edgemetrics::Plan plan() const {
    std::vector<edgemetrics::CellsOfShape> lists;
    for (const auto& [corners, nodes] : cells) lists.push_back({corners, nodes});
    return edgemetrics::Plan::mixed(dimension, points, lists);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::runtime_error(path_ + ", line " + std::to_string(line_number_) + ": " + cause);
  }

  bool next_line() {
    for (std::string text; std::getline(file_, text);) {
      ++line_number_;
      text.erase(std::min(text.find('%'), text.size()));
      std::replace(text.begin(), text.end(), '=', ' ');
      line_ = std::istringstream(text);
      if (text.find_first_not_of(" \t\r") != std::string::npos) return true;
    }
    return false;
  }

  template <class Value>
  Value take() {
    Value value{};
    if (!(line_ >> value) || (!line_.eof() && std::isspace(line_.peek()) == 0))
      fail("a value is missing or malformed");
    return value;
  }

  void read_points() {
    if (dimension != 2 && dimension != 3) fail("NDIME= must come first, and be 2 or 3");
    for (int left = take<int>(); left > 0; --left) {
      if (!next_line()) fail("the file ends among the points");
      for (int axis = 0; axis < dimension; ++axis) points.push_back(take<double>());
    }
  }

  void read_elements(Elements& elements) {
    const std::map<int, int> nodes_of_kind{{3, 2},  {5, 3},  {9, 4}, {10, 4},
                                           {12, 8}, {13, 6}, {14, 5}};
    for (int left = take<int>(); left > 0; --left) {
      if (!next_line()) fail("the file ends among the elements");
      const auto kind = nodes_of_kind.find(take<int>());
      if (kind == nodes_of_kind.end()) fail("this is no linear element");
      for (int i = 0; i < kind->second; ++i) elements[kind->second].push_back(take<int>());
    }
  }

  void renumber() {
    const auto width = std::size_t(dimension);
    const std::vector<std::int32_t> order =
        edgemetrics::rcm_order(points.size() / width, plan().edges());
    const std::vector<double> old_points = points;
    for (std::size_t node = 0; node < order.size(); ++node)
      std::copy_n(&old_points[order[node] * width], width, &points[node * width]);
    for (auto& [corners, nodes] : cells) edgemetrics::renumber_items(order, nodes, corners);
    for (auto& marker : markers) {
      for (auto& [corners, nodes] : marker.second)
        edgemetrics::renumber_items(order, nodes, corners);
    }
  }

  std::string path_;
  std::ifstream file_;
  std::istringstream line_;
  long line_number_ = 0;
};
