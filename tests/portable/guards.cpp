#include "guards.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

std::atomic<long> allocations{0};

std::span<double> guarded(const std::vector<double>& values) {
  const auto page = std::size_t(sysconf(_SC_PAGESIZE));
  const std::size_t bytes = (values.size() * sizeof(double) / page + 1) * page;
  auto* memory = static_cast<char*>(
      mmap(nullptr, bytes + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  mprotect(memory + bytes, page, PROT_NONE);
  const std::span<double> copy(reinterpret_cast<double*>(memory + bytes) - values.size(),
                               values.size());
  std::copy(values.begin(), values.end(), copy.begin());
  return copy;
}

bool check(bool passed, const char* what) {
  std::printf("%s: %s\n", passed ? "ok" : "FAILED", what);
  return passed;
}

void* operator new(std::size_t bytes) {
  ++allocations;
  return std::malloc(bytes);
}
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  ++allocations;
  const auto step = std::size_t(alignment);
  return std::aligned_alloc(step, (bytes + step - 1) / step * step);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }
