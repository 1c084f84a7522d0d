// How to read a table that has a row for each vertex: its header, and the role of each column.
#ifndef GMR_GRAPHS_TABLE_VERTEX_READING_H
#define GMR_GRAPHS_TABLE_VERTEX_READING_H

#include "graphs/table/doubts.h"
#include "graphs/table/sample.h"

typedef struct {
  gmr_splitter splitter;
  gmr_span header;
  gmr_span body;
  size_t first_row;  // of the body, in the sample
  size_t width;
  const char *comments;
  bool marks_ids;       // a comment mark may start an id, as in a hashtag
  bool holds_a_vertex;  // the sample does, in the column of ids
  int id;
  int value;  // the labels, or the column that was asked for
} gmr_vertex_reading;

// For a table that declares vertices, and perhaps labels them. `ids` show where its own are.
bool gmr_find_vertex_labels(gmr_sample *sample, const gmr_ids *ids, gmr_vertex_reading *reading,
                            gmr_doubts *doubts);

// For the column "VALUE" or "ID,VALUE", each a name or a position from 1.
bool gmr_find_vertex_column(const gmr_sample *sample, const gmr_ids *ids, const char *column,
                            gmr_vertex_reading *reading);

// Takes the next row that is not empty, a comment or the header. False if there is none.
bool gmr_take_vertex_row(const gmr_vertex_reading *reading, gmr_span *lines, gmr_row *row);

#endif
