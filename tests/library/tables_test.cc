// What other tools export: read rightly, or doubted with advice that works, and otherwise in
// silence.
#include <regex>

#include "tests/library/edges.h"

namespace {

using testing::HasSubstr;
using testing::Not;

struct Outcome {
  std::string edges;
  std::string said;  // the warnings, and any refusal to read the graph or to use its weights
};

Outcome outcome_of(const std::string &text, const gmr_read_options *options = nullptr,
                   const std::string &name = "table") {
  Outcome outcome;
  gmr_context_options listening = on("cpu");
  listening.user = &outcome.said;
  listening.warning = [](void *said, const char *message) {
    static_cast<std::string *>(said)->append(message).append("\n");
  };
  std::string path = write_file(name, text);
  const char *input = path.c_str();
  gmr_graph *graph = nullptr;
  try {
    check(gmr_graph_read(open(listening).get(), &input, 1, options, &graph));
    outcome.edges = edges(Graph(graph));
  } catch (const std::runtime_error &error) {
    outcome.said += error.what();
  }
  return outcome;
}

void expect_in_silence(const std::vector<std::array<std::string, 2>> &cases) {
  for (const auto &[text, expected] : cases) {
    Outcome outcome = outcome_of(text);
    EXPECT_EQ(outcome.edges, expected) << text;
    EXPECT_EQ(outcome.said, "") << text;
  }
}

std::string chain_of(int count, const std::string &between) {
  std::string text;
  for (int i = 0; i < count; i++) {
    text += std::to_string(i) + between + std::to_string(i + 1) + "\n";
  }
  return text;
}

TEST(Tables, NamesArePairedByTheirParts) {
  expect_in_silence({
      {"score,key_id_r,key_id_l\n0.5,1,2\n", "1>2:0.5 "},
      {"to_user,from_user\nann,bob\n", "bob>ann "},
      {"~id,~from,~to,~label,weight:Double\ne,p,q,knows,2\n", "p>q:2 "},
      {"who:START_ID(P),cost:int,whom:END_ID(P),:TYPE\n1,5,2,KNOWS\n", "1>2:5 "},
      {"joined|Person1Id|Person2Id\n2020-01-31T10:00|1|2\n", "1>2 "},
      {"Person.id|Person.id|joined\n1|2|2020-01-31\n", "1>2 "},
      {"u,v,key,name,length\n1,2,0,High St,7.5\n", "1>2:7.5 "},
      {"object\tpredicate\tsubject\nvale\tin\toak\n", "oak>vale "},
      {"n.name,type(r),m.name\nann,KNOWS,bob\n", "ann>bob "},
      {"gene1,gene2\nTP53,BRCA1\n", "TP53>BRCA1 "},
      {"start_stop,start_stop_id,end_stop,end_stop_id\nMill,5,Quay,6\n", "5>6 "},
      {"person1,person2,start,end\nann,bob,2020-01-01,2021-01-01\n", "ann>bob "},
      {"source,target,time\n1,2,1700000000\n", "1>2 "},
      {"source,target,time\n1,2,31.12.2024\n", "1>2 "},
      {"row,col,data\n1,2,0.5\n2,1,4\n", "1>2:0.5 2>1:4 "},
  });
}

TEST(Tables, ContentsRuleColumnsOut) {
  expect_in_silence({
      {"0.5,1,2\n0.7,2,3\n", "1>2:0.5 2>3:0.7 "},
      {"1 0.5 2\n2 0.7 3\n", "1>2:0.5 2>3:0.7 "},
      {"2020-01-01 10:00:00,1,2\n2020-01-02 11:00:00,2,3\n", "1>2 2>3 "},
      {"ann knows bob\nbob knows cy\n", "ann>bob bob>cy "},
      {"from,to,seen\n1,2,2020-01-01\n", "1>2 "},
  });
}

TEST(Tables, PunctuationIsNoPartOfAnId) {
  for (const char *text :
       {"1 -> 2\n2 -> 3\n", "2 <- 1\n3 <- 2\n", "1->2\n2->3\n", "1 2;\n2 3;\n", "(1,2)\n(2,3)\n",
        "[1, 2],\n[2, 3]\n", "('1', '2')\n('2', \"3\")\n", "Row(a=1, b=2)\nRow(a=2, b=3)\n",
        "1: 2\n2: 3\n3:\n", " src | dst\n-----+-----\n   1 |   2\n   2 |   3\n(2 rows)\n",
        "+---+---+\n|  p|  q|\n+---+---+\n|  1|  2|\n|  2|  3|\n+---+---+\n"}) {
    expect_in_silence({{text, "1>2 2>3 "}});
  }
  expect_in_silence({
      {"a -- b 2\nc -- b 3\n", "a-b:2 b-c:3 "},
      {"New York -> Boston\nBoston -> Rome\n", "Boston>Rome New York>Boston "},
      {"(1,(2,0.5))\n(2,(3,1))\n", "1>2:0.5 2>3:1 "},
      {"1: 2 5\n1: 3 7\n", "1>2:5 1>3:7 "},
      {"1 2 {'note': \"'length': 9\", 'length': np.float64(2.5)}\n", "1>2:2.5 "},
  });
}

TEST(Tables, ListsAreKnownByTheirMarks) {
  for (const char *text : {"1\t2,3\n2\t3\n3\t\n", "1\t[2, 3]\n2\t[3]\n3\t[]\n", "1: 2 3\n2: 3\n",
                           "(1,[2,3])\n(2,[3])\n", "1\t2 3\n2\t3\n"}) {
    expect_in_silence({{text, "1>2 1>3 2>3 "}});
  }
  for (const char *text : {"a\tb,c\nb\tc\nc\t\n", "a: b c\nb: c\n", "a -> b, c\nb -> c\n"}) {
    expect_in_silence({{text, "a>b a>c b>c "}});
  }
  EXPECT_EQ(outcome_of("a;d;b c\nd;a\n", nullptr, "t.adj").edges, "a>b c a>d d>a ");
  EXPECT_EQ(outcome_of("a\tx,y\nb\t\n").edges, "a>x a>y ");
  for (const char *text : {"a: ['b', 'c']\n", "1 2\n2 {}\n3 {'weight': 2}\n"}) {
    EXPECT_THAT(outcome_of(text, nullptr, "t.adj").said, HasSubstr("more than a vertex")) << text;
  }
  EXPECT_THAT(outcome_of("(0, 0) (0, 1)\n(0, 1)\n", nullptr, "t.adj").said,
              HasSubstr("unmatched bracket"));
  EXPECT_EQ(outcome_of("a;1 b;2\n", nullptr, "t.adj").edges, "a;1>b;2 ");
  EXPECT_EQ(outcome_of("#make.py\n# today\n# \na b\n", nullptr, "t.adj").edges, "a>b ");
}

TEST(Tables, OrdinaryFilesAreNotDoubted) {
  expect_in_silence({
      {"user1 user2\nuser3 user4\n", "user1>user2 user3>user4 "},
      {"a1 a2\nb1 b2\n", "a1>a2 b1>b2 "},
      {"u v\nw x\n", "u>v w>x "},
      {"Doe,J\tRoe,K\nRoe,K\tDoe,J\n", "Doe,J>Roe,K Roe,K>Doe,J "},
      {"1 2 3\n2 3 4\n3 4 5\n", "1>2:3 2>3:4 3>4:5 "},
      {"1.1 1.2\n1.2 2.5\n", "1.1>1.2 1.2>2.5 "},
      {"ann 1 5\nann 5 5\nann 3 5\n", "ann>1:5 ann>3:5 ann>5:5 "},
      {"ann hub 5\nbob hub 3\ncy hub 2\n", "ann>hub:5 bob>hub:3 cy>hub:2 "},
      {"f(x) g(x)\ng(x) h(x)\n", "f(x)>g(x) g(x)>h(x) "},
      {"US NA\nDE FR\n", "DE>FR US>NA "},
      {"s 1\n1 t\n", "1>t s>1 "},
      {"source,target,id,year\n1,2,5,1999\n", "1>2 "},
      {"0,1\n1,2\n2,3\n", "0>1 1>2 2>3 "},
      {"0,1,2\n0,2,4\n1,2,1\n", "0>1:2 0>2:4 1>2:1 "},
      {"source,target,road\n1,2,5 Mill Lane\n2,3,A5\n", "1>2 2>3 "},
  });
}

// Follows the last option that a message names.
Outcome follow_advice(const std::string &text, const std::string &said) {
  static const std::regex advice(
      R"([^]*(?:give|such as) --(\w+) (?:'([^']*)'|([^\s;]*?))(?:[,;]?\s[^]*)?)");
  std::smatch found;
  if (!std::regex_match(said, found, advice)) return {"", "no advice in: " + said};
  std::string value = found.str(2) + found.str(3);
  gmr_read_options options = GMR_READ_DEFAULTS;
  if (found[1] == "columns") options.columns = value.c_str();
  if (found[1] == "format") options.format = value.c_str();
  if (found[1] == "missing") options.missing = value.c_str();
  if (found[1] == "delimiter") options.delimiter = value[0];
  return outcome_of(text, &options);
}

TEST(Tables, ADoubtNamesTheOptionThatSettlesIt) {
  const std::vector<std::array<std::string, 3>> cases = {
      // The text, how it is read, and how it is read after the advice.
      {"a in p\nb in q\n", "", "a>p b>q "},
      {"e 1 2\ne 2 3\n", "e>1:2 e>2:3 ", "1>2 2>3 "},
      {"1,0.5,2\n3,0.7,4\n", "1>2:0.5 3>4:0.7 ", "1>0.5:2 3>0.7:4 "},
      {"gene1,gene2,start,end\na,b,10,20\n", "10>20 ", "a>b "},
      {"team,rival,goals_1,goals_2\np,q,1,2\n", "1>2 ", "p>q "},
      {"1 2 {'km': 5}\n", "1>2 ", "1>2:5 "},
      {"from,to,cost,distance\na,b,1,10\n", "a>b:1 ", "a>b:10 "},
      {"0,2,1\n1,1,3\n2,1,4\n3,2,3\n4,2,4\n5,3,4\n6,4,1\n7,4,2\n",
       "0>2:1 1>1:3 2>1:4 3>2:3 4>2:4 5>3:4 6>4:1 7>4:2 ", "1>3 1>4 2>1 2>3 2>4 3>4 4>1 4>2 "},
      {"source,target,Time (min)\n1,2,5\n", "1>2 ", "1>2:5 "},
      {"x ann 7 bob\ny bob 7 cy\n", "", "ann>bob bob>cy "},
      {"1 2\n3 NULL\n4 \\N\n", "1>2 3>NULL 4>\\\\N ", "1>2 "},
      {"a NA\nb c\n", "a>NA b>c ", "b>c "},
      {"1,2\n3,\n", "", "1>2 "},
      {"1:2\n2:3\n", "", "1>2 2>3 "},
      {"1\t2,3\n2\t3,4\n", "1>2,3 2>3,4 ", "1>2 1>3 2>3 2>4 "},
      {"1\t2 5\n1\t3 7\n", "", "1>2:5 1>3:7 "},
      {"1 2\n2 3 4\n3 1\n", "", "1>2 2>3 2>4 3>1 "},
      {"1,2,2020-01-01\n2,3,2020-01-02\n", "1>2 2>3 ", "1>2 2>3 "},
      {"1,250.1,1\n2,401.9,1\n", "1>250.1:1 2>401.9:1 ", "1>1:250.1 2>1:401.9 "},
      {"id,name,parent_id\n1,a,0\n2,b,1\n", "a>0 b>1 ", "1>0 2>1 "},
      {"id,name,town,boss_id\n7,a,x,9\n9,b,y,8\n", "", "7>9 9>8 "},
  };
  for (const auto &[text, before, after] : cases) {
    Outcome doubted = outcome_of(text);
    EXPECT_EQ(doubted.edges, before) << text;
    Outcome settled = follow_advice(text, doubted.said);
    EXPECT_EQ(settled.edges, after) << doubted.said;
    EXPECT_EQ(settled.said, "") << doubted.said;
  }
}

TEST(Tables, NumbersThatMayNameTheColumnsAreDoubted) {
  gmr_read_options options = GMR_READ_DEFAULTS;
  for (const char *text : {"0,1,2\n1,2,5\n2,3,7\n", "0,1,2\n0,1,4\n0,2,5\n", "0,1\n70,8\n8,9\n",
                           "0,1,2\n0,2,0.5\n1,2,1.0\n2,3,2.0\n"}) {
    EXPECT_THAT(outcome_of(text).said, HasSubstr("give --header")) << text;
    for (auto header : {GMR_YES, GMR_NO}) {
      options.header = header;
      Outcome settled = outcome_of(text, &options);
      EXPECT_EQ(settled.said, "") << text;
      EXPECT_EQ(settled.edges.find(text[3] == ',' ? "0>1:2" : "0>1") == 0, header == GMR_NO)
          << text;
    }
  }
}

TEST(Tables, IdsOutweighWhatTheirColumnResembles) {
  EXPECT_EQ(outcome_of("id,parent,length\n1,0,1.5\n2,1,2\n").edges, "1>0:1.5 2>1:2 ");
  EXPECT_EQ(outcome_of("port,next,km\n1,2,30\n2,3,2\n").edges, "1>2:30 2>3:2 ");
  EXPECT_EQ(outcome_of("id,user,item\n1,5,6\n2,6,7\n").edges, "5>6 6>7 ");
}

TEST(Tables, ACrossTableIsSentToTheMatrixReader) {
  for (std::string corner : {"from", ""}) {
    std::string text = corner + ",6,7,8,9\n1,0,0,1,0\n2,0,0,0,1\n4,0,1,0,0\n";
    EXPECT_EQ(follow_advice(text, outcome_of(text).said).edges, "1>8 2>9 4>7 ") << text;
  }
  const char *text = "from,p,q,r\nann,0,2,0\nbob,0,0,1\n";
  EXPECT_EQ(follow_advice(text, outcome_of(text).said).edges, "ann>q:2 bob>r:1 ");
}

TEST(Tables, AHeadingAboveAListOfVerticesIsDoubted) {
  auto said = [](const std::string &list) {
    std::string path = write_file("list", list);
    gmr_read_options options = GMR_READ_DEFAULTS;
    options.vertices = path.c_str();
    return outcome_of("a@x b@x\n", &options).said;
  };
  EXPECT_THAT(said("email\na@x\nc@x\n"), HasSubstr("'email' is read as a vertex"));
  EXPECT_THAT(said("user\nann\n"), HasSubstr("'user' is read as a vertex"));
  EXPECT_EQ(said("c@x\na@x\nb@x\n") + said("ann\nbob\ncy\n") + said("id\na@x\nc@x\n"), "");
}

TEST(Tables, WhatHasNoSureReadingIsNamed) {
  const std::vector<std::array<std::string, 2>> cases = {
      {"0 1 5\n1 0 3\n5 3 0\n", "--format matrix"},
      {"0,1,1,0\n1,0,0,1\n1,0,0,1\n0,1,1,0\n", "--format matrix"},
      {"1\t2:0.5,3:1.5\n2\t3:1\n", "hold a list"},
      {"a\t1.0 b,c\nb\t1.0 a\n", "a value before a list"},
      {"(1,Set(2, 3))\n(2,Set(3))\n", "unmatched bracket"},
      {"1\t0.5\n2\t0.25\n", "holds fractions"},
      {"match_score,id_l,id_r\n0.5,1,2\n0.7,2,3\nsoon,3,4\n", "line 4: the weight 'soon'"},
      {"source,target,km\n1,2,5\n2,3,7\n3,4,far\n", "'km' is not all numbers"},
      {"source,target,price\n1,2,$5\n", "'price' is not plain numbers"},
      {"source,target,way\n1,2,5.5 km\n", "'way' is not plain numbers"},
      {"source,target,duration\n1,2,00:05:00\n", "'duration' is not plain numbers"},
      {"p,q,weight\n1,2,00:05:00\n", "the weight '00:05:00'"},
      {"0,1,2,3\n0,1,1,0\n1,0,0,1\n1,0,0,1\n0,1,1,0\n", "--format matrix"},
      {"7,pp,A (pp) B,pp,A (pp) B\n8,pp,B (pp) C,pp,B (pp) C\n", "--columns SOURCE,TARGET"},
      {"strict digraph {\na -> b;\n}\n", "Graphviz DOT"},
      {"/* made today */\ngraph {\na -- b;\n}\n", "Graphviz DOT"},
      {"┌───┬───┐\n│ a │ b │\n└───┴───┘\n", "export it as CSV"},
      {"score,id_l,id_r\n", "holds no vertices"},
      {"0,1\nann,bob\ncy,dee\n", "'0,1' is read as column names"},
      {"level_0,level_1,0\nann,bob,2\ncy,dee,3\n", "give --header"},
      {"0,5,6,2.5\n1,6,7,1.5\n2,7,8,1\n3,8,9,1\n4,1,2,3\n", "--columns 2,3,4"},
      {"[(0, 1), (1, 2), (2, 3)]\n", "unmatched bracket"},
      {"a -> b\nb -- c\n", "line 2: '--' stands where"},
      {"Id,Label\na,Ash\nb,Birch\n", "--vertices"},
      {"source,target,cost,reverse_cost\n1,2,-1,4\n", "'reverse_cost' is not used"},
      {":START_ID(Person),:END_ID(Film)\n1,1\n", "different tables"},
      {"match_weight,match_probability,id_l,id_r\n3.2,0.9,1,2\n", "--columns 3,4,1 or 3,4,2"},
  };
  for (const auto &[text, cause] : cases) EXPECT_THAT(outcome_of(text).said, HasSubstr(cause));
  EXPECT_THAT(outcome_of("1 2 0.5 9\n5 6 0.7 8\n").said, Not(HasSubstr("adjacency")));
}

TEST(Tables, WhatComesLateIsNoticed) {
  EXPECT_THAT(outcome_of(chain_of(5000, " ") + "7 NULL\n").said, HasSubstr("--missing 'NULL'"));
  EXPECT_THAT(outcome_of(chain_of(5000, ",") + "7,1e+05\n").said, HasSubstr("'1e+05'"));
  EXPECT_THAT(outcome_of(chain_of(5000, "\t") + "7\t8,9\n").said, HasSubstr("--format adjacency"));
  std::string bare;
  std::string tuples;
  for (int i = 0; i < 200; i++) bare += "1 2 {}\n";
  for (int i = 0; i < 200; i++) tuples += "(1,2)\n";
  EXPECT_THAT(outcome_of(bare + "2 3 {'km': 4}\n").said, HasSubstr("line 201: the attribute 'km'"));
  EXPECT_THAT(outcome_of(tuples + "(1,2").said, HasSubstr("truncated"));
}

TEST(Tables, UnusedNumbersMatterOnlyToWeights) {
  gmr_read_options options = GMR_READ_DEFAULTS;
  options.ignore_weights = true;
  for (const char *text : {"1 2 {'km': 5}\n", "source,target,cost,reverse_cost\n1,2,3,4\n"}) {
    Outcome outcome = outcome_of(text, &options);
    EXPECT_EQ(outcome.edges + outcome.said, "1>2 ");
  }
}

TEST(Tables, AHeaderThatComesAgainIsSkippedOrDoubted) {
  for (const std::string &rows : {std::string("1,2\n"), chain_of(200, ","), chain_of(200, "a,b")}) {
    auto joined = [&](const std::string &second) {
      return outcome_of(std::string("source,target\n").append(rows).append(second).append(rows));
    };
    for (const char *same : {"source,target\n", "\"source\",\"target\"\n", "source, target\n",
                             "\xEF\xBB\xBFsource,target\r\n"}) {
      EXPECT_EQ(joined(same).edges + joined(same).said, joined("").edges) << same;
    }
    for (const char *other : {"Source,Target\n", "from,to\n", "target,source\n", "node1,node2\n"}) {
      EXPECT_THAT(joined(other).said, HasSubstr("name the files as separate inputs")) << other;
    }
  }
  expect_in_silence({{"u,v\ngo,from\nfrom,to\n", "from>to go>from "},
                     {"source target 4\nsource a 2\n", "source>a:2 source>target:4 "}});
}

TEST(Tables, NamesThatAreIdsTooAreDoubted) {
  Outcome outcome = outcome_of("Source,Target\nAldi,Target\n");
  EXPECT_EQ(outcome.edges, "Aldi>Target Source>Target ");
  EXPECT_THAT(outcome.said, HasSubstr("if it names the columns, give --header"));
  expect_in_silence({{"source,target,weight\na,target,2\n", "a>target:2 "},
                     {"source,target,type\na,source,undirected\n", "a-source "}});
}

TEST(Tables, MatricesInDisguise) {
  EXPECT_THAT(outcome_of("0 1 1\n1 0 0\n1 0 0\n", nullptr, "m.adj").said,
              HasSubstr("give --format matrix"));
  EXPECT_EQ(outcome_of("0 1 2\n1 0 2\n2 0 1\n", nullptr, "m.adj").said, "");
  expect_in_silence(
      {{",ai,#ml,py\nai,0,1,0\n# note\n#ml,0,0,1\npy,1,0,0\n", "#ml>py ai>#ml py>ai "}});
}

TEST(Tables, AWeakNameOfAWeightOnlyCastsDoubt) {
  for (const std::string names : {"v,w,c\n", "key,value,n\n"}) {
    Outcome outcome = outcome_of(names + "1,2,5\n2,3,7\n");
    EXPECT_EQ(outcome.edges, "1>2:5 2>3:7 ");
    EXPECT_THAT(outcome.said, HasSubstr("give --columns 1,3,2"));
    EXPECT_EQ(outcome_of(names + "1,0.5,2\n2,1.5,3\n").edges, "1>2:0.5 2>3:1.5 ");
  }
}

TEST(Tables, AWeightThatIsGivenIsNoEnd) {
  gmr_read_options options = GMR_READ_DEFAULTS;
  options.columns = ",,b";
  EXPECT_THAT(outcome_of("a,b\n1,2\n", &options).said, HasSubstr("no two ends besides the weight"));
}

TEST(Tables, TheFirstEdgesAreShownAsUnderstood) {
  Graph graph = parse("cost,to,from\n4,z,y\n1.5,\"a \"\"b\"\"\",c\n3,d,e\n9,f,g\n");
  std::string shown;
  for (size_t i = 0; const char *note = gmr_graph_note(graph.get(), i); i++) {
    if (std::string(note).rfind("the edge ", 0) == 0) shown.append(note).append("\n");
  }
  EXPECT_EQ(shown,
            "the edge from 'y' to 'z' weighs 4\nthe edge from 'c' to 'a \"b\"' weighs 1.5\n"
            "the edge from 'e' to 'd' weighs 3\n");
}

TEST(Tables, RemovedEdgesAreGone) {
  gmr_read_options options = GMR_READ_DEFAULTS;
  for (bool ignore : {false, true}) {
    options.ignore_weights = ignore;
    const std::string rows = " dynamic\n1 2 +1 1\n2 1 +1 2\n2 3 +1 3\n3 2 -1 4\n1 2 -1 5\n";
    EXPECT_EQ(outcome_of("% asym" + rows, &options).edges, "2>1 2>3 ");
    EXPECT_EQ(outcome_of("% sym" + rows, &options).edges, "1-2 ");
  }
  EXPECT_EQ(outcome_of("% asym signed\n1 2 -1\n").edges, "1>2:-1 ");
}

TEST(Tables, PropertiesGiveTheDirectionInAnyOfTheirNotations) {
  for (const char *line :
       {"graph.g.directed = false", "graph.g.directed: false", "directed false"}) {
    write_file("g.properties", line);
    EXPECT_EQ(outcome_of("2 1\n", nullptr, "g.e").edges, "1-2 ") << line;
  }
  write_file("g.properties", "graph.g.directed: true\ngraph.g.undirected: false\n");
  EXPECT_EQ(outcome_of("2 1\n", nullptr, "g.e").edges, "2>1 ");
}

}  // namespace
