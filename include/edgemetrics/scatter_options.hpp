// The choices that a loop of scatter.hpp is built with.
#pragma once

#include <array>

namespace edgemetrics::scatter {

/// How threads are kept from writing to one node at once. `automatic`, `owner`, `gather`, `pull`
/// and `fastest` give the bits of `serial`, at any thread count.
enum class Strategy {
  automatic,       // `owner` if it repeats little, else `gather` or `pull`; a small loop is serial
  serial,          // one thread
  atomic,          // every addition is atomic
  coloring,        // items that share no node run together
  block_coloring,  // the same for blocks of consecutive items
  owner,           // a thread owns some nodes, and evaluates every item that reaches them
  private_copies,  // each thread adds to a copy of its own, and the copies are summed
  gather,          // each item's values are stored, and then each node sums its own
  pull,            // each node evaluates its own items, and sums them in registers
  fastest          // a kernel's first calls try `owner`, `gather` and `pull`; the quickest stays
};

inline constexpr std::array strategies{
    Strategy::automatic,      Strategy::serial, Strategy::atomic,         Strategy::coloring,
    Strategy::block_coloring, Strategy::owner,  Strategy::private_copies, Strategy::gather,
    Strategy::pull,           Strategy::fastest};

/// Returns the name as it is spelled above. Throws InvalidArgument for any other value.
__attribute__((visibility("default"))) const char* name_of(Strategy strategy);

struct Options {
  /// The number of the first node, 0 or 1.
  int index_base = 0;
  /// The size of your OpenMP team; 0 takes OpenMP's default. A run starts that whole team or none.
  int threads = 0;
  Strategy strategy = Strategy::automatic;
};

}  // namespace edgemetrics::scatter
