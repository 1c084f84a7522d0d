// A value for each vertex, from one column of a table that has a row for each id.
#ifndef GMR_GRAPHS_TABLE_VERTEX_COLUMN_H
#define GMR_GRAPHS_TABLE_VERTEX_COLUMN_H

#include "graphs/graph.h"

typedef struct {
  const gmr_graph *graph;
  const char *path;
  const char *column;  // "VALUE" or "ID,VALUE", each a name or a position from 1
  const gmr_runtime *runtime;
  gmr_buffer *files;  // gets the id of each that is read
  bool quiet;         // its warning has been given before
} gmr_vertex_column;

// Each rank reads all of the table, alone. The caller frees what these return.
double *gmr_read_vertex_numbers(const gmr_vertex_column *wanted, double otherwise);

// Texts as their places in `words`, which starts with the empty one. New texts are added to its
// end, in the order of their bytes.
uint32_t *gmr_read_vertex_words(const gmr_vertex_column *wanted, gmr_ids *words);

#endif
