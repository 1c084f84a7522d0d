// Ids that must be interned: each edge keeps its ends, and the vertices come in order.
#include <algorithm>
#include <numeric>
#include <random>
#include <set>

#include "tests/library/support.h"

namespace {
bool hashes_collide = false;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chose these names
extern "C" {
uint64_t __real_gmr_hash_bytes(const void *bytes, size_t size, uint64_t seed);

uint64_t __wrap_gmr_hash_bytes(const void *bytes, size_t size, uint64_t seed) {
  uint64_t hash = __real_gmr_hash_bytes(bytes, size, seed);
  return hashes_collide ? hash % 64 * 3 : hash;
}
}
// NOLINTEND(bugprone-reserved-identifier)

namespace {

using Ids = std::vector<std::string>;

// Reads edges among `ids`, which are in order, and compares that with the same edges as numbers.
void expect_order(const Ids &ids, int threads) {
  std::mt19937 random(1);
  std::vector<size_t> sources(ids.size());
  std::iota(sources.begin(), sources.end(), 0);
  std::shuffle(sources.begin(), sources.end(), random);
  std::string named = "source\ttarget\n";
  std::vector<std::vector<size_t>> targets(ids.size());
  for (size_t source : sources) {
    for (size_t count = 1 + random() % 2; count > 0; count--) {
      targets[source].push_back(random() % ids.size());
      named.append(ids[source]).append("\t").append(ids[targets[source].back()]).append("\n");
    }
  }
  std::string expected;
  for (size_t source = 0; source < ids.size(); source++) {
    for (size_t target : targets[source]) {
      expected.append(ids[source]).append("\t").append(ids[target]).append("\n");
    }
  }
  gmr_context_options options = on("cpu");
  options.threads = threads;
  Context context = open(options);
  std::string path = write_file("ids.tsv", named);
  const char *input = path.c_str();
  gmr_graph *read = nullptr;
  check(gmr_graph_read(context.get(), &input, 1, nullptr, &read));
  Graph graph(read);
  ASSERT_EQ(gmr_graph_vertex_count(graph.get()), ids.size());
  EXPECT_TRUE(testing::Value(written(graph, "tsv"), testing::EndsWith("target\n" + expected)));
}

Ids distinct(size_t count, const std::function<std::string(std::mt19937 &)> &draw) {
  std::mt19937 random(2);
  std::set<std::string> ids;
  while (ids.size() < count) ids.insert(draw(random));
  return {ids.begin(), ids.end()};
}

// Sizes on both sides of each boundary between words, with many ids that start others.
std::string of_any_size(std::mt19937 &random) {
  std::string id = random() % 3 ? "" : "http://example.org/";
  for (size_t size = 1 + random() % 30; size > 0; size--) {
    id += random() % 9 ? "ab"[random() % 2] + std::string() : "é";
  }
  return id;
}

TEST(Ids, OrderAsBytesWhileTheTableGrowsUnderManyThreads) {
  Ids ids = distinct(250000, of_any_size);
  for (int threads : {1, 5}) expect_order(ids, threads);
}

TEST(Ids, MayShareLongBeginnings) {
  expect_order(distinct(3000,
                        [](std::mt19937 &random) {
                          return std::string(250 + random() % 40, 'x') + of_any_size(random);
                        }),
               2);
  expect_order({"a", std::string((1 << 20) - 1, 'b'), std::string(1 << 20, 'b')}, 2);
}

TEST(Ids, StayApartWhenTheirHashesCollide) {
  hashes_collide = true;
  expect_order(distinct(20000, of_any_size), 3);
  hashes_collide = false;
}

TEST(Ids, OrderAsNumbersIfAllAreIntegers) {
  for (bool negative : {false, true}) {
    for (bool large : {false, true}) {
      std::mt19937_64 random(3);
      std::set<int64_t> below;
      std::set<uint64_t> above;
      while (below.size() + above.size() < 40000) {
        if (negative) below.insert(-1 - static_cast<int64_t>(random() >> (1 + random() % 63)));
        above.insert(random() >> (!large + random() % 63));
      }
      Ids ids;
      ids.reserve(below.size() + above.size() + 1);
      for (int64_t id : below) ids.push_back(std::to_string(id));
      for (uint64_t id : above) ids.push_back(std::to_string(id));
      expect_order(ids, 2);
      if (!negative || !large) continue;
      ids.emplace_back("007");
      std::sort(ids.begin(), ids.end());
      expect_order(ids, 2);
    }
  }
}

}  // namespace
