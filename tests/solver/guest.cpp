// guest MODE SIDE: a C++11 solver with its own OpenMP team, on a square of SIDE boxes a side. It
// prints what became of its threads.
#include <dlfcn.h>
#include <edgemetrics/edgemetrics.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <set>
#include <string>
#include <thread>
#include <vector>

namespace {

class Square {
 public:
  explicit Square(int side, int threads = 0) {
    for (int j = 0; j <= side; ++j) {
      for (int i = 0; i <= side; ++i) {
        const int n = int(points_.size() / 2), above = n + side + 1;
        points_.insert(points_.end(), {double(i) / side, double(j) / side});
        if (i < side && j < side)
          cells_.insert(cells_.end(), {n, n + 1, above + 1, n, above + 1, above});
      }
    }
    require(edgemetrics_create(&plan_, 2, int64_t(points_.size() / 2), points_.data(),
                               int64_t(cells_.size() / 3), cells_.data(), 0, nullptr, 4, 0,
                               threads));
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

  void update(std::vector<double>& normals) const {
    require(edgemetrics_update(plan_, points_.data(), normals.data(), nullptr));
  }
  std::vector<double> normals() const {
    std::vector<double> normals(2 * edgemetrics_edge_count(plan_));
    update(normals);
    return normals;
  }

 private:
  static void require(int status) {
    if (status == EDGEMETRICS_OK) return;
    std::printf("%s\n", edgemetrics_message());
    std::exit(1);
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

void count_the_teams_cpus(int side) {
  Square(side).step();
  cpu_set_t all;
  CPU_ZERO(&all);
  int widest = 0;
#pragma omp parallel
#pragma omp critical
  {
    cpu_set_t own;
    sched_getaffinity(0, sizeof own, &own);
    CPU_OR(&all, &all, &own);
    widest = std::max(widest, CPU_COUNT(&own));
  }
  std::printf("%d CPUs, %d a thread\n", CPU_COUNT(&all), widest);
}

void load_a_runtime_late(int side) {
  if (dlopen(std::getenv("LATE_RUNTIME"), RTLD_NOW) != nullptr) count_the_teams_cpus(side);
}

void call_from_many_threads(int side, bool nested) {
  constexpr int callers = 8;
  const Square square(side, 16);
  const std::vector<double> right = square.normals();
  std::vector<std::vector<double>> results(callers, std::vector<double>(right.size()));
  pthread_barrier_t together;
  pthread_barrier_init(&together, nullptr, callers);
  const auto call = [&](int caller) {
    pthread_barrier_wait(&together);
    square.update(results[caller]);
    pthread_barrier_wait(&together);
  };
  if (nested) {
    omp_set_max_active_levels(2);
#pragma omp parallel num_threads(callers)
    call(omp_get_thread_num());
  } else {
    std::vector<std::thread> threads;
    threads.reserve(callers);
    for (int caller = 0; caller < callers; ++caller) threads.emplace_back(call, caller);
    for (std::thread& thread : threads) thread.join();
  }
  std::printf("%td right\n", std::count(results.begin(), results.end(), right));
}

void call_after_the_team_shrank(int side, bool by_the_solver) {
  const Square square(side, 16);
  const std::vector<double> right = square.normals();
  std::vector<double> result(right.size());
  if (by_the_solver) {
#pragma omp parallel num_threads(2)
    usleep(1);
  } else {
    Square(side, 2).step();
  }
  usleep(200000);
  constexpr std::size_t piece = 16 << 20;
  void* last = nullptr;
  for (void* next = nullptr; next != MAP_FAILED;
       next = mmap(nullptr, piece, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))
    last = next;
  munmap(last, piece);
  square.update(result);
  std::printf("%d right\n", int(result == right));
}

}  // namespace

int main(int count, char** words) {
  if (count != 3) return 2;
  const std::string mode = words[1];
  const int side = int(std::strtol(words[2], nullptr, 10));
  if (mode == "team") count_the_teams_threads(side);
  if (mode == "fork") step_in_a_child(side);
  if (mode == "count") count_live_threads(side);
  if (mode == "cpus") count_the_teams_cpus(side);
  if (mode == "late") load_a_runtime_late(side);
  if (mode == "callers" || mode == "nested") call_from_many_threads(side, mode == "nested");
  if (mode == "resize" || mode == "shrink") call_after_the_team_shrank(side, mode == "shrink");
}
