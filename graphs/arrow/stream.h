// An Arrow stream of one batch.
#ifndef GMR_GRAPHS_ARROW_STREAM_H
#define GMR_GRAPHS_ARROW_STREAM_H

#include "base/memory.h"
#include "graphmr/detail/binding.h"

// A consumer may move any column away from the rest, so the stream, each schema and each array hold
// a reference of their own.
typedef struct {
  _Atomic size_t references;
  bool borrowed;  // the buffers are not its own
  bool sent;
  uint64_t rows;
  size_t count;
  gmr_arrow_column columns[];
} gmr_export;

// With room for this many columns.
gmr_export *gmr_export_create(size_t columns, uint64_t rows);

// Adds a column. The buffers that the caller then gives it are freed with the table.
gmr_arrow_column *gmr_export_add(gmr_export *table, const char *name, const char *format);

// Hands the table to the stream if all went well, and otherwise frees it. It may then be NULL.
gmr_status gmr_export_finish(gmr_export *table, bool ok, struct ArrowArrayStream *stream);

#endif
