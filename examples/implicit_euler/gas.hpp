// The Euler equations at one face. T is a pack of faces or a double. A *state* is the density, the
// velocity and the pressure. Fluxes and Jacobians are of the conserved mass, momentum and energy.
#pragma once

#include <edgemetrics/scatter.hpp>

namespace sc = edgemetrics::scatter;

inline constexpr double heat_ratio = 1.4;

template <class T, std::size_t Size>
using Row = std::array<T, Size>;

/// A state, seen through a face of unit normal n.
template <std::size_t D, class T>
struct Gas {
  using Vector = Row<T, D + 2>;

  Row<T, D> n, u;
  T density, pressure, enthalpy, speed = 0.0, kinetic = 0.0;

  Gas(const Vector& state, const Row<T, D>& unit)
      : n(unit), density(state[0]), pressure(state[D + 1]) {
    for (std::size_t i = 0; i < D; ++i) {
      u[i] = state[1 + i];
      speed += u[i] * n[i];
      kinetic += 0.5 * u[i] * u[i];
    }
    enthalpy = heat_ratio / (heat_ratio - 1) * pressure / density + kinetic;
  }

  T sound() const { return sc::sqrt(heat_ratio * pressure / density); }

  /// a (1, u, enthalpy) + b (0, n, speed): every flux and every wave below has this form.
  Vector mix(const T& a, const T& b) const {
    Vector sum;
    sum[0] = a;
    for (std::size_t i = 0; i < D; ++i) sum[1 + i] = a * u[i] + b * n[i];
    sum[D + 1] = a * enthalpy + b * speed;
    return sum;
  }

  Vector conserved() const {
    Vector values = mix(density, 0.0);
    values[D + 1] -= pressure;
    return values;
  }

  Vector flux() const {
    Vector values = mix(density * speed, pressure);
    values[D + 1] -= pressure * speed;
    return values;
  }

  /// The derivatives by one conserved variable: of the pressure, and of the speed times the
  /// density.
  T pressure_by(std::size_t i) const {
    return (heat_ratio - 1) * (i == 0 ? kinetic : i <= D ? -u[i - 1] : T(1.0));
  }
  T speed_by(std::size_t i) const { return i == 0 ? -speed : i <= D ? n[i - 1] : T(0.0); }

  Vector flux_by(std::size_t i) const {
    Vector column = mix(speed_by(i), pressure_by(i));
    column[i] += speed;
    return column;
  }
};

template <std::size_t D, class T>
struct Face {
  T area = 0.0;
  Row<T, D> unit;

  explicit Face(const Row<T, D>& normal) {
    for (const T& component : normal) area += component * component;
    area = sc::sqrt(area);
    for (std::size_t i = 0; i < D; ++i) unit[i] = normal[i] / area;
  }
};

/// Roe's flux between two states.
template <std::size_t D, class T>
class Roe {
 public:
  using Vector = Row<T, D + 2>;
  using Block = Row<T, (D + 2) * (D + 2)>;  // column by column

  Roe(const Vector& left, const Vector& right, const Row<T, D>& normal)
      : face_(normal),
        left_(left, face_.unit),
        right_(right, face_.unit),
        mean_(average(), face_.unit) {
    const T sound = mean_.sound(), fastest = sc::abs(mean_.speed) + sound;
    // No wave may quite stand still, or it would get no dissipation.
    const auto size_of = [&](const T& speed) { return sc::max(sc::abs(speed), 0.001 * fastest); };
    const T ahead = size_of(mean_.speed + sound), behind = size_of(mean_.speed - sound);
    convected_ = size_of(mean_.speed);
    even_ = 0.5 * (ahead + behind) - convected_;
    odd_ = 0.5 * (ahead - behind);
    per_sound_ = 1.0 / sound;
    reach = fastest * face_.area;
  }

  /// The fastest wave's speed times the area, which limits the time step.
  T reach;

  Vector flux() const {
    const Vector left = left_.flux(), right = right_.flux(), before = left_.conserved(),
                 after = right_.conserved();
    Vector flux =
        acoustic(right_.pressure - left_.pressure, mean_.density * (right_.speed - left_.speed));
    for (std::size_t i = 0; i < D + 2; ++i)
      flux[i] =
          0.5 * face_.area * (left[i] + right[i] - convected_ * (after[i] - before[i]) - flux[i]);
    return flux;
  }

  /// The dissipation's matrix is held fixed.
  void jacobians(Block& by_left, Block& by_right) const {
#pragma GCC unroll 5
    for (std::size_t column = 0; column < D + 2; ++column) {
      const Vector left = left_.flux_by(column), right = right_.flux_by(column);
      Vector upwind = acoustic(mean_.pressure_by(column), mean_.speed_by(column));
      upwind[column] += convected_;
      for (std::size_t row = 0; row < D + 2; ++row) {
        by_left[column * (D + 2) + row] = 0.5 * face_.area * (left[row] + upwind[row]);
        by_right[column * (D + 2) + row] = 0.5 * face_.area * (right[row] - upwind[row]);
      }
    }
  }

 private:
  Vector average() const {
    const T ratio = sc::sqrt(right_.density / left_.density), weight = 1.0 / (1.0 + ratio);
    T heat = (left_.enthalpy + ratio * right_.enthalpy) * weight;
    Vector state;
    state[0] = ratio * left_.density;
    for (std::size_t i = 0; i < D; ++i) {
      state[1 + i] = (left_.u[i] + ratio * right_.u[i]) * weight;
      heat -= 0.5 * state[1 + i] * state[1 + i];
    }
    state[D + 1] = (heat_ratio - 1) / heat_ratio * state[0] * heat;
    return state;
  }

  /// What the sound waves dissipate beyond the convected part, for jumps in these two.
  Vector acoustic(const T& pressure, const T& momentum) const {
    return mean_.mix((even_ * pressure * per_sound_ + odd_ * momentum) * per_sound_,
                     even_ * momentum + odd_ * pressure * per_sound_);
  }

  Face<D, T> face_;
  Gas<D, T> left_, right_, mean_;
  T convected_, even_, odd_, per_sound_;
};

/// Venkatakrishnan's limiter for a change from a node towards a face, given how far its neighbours
/// lie above and below it. Changes well under sqrt(smooth) are not limited.
template <class T>
T limiter_for(const T& change, const T& above, const T& below, double smooth) {
  const T room = sc::select(change > 0, above, below);
  const T common = room * (room + change) + smooth;
  return (common + room * change) / (common + 2 * change * change);
}
