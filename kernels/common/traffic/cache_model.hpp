// Models the bytes that a team moves between its last-level caches and the memory.
//
// Each thread has a fully associative cache that evicts the least recently used line, allocates on
// a write, and starts empty. A line is in one cache at most, that of the last thread to touch it,
// so a line that changes hands counts as traffic too.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "base/simulated_team.hpp"

namespace edgemetrics {

struct Traffic {
  double bytes = 0;         // of the lines that are loaded, and of those that are written back
  double shared_lines = 0;  // that several threads write in one phase, summed over the phases
  double atomic_share = 0;  // of the items' additions, those that are handed out as atomic
};

/// Accesses are charged to the thread whose part is being played, and outside a team to the first.
class CacheModel final : public SimulatedTeam {
 public:
  static constexpr std::size_t line_bytes = 64;

  CacheModel(int threads, std::size_t bytes_per_thread);

  void read(const void* first, std::size_t bytes) { touch(first, bytes, false); }
  void write(const void* first, std::size_t bytes) { touch(first, bytes, true); }
  void count_additions(std::size_t additions, bool are_atomic);

  Traffic traffic() const;

  void run_phases(std::size_t phases, int parts, Callback<std::size_t, int> work) override;

 private:
  struct Line {
    std::uint32_t generation = 0;  // in its holder's cache
    std::uint32_t written_in_phase = 0;
    std::uint16_t holder = 0;
    std::uint16_t writer : 14 = 0;
    bool is_dirty : 1 = false;
    bool is_shared : 1 = false;
  };

  /// A line's age is kept only as the generation of its last use. When the cache is full, the
  /// oldest generation leaves as a whole.
  struct Cache {
    std::vector<std::size_t> lines_of_generation{0, 0};
    std::uint32_t oldest = 1;
    std::size_t lines = 0;
  };

  static constexpr std::size_t lines_per_page = 1 << 14;
  using Page = std::array<Line, lines_per_page>;
  struct RecentPage {
    std::uintptr_t number = 0;
    Page* page = nullptr;
  };

  void touch(const void* first, std::size_t bytes, bool writes);
  Line& line_at(std::uintptr_t number);
  void use(Line& line);
  void note_write(Line& line);

  std::size_t capacity_;  // in lines
  std::vector<Cache> caches_;
  std::unordered_map<std::uintptr_t, std::unique_ptr<Page>> pages_;
  std::array<RecentPage, 4096> recent_pages_{};
  std::uint16_t thread_ = 0;
  std::uint32_t phase_ = 1;
  std::size_t moved_lines_ = 0, shared_lines_ = 0, additions_ = 0, atomic_additions_ = 0;
};

}  // namespace edgemetrics
