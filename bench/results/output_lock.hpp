#pragma once

#include <string>

namespace edgemetrics {

/// Keeps other runs from writing the same results file. The lock is on a hidden file beside it,
/// since every save replaces the file itself. The system frees it when the process ends, however
/// that happens. Where the file system has no locks, ResultsOutput notices the other run's save.
class OutputLock {
 public:
  /// Throws InvalidArgument if another run holds it.
  explicit OutputLock(const std::string& output);
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

  /// Deletes the hidden files. Safe in a signal handler.
  static void abandon_all();

 private:
  bool is_still_at_its_path() const;

  std::string path_;
  int descriptor_ = -1;
};

}  // namespace edgemetrics
