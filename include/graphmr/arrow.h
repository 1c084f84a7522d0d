// Tables in and out, through Apache Arrow's C data and stream interfaces. No Arrow library is
// needed. What <graphmr/graphmr.h> says of every function holds here too.
//
// A stream that is passed in is read to its end and released, even by a call that fails. One that
// comes out has a single batch and memory of its own, and its consumer releases it.
#ifndef GRAPHMR_ARROW_H
#define GRAPHMR_ARROW_H

#include "graphmr/graphmr.h"

#ifdef __cplusplus
extern "C" {
#endif

// Arrow's specification fixes these structs and their guards, so any number of headers may have
// them.
#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
  const char *format;
  const char *name;
  const char *metadata;
  int64_t flags;
  int64_t n_children;
  struct ArrowSchema **children;
  struct ArrowSchema *dictionary;
  void (*release)(struct ArrowSchema *);
  void *private_data;
};

struct ArrowArray {
  int64_t length;
  int64_t null_count;
  int64_t offset;
  int64_t n_buffers;
  int64_t n_children;
  const void **buffers;
  struct ArrowArray **children;
  struct ArrowArray *dictionary;
  void (*release)(struct ArrowArray *);
  void *private_data;
};

#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
  int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *out);
  int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *out);
  const char *(*get_last_error)(struct ArrowArrayStream *);
  void (*release)(struct ArrowArrayStream *);
  void *private_data;
};

#endif

// ---- In -----------------------------------------------------------------------------------------

typedef struct gmr_arrow_options {
  size_t size;
  const struct gmr_arrow_choice *choice;  // NULL; not for direct use
  // Unless it is 0, the vertices are 0 to vertex_count - 1, and the ends are those numbers.
  uint64_t vertex_count;
  // NULL, or a table that declares vertices: their ids, and perhaps their labels. With a
  // vertex_count it has a row for each number, and text in any order that stands for it as its id.
  struct ArrowArrayStream *vertices;
  bool keeps_rows;  // for gmr_forest_rows(), at up to 16 bytes a row
} gmr_arrow_options;

// clang-format off
#define GMR_ARROW_DEFAULTS {sizeof(gmr_arrow_options), NULL, 0, NULL, false}
// clang-format on

// Builds a graph from a table with a row for each edge. Its columns are chosen as a file's are, and
// the others may be of any type. Ids may be integers, floats, decimals, text, bytes, dates or
// times, plain or in a dictionary. They keep their order: the text "10" comes before "9".
//
// A null id is GMR_ERROR_INPUT, unless `missing` has the empty word. A null weight is as NaN. The
// read options that concern the notation of text do not apply. The context must have one rank.
GMR_API gmr_status gmr_graph_from_arrow(gmr_context *context, struct ArrowArrayStream *edges,
                                        const gmr_read_options *reading,
                                        const gmr_arrow_options *options, gmr_graph **graph);

// Stores, for each row of a result of gmr_mst(), the first row of the table that has that edge,
// counting from 0. GMR_ERROR_ARGUMENT unless the graph was made with `keeps_rows`.
GMR_API gmr_status gmr_forest_rows(gmr_context *context, const gmr_result *forest, uint64_t *rows);

// ---- Out ----------------------------------------------------------------------------------------
// Ids are 64-bit integers or text, or else of the type that gmr_graph_from_arrow() found.

// The result's columns. Where it has no vertex, there is a null.
GMR_API gmr_status gmr_result_to_arrow(const gmr_result *result, struct ArrowArrayStream *stream);

// Columns: vertex, and label if there are any.
GMR_API gmr_status gmr_vertices_to_arrow(const gmr_graph *graph, struct ArrowArrayStream *stream);

// This rank's edges. Columns: source, target, and weight if there are any.
GMR_API gmr_status gmr_edges_to_arrow(const gmr_graph *graph, struct ArrowArrayStream *stream);

#ifdef __cplusplus
}
#endif

#endif
