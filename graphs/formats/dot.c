// Graphviz DOT, for writing. Nodes are named by number, and labelled with their label or id.
#include "graphs/formats/format.h"

typedef struct {
  const gmr_graph *graph;
  gmr_decorator *decorate;
  const void *from;
} drawing;

static void print_nodes(const void *rows, uint64_t first, uint64_t last, gmr_buffer *buffer) {
  const drawing *drawn = rows;
  for (uint32_t vertex = (uint32_t)first; vertex < last; vertex++) {
    gmr_scratch scratch;
    const char *label = gmr_graph_label(drawn->graph, vertex);
    gmr_put_format(buffer, "  %u [label=", vertex);
    gmr_put_dot(buffer, label && *label ? label : gmr_graph_id(drawn->graph, vertex, &scratch));
    if (drawn->decorate) drawn->decorate(drawn->from, vertex, buffer);
    gmr_put_text(buffer, "];\n");
  }
}

static void print_edge(const void *from, uint32_t source, uint32_t target, double weight,
                       gmr_buffer *buffer) {
  const gmr_graph *graph = from;
  gmr_scratch scratch;
  gmr_put_format(buffer, "  %u %s %u", source, graph->directed ? "->" : "--", target);
  if (graph->weighted) gmr_put_format(buffer, " [label=\"%s\"]", gmr_number_text(weight, &scratch));
  gmr_put_text(buffer, ";\n");
}

bool gmr_write_dot(gmr_output *output, const gmr_graph *graph, gmr_decorator *decorate,
                   const void *from) {
  return gmr_write_text(output, "%s {\n  node [style=filled, fillcolor=white];\n",
                        graph->directed ? "digraph" : "graph") &&
         gmr_output_rows(output, graph->ids.count, print_nodes,
                         &(drawing){graph, decorate, from}) &&
         gmr_print_edges(output, &graph->csr, print_edge, graph) && gmr_write_text(output, "}\n");
}

static bool write_dot(gmr_output *output, const gmr_graph *graph) {
  return gmr_write_dot(output, graph, NULL, NULL);
}

const gmr_format gmr_dot_format = {"dot", ".dot .gv", .write = write_dot};
