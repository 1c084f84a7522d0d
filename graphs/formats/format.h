// The table of graph formats. To add one, write a file here and a row in format.c.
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
} gmr_format;

extern const gmr_format gmr_gmr_format, gmr_mtx_format, gmr_pajek_format, gmr_dimacs_format,
    gmr_konect_format, gmr_pages_format, gmr_metis_format, gmr_vertices_format,
    gmr_adjacency_format, gmr_edgelist_format, gmr_tsv_format, gmr_csv_format, gmr_jsonl_format,
    gmr_dot_format;

// Formats by their place in the table; NULL past the last.
const gmr_format *gmr_format_at(size_t index);

// Fails, listing the names, if no format of this name can be read, or written.
const gmr_format *gmr_format_named(const char *name, bool to_write);

// Whatever nothing else recognises is an edge list.
const gmr_format *gmr_format_of_source(const gmr_source *source);

// NULL, with no error recorded, if the extension is none of ours.
const gmr_format *gmr_format_of_path(const char *path);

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

#endif
