#include "tests/library/support.h"

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

namespace {

template <typename Options, typename Function>
Algorithm make(std::string name, Function *function, Options options) {
  return {std::move(name), [=](gmr_context *context, const gmr_graph *graph, gmr_result **result) {
            return function(context, graph, &options, result);
          }};
}

Algorithm make_pagerank(std::string name, bool gmr_pagerank_options::*flag) {
  gmr_pagerank_options options = GMR_PAGERANK_DEFAULTS;
  options.iterations = 4;
  if (flag) options.*flag = true;
  return make(std::move(name), gmr_pagerank, options);
}

gmr_status personalised(gmr_context *context, const gmr_graph *graph, gmr_result **result) {
  std::vector<double> values(gmr_graph_vertex_count(graph));
  for (size_t v = 0; v < values.size(); v++) values[v] = static_cast<double>((v + 1) % 3);
  gmr_pagerank_options options = GMR_PAGERANK_DEFAULTS;
  options.personalization = options.start = values.data();
  options.damping = 0.5;
  options.tolerance = 0.01;
  return gmr_pagerank(context, graph, &options, result);
}

// From the first and the last vertex, with parents; or from the first to the last, not too far.
gmr_status find_routes(decltype(gmr_bfs) *search, bool one, gmr_context *context,
                       const gmr_graph *graph, gmr_result **result) {
  const uint32_t ends[] = {gmr_graph_vertex_count(graph) - 1, 0};
  const double cutoff = 1.5e6;
  gmr_path_options options = GMR_PATH_DEFAULTS;
  options.parents = true;
  options.sources = one ? nullptr : ends;
  options.source_count = 2;
  options.target = one ? ends : nullptr;
  options.cutoff = one ? &cutoff : nullptr;
  return search(context, graph, &options, result);
}

Algorithm make_routes(std::string name, decltype(gmr_bfs) *search, bool one) {
  return {std::move(name), [=](gmr_context *context, const gmr_graph *graph, gmr_result **result) {
            return find_routes(search, one, context, graph, result);
          }};
}

struct Folder {
  std::string path = std::filesystem::temp_directory_path() / "graphmr-test-XXXXXX";
  Folder() { EXPECT_NE(mkdtemp(path.data()), nullptr); }
  ~Folder() { std::filesystem::remove_all(path); }
};

}  // namespace

void check(gmr_status status) {
  if (status != GMR_OK) throw std::runtime_error(gmr_last_error());
}

gmr_context_options on(const char *device) {
  gmr_context_options options = GMR_CONTEXT_DEFAULTS;
  options.device = device;
  return options;
}

Context open(const gmr_context_options &options) {
  gmr_context *context = nullptr;
  check(gmr_context_create(&options, &context));
  return Context(context);
}

Graph read(const std::string &input, const gmr_read_options *options) {
  const char *path = input.c_str();
  gmr_graph *graph = nullptr;
  check(gmr_graph_read(open(on("cpu")).get(), &path, 1, options, &graph));
  return Graph(graph);
}

Graph parse(const std::string &text, const gmr_read_options *options) {
  return read(write_file("graph", text), options);
}

std::string written(const Graph &graph, const char *format) {
  std::string path = scratch("written");
  std::filesystem::remove(path);
  check(gmr_graph_write(open(on("cpu")).get(), graph.get(), path.c_str(), format));
  return contents(path);
}

Result Algorithm::run(const Context &context, const Graph &graph) const {
  gmr_result *result = nullptr;
  if (call(context.get(), graph.get(), &result) != GMR_OK) {
    throw std::runtime_error(name + ": " + gmr_last_error());
  }
  return Result(result);
}

const std::vector<Algorithm> &algorithms() {
  static const std::vector<Algorithm> all = [] {
    std::vector<Algorithm> made;
    for (const char *name :
         {"boruvka", "random-mate", "filter", "partition", "round-robin", "kruskal"}) {
      made.push_back(make(std::string("mst ") + name, gmr_mst,
                          gmr_mst_options{sizeof(gmr_mst_options), name, false, 7}));
    }
    for (const char *name : {"hook", "propagate", "random-mate"}) {
      made.push_back(make(std::string("cc ") + name, gmr_cc,
                          gmr_cc_options{sizeof(gmr_cc_options), name, false, 7}));
    }
    made.insert(
        made.end(),
        {make("maximum forest", gmr_mst, gmr_mst_options{sizeof(gmr_mst_options), nullptr, true}),
         make("component sizes", gmr_cc, gmr_cc_options{sizeof(gmr_cc_options), nullptr, true}),
         make("cc strong", gmr_cc, gmr_cc_options{sizeof(gmr_cc_options), nullptr, false, 7, true}),
         make("communities", gmr_communities,
              gmr_communities_options{sizeof(gmr_communities_options), 3}),
         make("clustering", gmr_clustering,
              gmr_clustering_options{sizeof(gmr_clustering_options), true}),
         make_pagerank("pagerank", nullptr),
         make_pagerank("pagerank weighted", &gmr_pagerank_options::weighted),
         make_pagerank("pagerank classic", &gmr_pagerank_options::classic),
         make_pagerank("pagerank single", &gmr_pagerank_options::single),
         {"pagerank personalised", personalised},
         make("bfs", gmr_bfs, gmr_path_options GMR_PATH_DEFAULTS),
         make("sssp", gmr_sssp, gmr_path_options GMR_PATH_DEFAULTS),
         make_routes("bfs parents", gmr_bfs, false),
         make_routes("sssp route", gmr_sssp, true)});
    return made;
  }();
  return all;
}

const Algorithm &algorithm(const std::string &name) {
  for (const Algorithm &each : algorithms()) {
    if (each.name == name) return each;
  }
  throw std::runtime_error("no algorithm " + name);
}

std::string answer(const Result &result) {
  std::string text;
  gmr_scratch room;
  for (uint64_t row = 0; row < gmr_result_row_count(result.get()); row++) {
    for (size_t column = 0; const char *cell = gmr_result_text(result.get(), row, column, &room);
         column++) {
      text.append(column ? " " : "").append(cell);
    }
    text += "\n";
  }
  for (size_t i = 0; const gmr_fact *fact = gmr_result_fact(result.get(), i); i++) {
    text.append(fact->name).append("=").append(gmr_number_text(fact->value, &room)).append("\n");
  }
  return text;
}

std::vector<std::string> random_edges(unsigned seed) {
  std::mt19937 random(seed);
  uint64_t vertices = 2 + random() % 60;
  uint64_t weights = seed % 2 ? 3 : 1000000;
  std::vector<std::string> lines(1 + random() % (vertices * (1 + seed % 8)));
  for (std::string &line : lines) {
    for (int end = 0; end < 2; end++) {
      line +=
          (seed % 5 == 4 ? "v" : "") + std::to_string(random() % vertices * (1 + seed % 3)) + " ";
    }
    line += std::to_string(random() % weights) + (seed % 4 < 2 ? "" : ".1");
  }
  return lines;
}

std::string join(const std::vector<std::string> &lines) {
  std::string text = "source target weight\n";
  for (const std::string &line : lines) text += line + "\n";
  return text;
}

std::string scratch(const std::string &name) {
  static const Folder folder;
  return folder.path + "/" + name;
}

std::string write_file(const std::string &name, const std::string &bytes) {
  std::filesystem::remove(scratch(name));
  std::ofstream(scratch(name), std::ios::binary) << bytes;
  return scratch(name);
}

std::string contents(const std::string &path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

std::string source_path(const std::string &relative) {
  return GMR_SOURCE_FOLDER "/" + relative;
}
