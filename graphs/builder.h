// Gathers edges under the ids that the user wrote, and turns them into a graph.
//
// Ids start out as small integers that index an array. At the first id that is anything else, the
// caller starts again with an interner, which takes any text.
#ifndef GMR_GRAPHS_BUILDER_H
#define GMR_GRAPHS_BUILDER_H

#include "graphs/graph.h"
#include "graphs/interner/interner.h"

typedef struct {
  gmr_graph *graph;
  gmr_interner *interner;  // NULL while ids are small integers
  uint64_t id_limit;       // which are below this
  bool textual;            // interned ids are text, even if all look like integers
  uint32_t *numbers;       // once it is built, the vertex of each id; NULL if they are equal
  gmr_chain edges;
  gmr_chain mentions;  // as loops, vertices that may have no edge
  gmr_buffer labels;   // terminated strings: an id, its label, an id, ...

  // What the inputs said. For ranks to agree, each of these takes its greatest value.
  struct {
    uint64_t id_end;     // above every small id that was used
    uint64_t from_zero;  // the ids below this are declared
    uint64_t from_one;   // and those from 1 up to this
    uint64_t counted;    // a count of vertices that does not say where ids start
    uint64_t listed;     // how many vertices a list that must be complete has
    uint64_t weighted;
    uint64_t directed;    // some input has arcs
    uint64_t undirected;  // some input has edges
    uint64_t changes;     // some input's weights add and remove edges
    uint64_t labelled;
    uint64_t format;  // the place in the table of formats, plus 1
  } said;
} gmr_builder;

// Fails at once if so large a graph cannot fit this machine.
bool gmr_check_size(uint64_t vertices, uint64_t edges);

// Fills in the graph's ids, labels and CSR. `name` stands for the input in messages.
bool gmr_builder_build(gmr_builder *builder, gmr_cluster *cluster, gmr_choice directed,
                       const char *name);

// Frees all but the graph.
void gmr_builder_free(gmr_builder *builder);

#endif
