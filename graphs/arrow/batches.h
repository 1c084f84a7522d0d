// A table: the batches that an Arrow stream gave, held so that threads can share their rows.
#ifndef GMR_GRAPHS_ARROW_BATCHES_H
#define GMR_GRAPHS_ARROW_BATCHES_H

#include "base/runtime.h"
#include "graphs/arrow/cells.h"

typedef struct {
  struct ArrowArray array;
  uint64_t first;  // of the table's rows
} gmr_batch;

typedef struct {
  const char *name;  // for messages
  struct ArrowSchema schema;
  int columns;
  uint64_t rows;
  gmr_batch *batches;  // none is empty
  size_t count;
  size_t capacity;
} gmr_batches;

// Takes batches until there are `enough` rows. Free the table whether or not this succeeds.
bool gmr_take_batches(gmr_batches *table, struct ArrowArrayStream *stream, uint64_t enough,
                      const gmr_runtime *runtime);
void gmr_batches_free(gmr_batches *table);

// The stream may be NULL, or released already.
void gmr_release_stream(struct ArrowArrayStream *stream);

gmr_arrow_field gmr_batches_field(const gmr_batches *table, int column);
gmr_arrow_cell gmr_batches_cell(const gmr_batches *table, int column, uint64_t row);

// The column for a message, such as "'kind' of the table".
typedef struct {
  char text[sizeof(gmr_excerpt) + 48];
} gmr_batches_name;

gmr_batches_name gmr_batches_called(const gmr_batches *table, int column);

// Records what is wrong with a cell, and is false.
bool gmr_fail_cell(const gmr_batches *table, int column, uint64_t row, const char *fault);
bool gmr_fail_broken_cell(const gmr_batches *table, int column, uint64_t row);

// Rows `first` to `last` of a chunk, whose row 0 is the table's row `start`.
typedef struct {
  gmr_arrow_chunk chunk;
  uint64_t first;
  uint64_t last;
  uint64_t start;
} gmr_arrow_piece;

// Goes through a column on all threads. The failure that it passes on is the earliest.
typedef bool gmr_piece_visitor(void *state, gmr_arrow_piece piece);
bool gmr_scan_column(const gmr_batches *table, int column, gmr_piece_visitor *visit, void *state);

#endif
