// What the library's tests share: handles that free themselves, graphs to try, and scratch files.
#ifndef GMR_TESTS_LIBRARY_SUPPORT_H
#define GMR_TESTS_LIBRARY_SUPPORT_H

#include <gmock/gmock.h>
#include <graphmr/graphmr.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

struct Free {
  void operator()(gmr_context *context) const { gmr_context_free(context); }
  void operator()(gmr_graph *graph) const { gmr_graph_free(graph); }
  void operator()(gmr_result *result) const { gmr_result_free(result); }
};

using Context = std::unique_ptr<gmr_context, Free>;
using Graph = std::unique_ptr<gmr_graph, Free>;
using Result = std::unique_ptr<gmr_result, Free>;

// A failed call throws its message, which fails the test.
void check(gmr_status status);

gmr_context_options on(const char *device);
Context open(const gmr_context_options &options);

// From a file or a generator.
Graph read(const std::string &input, const gmr_read_options *options = nullptr);
Graph parse(const std::string &text, const gmr_read_options *options = nullptr);

// The file that the graph makes in a format.
std::string written(const Graph &graph, const char *format);

// One algorithm, with one choice of its options.
struct Algorithm {
  std::string name;
  std::function<gmr_status(gmr_context *, const gmr_graph *, gmr_result **)> call;

  Result run(const Context &context, const Graph &graph) const;
};

const std::vector<Algorithm> &algorithms();
const Algorithm &algorithm(const std::string &name);

// All the rows and facts, as text.
std::string answer(const Result &result);

// The lines of a small edge list, with ties, loops, parallel edges and several components.
std::vector<std::string> random_edges(unsigned seed);
std::string join(const std::vector<std::string> &lines);

// A path in a folder that lasts as long as the process.
std::string scratch(const std::string &name);
std::string write_file(const std::string &name, const std::string &bytes);
std::string contents(const std::string &path);
std::string source_path(const std::string &relative);

#endif
