// Long calls let other Python threads run. A daemon thread can be inside one when the interpreter
// ends, and neither may then harm the other.
#pragma once

#include <Python.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <exception>

#include "base/callback.hpp"

namespace edgemetrics {

inline std::atomic<int> calls_without_gil = 0;

/// Call this once, on import. Running calls must end before the static objects that they use are
/// destroyed.
inline void wait_for_calls_at_exit() {
  pthread_atfork(nullptr, nullptr, [] { calls_without_gil = 0; });
  Py_AtExit([] {
    while (calls_without_gil > 0) usleep(1000);
  });
}

inline void without_gil(Callback<> work) {
  ++calls_without_gil;
  PyThreadState* const thread = PyEval_SaveThread();
  std::exception_ptr failure;
  try {
    work();
  } catch (...) {
    failure = std::current_exception();
  }
  --calls_without_gil;
  try {
    PyEval_RestoreThread(thread);
  } catch (...) {
    // An ending interpreter unwinds the thread, which would free Python objects without the GIL.
    for (;;) pause();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace edgemetrics
