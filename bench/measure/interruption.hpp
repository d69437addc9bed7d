// Lets a signal that would end the program wait until finished rounds are verified and saved.
#pragma once

#include <atomic>
#include <csignal>

namespace edgemetrics {

class Interruption {
 public:
  /// From now on the first signal waits for release(). A second one does not.
  static void hold() {
    int expected = not_held;
    state_.compare_exchange_strong(expected, held);
  }

  /// The signal handler calls this. It returns true if the signal is to wait.
  static bool defer(int signal_number) {
    int expected = held;
    return state_.compare_exchange_strong(expected, signal_number);
  }

  static bool pending() { return state_ > held; }

  /// Raises the signal that waited, if there is one.
  static void release() {
    if (const int waited = state_.exchange(not_held); waited > held) std::raise(waited);
  }

 private:
  static constexpr int not_held = -1;
  static constexpr int held = 0;
  static inline std::atomic<int> state_ = not_held;  // or the number of the waiting signal
};

}  // namespace edgemetrics
