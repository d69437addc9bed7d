#include "bench/terminal/progress.hpp"

#include <unistd.h>

#include "bench/terminal/text.hpp"

namespace edgemetrics {
namespace {

struct Status {
  bool terminal = isatty(STDERR_FILENO) != 0;
  std::optional<TimeLeft> study;
  std::string step_name;
  std::string activity;
  double shown_at = 0;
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
  if (status.terminal) {
    fmt::print(stderr, "\r\033[K{:.79}", text);
  } else {
    fmt::print(stderr, "edgemetrics: {}\n", text);
  }
}

}  // namespace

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
  fmt::print("{}", text);
  std::fflush(stdout);
}

void warn(std::string_view text) {
  show_progress("");
  fmt::print(stderr, "edgemetrics: warning: {}\n", text);
}

}  // namespace edgemetrics
