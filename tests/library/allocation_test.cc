// Fails each of the library's allocations in turn. The linker sends its calls here.
#include <graphmr/arrow.h>

#include <filesystem>
#include <mutex>
#include <set>

#include "tests/library/support.h"

namespace {

struct Ledger {
  std::mutex lock;
  bool watching = false;
  long until_failure = 0;
  std::set<void *> live;
} ledger;

template <typename Allocate>
void *watch(void *old, Allocate allocate) {
  if (!ledger.watching) return allocate();
  std::lock_guard held(ledger.lock);
  if (ledger.until_failure-- == 0) {
    errno = ENOMEM;
    return nullptr;
  }
  ledger.live.erase(old);
  return *ledger.live.insert(allocate()).first;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chose these names
extern "C" {
void *__real_malloc(size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
int __real_posix_memalign(void **block, size_t alignment, size_t size);
void __real_free(void *block);

void *__wrap_malloc(size_t size) {
  return watch(nullptr, [=] { return __real_malloc(size); });
}

void *__wrap_realloc(void *block, size_t size) {
  return watch(block, [=] { return __real_realloc(block, size); });
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
  return watch(nullptr, [=] { return __real_aligned_alloc(alignment, size); });
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size) {
  auto allocate = [=] { return __real_posix_memalign(block, alignment, size) ? nullptr : *block; };
  return watch(nullptr, allocate) ? 0 : ENOMEM;
}

void __wrap_free(void *block) {
  if (ledger.watching) {
    std::lock_guard held(ledger.lock);
    ledger.live.erase(block);
  }
  __real_free(block);
}
}
// NOLINTEND(bugprone-reserved-identifier)

namespace {

// The work must say that memory ran out, or else do without and give the right answer.
void fail_each_allocation(const std::function<std::string()> &work) {
  std::string expected = work();
  for (long failure = 0;; failure++) {
    ledger.until_failure = failure;
    ledger.watching = true;
    try {
      EXPECT_EQ(work(), expected) << "allocation " << failure;
    } catch (const std::runtime_error &error) {
      EXPECT_THAT(error.what(), testing::HasSubstr("memory")) << "allocation " << failure;
    }
    ledger.watching = false;
    ASSERT_EQ(std::exchange(ledger.live, {}).size(), 0U) << "leak after allocation " << failure;
    if (ledger.until_failure < 0) continue;
    EXPECT_GT(failure, 3);
    return;
  }
}

TEST(Allocation, MayFailWhileReading) {
  gmr_read_options options = GMR_READ_DEFAULTS;
  for (const char *folder : {"graphs/samples", "tests/data"}) {
    for (const auto &file : std::filesystem::directory_iterator(source_path(folder))) {
      if (file.is_directory()) continue;
      SCOPED_TRACE(file.path());
      options.simple = !options.simple;
      fail_each_allocation([&] {
        return answer(algorithm("mst kruskal").run(open(on("cpu")), read(file.path(), &options)));
      });
    }
  }
}

TEST(Allocation, MayFailWhileIdsAreInterned) {
  for (const std::string &start : {std::string(60, 'x'), std::string("-"), std::string("9")}) {
    std::string text = "18446744073709551615 0\n";
    for (int i = 1; i < 2000; i++) {
      text += start + std::to_string(i) + " " + std::to_string(i) + "\n";
    }
    std::string path = write_file("ids.txt", text);
    fail_each_allocation([&] { return written(read(path), "gmr"); });
  }
}

TEST(Allocation, MayFailOnTheWayThroughArrow) {
  gmr_read_options reading = GMR_READ_DEFAULTS;
  reading.simple = true;
  for (const char *sample : {"towns.csv", "village.net"}) {
    Graph given = read(source_path("graphs/samples/") + sample);
    fail_each_allocation([&] {
      Context context = open(on("cpu"));
      ArrowArrayStream edges;
      ArrowArrayStream vertices;
      check(gmr_vertices_to_arrow(given.get(), &vertices));
      gmr_status status = gmr_edges_to_arrow(given.get(), &edges);
      if (status != GMR_OK) vertices.release(&vertices);
      check(status);
      gmr_arrow_options options = {sizeof options, nullptr, 0, &vertices, true};
      gmr_graph *made = nullptr;
      check(gmr_graph_from_arrow(context.get(), &edges, &reading, &options, &made));
      Result forest = algorithm("mst kruskal").run(context, Graph(made));
      std::vector<uint64_t> rows(gmr_result_row_count(forest.get()));
      check(gmr_forest_rows(context.get(), forest.get(), rows.data()));
      check(gmr_result_to_arrow(forest.get(), &edges));
      edges.release(&edges);
      return answer(forest) + testing::PrintToString(rows);
    });
  }
}

TEST(Allocation, MayFailWhileComputing) {
  Graph graph = read("gen:uniform,scale=4,degree=12");
  gmr_context_options options = on("cpu");
  options.verify = options.stats = true;
  for (gmr_shuffle shuffle : {GMR_SHUFFLE_AUTO, GMR_SHUFFLE_SORT}) {
    options.shuffle = shuffle;
    for (const Algorithm &each : algorithms()) {
      SCOPED_TRACE(each.name);
      fail_each_allocation([&] { return answer(each.run(open(options), graph)); });
    }
  }
}

TEST(Allocation, MayFailWhileSorting) {
  Graph graph = read(source_path("graphs/samples/village.net"));
  fail_each_allocation([&] {
    Context context = open(on("cpu"));
    Result result = algorithm("mst boruvka").run(context, graph);
    for (const char *column : {"target_label", "weight"}) {
      gmr_result *sorted = nullptr;
      check(gmr_result_sort(context.get(), result.get(), column, &sorted));
      result.reset(sorted);
    }
    return answer(result);
  });
}

TEST(Allocation, MayFailWhileSavingAndResuming) {
  Graph graph = read("gen:path,scale=2");
  std::string folder = scratch("checkpoints");
  gmr_context_options options = on("cpu");
  options.checkpoint = folder.c_str();
  options.checkpoint_interval = 0;
  fail_each_allocation([&] {
    std::filesystem::remove_all(folder);
    algorithm("bfs").run(open(options), graph);
    return answer(algorithm("bfs").run(open(options), graph));
  });
}

TEST(Allocation, MayFailWhileWritingAndLeavesNoFile) {
  Result forest = algorithm("mst boruvka")
                      .run(open(on("cpu")), read(source_path("graphs/samples/village.net")));
  for (const char *name : {"a.tsv", "a.csv.gz", "a.jsonl.zst", "a.dot", "a.gmr", "a.mtx", "a.graph",
                           "a.net", "a.gr", "a.adj", "a.el"}) {
    SCOPED_TRACE(name);
    fail_each_allocation([&] {
      std::filesystem::remove(scratch(name));
      gmr_status status =
          gmr_result_write(open(on("cpu")).get(), forest.get(), scratch(name).c_str(), nullptr);
      EXPECT_EQ(std::filesystem::exists(scratch(name)), status == GMR_OK);
      check(status);
      return std::to_string(std::filesystem::file_size(scratch(name)));
    });
  }
}

}  // namespace
