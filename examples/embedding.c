// A program of its own, on the C API: prints the minimum spanning forest of a graph file.
//   cc examples/embedding.c $(pkg-config --cflags --libs graphmr) -o forest
#include <graphmr/graphmr.h>
#include <stdio.h>

int main(int argc, const char **argv) {
  gmr_context *context = NULL;
  gmr_graph *graph = NULL;
  gmr_result *forest = NULL;
  gmr_status status = gmr_context_create(NULL, &context);
  if (status == GMR_OK) status = gmr_graph_read(context, argv + 1, (size_t)argc - 1, NULL, &graph);
  if (status == GMR_OK) status = gmr_mst(context, graph, NULL, &forest);
  if (status == GMR_OK) status = gmr_result_write(context, forest, "-", "tsv");
  if (status != GMR_OK) fprintf(stderr, "%s\n", gmr_last_error());
  gmr_result_free(forest);
  gmr_graph_free(graph);
  gmr_context_free(context);
  return status != GMR_OK;
}
