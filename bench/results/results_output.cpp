#include "bench/results/results_output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "bench/terminal/progress.hpp"
#include "mesh_io/input_file.hpp"
#include "mesh_io/names.hpp"

namespace edgemetrics {
namespace {

/// Makes the empty file PATH.1, or PATH.2 and so on, which no other run can then take.
std::string claim_name_beside(const std::string& path) {
  for (int number = 1;; ++number) {
    std::string name = fmt::format("{}.{}", path, number);
    const int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (descriptor >= 0) close(descriptor);
    if (descriptor >= 0) return name;
    if (errno != EEXIST) throw Error(name + ": cannot write: " + std::strerror(errno));
  }
}

}  // namespace

bool is_scale(const std::string& command) { return command.starts_with("edgemetrics scale"); }

bool ResultsOutput::require_replaceable(const std::string& path, const std::string& command) {
  // A container's mounted file must exist before the first run, so it starts empty.
  if (std::error_code absent;
      is_stream(path) || std::filesystem::file_size(path, absent) == 0 || absent)
    return false;
  std::string start(std::min<std::size_t>(size_of_input(path), 1000), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  if (starts_results_csv(start)) return false;
  const auto refuse = [&](const std::string& cause) {
    throw InvalidArgument(fmt::format(
        "{} is not replaced, since it is no results file or table of ours{}; remove it, or choose "
        "another name",
        path, cause));
  };
  if (start.find('{') == std::string::npos) refuse("");
  ResultsFile earlier;
  try {
    earlier = load_results(path);
  } catch (const InvalidArgument& error) {
    refuse(fmt::format(" that can be read ({})", printable(error.what())));
  }
  if (earlier.complete) return is_scale(earlier.command);
  if (earlier.command == command && !is_scale(command)) return false;
  throw InvalidArgument(
      fmt::format("{} holds an unfinished study; {}, remove it, or choose another name", path,
                  is_scale(earlier.command) ? "go on with it by scale --resume"
                                            : "start it again by " + printable(earlier.command)));
}

ResultsOutput::ResultsOutput(std::string path, Format format, const std::string& command,
                             bool resumes)
    : given_path_(std::move(path)),
      path_(given_path_),
      format_(format),
      is_stream_(is_stream(path_)) {
  if (is_stream_) return;
  lock_.emplace(path_);
  version_ = version_of(path_);
  holds_finished_study_ = !resumes && require_replaceable(path_, command);
}

ResultsOutput::Version ResultsOutput::version_of(const std::string& path) {
  // A network file system asks its server again when a file is opened.
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return {};
  struct stat file {};
  fstat(descriptor, &file);
  close(descriptor);
  if (file.st_size == 0) return {};
  return {std::int64_t(file.st_ino), file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec};
}

void ResultsOutput::keep_earlier_study() {
  const InputFile earlier(path_);
  OutputFile copy(claim_name_beside(path_), path_);
  copy.write(earlier.bytes());
  copy.commit();
  show_progress("");
  print_aside(fmt::format("edgemetrics: note: the finished study in {} is kept as {}\n", path_,
                          copy.path()));
}

void ResultsOutput::save(const ResultsFile& results) {
  if (is_stream_) return;
  if (std::exchange(holds_finished_study_, false) && version_of(path_) == version_)
    keep_earlier_study();
  std::optional<OutputFile> file(path_);
  format_(results, *file);
  file->finish_writing();
  // Without locks, or with locks that each host keeps to itself, another run may have saved here.
  if (const Version now = version_of(path_); now != version_ && now != Version{}) {
    path_ = claim_name_beside(given_path_);
    warn(fmt::format("another run has written {}, so this one saves to {}", given_path_, path_));
    file.emplace(path_, given_path_);
    format_(results, *file);
  }
  file->commit();
  version_ = version_of(path_);
}

void ResultsOutput::finish(const ResultsFile& results) {
  if (!is_stream_) return save(results);
  OutputFile stream(path_);
  format_(results, stream);
  stream.commit();
}

void ResultsOutput::require_kept_its_name() const {
  if (path_ == given_path_) return;
  throw Error(
      fmt::format("{} holds another run's results; this run's are in {}", given_path_, path_));
}

}  // namespace edgemetrics
