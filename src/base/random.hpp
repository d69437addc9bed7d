#pragma once

#include <cstdint>

namespace edgemetrics {

/// The index'th value of the SplitMix64 sequence. Unlike <random>'s distributions it is the same
/// with every standard library, and any thread can start anywhere.
inline std::uint64_t random_bits(std::uint64_t seed, std::uint64_t index) {
  std::uint64_t bits = seed + (index + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/// Uniform in [-1, 1).
inline double random_signed_unit(std::uint64_t seed, std::uint64_t index) {
  return double(random_bits(seed, index) >> 11) * 0x1p-52 - 1.0;
}

}  // namespace edgemetrics
