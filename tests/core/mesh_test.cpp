#include <filesystem>
#include <fstream>
#include <set>

#include "base/control_groups.hpp"
#include "base/memory.hpp"
#include "mesh/orientation.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Grid, HasTheCountsOfItsFormulasAndAFullyTaggedBoundary) {
  for (const int dimension : {2, 3, 4}) {
    const GridSpec spec{dimension, 3};
    const Prepared given(generate_grid(spec, 3));
    EXPECT_EQ(given.mesh.node_count(), spec.node_count());
    EXPECT_EQ(given.mesh.cell_count(), spec.cell_count());
    EXPECT_EQ(given.topology.edge_count(), spec.edge_count());
    const auto tags = tags_of_faces(given.mesh, given.topology.boundary);
    for (int side = 1; side <= 2 * dimension; ++side) {
      EXPECT_EQ(std::count(tags.begin(), tags.end(), side),
                factorial(dimension - 1) * std::pow(3, dimension - 1));
    }
    EXPECT_EQ(std::count(tags.begin(), tags.end(), 0), 0);
  }
  EXPECT_EQ(parse_grid_name("square:255")->cell_count(), 130050);
  EXPECT_EQ(parse_grid_name("cube:256")->node_count(), 16974593);
}

TEST(Grid, FullPerturbationNeverInvertsACellAndFollowsTheSeed) {
  for (const int dimension : {2, 3, 4}) {
    for (std::uint64_t seed = 0; seed < 10; ++seed) {
      EXPECT_EQ(count_inverted_cells(grid(dimension, 4, seed % 2 == 0 ? 1 : 1e6, seed), 2), 0);
    }
    EXPECT_EQ(grid(dimension, 3).points, generate_grid({dimension, 3, 1}, 5).points);
    EXPECT_NE(grid(dimension, 3).points, grid(dimension, 3, 1, 2).points);
  }
}

TEST(Grid, StretchesTheWallLayerToTheAspectRatio) {
  const Mesh mesh = generate_grid({2, 20, 0, 1e6}, 1);
  EXPECT_NEAR(mesh.points[2] / mesh.points[2 * 21 + 1], 1e6, 1e-3);
  EXPECT_EQ(mesh.points.back(), 1);
}

TEST(Grid, RefusesBadNamesAndSizes) {
  for (const char* name : {"cube:", "cube:0", "cube:-1", "cube:4x", "square:1.5"})
    EXPECT_THROW(parse_grid_name(name), InvalidArgument);
  EXPECT_FALSE(parse_grid_name("cube.su2"));
  EXPECT_THAT(error_of<TooLarge>([] { check_grid({3, 1000}); }), HasSubstr("6000000000 cells"));
  EXPECT_THROW(check_grid({3, 4, std::nan("")}), InvalidArgument);
}

TEST(Topology, OfTwoTrianglesWoundAgainstEachOther) {
  const Prepared given(Mesh{{2, {0, 0, 1, 0, 1, 1, 0, 1}, {0, 1, 2, 0, 3, 2}}});
  EXPECT_THAT(given.mesh.simplices, ElementsAre(0, 1, 2, 0, 2, 3));
  EXPECT_THAT(given.topology.edges, ElementsAre(0, 1, 0, 2, 0, 3, 1, 2, 2, 3));
  EXPECT_THAT(given.topology.boundary.simplices, ElementsAre(0, 1, 3, 0, 1, 2, 2, 3));
  EXPECT_EQ(given.topology.find_edge(3, 1), no_index);
}

TEST(Topology, IsTheSameAtAnyThreadCount) {
  Mesh mesh = renumbered(grid(3, 6), "random", 2);
  const Topology alone = build_topology(mesh, 1);
  for (const int threads : {3, 16}) {
    const Topology shared = build_topology(mesh, threads);
    EXPECT_EQ(shared.edges, alone.edges);
    EXPECT_EQ(shared.boundary, alone.boundary);
  }
}

TEST(Topology, InvertedAndFlatCellsFollowTheirNeighbours) {
  for (const int dimension : {2, 3, 4}) {
    for (const double x : {0.5, 0.6}) {
      Mesh mesh = generate_grid({dimension, 4}, 1);
      const Array<Index> wound = mesh.simplices;
      const auto inner = std::size_t((std::pow(5, dimension) - 1) / 4);
      mesh.points[inner * dimension] = x;  // onto the next node, or past it
      for (std::size_t first = 0; first < mesh.simplices.size();
           first += std::size_t(2) * (dimension + 1)) {
        std::swap(mesh.simplices[first + dimension - 1], mesh.simplices[first + dimension]);
      }
      const Prepared given(mesh);
      EXPECT_EQ(given.mesh.simplices, wound);
      EXPECT_GT(count_inverted_cells(given.mesh, 2), 0);
      expect_variants_right(mesh, 2, "serial|/ring/|fused");
    }
  }
}

