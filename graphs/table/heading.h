// Tells titles, column names and counts from the first edge.
#ifndef GMR_GRAPHS_TABLE_HEADING_H
#define GMR_GRAPHS_TABLE_HEADING_H

#include "graphs/table/doubts.h"
#include "graphs/table/sample.h"

// What stands above the edges.
typedef struct {
  size_t first_row;    // of edges, in the sample
  gmr_span names;      // the line that names the columns; it may be a comment, or empty
  bool known;          // they are names that we know, or that --columns gives
  bool like_an_edge;   // so a later row that repeats them is one
  size_t skipped;      // columns at the left that hold row numbers
  size_t shift;        // 1 if the names leave that column out, as R's do
  bool counts_both;    // the vertices and the edges
  bool counts_either;  // a lone number, in `edges`
  uint64_t vertices;
  uint64_t edges;
} gmr_heading;

// A `later` input may go on where one with names left off.
void gmr_find_heading(const gmr_sample *sample, const gmr_read_options *options, bool later,
                      gmr_heading *heading, gmr_doubts *doubts);

#endif
