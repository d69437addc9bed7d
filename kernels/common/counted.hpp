// A scalar that counts what is done to it. As in the paper, a subtraction is an addition and a
// division or a square root a multiplication; signs, absolute values and comparisons are free.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/vec.hpp"

namespace edgemetrics {

struct Operations {
  double additions = 0;
  double multiplications = 0;

  double total() const { return additions + multiplications; }
  Operations operator+(const Operations& other) const {
    return {additions + other.additions, multiplications + other.multiplications};
  }
  Operations operator*(double times) const { return {additions * times, multiplications * times}; }
};

class Counted {
 public:
  Counted(double value = 0) : value_(value) {}  // NOLINT(google-explicit-constructor): a number

  /// The operations on Counted values that work() performs.
  template <class Work>
  static Operations in(const Work& work) {
    tally() = {};
    work();
    return tally();
  }

  friend Counted operator+(Counted a, Counted b) {
    return after(tally().additions, a.value_ + b.value_);
  }
  friend Counted operator-(Counted a, Counted b) {
    return after(tally().additions, a.value_ - b.value_);
  }
  friend Counted operator*(Counted a, Counted b) {
    return after(tally().multiplications, a.value_ * b.value_);
  }
  friend Counted operator/(Counted a, Counted b) {
    return after(tally().multiplications, a.value_ / b.value_);
  }
  Counted& operator+=(Counted other) { return *this = *this + other; }
  Counted& operator-=(Counted other) { return *this = *this - other; }
  Counted& operator*=(Counted other) { return *this = *this * other; }
  friend Counted operator-(Counted a) { return -a.value_; }
  friend Counted sqrt(Counted a) { return after(tally().multiplications, std::sqrt(a.value_)); }
  friend Counted abs(Counted a) { return std::abs(a.value_); }
  friend Counted max(Counted a, Counted b) { return std::max(a.value_, b.value_); }

 private:
  static Operations& tally() {
    thread_local Operations operations;
    return operations;
  }
  static Counted after(double& counter, double value) {
    ++counter;
    return value;
  }

  double value_;
};

template <int D>
Vec<D, Counted> directed(const Vec<D, Counted>& vector, bool forward) {
  return forward ? vector : -vector;
}

}  // namespace edgemetrics
