// Files as people have them, and what we write, read back.
#include <filesystem>
#include <random>
#include <thread>

#include "tests/library/edges.h"

namespace {

using namespace std::string_literals;
using testing::HasSubstr;

std::string refusal(const std::string &name, const std::string &text) {
  try {
    algorithm("mst boruvka").run(open(on("cpu")), read(write_file(name, text)));
  } catch (const std::runtime_error &error) {
    return error.what();
  }
  return "no refusal";
}

TEST(Reading, TablesAsProgramsSaveThem) {
  for (const std::string &text : {
           "a b 1.5\nb c 2\n"s,
           "a\tb\t1.5\r\nb\tc\t2"s,
           "a,b,1.5\rb,c,2\r"s,
           "\xEF\xBB\xBFSource,Target,Weight\na,b,1.5\n\n,,\nb,c,2\n"s,
           "WEIGHT,to,From\n1.5,b,a\n2,c,b\n"s,
           ",source,target,weight\n0,a,b,1.5\n1,b,c,2\n"s,
           "\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 1.5\n\"2\" \"b\" \"c\" 2\n"s,
           "My survey\n\nsource;target;weight\na;b;1,5\nb;c;2\n"s,
           "sep=;\na;b;1,5\nb;c;2\n"s,
           "a b {'weight': 1.5, 'colour': 'red'}\nb c {'weight': 2}\n"s,
           "# a comment\n  a   b  1.5 \n% another\nb c 2e0 # and one more\n"s,
           "\xFF\xFE"
           "a\0 \0b\0 \0001\0.\0005\0\n\0b\0 \0c\0 \0002\0\n\0"s,
       }) {
    EXPECT_EQ(edges(parse(text)), "a>b:1.5 b>c:2 ") << text;
  }
}

TEST(Reading, ARowLikeTheHeaderIsSkippedUnlessItCouldBeAnEdge) {
  gmr_read_options options = GMR_READ_DEFAULTS;
  options.header = GMR_YES;
  EXPECT_EQ(edges(parse("0,1\n1,2\n0,1\n", &options)), "0>1 1>2 ");
  EXPECT_EQ(edges(parse("a,b\nb,c\na,b\n", &options)), "a>b b>c ");
  EXPECT_EQ(edges(parse("a,b\nc,d\na,b\n", &options)), "c>d ");
  EXPECT_EQ(edges(parse("source,target,weight\nsource,c,2\nsource,target,weight\n", &options)),
            "source>c:2 ");
}

TEST(Reading, EachSample) {
  const std::vector<std::array<std::string, 3>> samples = {
      {"graphs/samples/trees.adj", "adjacency",
       "ash>birch ash>cedar birch>cedar cedar>ash elm>fir "},
      {"graphs/samples/crawl.pages", "pages", "1>2 1>3 2>1 3>1 "},
      {"graphs/samples/square.mtx", "mtx", "1-2:1.5 1-3:2.25 1-4:3 2-3:2 3-4:0.5 "},
      {"graphs/samples/streets.gr", "dimacs", "1>2:4 1>3:7 2>3:1 3>4:2 4>1:3 "},
      {"graphs/samples/ring.graph", "metis", "1-2:5 1-4:2 2-3:1 3-4:7 "},
      {"graphs/samples/village.net", "pajek", "1-2:3 1-4:8 2-3:1.5 3-4:2 "},
      {"graphs/samples/out.triangle", "konect", "1-2:2 1-3:4 2-3:1 3-4:6 "},
      {"graphs/samples/loop.e", "edgelist", "10>20:0.5 20>30:1.25 30>10:2 "},
      {"tests/data/networkx.txt.gz", "edgelist", "a>b:2.5 b>c:1 "},
      {"tests/data/spreadsheet.csv", "edgelist",
       R"(Café>a \"b\":1.5 a \"b\">two\u000d\u000alines:1234.5 )"},
  };
  for (const auto &[path, format, expected] : samples) {
    Graph graph = read(source_path(path));
    EXPECT_EQ(gmr_graph_format(graph.get()), format);
    EXPECT_EQ(edges(graph), expected);
  }
  EXPECT_EQ(gmr_graph_vertex_count(read(source_path("graphs/samples/loop.e")).get()), 4U);
  EXPECT_EQ(gmr_graph_vertex_count(read(source_path("tests/data/numbers.txt.zst")).get()), 40U);
}

// These files were written by version 1. Never write them again.
TEST(Reading, VersionOneImages) {
  EXPECT_EQ(edges(read(source_path("tests/data/towns-v1.gmr"))),
            edges(read(source_path("graphs/samples/towns.csv"))));
  EXPECT_EQ(edges(read(source_path("tests/data/signed-v1.gmr"))),
            "-5>7:0.1 7>9000000000:2 9000000000>-5:3 ");
  Graph village = read(source_path("tests/data/village-v1.gmr"));
  EXPECT_EQ(edges(village), "1-2:3 1-4:8 2-3:1.5 3-4:2 ");
  EXPECT_STREQ(gmr_graph_label(village.get(), 2), "Old Bridge");
}

TEST(Reading, AnImageThatIsCutOrChangedIsRefusedOrUnharmed) {
  std::string whole = contents(source_path("tests/data/towns-v1.gmr"));
  std::string expected = edges(read(source_path("tests/data/towns-v1.gmr")));
  for (size_t at = 4; at < whole.size(); at++) {
    EXPECT_THAT(refusal("cut.gmr", whole.substr(0, at)), HasSubstr("truncated"));
    std::string changed = whole;
    changed[at] ^= 1;
    if (refusal("changed.gmr", changed) == "no refusal") {  // it was padding
      EXPECT_EQ(edges(read(scratch("changed.gmr"))), expected);
    }
  }
}

TEST(Reading, VerticesThatAreMisnamed) {
  Graph graph = parse("*Vertices 3\n2 Mill\n*Edges\n1 2\n");
  uint32_t vertex = 0;
  EXPECT_EQ(gmr_graph_find(graph.get(), "Mill", &vertex), GMR_ERROR_INPUT);
  EXPECT_THAT(gmr_last_error(), HasSubstr("that is the label of the vertex '2'"));
  std::array<double, 3> values{};
  EXPECT_EQ(
      gmr_graph_read_values(graph.get(), write_file("values", "1,2,3\n").c_str(), values.data()),
      GMR_ERROR_INPUT);
  EXPECT_THAT(gmr_last_error(), HasSubstr("put each on a line"));
  check(gmr_graph_read_values(graph.get(), write_file("values", "2,3,Mill\n").c_str(),
                              values.data()));
  EXPECT_THAT(values, testing::ElementsAre(0, 3, 0));
}

TEST(Reading, AnImageCanDropItsZeros) {
  std::string path = write_file("zeros.gmr", written(parse("1 2 0\n2 3 4\n"), "gmr"));
  gmr_read_options options = GMR_READ_DEFAULTS;
  options.drop_zeros = true;
  EXPECT_EQ(edges(read(path, &options)), "2>3:4 ");
  options.ignore_weights = true;
  EXPECT_EQ(edges(read(path, &options)), "2>3 ");
}

TEST(Reading, EveryBlockOfAnImageIsChecked) {
  std::string whole = written(read("gen:uniform,scale=17,degree=5"), "gmr");
  ASSERT_EQ(gmr_graph_edge_count(read(write_file("whole.gmr", whole)).get()), 5U << 17);
  for (size_t at = 1000; at < whole.size(); at += 1 << 19) {
    whole[at] ^= 1;
    EXPECT_THAT(refusal("changed.gmr", whole), HasSubstr("a checksum does not match")) << at;
    whole[at] ^= 1;
  }
}

TEST(Reading, IdsComeBackAsWrittenAndInOrder) {
  auto labels = [](const char *text) {
    std::string rows = answer(algorithm("cc hook").run(open(on("cpu")), parse(text)));
    return rows.substr(0, rows.find("components"));
  };
  EXPECT_EQ(labels("10 9\n"), "9 9\n10 9\n");
  EXPECT_EQ(labels("007 7\n10 7\n"), "007 007\n10 007\n7 007\n");
  EXPECT_EQ(labels("18446744073709551615 -1\n-1 5\n"), "-1 -1\n5 -1\n18446744073709551615 -1\n");
}

TEST(Reading, WarnsOfAnIdThatIsWrittenInTwoWays) {
  Graph graph = parse("source,target\n1,2.0\n2,3.0\n");
  std::string notes;
  for (size_t i = 0; const char *note = gmr_graph_note(graph.get(), i); i++) notes += note;
  EXPECT_THAT(notes, HasSubstr("the ids 2 and 2.0"));
}

TEST(Reading, RefusesBadInputByLineAndCause) {
  std::string archive = contents(source_path("tests/data/networkx.txt.gz"));
  const std::vector<std::array<std::string, 3>> cases = {
      {"a.txt", "1 2 3\n2 3 4\n4\n5 6 7\n", "a.txt: line 3: '4' has 1 field"},
      {"a.txt", "1 2 3\n2 3 x\n3 4 5\n", "line 2: the weight 'x' is not a number"},
      {"a.txt", "1 2 nan\n", "line 1: the weight 'nan' is NaN"},
      {"a.csv", "source,target\na,\"b\nc,d\n", "line 2: a quote is never closed"},
      {"out.a", "% sym\n1 2\n2 \"3\n", "line 3: a quote is never closed"},
      {"a.txt", "1 2 3 4\n5 6 7 8\n", "--columns"},
      {"a.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "truncated"},
      {"a.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 4\n",
       "line 3: '4' is no vertex"},
      {"a.gr", "p sp 99999999999 1\n", "more than the limit"},
      {"a.txt", "<!DOCTYPE html><html></html>", "web page"},
      {"a.gz", archive.substr(0, archive.size() - 5), "gzip archive is truncated"},
      {"a.txt", "a " + std::string((1 << 20) + 1, 'b') + "\n", "longer than the limit"},
  };
  for (const auto &[name, text, cause] : cases) EXPECT_THAT(refusal(name, text), HasSubstr(cause));
}

Graph rewritten(const Graph &graph, const std::string &extension) {
  std::string path = scratch("copy" + extension);
  std::filesystem::remove(path);
  check(gmr_graph_write(open(on("cpu")).get(), graph.get(), path.c_str(), nullptr));
  return read(path);
}

TEST(Writing, ThenReadingGivesTheSameGraph) {
  for (unsigned seed = 0; seed < 40; seed++) {
    gmr_read_options options = GMR_READ_DEFAULTS;
    options.directed = seed % 2 ? GMR_YES : GMR_NO;
    Graph graph = parse(join(random_edges(seed)), &options);
    for (const char *extension : {".gmr", ".txt", ".tsv", ".csv", ".txt.gz", ".gmr.zst"}) {
      EXPECT_EQ(edges(rewritten(graph, extension)), edges(graph)) << extension << " " << seed;
    }
    Graph numbered = rewritten(graph, ".mtx");  // these formats number the vertices from 1
    EXPECT_EQ(gmr_graph_edge_count(numbered.get()), gmr_graph_edge_count(graph.get()));
    for (const char *extension : {".mtx", ".gr", ".net"}) {
      EXPECT_EQ(edges(rewritten(numbered, extension)), edges(numbered)) << extension << " " << seed;
    }
  }
  Graph grid = rewritten(read("gen:grid,scale=6,keep=50"), ".mtx");
  EXPECT_EQ(edges(rewritten(grid, ".graph")), edges(grid));
  Graph lists = read("gen:kron,scale=6,weights=none");
  EXPECT_EQ(edges(rewritten(lists, ".adj")), edges(lists));
}

TEST(Writing, KeepsANegativeWeightKnown) {
  Graph image = rewritten(parse("1 2 3\n2 3 -4\n"), ".gmr");
  EXPECT_THAT([&] { algorithm("sssp").run(open(on("cpu")), image); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("from 2 to 3 weighs -4")));
}

TEST(Writing, AnImageIsWrittenAsItsGraphIs) {
  gmr_context_options listening = on("cpu");
  listening.warning = [](void *, const char *message) {
    EXPECT_THAT(message, testing::Not(HasSubstr("control characters")));
  };
  for (const Graph &graph : {read("gen:path,scale=16"), parse("5 -7\n"), parse("5 700\n")}) {
    Graph image = rewritten(graph, ".gmr");
    std::string path = scratch("image.graphml");
    check(gmr_graph_write(open(listening).get(), image.get(), path.c_str(), nullptr));
    EXPECT_TRUE(contents(path) == written(graph, "graphml"));
  }
}

TEST(Writing, SparesAnInputButNotALaterFileWithItsInode) {
  Graph graph = read(write_file("input.txt", "1 2\n"));
  Context context = open(on("cpu"));
  EXPECT_EQ(gmr_graph_write(context.get(), graph.get(), scratch("input.txt").c_str(), nullptr),
            GMR_ERROR_IO);
  std::this_thread::sleep_for(std::chrono::milliseconds(20));  // a tick of the file system's clock
  std::filesystem::remove(scratch("input.txt"));
  EXPECT_EQ(
      gmr_graph_write(context.get(), graph.get(), write_file("later.txt", "").c_str(), nullptr),
      GMR_OK);
}

TEST(Writing, GuardsFormulasInCsvAndReadsThemBack) {
  std::string text = "source\ttarget\n";
  for (int copy = 0; copy < 20; copy++) text += "@ann\t=1+2\n'@ann\t'tis\n-5\t'-5\n";
  Graph graph = parse(text);
  EXPECT_THAT(written(graph, "csv"), HasSubstr(R"("'@ann","'=1+2")"));
  EXPECT_EQ(edges(rewritten(graph, ".csv")), edges(graph));
  EXPECT_EQ(edges(parse("source,target\n'@ann,b\n")), "'@ann>b ");
}

TEST(Writing, KeepsAwkwardIds) {
  const std::vector<std::string> pieces = {"a", " ", "\t", "\n", "\"\"", ",", "#",
                                           "%", "é", "=",  "0",  "\\",   "{", ";",
                                           "|", "'", "@",  "(",  ")",    "-", ":"};
  for (unsigned seed = 0; seed < 200; seed++) {
    std::mt19937 random(seed);
    std::string text = "source,target\n";
    for (int field = 0; field < 12; field++) {
      text += '"';
      for (unsigned count = 1 + random() % 3; count > 0; count--) {
        text += pieces[random() % pieces.size()];
      }
      text += field % 2 ? "\"\n" : "\",";
    }
    gmr_read_options options = GMR_READ_DEFAULTS;
    options.format = "csv";
    Graph graph = parse(text, &options);
    for (const char *extension : {".tsv", ".csv", ".gmr", ".txt"}) {
      EXPECT_EQ(edges(rewritten(graph, extension)), edges(graph)) << extension << " " << seed;
    }
  }
}

}  // namespace
