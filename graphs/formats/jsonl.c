// JSON Lines, for writing: an object for each edge. Ids are strings, so that none loses digits.
#include "graphs/formats/format.h"

static void print_edge(const void *from, uint32_t source, uint32_t target, double weight,
                       gmr_buffer *buffer) {
  const gmr_graph *graph = from;
  gmr_scratch scratch;
  gmr_put_text(buffer, "{\"source\":");
  gmr_put_json(buffer, gmr_id_text(&graph->ids, source, &scratch));
  gmr_put_text(buffer, ",\"target\":");
  gmr_put_json(buffer, gmr_id_text(&graph->ids, target, &scratch));
  if (graph->weighted) {
    gmr_put_text(buffer, ",\"weight\":");
    gmr_put_json_real(buffer, weight);
  }
  gmr_put_text(buffer, "}\n");
}

static bool write_jsonl(gmr_output *output, const gmr_graph *graph) {
  return gmr_warn_of_losses(output, graph, GMR_LOSES_LONE_VERTICES | GMR_LOSES_LABELS) &&
         gmr_print_edges(output, &graph->csr, print_edge, graph);
}

const gmr_format gmr_jsonl_format = {"jsonl", ".jsonl .ndjson", .write = write_jsonl};
