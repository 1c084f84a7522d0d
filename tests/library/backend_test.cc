// Every algorithm, shuffle and limit, on every back end. The verifiers judge each answer, and a
// GPU's rows are also compared with the CPU's.
#include <algorithm>
#include <random>

#include "tests/library/support.h"

namespace {

class Backend : public testing::TestWithParam<const char *> {
 protected:
  void SetUp() override {
    gmr_device_info gpu;
    gmr_device_describe(1, &gpu);
    if (is_gpu() && !gpu.usable) GTEST_SKIP() << gpu.description;
    options.verify = true;
  }

  static bool is_gpu() { return std::string(GetParam()) == "cuda"; }

  // Both shuffles must give the same verified answer.
  void try_all(const Graph &graph, const std::vector<Algorithm> &chosen = algorithms()) {
    Context automatic = open(options);
    gmr_context_options sorting = options;
    sorting.shuffle = GMR_SHUFFLE_SORT;
    Context sorted = open(sorting);
    for (const Algorithm &each : chosen) {
      Result result = each.run(automatic, graph);
      EXPECT_TRUE(gmr_result_report(result.get())->verified);
      EXPECT_THAT(gmr_result_report(result.get())->device, testing::StartsWith(GetParam()));
      EXPECT_TRUE(answer(result) == answer(each.run(sorted, graph))) << each.name;
    }
  }

