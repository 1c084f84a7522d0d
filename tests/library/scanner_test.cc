// The scanner of clean rows, against the general parser, to which --drop-zeros leaves every row.
#include <random>

#include "tests/library/support.h"

namespace {

std::string outcome(const std::string &text, const gmr_read_options &options) {
  try {
    Graph graph = parse(text, &options);
    std::string all;
    for (size_t i = 0; const char *note = gmr_graph_note(graph.get(), i); i++) all += note;
    return all + written(graph, "gmr");
  } catch (const std::runtime_error &error) {
    return std::string("refused: ") + error.what();
  }
}

// Rows of one shape, with now and then something that is not clean.
class Table {
 public:
  explicit Table(unsigned seed) : random(seed) {}

  std::string text(int rows) {
    std::string header = (indexed ? "row" + between : "") + "source" + between + "target" +
                         (weighted ? between + "weight" : "") + (dated ? between + "date" : "");
    std::string all = header + "\n";
    std::string source;
    for (int row = 0; row < rows; row++) {
      if (row == 0 || one_in(3)) source = id();
      if (one_in(60)) all += pick({header + "\n", "# a b\n", "\n", "\xEF\xBB\xBF", " "});
      if (indexed) all += quoted(std::to_string(row)) + between;
      all += source + between + id();
      if (weighted) all += between + (one_in(50) ? pick({"1.5", "2e3", "-4", "16777217"}) : "7");
      if (dated) all += between + quoted(one_in(30) ? spoilt("May") : "May");
      all += one_in(9) ? pick({"\r\n", " \n", "\r"}) : "\n";
    }
    return all;
  }

 private:
  bool one_in(unsigned count) { return random() % count == 0; }
  std::string pick(const std::vector<std::string> &all) { return all[random() % all.size()]; }
  std::string quoted(const std::string &field) { return one_in(3) ? '"' + field + '"' : field; }

  std::string spoilt(std::string field) {
    std::string piece = pick({"é", "à", "©", "東", "\xC2\xA0", "\xE9", "\xEF\xBB\xBF", "\"\"", "#",
                              "%", "\x7F", "\x01", between == " " ? "_" : " "});
    if (one_in(100)) piece = pick({between, "\t", "\"", std::string(1, '\0')});
    return field.insert(one_in(2) ? field.size() : random() % 2 * random() % field.size(), piece);
  }

  std::string id() {
    std::string number = std::to_string(1 + random() % 40);
    if (numeric) return one_in(100) ? quoted(number) : number;
    std::string word = std::string(one_in(4) ? random() % 70 : 1, 's') + number;
    return quoted(one_in(5) ? spoilt(word) : word);
  }

  std::mt19937 random;
  std::string between = pick({" ", ",", "\t", ";"});
  bool numeric = one_in(3);
  bool indexed = one_in(3);
  bool weighted = one_in(2);
  bool dated = one_in(3);
};

TEST(Scanner, ReadsAsTheGeneralParserDoes) {
  gmr_read_options scanning = GMR_READ_DEFAULTS;
  gmr_read_options parsing = GMR_READ_DEFAULTS;
  parsing.drop_zeros = true;
  int accepted = 0;
  for (unsigned seed = 0; seed < 600; seed++) {
    std::string text = Table(seed).text(seed % 100 ? 150 : 20000);
    std::string scanned = outcome(text, scanning);
    std::string parsed = outcome(text, parsing);
    ASSERT_TRUE(scanned == parsed) << "seed " << seed << "\n"
                                   << scanned.substr(0, 400) << "\n"
                                   << parsed.substr(0, 400);
    accepted += scanned.rfind("refused", 0) != 0;
  }
  EXPECT_GT(accepted, 400);
}

}  // namespace
