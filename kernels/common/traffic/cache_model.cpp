#include "kernels/common/traffic/cache_model.hpp"

#include <algorithm>

namespace edgemetrics {

CacheModel::CacheModel(int threads, std::size_t bytes_per_thread)
    : capacity_(std::max<std::size_t>(bytes_per_thread / line_bytes, 1)), caches_(threads) {}

void CacheModel::count_additions(std::size_t additions, bool are_atomic) {
  additions_ += additions;
  if (are_atomic) atomic_additions_ += additions;
}

Traffic CacheModel::traffic() const {
  return {double(moved_lines_ * line_bytes), double(shared_lines_),
          double(atomic_additions_) / double(std::max<std::size_t>(additions_, 1))};
}

void CacheModel::run_phases(std::size_t phases, int parts, Callback<std::size_t, int> work) {
  for (std::size_t phase = 0; phase < phases; ++phase) {
    ++phase_;
    for (int part = 0; part < parts; ++part) {
      thread_ = std::uint16_t(std::size_t(part) % caches_.size());
      work(phase, part);
    }
  }
  ++phase_;
  thread_ = 0;
}

void CacheModel::touch(const void* first, std::size_t bytes, bool writes) {
  if (bytes == 0) return;
  const auto address = reinterpret_cast<std::uintptr_t>(first);
  for (std::uintptr_t number = address / line_bytes; number * line_bytes < address + bytes;
       ++number) {
    Line& line = line_at(number);
    use(line);
    if (writes) note_write(line);
  }
}

CacheModel::Line& CacheModel::line_at(std::uintptr_t number) {
  const std::uintptr_t page_number = number / lines_per_page;
  RecentPage& recent = recent_pages_[page_number % recent_pages_.size()];
  if (recent.page == nullptr || recent.number != page_number) {
    std::unique_ptr<Page>& page = pages_[page_number];
    if (!page) page = std::make_unique<Page>();
    recent = {page_number, page.get()};
  }
  return (*recent.page)[number % lines_per_page];
}

void CacheModel::use(Line& line) {
  Cache& cache = caches_[thread_];
  const auto newest = std::uint32_t(cache.lines_of_generation.size() - 1);
  if (line.holder == thread_ && line.generation == newest) return;

  Cache& holder = caches_[line.holder];
  const bool is_held = line.generation >= holder.oldest;
  if (is_held) {
    --holder.lines_of_generation[line.generation];
    --holder.lines;
  }
  if (!is_held || line.holder != thread_) {
    ++moved_lines_;
    line.is_dirty = false;
  }
  line.holder = thread_;
  line.generation = newest;
  ++cache.lines;

  constexpr std::size_t generations_in_a_cache = 32;
  if (++cache.lines_of_generation.back() * generations_in_a_cache >= capacity_)
    cache.lines_of_generation.push_back(0);
  while (cache.lines > capacity_) cache.lines -= cache.lines_of_generation[cache.oldest++];
}

/// A dirty line will be written back, so that is counted at once.
void CacheModel::note_write(Line& line) {
  if (!line.is_dirty) ++moved_lines_;
  line.is_dirty = true;
  if (line.written_in_phase != phase_) {
    line.written_in_phase = phase_;
    line.writer = thread_;
    line.is_shared = false;
  } else if (line.writer != thread_ && !line.is_shared) {
    line.is_shared = true;
    ++shared_lines_;
  }
}

}  // namespace edgemetrics
