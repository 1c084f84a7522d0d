// The rows of the table that a graph was made from, in their order.
#ifndef GMR_GRAPHS_ROWS_H
#define GMR_GRAPHS_ROWS_H

#include "base/memory.h"

// In the place of an id that is missing, and of the source of a row that was dropped.
#define GMR_NO_END UINT32_MAX

typedef struct {
  uint64_t count;
  uint32_t *sources;
  uint32_t *targets;
  double *weights;  // NULL if there are none
} gmr_input_rows;

void gmr_input_rows_free(gmr_input_rows *rows);

// Replaces each end e with numbers[e], unless `numbers` is NULL.
void gmr_renumber_ends(uint32_t *ends, uint64_t count, const uint32_t *numbers);
void gmr_renumber_rows(const gmr_input_rows *rows, const uint32_t *numbers);

// Stores the first of the rows that has each edge of a forest, either way round. The forest's
// weights may be NULL, to match any.
bool gmr_find_forest_rows(const gmr_input_rows *rows, uint32_t vertex_count,
                          const gmr_input_rows *forest, uint64_t *found);

#endif
