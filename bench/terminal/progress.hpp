// What the program says while it works. Results go to standard output, and all else to standard
// error: a status line on a terminal, and otherwise plain lines, about one a minute in a study.
#pragma once

#include <fmt/format.h>

#include <chrono>
#include <string_view>
#include <vector>

namespace edgemetrics {

/// From now on a stream that is full or closed cannot stop the work. Only when the reader of the
/// results goes away, as `head` does, the program ends at once.
void guard_standard_streams();
/// From now on the program goes on without that reader too, because the results also go to a file.
void outlive_reader_of_results();

/// Says what is being done. Empty text clears the status line.
void show_progress(std::string_view activity);

/// Says it again if that is long ago. Cheap enough to call between two timed turns.
void refresh_progress();

/// From now on progress names the step, and the time left if each step has a forecast above 0.
void begin_study(std::vector<double> forecast_seconds);
void begin_step(std::string_view name);

/// The forecast for the steps from `step` on, at the pace of those before, which took `spent`.
double seconds_left(const std::vector<double>& forecasts, std::size_t step, double spent);

void print_result(std::string_view text);
/// Writes the text to standard error, as it is.
void print_aside(std::string_view text);
void warn(std::string_view text);

template <class Work>
double seconds_for(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace edgemetrics
