// The table of graph formats. To add one, write a file here and a row in GMR_FORMATS.
#ifndef GMR_GRAPHS_FORMATS_FORMAT_H
#define GMR_GRAPHS_FORMATS_FORMAT_H

#include "base/output.h"
#include "graphs/text/reader.h"

typedef struct {
  const char *name;
  const char *extensions;  // spaced; they choose the format to write
  bool (*recognise)(const gmr_source *source);
  bool (*read)(gmr_reader *reader);
  bool (*write)(gmr_output *output, const gmr_graph *graph);
  bool is_document;        // its edges have attributes, of which --columns names the weight
  bool yields_to_columns;  // it is only detected, and --columns makes it an edge list
} gmr_format;

// Row(NAME) stands for gmr_NAME_format. They are tried on a source in this order.
// clang-format off
#define GMR_FORMATS(row) \
  row(gmr) \
  row(graphml) \
  row(gexf) \
  row(gml) \
  row(mtx) \
  row(pajek) \
  row(dimacs) \
  row(konect) \
  row(sif) \
  row(pages) \
  row(metis) \
  row(vertices) \
  row(adjacency) \
  row(matrix) \
  row(edgelist) \
  row(tsv) \
  row(csv) \
  row(json) \
  row(jsonl) \
  row(dot)
// clang-format on

#define GMR_DECLARE_FORMAT(name) extern const gmr_format gmr_##name##_format;
GMR_FORMATS(GMR_DECLARE_FORMAT)

// Formats by their place in the table; NULL past the last.
const gmr_format *gmr_format_at(size_t index);

// Fails, listing the names, if no format of this name can be read, or written.
const gmr_format *gmr_format_named(const char *name, bool to_write);

// Whatever nothing else recognises is an edge list.
const gmr_format *gmr_format_of_source(const gmr_source *source);

// NULL, with no error recorded, if the extension is none of ours.
const gmr_format *gmr_format_of_path(const char *path);

// Whether the path's extension is that of a format which holds nothing but graphs.
bool gmr_names_a_graph(const char *path);

// The format to write: the one that is named, or else the extension's, or else `usual`. Fails if
// the path promises a format or a compression that we do not write.
const gmr_format *gmr_format_to_write(const char *path, const char *name, const gmr_format *usual);

// Adds the vertex file that goes with each LDBC edge file among the sources.
bool gmr_add_ldbc_vertices(gmr_sources *sources, gmr_buffer *files);

// Whether the LDBC description beside an edge file says that it is undirected.
bool gmr_ldbc_says_undirected(const gmr_reader *reader);

// Makes a .gmr file the graph, and takes the source over.
bool gmr_open_image(gmr_graph *graph, gmr_source *source, const gmr_read_options *options,
                    const gmr_runtime *runtime);

// ---- For writers ----

// How each edge becomes a line.
typedef struct {
  const gmr_graph *graph;
  const char *prefix;
  const char *suffix;
  char delimiter;
  bool numbered;  // ends are written as 1 to n, not as ids
  bool weights;
  bool higher_first;  // the lower triangle
} gmr_edge_style;

bool gmr_write_edges(gmr_output *output, const gmr_edge_style *style);

// Calls `print` for each edge, on all threads.
typedef void gmr_edge_printer(const void *style, uint32_t source, uint32_t target, double weight,
                              gmr_buffer *buffer);
bool gmr_print_edges(gmr_output *output, const gmr_csr *csr, gmr_edge_printer *print,
                     const void *style);

// The same as a gmr_row_printer, whose rows are these.
typedef struct {
  const gmr_csr *csr;
  gmr_edge_printer *print;
  const void *style;
} gmr_edge_rows;

void gmr_print_edge_rows(const void *rows, uint64_t first, uint64_t last, gmr_buffer *buffer);

// Writes `count` JSON objects, which `print` puts a line each, as they are or as one array.
bool gmr_write_objects(gmr_output *output, bool array, uint64_t count, gmr_row_printer *print,
                       const void *rows);

GMR_PRINTF(2) bool gmr_write_text(gmr_output *output, const char *format, ...);

// Warns of each of these that the graph has.
enum {
  GMR_LOSES_IDS = 1,
  GMR_LOSES_LONE_VERTICES = 2,
  GMR_LOSES_LABELS = 4,
  GMR_LOSES_WEIGHTS = 8
};
bool gmr_warn_of_losses(const gmr_output *output, const gmr_graph *graph, int losses);

// A Graphviz drawing. `decorate` may add attributes to a vertex.
typedef void gmr_decorator(const void *from, uint32_t vertex, gmr_buffer *buffer);
bool gmr_write_dot(gmr_output *output, const gmr_graph *graph, gmr_decorator *decorate,
                   const void *from);

// Columns that have a cell for each vertex. An empty text is no value.
typedef struct {
  size_t count;
  const gmr_column *columns;  // for their names and types
  const char *(*text)(const void *from, uint32_t vertex, size_t column, gmr_scratch *scratch);
  const void *from;
} gmr_vertex_values;

bool gmr_write_graphml(gmr_output *output, const gmr_graph *graph, const gmr_vertex_values *values);

#endif