TEST(Topology, RefusesWhatIsNoMesh) {
  const auto error_for = [](Array<Index> cells, double last = 3) {
    return error_of<InvalidMesh>([&] {
      Prepared(Mesh{{2, {0, 0, 1, 0, 0, 1, 0, -1, 2, last}, cells}});
    });
  };
  EXPECT_THAT(error_for({0, 1, 2, 0, 1, 3, 0, 1, 4}),
              HasSubstr("cell 2 (counted from 0) has a face shared by three"));
  EXPECT_THAT(error_for({0, 1, 5}), HasSubstr("out of range"));
  EXPECT_THAT(error_for({0, 1, 1}), HasSubstr("same node twice"));
  EXPECT_THAT(error_for({0, 1, 2, 2, 0, 1}), HasSubstr("repeated"));
  EXPECT_THAT(error_for({0, 1, 2, 1, 2, 3, 2, 3, 4, 3, 4, 0, 4, 0, 1}), HasSubstr("twisted"));
  EXPECT_THAT(error_for({0, 1, 2}, HUGE_VAL), HasSubstr("node 4"));
  EXPECT_THAT(error_for({}), HasSubstr("no cells"));
}

TEST(Renumbering, TheHilbertCurveStepsFromNeighbourToNeighbour) {
  for (const int dimension : {2, 3, 4}) {
    const Mesh mesh = generate_grid({dimension, 7}, 1);
    const Array<Index> order = hilbert_order(mesh, 3);
    for (std::size_t i = 1; i < order.size(); ++i) {
      const std::set<Index> steps{1, 8, 64, 512};
      ASSERT_TRUE(
          steps.contains(std::max(order[i], order[i - 1]) - std::min(order[i], order[i - 1])));
    }
  }
}

TEST(Renumbering, RestoresLocalityAndKeepsTags) {
  const auto mean_span = [](const Prepared& given) {
    double sum = 0;
    for (std::size_t i = 0; i < given.topology.edges.size(); i += 2)
      sum += given.topology.edges[i + 1] - given.topology.edges[i];
    return sum / double(given.topology.edge_count());
  };
  const Prepared shuffled(renumbered(grid(2, 40), "random", 2));
  for (const char* order : {"rcm", "hilbert"}) {
    const Prepared sorted(renumbered(shuffled.mesh, order, 2));
    EXPECT_LT(mean_span(sorted), mean_span(shuffled) / 10);
    const auto tags = tags_of_faces(sorted.mesh, sorted.topology.boundary);
    EXPECT_EQ(std::count(tags.begin(), tags.end(), 3), 40);
    expect_variants_right(renumbered(riddled(grid(3, 4)), order, 2), 2, "fused");
  }
}

TEST(Limits, AreTheTightestOfTheSystemAndEveryControlGroup) {
  const auto root =
      std::filesystem::path(testing::TempDir()) / ("memory-" + std::to_string(getpid()));
  const auto put = [&](const std::string& name, const char* text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  put("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");
  EXPECT_EQ(available_memory(root), 8192000);
  put("proc/self/cgroup", "0::/job/step\n");
  put("sys/fs/cgroup/job/step/memory.max", "max\n");
  put("sys/fs/cgroup/job/memory.max", "5000000\n");
  put("sys/fs/cgroup/job/memory.current", "2000000\n");
  put("sys/fs/cgroup/job/memory.stat", "anon 5\ninactive_file 500000\n");
  EXPECT_EQ(available_memory(root), 3500000);
  put("sys/fs/cgroup/job/memory.high", "4000000\n");
  EXPECT_EQ(available_memory(root), 2500000);
  put("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  EXPECT_EQ(cpu_quota(root), HUGE_VAL);
  put("sys/fs/cgroup/job/cpu.max", "150000 100000\n");
  EXPECT_EQ(cpu_quota(root), 1.5);
  put("proc/self/cgroup", "4:cpuset:/set\n3:cpu,cpuacct:/job\n");
  put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  for (const std::string group : {"set", "job"}) {
    put("sys/fs/cgroup/cpu/" + group + "/cpu.cfs_quota_us", group == "job" ? "300\n" : "100\n");
    put("sys/fs/cgroup/cpu/" + group + "/cpu.cfs_period_us", "100\n");
  }
  EXPECT_EQ(cpu_quota(root), 3);
  put("proc/self/cgroup", "3:cpu:/other\n2:memory:/job\n");
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "700000\n");
  EXPECT_EQ(available_memory(root), 700000);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace edgemetrics::test
