// A table as the choice of columns sees it: each column's name, and what the sample holds in it.
#ifndef GMR_GRAPHS_TABLE_TABLE_H
#define GMR_GRAPHS_TABLE_TABLE_H

#include "graphs/table/names.h"
#include "graphs/table/sample.h"

// Values are compared only among the first columns.
enum { GMR_COMPARED_COLUMNS = 16 };

typedef enum {
  GMR_CONTENTS_UNKNOWN,
  GMR_CONTENTS_INTEGERS,  // or floats that are all whole
  GMR_CONTENTS_FRACTIONS,
  GMR_CONTENTS_TEXT,
  GMR_CONTENTS_TIMES,  // dates too
  GMR_CONTENTS_FLAGS,  // true and false
} gmr_contents;

typedef struct {
  gmr_span written;  // its name; empty if it has none
  gmr_name name;
  gmr_contents contents;
  bool numeric;  // it can be read as weights
  bool mostly_numeric;
  bool has_units;  // as $5, 5% and 5 km have
  bool negative;
  bool like_timestamps;  // every number is as large as the seconds from 1970 to 1973
} gmr_table_column;

typedef struct {
  int count;  // at most GMR_MAX_COLUMNS
  int first;  // the columns before this hold row numbers
  bool named;
  gmr_table_column *columns;
  size_t rows;
  uint32_t values[GMR_COMPARED_COLUMNS][GMR_SAMPLE_ROWS];  // hashes; 0 for none
} gmr_table;

// Describes `count` columns from row `first_row` on. `names` is a line, which may be empty; it
// leaves out the first `shift` columns. The caller frees table->columns.
bool gmr_describe_table(const gmr_sample *sample, size_t first_row, gmr_span names, size_t shift,
                        size_t count, gmr_table *table);

// Describes the contents of a table that has its counts and room for its columns. `get` is asked
// for the cells in order, row by row.
typedef gmr_span gmr_cell_getter(void *from, size_t row, int column);
void gmr_describe_cells(gmr_table *table, gmr_cell_getter *get, void *from);

// How many different values a column has, and how many runs of equal ones. If that is unknown, as
// many as there are rows.
size_t gmr_distinct_values(const gmr_table *table, int column);
size_t gmr_count_runs(const gmr_table *table, int column);

// Whether two columns are known to have a value in common.
bool gmr_share_values(const gmr_table *table, int a, int b);

// The column for a message: its name in quotes, or its position.
typedef struct {
  char text[sizeof(gmr_excerpt) + 16];
} gmr_column_text;

gmr_column_text gmr_column_called(const gmr_table *table, int column);

bool gmr_looks_like_time(gmr_span text);

#endif
