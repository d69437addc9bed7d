// The file behind --out or --csv. It sees to it that no run destroys what it did not write.
#pragma once

#include <optional>

#include "bench/results/output_lock.hpp"
#include "bench/results/results_file.hpp"

namespace edgemetrics {

/// Whether a results file with this command line is a study of `scale`.
bool is_scale(const std::string& command);

class ResultsOutput {
 public:
  using Format = void (*)(const ResultsFile&, OutputFile&);

  /// Throws InvalidArgument unless the path is free, or is a stream, an empty file, one of our
  /// tables or a finished results file. `command` may replace its own unfinished `bench` or
  /// `paper`, since those cannot be resumed. Returns whether the file holds a finished study of
  /// `scale`.
  static bool require_replaceable(const std::string& path, const std::string& command);

  /// Locks the file until this object ends. Throws now, and not after a long run, if it may not be
  /// replaced. A run that resumes the file replaces nothing.
  ResultsOutput(std::string path, Format format, const std::string& command, bool resumes);

  /// Saves the results so far. A stream gets them only once, from finish().
  void save(const ResultsFile& results);
  void finish(const ResultsFile& results);
  /// Throws if another run took the file meanwhile, and says where our results are.
  void require_kept_its_name() const;

 private:
  /// The inode, the size and the time of the last change; all 0 if there is no file.
  using Version = std::array<std::int64_t, 4>;
  static Version version_of(const std::string& path);

  void keep_earlier_study();

  std::string given_path_;
  std::string path_;  // another, once a second run has written to the given one
  Format format_;
  std::optional<OutputLock> lock_;
  bool is_stream_;
  bool holds_finished_study_ = false;
  Version version_{};  // as this run last saw it
};

}  // namespace edgemetrics
