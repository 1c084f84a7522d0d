// Ranks that call the library differently. Rank 0 prints how each call ends.
#include <graphmr/graphmr.h>
#include <stdio.h>

static bool other;

static void report(const char *call, gmr_status status) {
  if (!other) printf("%s: %s\n", call, status == GMR_OK ? "done" : gmr_last_error());
}

static void run_differently(gmr_context *context, const gmr_graph *graph) {
  gmr_result *result = NULL;
  gmr_path_options path = {sizeof path, other};
  gmr_pagerank_options rank = GMR_PAGERANK_DEFAULTS;
  gmr_cc_options components = GMR_CC_DEFAULTS;
  rank.max_iterations += other;
  components.sizes = other;
  report("source", gmr_bfs(context, graph, &path, &result));
  report("limit", gmr_pagerank(context, graph, &rank, &result));
  report("sizes", gmr_cc(context, graph, &components, &result));
  report("algorithm", (other ? gmr_bfs : gmr_sssp)(context, graph, NULL, &result));
  report("call",
         other ? gmr_context_agree(context, GMR_OK, "") : gmr_cc(context, graph, NULL, &result));
  report("alike", gmr_cc(context, graph, NULL, &result));
  gmr_result_free(result);
}

int main(int argc, const char **argv) {
  gmr_context_options options = GMR_CONTEXT_DEFAULTS;
  gmr_read_options read = GMR_READ_DEFAULTS;
  gmr_arrays arrays = GMR_ARRAYS_DEFAULTS;
  gmr_context *context = NULL;
  gmr_graph *graph = NULL;
  options.mpi = true;
  if (argc != 3 || gmr_context_create(&options, &context) != GMR_OK) return 1;
  other = gmr_context_rank(context) > 0;
  read.simple = arrays.directed = other;
  report("input", gmr_graph_read(context, argv + 1 + other, 1, NULL, &graph));
  report("reading", gmr_graph_read(context, argv + 1, 1, &read, &graph));
  report("arrays", gmr_graph_from_arrays(context, &arrays, &graph));
  if (gmr_graph_read(context, argv + 1, 1, NULL, &graph) == GMR_OK) run_differently(context, graph);
  gmr_graph_free(graph);
  gmr_context_free(context);
  return 0;
}
