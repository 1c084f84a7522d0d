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

typedef struct gmr_arrow_choice {
  int columns[3];         // the source, target and weight, by position from 0; -1 for no weight
  char doubts[2048];      // what the user should be warned of, each ended by a newline
  char open_weight[768];  // why there is no weight, if several columns could be it
} gmr_arrow_choice;

typedef struct gmr_arrow_options {
  size_t size;
  // NULL, or what gmr_choose_arrow_columns() gave. The stream then has only those columns.
  const gmr_arrow_choice *choice;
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

// Chooses columns as gmr_graph_from_arrow() would, so that the caller need fetch no others. The
// first GMR_ARROW_SAMPLE rows are enough.
#define GMR_ARROW_SAMPLE 128
GMR_API gmr_status gmr_choose_arrow_columns(struct ArrowArrayStream *sample,
                                            const gmr_read_options *reading,
                                            gmr_arrow_choice *choice);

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

// ---- For bindings to other languages ------------------------------------------------------------

// A column of numbers, times, text or bytes, as Arrow lays it out.
typedef struct gmr_arrow_column {
  const char *name;
  const char *format;
  int64_t null_count;
  const void *buffers[3];  // which are valid, or NULL; the values or offsets; the bytes, or NULL
  size_t sizes[3];
} gmr_arrow_column;

// Makes a stream of the columns. Unless it is to `copy` the buffers, they must outlast its batch.
GMR_API gmr_status gmr_columns_to_arrow(const gmr_arrow_column *columns, size_t count,
                                        uint64_t rows, bool copy, struct ArrowArrayStream *stream);

// The destructor for a Python capsule "arrow_array_stream" of a stream from malloc(). One that is
// written in Python cannot run while an exception is on its way.
GMR_API void gmr_arrow_capsule_free(void *capsule);

#ifdef __cplusplus
}
#endif

#endif
