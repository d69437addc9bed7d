// guest team|fork|count SIDE: a C++11 solver with its own OpenMP team, on a square of SIDE boxes a
// side. It prints what became of its threads.
#include <edgemetrics/edgemetrics.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <set>
#include <string>
#include <vector>

namespace {

class Square {
 public:
  explicit Square(int side) {
    for (int j = 0; j <= side; ++j) {
      for (int i = 0; i <= side; ++i) {
        const int n = int(points_.size() / 2), above = n + side + 1;
        points_.insert(points_.end(), {double(i) / side, double(j) / side});
        if (i < side && j < side)
          cells_.insert(cells_.end(), {n, n + 1, above + 1, n, above + 1, above});
      }
    }
    require(edgemetrics_create(&plan_, 2, int64_t(points_.size() / 2), points_.data(),
                               int64_t(cells_.size() / 3), cells_.data(), 0, nullptr, 4, 0, 0));
  }
  Square(const Square&) = delete;
  Square& operator=(const Square&) = delete;
  ~Square() { edgemetrics_destroy(plan_); }

  /// Calls everything that can start threads, and returns the volumes.
  std::vector<double> step() const {
    std::vector<double> normals(4 * edgemetrics_edge_count(plan_)), volumes(points_.size() / 2);
    int64_t inverted = 0;
    require(edgemetrics_update(plan_, points_.data(), normals.data(), volumes.data()));
    require(edgemetrics_update(plan_, points_.data(), normals.data(), nullptr));
    require(edgemetrics_boundary_normals(plan_, points_.data(), normals.data()));
    require(edgemetrics_boundary_corner_normals(plan_, points_.data(), normals.data()));
    require(edgemetrics_count_inverted(plan_, points_.data(), &inverted));
    if (std::abs(std::accumulate(volumes.begin(), volumes.end(), 0.0) - 1) > 1e-9) std::abort();
    return volumes;
  }

 private:
  static void require(int status) {
    if (status != EDGEMETRICS_OK) std::abort();
  }

  std::vector<double> points_;
  std::vector<int> cells_;
  edgemetrics_plan* plan_ = nullptr;
};

void count_the_teams_threads(int side) {
  std::set<pid_t> seen;
  for (int step = 0; step < 10; ++step) {
#pragma omp parallel
#pragma omp critical
    seen.insert(gettid());
    Square(side).step();
  }
  std::printf("%zu threads in all\n", seen.size());
}

void step_in_a_child(int side) {
  const Square square(side);
  const std::vector<double> volumes = square.step();
  if (fork() == 0) {
    alarm(30);
    _exit(square.step() == volumes && Square(side).step() == volumes ? 0 : 1);
  }
  int status = 1;
  wait(&status);
  std::printf("child: %d\n", status);
}

void count_live_threads(int side) {
  Square(side).step();
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "Threads:") {
  }
  status >> word;
  std::printf("%s alive, C++ %ld\n", word.c_str(), __cplusplus);
}

}  // namespace

int main(int count, char** words) {
  if (count != 3) return 2;
  const std::string mode = words[1];
  const int side = int(std::strtol(words[2], nullptr, 10));
  if (mode == "team") count_the_teams_threads(side);
  if (mode == "fork") step_in_a_child(side);
  if (mode == "count") count_live_threads(side);
}
