// The contracts that the public header states.
#include <thread>

#include "tests/library/support.h"

namespace {

Graph adopt(const gmr_arrays &arrays) {
  gmr_graph *graph = nullptr;
  check(gmr_graph_from_arrays(open(on("cpu")).get(), &arrays, &graph));
  return Graph(graph);
}

TEST(Arrays, MayBeAListOrRows) {
  const int64_t sources[] = {0, 0, 2};
  const int64_t offsets[] = {0, 2, 2, 3, 3};
  const int64_t targets[] = {1, 2, 1};
  const float weights[] = {5, 0, 2};
  gmr_arrays arrays = {sizeof arrays, 4,       3,       GMR_TYPE_INT64, GMR_TYPE_FLOAT,
                       true,          sources, nullptr, targets,        weights};
  const char *expected = "0 2 0\n1 2 2\ntotal_weight=2\nforest_edges=2\ncomponents=2\n";
  EXPECT_EQ(answer(algorithm("mst boruvka").run(open(on("cpu")), adopt(arrays))), expected);
  arrays.sources = nullptr;
  arrays.offsets = offsets;
  EXPECT_EQ(answer(algorithm("mst boruvka").run(open(on("cpu")), adopt(arrays))), expected);
  arrays.edge_count = 2;
  EXPECT_THAT([&] { adopt(arrays); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("offsets must rise")));
}

TEST(Arrays, MayHaveSparseIds) {
  const int64_t sources[] = {-4, 1LL << 40};
  const int64_t targets[] = {9, 9};
  gmr_arrays arrays = {sizeof arrays, 0,       2,       GMR_TYPE_INT64, GMR_TYPE_FLOAT,
                       true,          sources, nullptr, targets};
  int64_t ids[3];
  EXPECT_EQ(gmr_graph_integer_ids(adopt(arrays).get(), ids), GMR_TYPE_INT64);
  EXPECT_THAT(ids, testing::ElementsAre(-4, 9, 1LL << 40));
  arrays.vertex_count = 10;
  EXPECT_THAT([&] { adopt(arrays); }, testing::ThrowsMessage<std::runtime_error>(
                                          testing::HasSubstr("the vertices are 0 to 9")));
}

TEST(Options, FromAnOlderHeaderGetTheNewerDefaults) {
  Graph graph = parse("1 2 1\n2 3 2\n1 3 3\n");
  gmr_mst_options options = {offsetof(gmr_mst_options, maximum), nullptr, true};
  gmr_result *result = nullptr;
  check(gmr_mst(open(on("cpu")).get(), graph.get(), &options, &result));
  EXPECT_EQ(gmr_result_value(Result(result).get(), "total_weight"), 3);
  options.size = sizeof options + 8;
  EXPECT_EQ(gmr_mst(open(on("cpu")).get(), graph.get(), &options, &result), GMR_ERROR_ARGUMENT);
  EXPECT_EQ(result, nullptr);
}

TEST(Progress, CanCancelAtAnyCallAndLeavesTheContextFit) {
  Graph graph = read("gen:kron,scale=8");
  int left = 0;
  gmr_context_options options = on("cpu");
  options.user = &left;
  options.progress = [](void *user, const char *, uint64_t, uint64_t) {
    return (*static_cast<int *>(user))-- != 0;
  };
  Context context = open(options);
  for (const Algorithm &each : algorithms()) {
    gmr_result *result = nullptr;
    int calls = 0;
    for (; left = calls, each.call(context.get(), graph.get(), &result) != GMR_OK;
         calls += 1 + calls / 4) {
      ASSERT_STREQ(gmr_last_error(), "cancelled while computing");
    }
    EXPECT_GT(calls, 0);
    EXPECT_EQ(answer(Result(result)), answer(each.run(open(on("cpu")), graph)));
  }
}

TEST(Progress, CanCancelTheOpeningOfAnImage) {
  std::string path = write_file("image.gmr", written(read("gen:path,scale=4"), "gmr"));
  gmr_context_options options = on("cpu");
  options.progress = [](void *, const char *, uint64_t, uint64_t) { return false; };
  const char *input = path.c_str();
  gmr_graph *graph = nullptr;
  EXPECT_EQ(gmr_graph_read(open(options).get(), &input, 1, nullptr, &graph), GMR_ERROR_CANCELLED);
}

TEST(Handles, MayBeFreedInAnyOrder) {
  Result result = algorithm("cc hook").run(open(on("cpu")), parse("b a\n"));
  EXPECT_EQ(answer(result), "a a\nb a\ncomponents=1\nlargest=2\n");
}

TEST(Threads, MayShareAGraphWithAContextEach) {
  Graph graph = read("gen:uniform,scale=12");
  std::vector<std::string> answers(4);
  std::vector<std::thread> threads;
  threads.reserve(answers.size());
  for (std::string &text : answers) {
    threads.emplace_back(
        [&] { text = answer(algorithm("mst boruvka").run(open(on("cpu")), graph)); });
  }
  for (std::thread &thread : threads) thread.join();
  EXPECT_THAT(answers, testing::Each(answer(algorithm("mst kruskal").run(open(on("cpu")), graph))));
}

}  // namespace
