// Not for direct use: see <graphmr/job.h>. What a launch maps over: one struct for each kind of
// item. A loop is written for one kind, so nothing is decided for each item.
#ifndef GRAPHMR_DETAIL_INPUT_H
#define GRAPHMR_DETAIL_INPUT_H

#include "graphmr/detail/words.h"

typedef struct gmr_weights {
  const void *values;
  uint32_t size;  // as gmr_weight_at() takes it
} gmr_weights;

// The input's count may be only a bound. There are then `known` + `*added` items, where `added` is
// a GPU's count that the host has not waited for.
typedef struct gmr_late_count {
  uint64_t known;
  const uint64_t *added;
} gmr_late_count;

// The sorted neighbours of the vertices [first, first + count).
typedef struct gmr_neighbour_rows {
  const uint64_t *offsets;  // among all neighbours, of which these lack the first `skipped`
  const uint32_t *neighbours;
  const uint8_t *ways;  // NULL in an undirected graph
  uint64_t skipped;
  uint32_t first;
  uint32_t count;
} gmr_neighbour_rows;

typedef struct gmr_vertices {
  const uint32_t *members;  // NULL: item i is vertex i
  gmr_neighbour_rows rows;  // for a map that sees neighbours, which skips vertices that have no row
} gmr_vertices;

// An item is a place in the sources' rows. It is skipped unless its neighbour is among the targets.
typedef struct gmr_links {
  gmr_neighbour_rows sources;
  gmr_neighbour_rows targets;
  uint64_t first;  // the place of item 0
} gmr_links;

// The size of the CPU's table of where one source has each of its neighbours.
enum { GMR_PLACE_SLOTS = 1 << 14 };

// Edges, each with both its ends.
typedef struct gmr_listed_edges {
  const uint32_t *sources;
  const uint32_t *targets;
  gmr_weights weights;
  const uint64_t *origins;  // NULL: the ends have not been renamed
} gmr_listed_edges;

// Edges as compressed sparse rows.
typedef struct gmr_csr_rows {
  const uint64_t *offsets;
  const uint32_t *targets;
  gmr_weights weights;
  uint32_t count;
  bool reversed;  // each edge is seen from its target to its row
  bool mapped;    // the arrays are a file's pages, to be dropped after use
} gmr_csr_rows;

// The edges in some of the rows.
typedef struct gmr_frontier {
  gmr_csr_rows rows;
  const uint32_t *members;
  const uint64_t *starts;  // the first item of each member, and then the total
  uint32_t count;
} gmr_frontier;

// The same, where no row is longer than this. An item is a member, with all its edges.
enum { GMR_SHORT_ROW = 16 };

typedef struct gmr_short_frontier {
  gmr_csr_rows rows;
  const uint32_t *members;
} gmr_short_frontier;

// A frontier's edges, looked for from their other end. An item is a vertex: if it is unreached, the
// first edge to it from the frontier.
typedef struct gmr_pulled_edges {
  gmr_csr_rows rows;         // of the edges to each vertex
  const uint32_t *frontier;  // a bitmap
  const void *reached;       // a word for each vertex, which is `unreached` or not
  uint64_t unreached;
  uint32_t size;
} gmr_pulled_edges;

// A piece's fields start with the empty text and its file's name.
enum { GMR_EMPTY_FIELD, GMR_FILE_FIELD, GMR_LEADING_FIELDS };
enum { GMR_FIRST_NAMED_FIELD = 1 << 30, GMR_MAX_NAMED_FIELDS = 64 };

// What a piece's lines have in common.
typedef struct gmr_line_source {
  uint64_t position;  // of the piece
  const uint64_t *word_starts;
  const char *word_bytes;
  uint32_t input;
  char decimal;
  uint32_t lacked;  // a named field that the map asked for, and this file has not; or 0
  uint32_t named[GMR_MAX_NAMED_FIELDS];  // where this file has the fields that the job named
} gmr_line_source;

