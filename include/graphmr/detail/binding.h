// Not for direct use: what the Python package needs beyond <graphmr/arrow.h>.
#ifndef GRAPHMR_DETAIL_BINDING_H
#define GRAPHMR_DETAIL_BINDING_H

#include "graphmr/arrow.h"

#ifdef __cplusplus
extern "C" {
#endif

// If the options have one, the stream has only these columns.
typedef struct gmr_arrow_choice {
  int columns[3];         // the source, target and weight, by position from 0; -1 for no weight
  char doubts[2048];      // what the user should be warned of, each ended by a newline
  char open_weight[768];  // why there is no weight, if several columns could be it
} gmr_arrow_choice;

// Chooses columns as gmr_graph_from_arrow() would, so that the caller need fetch no others. The
// first GMR_ARROW_SAMPLE rows are enough.
#define GMR_ARROW_SAMPLE 128
GMR_API gmr_status gmr_choose_arrow_columns(struct ArrowArrayStream *sample,
                                            const gmr_read_options *reading,
                                            gmr_arrow_choice *choice);

// A column of numbers, times, text or bytes, as Arrow lays it out.
typedef struct gmr_arrow_column {
  const char *name;
  const char *format;
  int64_t null_count;
  const void *buffers[3];  // which are valid, or NULL; the values or offsets; the bytes, or NULL
  size_t sizes[3];
} gmr_arrow_column;

// Makes a stream of the columns. Unless it is to `copy` the buffers, they must outlast its batch.
GMR_API gmr_status gmr_columns_to_arrow(const gmr_arrow_column *columns, size_t count,
                                        uint64_t rows, bool copy, struct ArrowArrayStream *stream);

// The destructor for a Python capsule "arrow_array_stream" of a stream from malloc(). One that is
// written in Python cannot run while an exception is on its way.
GMR_API void gmr_arrow_capsule_free(void *capsule);

#ifdef __cplusplus
}
#endif

#endif
