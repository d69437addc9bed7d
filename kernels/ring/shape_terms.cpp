#include "kernels/ring/shape_terms.hpp"

#include <algorithm>

namespace edgemetrics {
namespace {

bool is_apex(const Side& side) { return side[0] == side[1]; }

/// Lists sides and single nodes, one after another.
template <class... Pieces>
ShapeTerm term_of(TermKind kind, bool negated, const Pieces&... pieces) {
  ShapeTerm term{kind, negated, {}};
  Index* next = term.nodes.data();
  const auto put = [&](const auto& piece) {
    if constexpr (std::is_same_v<decltype(piece), const Index&>) {
      *next++ = piece;
    } else {
      *next++ = piece[0];
      *next++ = piece[1];
    }
  };
  (put(pieces), ...);
  return term;
}

ShapeTerm lone_term(const Side& edge, const Sector& cell) {
  // The formulas for a triangle beside a quadrilateral start from the triangle.
  const bool backwards = !is_apex(cell.first) && is_apex(cell.second);
  const Side& first = backwards ? cell.second : cell.first;
  const Side& second = backwards ? cell.first : cell.second;
  switch (cell.shape) {
    case Shape::quad:
      return term_of(TermKind::quad_pair, !cell.on_left, first, edge);
    case Shape::hexahedron:
      return term_of(TermKind::hex_part, false, edge, first, cell.far, second);
    case Shape::prism:
      return is_apex(first)
                 ? term_of(TermKind::layer_part, backwards, edge, first[0], second, cell.far[0])
                 : term_of(TermKind::column_part, false, first, edge, second, edge);
    default:
      return is_apex(second)
                 ? term_of(TermKind::pyramid_slant, false, edge, first[0], second[0], cell.far[0])
                 : term_of(TermKind::pyramid_base, backwards, edge, first[0], second);
  }
}

/// True if cells of one shape make one closed ring. They are then in its order, from a triangle on
/// if it has one.
bool sort_into_ring(std::span<Sector> cells) {
  constexpr std::size_t longest = 16;  // the search is quadratic
  const auto differs = [&](const Sector& cell) { return cell.shape != cells[0].shape; };
  if (cells.size() < 3 || cells.size() > longest ||
      std::any_of(cells.begin(), cells.end(), differs))
    return false;
  const auto start = std::find_if(cells.begin(), cells.end(),
                                  [](const Sector& cell) { return is_apex(cell.first); });
  if (start != cells.end()) std::iter_swap(cells.begin(), start);
  for (auto cell = cells.begin() + 1; cell != cells.end(); ++cell) {
    const auto next = std::find_if(
        cell, cells.end(), [&](const Sector& other) { return other.first == cell[-1].second; });
    if (next == cells.end()) return false;
    std::iter_swap(cell, next);
  }
  return cells.back().second == cells.front().first;
}

bool add_ring(const Side& edge, std::span<Sector> c, std::vector<ShapeTerm>& terms) {
  if (c.size() == 2 && c[0].shape == Shape::quad && c[0].on_left != c[1].on_left) {
    terms.push_back(term_of(TermKind::quad_pair, !c[0].on_left, c[0].first, c[1].first));
    return true;
  }
  if (c[0].shape == Shape::quad || c[0].shape == Shape::pyramid || !sort_into_ring(c)) return false;
  if (c[0].shape == Shape::prism && !is_apex(c[0].first)) {
    const auto at = [&](std::size_t i) { return c[std::min(i, c.size() - 1)].first; };
    terms.push_back(
        term_of(TermKind::column_ring, false, at(0), at(1), at(2), at(3), at(4), at(5)));
    for (std::size_t i = 5; i + 1 < c.size(); i += 2)
      terms.push_back(term_of(TermKind::column_part, false, at(i + 1), at(0), at(i + 2), at(i)));
    return true;
  }
  if (c.size() != 4) return false;
  if (c[0].shape == Shape::hexahedron) {
    terms.push_back(term_of(TermKind::hex_ring, false, edge, c[0].first, c[0].far, c[1].first,
                            c[1].far, c[2].first, c[2].far, c[3].first, c[3].far));
    return true;
  }
  if (!is_apex(c[2].first)) return false;
  terms.push_back(term_of(TermKind::layer_ring, false, edge, c[0].first[0], c[2].first[0],
                          c[1].first, c[0].far[0], c[1].far[0], c[3].first, c[3].far[0],
                          c[2].far[0]));
  return true;
}

}  // namespace

void reduce_sectors(const Side& edge, std::span<Sector> sectors, bool whole_rings,
                    std::vector<ShapeTerm>& terms) {
  if (whole_rings && add_ring(edge, sectors, terms)) return;
  for (const Sector& sector : sectors) terms.push_back(lone_term(edge, sector));
}

}  // namespace edgemetrics
