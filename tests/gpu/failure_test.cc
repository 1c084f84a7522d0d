// GPUs that fail, are missing or are small, and kernels that no test would otherwise miss.
#include <thread>

#include "tests/library/support.h"
#include "tests/simulator/gpusim.h"

extern "C" const gmr_program word_count, reverse_links, folds, once, frontiers;

namespace {

using testing::HasSubstr;

class Gpu : public testing::Test {
 protected:
  void TearDown() override {
    gpusim::settings() = before;
    EXPECT_THAT(gpusim::leaks(), testing::IsEmpty());
  }

  // Why "auto" took the CPU, where it would have taken any GPU.
  std::string reason_for_cpu() {
    gmr_context_options options = on("auto");
    options.gpu_threshold = 0;
    options.verify = true;
    Result result = algorithm("mst boruvka").run(open(options), graph);
    const gmr_report *report = gmr_result_report(result.get());
    return std::string(report->device) == "cpu" ? report->device_reason : "it took the GPU";
  }

  const gpusim::Settings before = gpusim::settings();
  Graph graph = read("gen:uniform,scale=4,degree=4");
};

TEST_F(Gpu, MayFailAtAnyCall) {
  Graph streamed = read("gen:uniform,scale=2,degree=2000");
  for (auto [name, shuffle, limit] : {std::tuple("mst boruvka", GMR_SHUFFLE_AUTO, 0),
                                      {"pagerank", GMR_SHUFFLE_AUTO, 0},
                                      {"bfs", GMR_SHUFFLE_SORT, 0},
                                      {"cc hook", GMR_SHUFFLE_AUTO, 140000}}) {
    gmr_context_options options = on("cuda");
    options.shuffle = shuffle;
    options.memory_limit = limit;
    auto work = [&, name = name, &input = limit ? streamed : graph] {
      return answer(algorithm(name).run(open(options), input));
    };
    std::string expected = work();
    int errors = 0;
    for (uint64_t call = 1; gpusim::counts().calls >= gpusim::settings().fail_call; call++) {
      SCOPED_TRACE(std::string(name) + ", call " + std::to_string(call));
      gpusim::settings().fail_call = gpusim::counts().calls + call;
      try {
        EXPECT_EQ(work(), expected);
      } catch (const std::runtime_error &error) {
        EXPECT_THAT(error.what(), HasSubstr("CUDA failed to"));
        errors++;
      }
      ASSERT_THAT(gpusim::leaks(), testing::IsEmpty());
    }
    EXPECT_GT(errors, 40);
    gpusim::settings().fail_call = 0;
  }
}

TEST_F(Gpu, IsPassedOverWithAReason) {
  EXPECT_EQ(reason_for_cpu(), "it took the GPU");
  gpusim::settings().fail_call = gpusim::counts().calls + 40;
  EXPECT_THAT(reason_for_cpu(), HasSubstr("CUDA failed to"));
  gpusim::settings().memory = 100000;
  EXPECT_THAT(reason_for_cpu(), HasSubstr("needs at least"));
  gpusim::settings().architecture = 61;
  EXPECT_THAT(reason_for_cpu(), HasSubstr("sm_61 is unsupported"));
  gpusim::settings().devices = 0;
  EXPECT_THAT(reason_for_cpu(), HasSubstr("no NVIDIA GPU"));
  gpusim::settings().driver = 11040;
  EXPECT_THAT(reason_for_cpu(), HasSubstr("supports CUDA 11.4"));
  gpusim::settings().driver = 0;
  EXPECT_THAT(reason_for_cpu(), HasSubstr("no NVIDIA driver"));
}

TEST_F(Gpu, IsNotWokenForSmallWork) {
  uint64_t calls = gpusim::counts().calls;
  algorithm("pagerank").run(open(on("auto")), graph);
  EXPECT_EQ(gpusim::counts().calls, calls);
}

void read_in(const Context &context, const char *input) {
  gmr_graph *graph = nullptr;
  check(gmr_graph_read(context.get(), &input, 1, nullptr, &graph));
  gmr_graph_free(graph);
}

TEST_F(Gpu, IsOpenedBesideTheReading) {
  for (auto [device, threshold, opens] : {std::tuple("cuda", 1e9, true),
                                          {"auto", 1e9, false},
                                          {"auto", 0, true},
                                          {"cpu", 0, false}}) {
    gmr_context_options options = on(device);
    options.opens_while_reading = true;
    options.gpu_threshold = threshold;
    // Where the GPU is to be opened, the reading is slow enough for its thread to have started.
    options.user = &opens;
    options.progress = [](void *user, const char *, uint64_t, uint64_t) {
      if (*static_cast<bool *>(user)) std::this_thread::sleep_for(std::chrono::milliseconds(500));
      return true;
    };
    Context context = open(options);
    EXPECT_THAT(gpusim::leaks(), testing::IsEmpty()) << device;
    read_in(context, "gen:path,scale=2");
    EXPECT_EQ(!gpusim::leaks().empty(), opens) << device;
  }
}

TEST_F(Gpu, ThatOpensLateFailsTheFirstJob) {
  gpusim::settings().busy = 1;
  gmr_context_options options = on("cuda");
  options.opens_while_reading = true;
  Context context = open(options);
  read_in(context, "gen:path,scale=2");
  gmr_result *result = nullptr;
  EXPECT_EQ(gmr_cc(context.get(), graph.get(), nullptr, &result), GMR_ERROR_DEVICE);
  EXPECT_THAT(gmr_last_error(), testing::StartsWith("cannot use cuda: CUDA failed to"));
}

TEST_F(Gpu, ReportsItsStartUpOnce) {
  Context context = open(on("cuda"));
  for (bool first : {true, false}) {
    Result result = algorithm("cc hook").run(context, graph);
    EXPECT_EQ(gmr_result_report(result.get())->startup_seconds > 0, first);
  }
}

TEST_F(Gpu, MayBeATenthOfTheGraph) {
  graph = read("gen:uniform,scale=7,degree=1100,weights=real");
  gpusim::settings().memory = gmr_graph_edge_count(graph.get()) * (4 + 8) / 10;
  gmr_context_options options = on("cuda");
  options.verify = true;
  for (const char *name : {"mst boruvka", "mst partition", "cc hook", "pagerank", "bfs", "sssp"}) {
    EXPECT_TRUE(gmr_result_report(algorithm(name).run(open(options), graph).get())->verified);
  }
}

// As there is less room, edges are listed, then kept as rows, and then streamed.
TEST_F(Gpu, GivesOneAnswerInAnyRoom) {
  gmr_read_options undirected = GMR_READ_DEFAULTS;
  undirected.directed = GMR_NO;
  graph = read("gen:kron,scale=7,degree=64", &undirected);
  gmr_context_options options = on("cuda");
  options.verify = true;
  for (options.memory_limit = 160000; options.memory_limit < 450000;
       options.memory_limit += 40000) {
    for (const char *name : {"mst boruvka", "cc hook", "pagerank weighted", "bfs"}) {
      EXPECT_TRUE(gmr_result_report(algorithm(name).run(open(options), graph).get())->verified);
    }
  }
}

TEST_F(Gpu, StreamsWhatItRefusesToHold) {
  graph = read("gen:uniform,scale=7,degree=400,weights=real");
  gmr_context_options options = on("cuda");
  options.verify = true;
  gpusim::settings().withheld = gpusim::settings().memory - 150000;
  for (const char *name : {"mst boruvka", "cc hook", "pagerank", "bfs"}) {
    EXPECT_TRUE(gmr_result_report(algorithm(name).run(open(options), graph).get())->verified);
  }
}

TEST_F(Gpu, RunsEveryKernel) {
  gmr_context_options options = on("cuda");
  options.verify = options.stats = true;
  gmr_read_options undirected = GMR_READ_DEFAULTS;
  undirected.directed = GMR_NO;
  for (const char *input : {"gen:uniform,scale=6,degree=12", "gen:grid,scale=10,keep=40"}) {
    for (gmr_shuffle shuffle : {GMR_SHUFFLE_AUTO, GMR_SHUFFLE_SORT}) {
      options.shuffle = shuffle;
      for (const Algorithm &each : algorithms()) each.run(open(options), read(input));
    }
  }
  gmr_result *result = nullptr;
  std::string words = source_path("examples/data/words.txt");
  const char *path = words.c_str();
  check(
      gmr_program_run_lines(open(options).get(), &word_count, &path, 1, nullptr, nullptr, &result));
  EXPECT_THAT(answer(Result(result)), HasSubstr("\nthe 5\n"));
  check(gmr_program_run(open(options).get(), &reverse_links, graph.get(), nullptr, &result));
  EXPECT_EQ(gmr_result_row_count(Result(result).get()), gmr_graph_edge_count(graph.get()));
  options.shuffle = GMR_SHUFFLE_AUTO;
  check(gmr_program_run(open(options).get(), &frontiers, graph.get(), nullptr, &result));
  EXPECT_TRUE(gmr_result_report(Result(result).get())->verified);
  check(gmr_program_run(open(options).get(), &once, read("gen:path,scale=13").get(), nullptr,
                        &result));
  EXPECT_TRUE(gmr_result_report(Result(result).get())->verified);
  check(gmr_program_run(open(options).get(), &folds, parse("0 1\n1 0\n1 1\n1 1\n").get(), nullptr,
                        &result));
  EXPECT_EQ(answer(Result(result)), "0 0.5 1 1\n1 1.5 3 0\n");
  std::string cycles = "source target\n101 100\n100 0\n100 50\n";  // two long ones, after a tail
  for (int v = 0; v < 100; v++) {
    cycles += std::to_string(v) + " " + std::to_string(v / 50 * 50 + (v + 1) % 50) + "\n";
  }
  algorithm("cc strong").run(open(options), parse(cycles));
  algorithm("cc strong").run(open(options), parse("0 1\n1 2\n"));
  algorithm("communities").run(open(options), read("gen:star,scale=6"));
  algorithm("sssp").run(open(options), parse("a b 1\na b 1\na b 1\na b 1\nb c 100\n"));
  algorithm("bfs").run(open(options), parse("a b\nb c\nc d\nd e\ne f\n", &undirected));
  options.memory_limit = 150000;
  algorithm("cc hook").run(open(options), read("gen:uniform,scale=7,degree=128"));
  std::map<std::string, uint64_t> launches;  // of an operator's lean and general kernels
  for (const auto &[name, kernel] : gpusim::kernel_counts()) {
    if (name.rfind("gmr_", 0) == 0) launches[name.substr(name.find('_', 4))] += kernel.launches;
  }
  launches.erase("_keep_marked");    // only the CPU orders a set
  launches.erase("_keep_one_side");  // only ranks need it
  for (const auto &[name, count] : launches) EXPECT_GT(count, 0U) << name << " was never launched";
  EXPECT_GT(launches.size(), 50U);
}

}  // namespace
