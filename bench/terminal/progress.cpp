#include "bench/terminal/progress.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

struct Status {
  bool terminal = isatty(STDERR_FILENO) != 0;
  std::optional<TimeLeft> study;
  std::string step_name;
  std::string activity;
  double shown_at = 0;
  bool outlives_reader = false;
};

Status& the_status() {
  static Status status;
  return status;
}

double clock_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void write_status() {
  Status& status = the_status();
  status.shown_at = clock_seconds();
  std::string text;
  if (status.study && !status.activity.empty()) {
    text = fmt::format("step {} of {}", status.study->step(), status.study->steps());
    if (const auto left = status.study->seconds(status.shown_at))
      text += fmt::format(", about {} left", rough_duration(*left));
    text += status.terminal ? ": " : " (" + status.step_name + "): ";
  }
  text += status.activity;
  print_aside(status.terminal ? fmt::format("\r\033[K{:.79}", text)
                              : fmt::format("edgemetrics: {}\n", text));
}

}  // namespace

void guard_standard_streams() {
  // A file opened later would take a closed stream's number, and get its text.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
  std::signal(SIGPIPE, SIG_IGN);
}

void outlive_reader_of_results() { the_status().outlives_reader = true; }

void print_aside(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void show_progress(std::string_view activity) {
  the_status().activity = activity;
  the_status().terminal ? write_status() : refresh_progress();
}

void refresh_progress() {
  const Status& status = the_status();
  if (status.study && !status.activity.empty() &&
      clock_seconds() - status.shown_at > (status.terminal ? 5 : 60))
    write_status();
}

void begin_study(TimeLeft steps) { the_status().study = std::move(steps); }

void begin_step(std::string_view name) {
  Status& status = the_status();
  status.study->begin_step(clock_seconds());
  status.step_name = name;
  status.activity = "starting";
  status.shown_at = clock_seconds();
  if (status.study->steps() > 1) write_status();
}

void begin_group(double share_of_rest) {
  if (auto& study = the_status().study) study->begin_group(clock_seconds(), share_of_rest);
}

void expect_group_to_end_in(double seconds) {
  if (auto& study = the_status().study) study->expect_group_to_end(clock_seconds() + seconds);
}

void print_result(std::string_view text) {
  show_progress("");
  const bool written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  if (written || errno != EPIPE || the_status().outlives_reader) return;
  std::signal(SIGPIPE, SIG_DFL);
  std::raise(SIGPIPE);
}

void warn(std::string_view text) {
  show_progress("");
  print_aside(fmt::format("edgemetrics: warning: {}\n", text));
}

}  // namespace edgemetrics