  gmr_context_options options = on(GetParam());
};

TEST_P(Backend, FindsAKnownForest) {
  Graph graph = parse("a b 2\nb c 2\na c 2\nc d -1\nc d 5\nd d -9\nx y 0\n");
  EXPECT_EQ(answer(algorithm("mst boruvka").run(open(options), graph)),
            "a b 2\na c 2\nc d -1\nx y 0\ntotal_weight=3\nforest_edges=4\ncomponents=2\n");
}

// e is as near by b, c and d, but a route by b has one edge more. f and g weigh nothing apart.
TEST_P(Backend, FindsKnownRoutes) {
  Graph graph =
      parse("a x 1\nx b 0\nb e 2\na d 2\nd e 1\na c 1\nc e 2\ne g 1\ng f 0\nf g 0\nz a 1\n");
  auto rows = [&](const gmr_path_options &chosen) {
    gmr_result *result = nullptr;
    check(gmr_sssp(open(options).get(), graph.get(), &chosen, &result));
    return answer(Result(result));
  };
  const uint32_t f = 5;
  const uint32_t z = 8;
  const double cutoff = 3;
  gmr_path_options chosen = GMR_PATH_DEFAULTS;
  chosen.parents = true;
  chosen.target = &f;
  EXPECT_EQ(rows(chosen), "a 0 \nc 1 a\ne 3 c\ng 4 e\nf 4 g\ndistance=4\nreached=8\n");
  chosen.cutoff = &cutoff;
  EXPECT_EQ(rows(chosen), "distance=inf\nreached=6\n");
  const uint32_t sources[] = {z, f, z};
  chosen = {sizeof chosen, 0, sources, 3, &cutoff};
  EXPECT_EQ(rows(chosen), "a 1\nb 2\nc 2\nd 3\ne inf\nf 0\ng 0\nx 2\nz 0\nreached=8\n");
}

TEST_P(Backend, AgreesWithVerifiersOnRandomGraphs) {
  for (unsigned seed = 0; seed < (is_gpu() ? 6 : 120); seed++) {
    SCOPED_TRACE(seed);
    gmr_read_options reading = GMR_READ_DEFAULTS;
    reading.directed = seed % 3 ? GMR_YES : GMR_NO;
    try_all(parse(join(random_edges(seed)), &reading));
  }
}

TEST_P(Backend, TakesAnEmptyGraph) {
  try_all(parse(""), {algorithms().begin(), algorithms().end() - 4});  // paths need a source
}

TEST_P(Backend, TakesLoneVerticesLoopsStarsAndPaths) {
  try_all(parse("*Vertices 5\n*Edges\n"));
  try_all(parse("1 1 4\n2 2 0\n"));
  try_all(read("gen:star,scale=9,weights=equal"));
  try_all(read(is_gpu() ? "gen:path,scale=4" : "gen:path,scale=9"));
}

TEST_P(Backend, ComparesWeightsExactly) {
  Graph graph = parse(
      "1 2 1.0000000000000002\n2 3 1\n1 3 1.0000000000000004\n3 4 -0\n4 5 inf\n5 6 -1e308\n1 6 "
      "inf\n");
  try_all(graph, {algorithms().begin(), algorithms().begin() + 10});
}

// Large enough for many threads, and for many of CUB's tiles.
TEST_P(Backend, AgreesWithVerifiersOnLargeGraphs) {
  if (is_gpu()) {
    try_all(read("gen:uniform,scale=11,degree=8,weights=real"),
            {algorithm("mst boruvka"), algorithm("cc hook"), algorithm("pagerank weighted"),
             algorithm("bfs")});
    return;
  }
  try_all(read("gen:kron,scale=13,weights=real"));
  try_all(read("gen:grid,scale=15,keep=70,weights=equal"));
}

TEST_P(Backend, KeepsWithinAMemoryLimit) {
  Graph graph =
      read(is_gpu() ? "gen:uniform,scale=7,degree=128" : "gen:uniform,scale=10,degree=256");
  options.memory_limit = 192 << 10;
  for (const Algorithm &each : algorithms()) {
    if (is_gpu() && (each.name == "mst filter" || each.name == "mst partition")) continue;
    Result result = each.run(open(options), graph);
    EXPECT_LE(gmr_result_report(result.get())->peak_memory, options.memory_limit) << each.name;
  }
}

TEST_P(Backend, SaysHowMuchMemoryIsNeeded) {
  Graph graph = read("gen:uniform,scale=12,degree=2");
  for (const char *name :
       {"mst boruvka", "cc hook", "pagerank", "bfs", "sssp", "communities", "clustering"}) {
    options.memory_limit = 1000;
    gmr_result *result = nullptr;
    ASSERT_EQ(algorithm(name).call(open(options).get(), graph.get(), &result), GMR_ERROR_MEMORY);
    std::string message = gmr_last_error();
    ASSERT_THAT(message, testing::ContainsRegex("needs at least [0-9.]+ KiB.*--memory-limit"));
    options.memory_limit = std::lround(1024 * std::stod(message.substr(message.find("least") + 6)));
    algorithm(name).run(open(options), graph);
  }
}

TEST_P(Backend, CountsEachRound) {
  options.stats = true;
  Graph graph = parse("1 2\n1 3\n2 3\n4 3\n");
  for (gmr_shuffle shuffle : {GMR_SHUFFLE_AUTO, GMR_SHUFFLE_SORT}) {
    options.shuffle = shuffle;
    Result result = algorithm("pagerank").run(open(options), graph);
    const gmr_round_stats *last =
        gmr_result_round(result.get(), gmr_result_report(result.get())->rounds - 1);
    EXPECT_STREQ(last->shuffle, shuffle ? "sort" : "planned");
    EXPECT_EQ(last->pairs, 4U);
    EXPECT_EQ(last->largest_input, 3U);
    EXPECT_EQ(last->bytes, shuffle ? 64U : 32U);
    result = algorithm("mst boruvka").run(open(options), graph);
    EXPECT_STREQ(gmr_result_round(result.get(), 1)->shuffle, shuffle ? "sort" : "combine");
    EXPECT_EQ(gmr_result_round(result.get(), 1)->pairs, 8U);
    EXPECT_EQ(gmr_result_round(result.get(), 1)->largest_input, 3U);
  }
}

INSTANTIATE_TEST_SUITE_P(On, Backend, testing::Values("cpu", "cuda"),
                         [](const auto &device) { return std::string(device.param); });

TEST(SameBytes, WhateverTheOrderOfLines) {
  Context context = open(on("cpu"));
  for (unsigned seed = 0; seed < 40; seed++) {
    std::vector<std::string> lines = random_edges(seed);
    Graph graph = parse(join(lines));
    std::shuffle(lines.begin(), lines.end(), std::mt19937(seed));
    Graph shuffled = parse(join(lines));
    for (const Algorithm &each : algorithms()) {
      EXPECT_EQ(answer(each.run(context, graph)), answer(each.run(context, shuffled))) << each.name;
    }
  }
}

// Threads take turns with ranges of an ordered graph's keys.
TEST(SameBytes, WhenThreadsOwnRangesOfKeys) {
  Graph graph = read("gen:grid,scale=17,keep=80");
  gmr_context_options options = on("cpu");
  options.threads = 5;
  options.verify = true;
  for (const char *name : {"mst boruvka", "pagerank weighted"}) {
    EXPECT_TRUE(gmr_result_report(algorithm(name).run(open(options), graph).get())->verified);
  }
}

TEST(SameBytes, WhateverTheThreads) {
  Graph graph = read("gen:kron,scale=13,weights=equal");
  for (const Algorithm &each : algorithms()) {
    std::string first;
    for (int threads : {1, 2, 5}) {
      gmr_context_options options = on("cpu");
      options.threads = threads;
      std::string text = answer(each.run(open(options), graph));
      if (first.empty()) first = text;
      EXPECT_TRUE(text == first) << each.name << " on " << threads;
    }
  }
}

// With so many vertices and so few edges, the CPU's plan stores its messages.
TEST(SameBytes, WhenAPlanStoresItsMessages) {
  Graph graph = read("gen:uniform,scale=21,degree=1,keep=20");
  gmr_context_options sorting = on("cpu");
  sorting.shuffle = GMR_SHUFFLE_SORT;
  for (const char *name : {"pagerank", "pagerank single", "pagerank weighted"}) {
    Result planned = algorithm(name).run(open(on("cpu")), graph);
    Result sorted = algorithm(name).run(open(sorting), graph);
    EXPECT_EQ(
        memcmp(gmr_result_column(planned.get(), 1)->data, gmr_result_column(sorted.get(), 1)->data,
               gmr_result_row_count(sorted.get()) * sizeof(double)),
        0)
        << name;
  }
}

}  // namespace
