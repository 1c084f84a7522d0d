// What the CUDA back end costs, in the simulator's counts. It prints docs/gpu.md's tables.
#include <cinttypes>

#include "tests/library/support.h"
#include "tests/simulator/gpusim.h"

namespace {

using gpusim::Counts;

// The counts of one run, from staging to the last round.
struct Measured {
  Counts all;
  Counts sorting;  // by CUB
  std::map<std::string, Counts> rounds;

  Measured(const char *name, const Graph &graph) {
    Context context = open(on("cuda"));
    gpusim::counts() = {gpusim::counts().calls};
    for (auto &[kernel, counts] : gpusim::kernel_counts()) counts = {};
    for (auto &[range, counts] : gpusim::range_counts()) counts = {};
    algorithm(name).run(context, graph);
    all = gpusim::counts();
    rounds = gpusim::range_counts();
    for (const auto &[kernel, counts] : gpusim::kernel_counts()) {
      if (kernel.find("RadixSort") == std::string::npos) continue;
      sorting.warp_instructions += counts.warp_instructions;
      sorting.sectors += counts.sectors;
    }
  }

  uint64_t unsorted(uint64_t Counts::*count) const { return all.*count - sorting.*count; }
};

// The most that a job may take. Each is a little above its count, so lower them with the counts.
struct Budget {
  const char *job;
  const char *graph;
  uint64_t warp_instructions;
  uint64_t sectors;
  uint64_t waits;
};

const std::map<std::string, std::string> SPECS = {{"kron", "gen:kron,scale=16,degree=8"},
                                                  {"uniform", "gen:uniform,scale=16,degree=8"},
                                                  {"grid", "gen:grid,scale=18,keep=62"}};

class Cost : public testing::TestWithParam<Budget> {};

TEST_P(Cost, IsWithinItsBudget) {
  const Budget &most = GetParam();
  Graph graph = read(SPECS.at(most.graph));
  Measured run(most.job, graph);
  EXPECT_LE(run.unsorted(&Counts::warp_instructions), most.warp_instructions);
  EXPECT_LE(run.unsorted(&Counts::sectors), most.sectors);
  EXPECT_LE(run.all.synchronisations, most.waits);
  EXPECT_LT(run.all.hottest_address, gmr_graph_edge_count(graph.get()) / 200);
  EXPECT_EQ(run.all.largest_pageable_copy, 0U);
  std::printf("| %s | %s | %" PRIu64 " | %" PRIu64 " | %" PRIu64 " | %" PRIu64 " | %.4f |\n",
              most.job, most.graph, run.unsorted(&Counts::warp_instructions),
              run.unsorted(&Counts::sectors), run.all.synchronisations, run.all.launches,
              double(run.all.hottest_address) / double(gmr_graph_edge_count(graph.get())));
}

INSTANTIATE_TEST_SUITE_P(On, Cost,
                         testing::Values(Budget{"mst boruvka", "kron", 5030000, 3650000, 13},
                                         Budget{"mst boruvka", "uniform", 5690000, 4500000, 16},
                                         Budget{"mst boruvka", "grid", 6820000, 7220000, 12},
                                         Budget{"cc hook", "kron", 1370000, 1330000, 5},
                                         Budget{"cc hook", "uniform", 1400000, 1420000, 5},
                                         Budget{"cc hook", "grid", 2230000, 1300000, 4}),
                         [](const auto &each) {
                           std::string job = each.param.job;
                           return job.substr(0, job.find(' ')) + "_" + each.param.graph;
                         });

TEST(ASearch, OfAGridLaunchesOnceALevelAndSeldomWaits) {
  constexpr uint64_t LEVELS = 254;
  Counts bfs = Measured("bfs", read("gen:grid,scale=14")).all;
  EXPECT_LE(bfs.launches, LEVELS + 30);
  EXPECT_LE(bfs.synchronisations, LEVELS / 8 + 6);
}

// Pushing would read a sector for each arc, to see whether its target had been reached.
TEST(ASearch, OfADenseGraphPulls) {
  gmr_read_options undirected = GMR_READ_DEFAULTS;
  undirected.directed = GMR_NO;
  Graph graph = read("gen:uniform,scale=12,degree=16", &undirected);
  EXPECT_LT(Measured("bfs", graph).rounds.at("visit").sectors, gmr_graph_edge_count(graph.get()));
}

TEST(RealWeights, CostLittleMoreThanIntegers) {
  auto instructions = [](const std::string &weights) {
    return double(Measured("mst boruvka", read("gen:kron,scale=13,degree=8,weights=" + weights))
                      .unsorted(&Counts::warp_instructions));
  };
  double ratio = instructions("real") / instructions("integer");
  EXPECT_LE(ratio, 1.5);
  std::printf("real weights take %.2f times the instructions\n", ratio);
}

TEST(APageRankRound, ReadsLittleAndHasNoAtomicForEachArc) {
  constexpr uint64_t ROUNDS = 4;
  for (auto [shape, most_slots] :
       {std::pair("kron", 50), {"uniform", 50}, {"grid", 65}, {"star", 95}}) {
    SCOPED_TRACE(shape);
    Graph graph = read(std::string("gen:") + shape + ",scale=14,degree=8");
    uint64_t arcs = gmr_graph_edge_count(graph.get()) * (2 - gmr_graph_is_directed(graph.get()));
    Measured run("pagerank", graph);
    const Counts &rounds = run.rounds.at("spread_rank");
    auto each = [&](uint64_t count) { return double(count) / double(ROUNDS * arcs); };
    EXPECT_LE(each(32 * rounds.warp_instructions), most_slots);
    EXPECT_LE(rounds.sectors / ROUNDS, arcs * 5 / 4 + 2ULL * gmr_graph_vertex_count(graph.get()));
    EXPECT_LE(each(rounds.atomics), 1.0 / 64);
    EXPECT_EQ(rounds.synchronisations, ROUNDS);
    std::printf("| %s | %.1f | %.2f | %.4f |\n", shape, each(32 * rounds.warp_instructions),
                each(rounds.sectors), each(rounds.atomics));
  }
}

// With CUB's sorts, and with the listing of neighbours.
TEST(AStructureJob, CostsLittleForEachEdge) {
  struct Most {
    const char *job;
    const char *graph;
    double slots;
    double sectors;
  };
  for (Most most : {Most{"communities", "kron,scale=11", 7150, 45},
                    {"communities", "uniform,scale=11", 4320, 27.6},
                    {"communities", "grid,scale=14,keep=62", 2220, 22.6},
                    {"clustering", "kron,scale=11", 6520, 43.5},
                    {"clustering", "uniform,scale=11", 2190, 30},
                    {"clustering", "grid,scale=14,keep=62", 1370, 12.3}}) {
    SCOPED_TRACE(std::string(most.job) + " " + most.graph);
    gmr_read_options undirected = GMR_READ_DEFAULTS;
    undirected.directed = GMR_NO;
    Graph graph = read(std::string("gen:") + most.graph + ",degree=8", &undirected);
    Measured run(most.job, graph);
    auto each = [&](uint64_t count) {
      return double(count) / double(gmr_graph_edge_count(graph.get()));
    };
    EXPECT_LE(each(32 * run.all.warp_instructions), most.slots);
    EXPECT_LE(each(run.all.sectors), most.sectors);
    std::printf("| %s | %s | %.0f | %.0f | %.1f | %.1f | %" PRIu64 " | %" PRIu64 " |\n", most.job,
                most.graph, each(32 * run.all.warp_instructions),
                each(32 * run.sorting.warp_instructions), each(run.all.sectors),
                each(run.sorting.sectors), run.all.launches, run.all.synchronisations);
  }
}

TEST(Star, GivesNoBlockTwiceTheMeanWork) {
  for (auto &[name, kernel] : gpusim::kernel_counts()) kernel.spread = 0;
  Graph star = read("gen:star,scale=15");
  for (const char *name :
       {"mst boruvka", "cc hook", "cc propagate", "pagerank", "bfs", "communities", "clustering"}) {
    algorithm(name).run(open(on("cuda")), star);
  }
  // Other weights would leave some frontiers with under one block's edges.
  algorithm("sssp").run(open(on("cuda")), read("gen:star,scale=15,weights=equal"));
  double greatest = 0;
  for (const auto &[name, kernel] : gpusim::kernel_counts()) {
    if (name.rfind("gmr_", 0) != 0) continue;
    EXPECT_LE(kernel.spread, 2) << name;
    greatest = std::max(greatest, kernel.spread);
  }
  std::printf("the busiest block has %.2f times its launch's mean\n", greatest);
}

TEST(AGraph, StaysStagedAcrossCalls) {
  Graph graph = read("gen:uniform,scale=8,degree=64");
  Context context = open(on("cuda"));
  algorithm("mst boruvka").run(context, graph);
  uint64_t before = gpusim::counts().bytes_copied;
  algorithm("sssp").run(context, graph);
  EXPECT_LT(gpusim::counts().bytes_copied - before, 4 * gmr_graph_edge_count(graph.get()));
}

TEST(ATranspose, IsMadeOnTheDevice) {
  gmr_read_options undirected = GMR_READ_DEFAULTS;
  undirected.directed = GMR_NO;
  Graph graph = read("gen:uniform,scale=8,degree=64", &undirected);
  gmr_context_options options = on("cuda");
  options.verify = true;
  Context context = open(options);
  algorithm("mst boruvka").run(context, graph);
  uint64_t before = gpusim::counts().bytes_copied;
  algorithm("sssp").run(context, graph);
  EXPECT_LT(gpusim::counts().bytes_copied - before, 4 * gmr_graph_edge_count(graph.get()));
}

}  // namespace