typedef struct gmr_line_extent {
  uint32_t offset;  // in the piece
  uint32_t first;   // field
  uint32_t count;   // 0 if there is no line here
} gmr_line_extent;

// A piece of one file.
typedef struct gmr_text_lines {
  const gmr_line_extent *extents;
  const uint64_t *fields;  // gmr_pair() of each one's start in `bytes`, and its size
  const uint32_t *words;   // of the fields for which they are wanted
  const char *bytes;
  const gmr_line_source *source;
} gmr_text_lines;

typedef struct gmr_groups {
  const uint64_t *keys;
  const uint64_t *starts;  // into `values`; NULL if each group has one
  const void *values;
} gmr_groups;

// Part of the CPU's plan: arcs whose targets lie in one bin.
typedef struct gmr_binned_arcs {
  const uint32_t *sources;
  const uint16_t *slots;  // the targets within the bin; NULL: list the messages in `totals`
  gmr_weights weights;
  const void *messages;  // if they have been stored
  void *totals;
} gmr_binned_arcs;

// A GPU's plan: arcs sorted by target, so that each target has one run of them.
typedef struct gmr_sorted_arcs {
  const uint32_t *sources;
  gmr_weights weights;
  const uint64_t *marks;    // for 32 arcs: gmr_pair() of the runs that end before, and a bit for
                            // each arc that ends one
  const uint32_t *targets;  // of each run, and then GMR_NO_VERTEX
  void *totals;
} gmr_sorted_arcs;

// The sums of a planned round, from that of the input's first item.
typedef struct gmr_planned_totals {
  void *values;
  uint32_t size;
} gmr_planned_totals;

// Which of the edges count.
typedef struct gmr_selection {
  uint32_t sample_shift;  // item i is edge i << sample_shift
  bool skips_loops;
  bool turns_origins;      // the edges are a list that is read backwards
  bool sifts;              // most edges lie within a tree, so it pays to find the others first
  const uint32_t *only;    // a bitmap of the sources that count
  const uint32_t *except;  // a bitmap of the vertices between which edges do not count
} gmr_selection;

// What the map looks up by the ends of an edge.
typedef struct gmr_lookups {
  uint32_t *trees;    // of a map over crossing edges
  const char *array;  // for the CPU to fetch ahead
  uint32_t size;      // of its items
} gmr_lookups;

typedef enum gmr_input_kind {
  GMR_VERTICES,
  GMR_LISTED_EDGES,
  GMR_CSR_ROWS,
  GMR_FRONTIER,
  GMR_SHORT_FRONTIER,
  GMR_PULLED_EDGES,
  GMR_TEXT_LINES,
  GMR_GROUPS,
  GMR_BINNED_ARCS,
  GMR_SORTED_ARCS,
  GMR_PLANNED_TOTALS,
  GMR_LINKS,
} gmr_input_kind;

// The items [first, first + count) of one kind.
typedef struct gmr_input {
  gmr_input_kind kind;
  uint64_t first;
  uint64_t count;
  union {
    gmr_links links;  // the largest, so that an initialiser clears them all
    gmr_pulled_edges pulled;
    gmr_frontier frontier;
    gmr_short_frontier short_frontier;
    gmr_vertices vertices;
    gmr_listed_edges listed;
    gmr_csr_rows rows;
    gmr_text_lines lines;
    gmr_groups groups;
    gmr_binned_arcs binned;
    gmr_sorted_arcs sorted;
    gmr_planned_totals totals;
  };
  gmr_late_count late;
  gmr_selection selection;  // these two are for edges
  gmr_lookups lookups;
} gmr_input;

GMR_OP bool gmr_holds_edges(const gmr_input *input) {
  return input->kind >= GMR_LISTED_EDGES && input->kind <= GMR_PULLED_EDGES;
}

GMR_OP double gmr_weight_of(gmr_weights weights, uint64_t index) {
  return gmr_weight_at(weights.values, weights.size, index);
}

#endif
