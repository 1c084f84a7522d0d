// The shape of a dense matrix as text: its delimiter, its size, and any names above or beside it.
#ifndef GMR_GRAPHS_FORMATS_GRID_H
#define GMR_GRAPHS_FORMATS_GRID_H

#include "graphs/text/reader.h"

typedef struct {
  gmr_splitter splitter;
  const char *comments;
  gmr_span header;  // the line of names, if `named_columns`
  gmr_span body;
  bool has_given_comments;
  bool named_columns;
  bool named_rows;
  bool has_corner;  // the header has a cell above the rows' names
  bool blank_rows;  // rows of nothing but delimiters count
  bool aligned;     // row i and column i are one vertex
  uint64_t rows;
  uint64_t columns;
} gmr_grid;

// Whether the text is a matrix whose rows and columns bear the same names.
bool gmr_is_labelled_grid(gmr_span text);

bool gmr_find_grid(const gmr_reader *reader, gmr_grid *grid);

// Takes the next row from `rest`, as a cursor at its first field.
bool gmr_take_grid_row(const gmr_grid *grid, gmr_span *rest, gmr_cursor *row);

// A cursor at the name of the first column.
gmr_cursor gmr_grid_names(const gmr_grid *grid);

// Whether a cell has one of the words that programs write where there is no edge.
bool gmr_means_no_edge(gmr_span cell);

#endif
