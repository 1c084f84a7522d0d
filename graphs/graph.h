// A graph: its ids, this rank's edges, and what was noticed while reading it.
#ifndef GMR_GRAPHS_GRAPH_H
#define GMR_GRAPHS_GRAPH_H

#include "base/runtime.h"
#include "graphs/csr.h"
#include "graphs/ids.h"
#include "graphs/rows.h"
#include "graphs/text/source.h"

typedef enum {
  GMR_NOTE_DETECTED = 'd',
  GMR_NOTE_WARNING = 'w',  // a guess that could change the answer
  GMR_NOTE_EDGE = 'e',     // one of the first, as it was understood
  GMR_NOTE_UNUSED = 'a',   // numbers beside the edges: a warning, if the graph has no weights
  // Where the first weight of each troublesome kind is. Only some uses of weights mind.
  GMR_NOTE_UNREADABLE = 'u',
  GMR_NOTE_NEGATIVE = 'n',
  GMR_NOTE_INFINITE = 'i',
} gmr_note_kind;

enum { GMR_SHOWN_EDGES = 3 };

struct gmr_graph {
  _Atomic size_t references;
  uint64_t serial;  // tells it from any graph that had its address before
  gmr_csr csr;
  uint64_t edge_count;  // on all ranks together
  int rank_count;
  bool directed;
  bool weighted;
  gmr_ids ids;
  char *id_format;      // Arrow's name for the type of a table's ids, unless they are integers
  gmr_input_rows rows;  // of that table, if they are kept
  gmr_texts labels;     // with no starts if there are none
  const char *format;
  char decimal;  // as the user gave these, or empty, for files that are read later
  gmr_excerpt encoding;
  gmr_buffer notes;  // each is its kind and a terminated string
  gmr_buffer files;  // the gmr_file_id of each input
  double read_seconds;
  gmr_source image;  // a .gmr file. Arrays that lie within it are not freed on their own.
};

gmr_graph *gmr_graph_create(void);

// Takes another reference, which gmr_graph_free() gives back.
gmr_graph *gmr_graph_retain(const gmr_graph *graph);

// Frees the edges, or those and the vertices, so that others can take their place.
void gmr_graph_free_edges(gmr_graph *graph);
void gmr_graph_clear(gmr_graph *graph);

// Whether the edges lie in a mapped file, whose pages can be dropped.
bool gmr_graph_is_mapped(const gmr_graph *graph);

// Adds a note, unless it is there already. Running out of memory is left in notes.failed.
GMR_PRINTF(3) void gmr_note(gmr_graph *graph, gmr_note_kind kind, const char *format, ...);

// The same, after the file and line of a position. There is no note if that is NULL.
GMR_PRINTF(5)
void gmr_note_at(gmr_graph *graph, gmr_note_kind kind, const gmr_source *source,
                 const char *position, const char *format, ...);

void gmr_drop_notes(gmr_graph *graph, gmr_note_kind kind);

// Whether the weights of edges [first, last) are all finite, and none is negative.
bool gmr_weights_are_ordinary(const gmr_csr *csr, uint64_t first, uint64_t last);

// Notes the troublesome weights among edges [first, last), by their ends.
void gmr_note_weights(gmr_graph *graph, const char *name, uint64_t first, uint64_t last);

// Completes a graph whose ids and CSR are in place: applies `simple`, shares the notes among the
// ranks, and passes on the warnings.
bool gmr_graph_finish(gmr_graph *graph, const gmr_runtime *runtime, bool simple);

// Fails if the graph was read by another number of ranks.
bool gmr_check_ranks(const gmr_cluster *cluster, const gmr_graph *graph);

// A view of the graph that has the edges of all ranks. Free it whether or not this succeeds.
bool gmr_gather_graph(gmr_cluster *cluster, const gmr_graph *graph, gmr_graph *whole);
void gmr_free_gathered(gmr_graph *whole);

// Fails, saying where, if the graph has a weight of this kind. `user` is who minds.
bool gmr_graph_refuse_weights(const gmr_graph *graph, gmr_note_kind kind, const char *user);

#endif
