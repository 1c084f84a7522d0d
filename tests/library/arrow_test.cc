// Tables in and out, as a C program has them. Python's tests try other libraries' tables.
#include <graphmr/detail/binding.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "tests/library/support.h"

namespace {

using testing::HasSubstr;

struct ArrowTexts {
  std::vector<int32_t> offsets{0};
  std::string bytes;

  void add(const std::string &text) { offsets.push_back(int32_t((bytes += text).size())); }

  gmr_arrow_column column(const char *name) const {
    return {name, "u", 0, {nullptr, offsets.data(), bytes.data()}, {}};
  }
};

template <typename T>
gmr_arrow_column fixed_column(const char *name, const char *format, const std::vector<T> &values) {
  return {name, format, 0, {nullptr, values.data()}, {0, values.size() * sizeof(T)}};
}

ArrowArrayStream stream_of(const std::vector<gmr_arrow_column> &columns, uint64_t rows) {
  ArrowArrayStream stream;
  check(gmr_columns_to_arrow(columns.data(), columns.size(), rows, false, &stream));
  return stream;
}

Graph from_arrow(ArrowArrayStream stream, const gmr_read_options *reading = nullptr) {
  gmr_arrow_options options = GMR_ARROW_DEFAULTS;
  options.keeps_rows = true;
  gmr_graph *graph = nullptr;
  gmr_status status =
      gmr_graph_from_arrow(open(on("cpu")).get(), &stream, reading, &options, &graph);
  EXPECT_EQ(stream.release, nullptr);
  check(status);
  return Graph(graph);
}

TEST(Arrow, ATableIsTheGraphThatItsFileIs) {
  for (unsigned seed = 0; seed < 12; seed++) {
    std::mt19937 draw(seed);
    const size_t rows = seed ? 1 + draw() % 200 : 40000;
    ArrowTexts ends[2];
    std::vector<float> weights;
    std::string file = "target,cost,source\n";
    std::map<std::string, uint64_t> first_rows;
    for (size_t row = 0; row < rows; row++) {
      std::string ids[2];
      for (int end = 0; end < 2; end++) {
        size_t vertex = draw() % (rows / 2 + 2);
        ends[end].add(ids[end] = std::string(1 + vertex % 20, 'v') + std::to_string(vertex));
      }
      std::string weight = std::to_string(draw() % 3);
      weights.push_back(std::stof(weight));
      file += ids[1] + "," + weight + "," + ids[0] + "\n";
      first_rows.emplace(std::min(ids[0], ids[1]) + std::max(ids[0], ids[1]) + "," + weight, row);
    }
    Graph graph = from_arrow(stream_of(
        {ends[1].column("target"), fixed_column("cost", "f", weights), ends[0].column("source")},
        rows));
    EXPECT_EQ(written(graph, "gmr"), written(parse(file), "gmr")) << seed;

    Context context = open(on("cpu"));
    Result forest = algorithm("mst boruvka").run(context, graph);
    std::vector<uint64_t> found(gmr_result_row_count(forest.get()));
    check(gmr_forest_rows(context.get(), forest.get(), found.data()));
    for (uint64_t edge = 0; edge < found.size(); edge++) {
      gmr_scratch scratch;
      auto cell = [&](int at) -> std::string {
        return gmr_result_text(forest.get(), edge, at, &scratch);
      };
      ASSERT_EQ(found[edge], first_rows.at(cell(0) + cell(1) + "," + cell(2))) << seed;
    }

    ArrowArrayStream stream;
    check(gmr_edges_to_arrow(graph.get(), &stream));
    EXPECT_EQ(written(from_arrow(stream), "csv"), written(graph, "csv"));
    check(gmr_result_to_arrow(forest.get(), &stream));
    EXPECT_EQ(gmr_graph_edge_count(from_arrow(stream).get()), found.size());
  }
}

TEST(Arrow, AForestIsTracedToRowsThatWereKept) {
  const std::vector sources{1, 1, 1};
  const std::vector targets{2, 2, 2};
  const std::vector weights{0.0, 1.0, 5.0};
  const double least = 2;
  for (bool bounded : {false, true}) {
    gmr_read_options reading = GMR_READ_DEFAULTS;
    reading.ignore_weights = true;
    reading.drop_zeros = !bounded;
    reading.min_weight = bounded ? &least : nullptr;
    auto columns = {fixed_column("source", "i", sources), fixed_column("target", "i", targets),
                    fixed_column("weight", "g", weights)};
    Context context = open(on("cpu"));
    Result forest =
        algorithm("mst boruvka").run(context, from_arrow(stream_of(columns, 3), &reading));
    uint64_t row = 0;
    check(gmr_forest_rows(context.get(), forest.get(), &row));
    EXPECT_EQ(row, bounded ? 2U : 1U);
  }
}

// The weights that a column gives to two edges.
std::string weighed(const gmr_arrow_column &weights, const gmr_read_options *reading = nullptr) {
  const std::vector ends{1, 2};
  auto columns = {fixed_column("source", "i", ends), fixed_column("target", "i", ends), weights};
  std::string file = written(from_arrow(stream_of(columns, 2), reading), "csv");
  return file.substr(file.find('\n') + 1);
}

TEST(Arrow, BoundsAreRoundedAsTheWeightsAre) {
  const double least = 0.9;
  const double greatest = 0.97;
  gmr_read_options reading = GMR_READ_DEFAULTS;
  reading.min_weight = &least;
  reading.max_weight = &greatest;
  auto kept = [&](const char *format, const auto &weights) {
    std::string rows = weighed(fixed_column("weight", format, weights), &reading);
    return std::count(rows.begin(), rows.end(), '\n');
  };
  EXPECT_EQ(kept("f", std::vector{0.9F, 0.97F}), 2);
  EXPECT_EQ(kept("f", std::vector{std::nextafter(0.9F, 0.0F), std::nextafter(0.97F, 1.0F)}), 0);
  EXPECT_EQ(kept("g", std::vector<double>{0.9F, 0.97F}), 0);
  EXPECT_EQ(kept("e", std::vector<uint16_t>{0x3B33, 0x3BC3}), 2);
  EXPECT_EQ(kept("e", std::vector<uint16_t>{0x3B32, 0x3BC4}), 0);
}

TEST(Arrow, AnIntervalWeighsItsUnits) {
  EXPECT_EQ(weighed(fixed_column("trip", "tiD", std::vector{0, 5, 1, 2})), "1,1,5\n2,2,86400002\n");
  EXPECT_EQ(weighed(fixed_column("trip", "tin", std::vector{0, 0, 7, 0, 0, 1, 3, 0})),
            "1,1,7\n2,2,86400000000003\n");
  EXPECT_THAT(
      [] {
        weighed(fixed_column("trip", "tiM", std::vector{0, 2}));
      },
      testing::ThrowsMessage<std::runtime_error>(HasSubstr("from 2 to 2 weighs months")));
}

TEST(Arrow, IdsAreWrittenByTheirType) {
  auto edge = [](const char *format, const auto &source, const auto &target) {
    auto columns = {fixed_column("", format, source), fixed_column("", format, target)};
    std::string file = written(from_arrow(stream_of(columns, 1)), "csv");
    return file.substr(file.find('\n') + 1);
  };
  using Longs = std::vector<int64_t>;
  EXPECT_EQ(edge("tdD", std::vector{19849}, std::vector{-1}), "2024-05-06,1969-12-31\n");
  EXPECT_EQ(edge("tsm:UTC", Longs{-1}, Longs{60500}),
            "1969-12-31T23:59:59.999,1970-01-01T00:01:00.5\n");
  EXPECT_EQ(edge("ttn", Longs{1}, Longs{0}), "00:00:00.000000001,00:00:00\n");
  EXPECT_EQ(edge("tDm", Longs{1500}, Longs{0}), "1.5s,0s\n");
  EXPECT_EQ(edge("d:30,3", Longs{50, 0}, Longs{0, 1}), "0.05,18446744073709551.616\n");
  EXPECT_EQ(edge("d:9,1,32", std::vector{-120}, std::vector{0}), "-12,0\n");
  EXPECT_EQ(edge("e", std::vector<uint16_t>{0x3E00}, std::vector<uint16_t>{0x4000}), "1.5,2\n");
  EXPECT_EQ(edge("w:2", std::vector<uint8_t>{0xAB, 1}, std::vector<uint8_t>{0, 0}), "ab01,0000\n");
}

TEST(Arrow, AColumnThatIsMovedOutlivesAllElse) {
  ArrowArrayStream stream;
  check(gmr_result_to_arrow(algorithm("mst boruvka").run(open(on("cpu")), parse("7 5 2\n")).get(),
                            &stream));
  ArrowArray batch;
  ArrowArray end;
  ASSERT_EQ(stream.get_next(&stream, &batch), 0);
  ASSERT_EQ(stream.get_next(&stream, &end), 0);
  EXPECT_EQ(end.release, nullptr);
  ArrowArray targets = *batch.children[1];
  batch.children[1]->release = nullptr;
  batch.release(&batch);
  stream.release(&stream);
  EXPECT_EQ(*static_cast<const int64_t *>(targets.buffers[1]), 7);
  targets.release(&targets);
}

TEST(Arrow, FaultsAreNamed) {
  auto fault = [](const std::vector<gmr_arrow_column> &columns, const char *given = nullptr) {
    gmr_read_options reading = GMR_READ_DEFAULTS;
    reading.columns = given;
    try {
      from_arrow(stream_of(columns, 2), &reading);
    } catch (const std::runtime_error &error) {
      return std::string(error.what());
    }
    return std::string();
  };
  const std::vector ids{1, 2};
  gmr_arrow_column sound = fixed_column("from", "i", ids);
  const uint8_t first_only = 1;
  ArrowTexts falling{{0, 2, 1}, "ab"};
  EXPECT_THAT(fault({sound, {"to", "i", 1, {&first_only, ids.data()}}}),
              HasSubstr("in 'to' of the table, row 1 (from 0) has an id that is missing"));
  EXPECT_THAT(fault({sound, falling.column("to")}), HasSubstr("row 1 (from 0) points outside"));
  EXPECT_THAT(fault({sound, {"to", "i"}}), HasSubstr("does not fit its schema"));
  EXPECT_THAT(fault({sound, sound}, "1,3"), HasSubstr("(from, from), and none is 3"));
  EXPECT_THAT(fault({sound}), HasSubstr("an edge needs two"));
  uint64_t row = 0;
  Context context = open(on("cpu"));
  Result forest = algorithm("mst boruvka").run(context, parse("1 2\n"));
  EXPECT_EQ(gmr_forest_rows(context.get(), forest.get(), &row), GMR_ERROR_ARGUMENT);
}

TEST(Arrow, ColumnsAreChosenFromASample) {
  const std::vector ids{1, 2, 3};
  const std::vector scores{0.5, 0.1, 0.2};
  auto choose = [&](const char *last, bool weights) {
    ArrowArrayStream sample =
        stream_of({fixed_column("seen", "tdD", ids), fixed_column("id_r", "i", ids),
                   fixed_column("score", "g", scores), fixed_column("id_l", "i", ids),
                   fixed_column(last, "g", scores)},
                  ids.size());
    gmr_read_options reading = GMR_READ_DEFAULTS;
    reading.ignore_weights = !weights;
    gmr_arrow_choice choice;
    check(gmr_choose_arrow_columns(&sample, &reading, &choice));
    return choice;
  };
  EXPECT_THAT(choose("lanes", true).columns, testing::ElementsAre(1, 3, 2));
  EXPECT_THAT(choose("lanes", true).doubts, HasSubstr("'score' is read as the weight"));
  EXPECT_THAT(choose("lanes", false).columns, testing::ElementsAre(1, 3, -1));
  EXPECT_STREQ(choose("lanes", false).doubts, "");
  EXPECT_THAT(choose("match_score", true).open_weight, HasSubstr("could be the weight"));
}

TEST(Arrow, OnlyTheWeightNeedBeNamed) {
  gmr_read_options reading = GMR_READ_DEFAULTS;
  reading.columns = ",,toll";
  for (const char *table : {"toll,p,q\n3,1,2\n", "weight,to,from,toll\n9,2,1,3\n"}) {
    EXPECT_EQ(written(parse(table, &reading), "csv"), "source,target,weight\n1,2,3\n");
  }
}

}  // namespace
