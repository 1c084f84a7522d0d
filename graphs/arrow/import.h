// A graph from an Arrow table.
#ifndef GMR_GRAPHS_ARROW_IMPORT_H
#define GMR_GRAPHS_ARROW_IMPORT_H

#include "graphmr/arrow.h"
#include "graphs/graph.h"

// Fills a graph from gmr_graph_create(). The caller releases the streams.
bool gmr_import_table(gmr_graph *graph, struct ArrowArrayStream *edges,
                      const gmr_read_options *reading, const gmr_arrow_options *options,
                      const gmr_runtime *runtime);

#endif
