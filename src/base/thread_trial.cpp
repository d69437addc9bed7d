#include "base/team.hpp"

#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <span>
#include <thread>

#include "base/runtimes.hpp"

namespace edgemetrics {
namespace {

/// This covers what the runtime allocates beside the stacks.
constexpr std::size_t spare_bytes = 1 << 20;

struct TrialThread {
  std::mutex* gate;
  pthread_t handle;
  pid_t number;
};

void* wait_at_gate(void* argument) {
  TrialThread& thread = *static_cast<TrialThread*>(argument);
  thread.number = this_thread_number();
  const std::lock_guard<std::mutex> lock(*thread.gate);
  return nullptr;
}

/// A joined thread counts against `ulimit -u` for a moment longer. A debugger can prolong that.
void wait_until_gone(std::span<const TrialThread> threads) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  for (const TrialThread& thread : threads) pthread_join(thread.handle, nullptr);
  for (const TrialThread& thread : threads) {
    while (is_alive(thread.number) && std::chrono::steady_clock::now() < deadline)
      std::this_thread::yield();
  }
}

}  // namespace

pid_t this_thread_number() { return pid_t(syscall(SYS_gettid)); }

bool is_alive(pid_t thread) { return syscall(SYS_tgkill, getpid(), thread, 0) == 0; }

bool can_make_threads(int count) {
  // Allocated first, since a thread's first allocation reserves an arena of 64 MB.
  const std::unique_ptr<TrialThread[], void (*)(void*)> threads(
      static_cast<TrialThread*>(std::malloc(count * sizeof(TrialThread) + spare_bytes)), std::free);
  if (!threads) return false;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (const std::size_t bytes = runtime_stack_bytes(); bytes > 0)
    pthread_attr_setstacksize(&attributes, bytes);
  std::mutex gate;
  int made = 0;
  for (const std::lock_guard<std::mutex> closed(gate); made < count; ++made) {
    threads[made].gate = &gate;
    if (pthread_create(&threads[made].handle, &attributes, wait_at_gate, &threads[made]) != 0)
      break;
  }
  wait_until_gone({threads.get(), std::size_t(made)});
  pthread_attr_destroy(&attributes);
  return made == count;
}

}  // namespace edgemetrics
