#include "bench/terminal/progress.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <numeric>

#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

struct Status {
  bool terminal = isatty(STDERR_FILENO) != 0;
  std::vector<double> forecasts;  // empty outside a study
  std::size_t step = 0;
  double started_at = 0, ends_at = 0;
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
  if (status.step > 0 && !status.activity.empty()) {
    text = fmt::format("step {} of {}", status.step, status.forecasts.size());
    if (status.ends_at > status.shown_at)
      text += fmt::format(", about {} left", rough_duration(status.ends_at - status.shown_at));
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
  if (status.step > 0 && !status.activity.empty() &&
      clock_seconds() - status.shown_at > (status.terminal ? 5 : 60))
    write_status();
}

double seconds_left(const std::vector<double>& forecasts, std::size_t step, double spent) {
  const double done = std::accumulate(forecasts.data(), forecasts.data() + step, 0.0);
  const double rest = std::accumulate(forecasts.begin(), forecasts.end(), 0.0) - done;
  // The first seconds of a long study say little about the rest.
  return done > 0.02 * rest ? rest * spent / done : rest;
}

void begin_study(std::vector<double> forecast_seconds) {
  the_status().forecasts = std::move(forecast_seconds);
  the_status().started_at = clock_seconds();
}

void begin_step(std::string_view name) {
  Status& status = the_status();
  status.ends_at = clock_seconds() + seconds_left(status.forecasts, status.step++,
                                                  clock_seconds() - status.started_at);
  status.step_name = name;
  status.activity = "starting";
  status.shown_at = clock_seconds();
  if (status.forecasts.size() > 1) write_status();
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
