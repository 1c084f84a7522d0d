// The order of a result's rows by a column: greatest first, and ties by id.
#ifndef GMR_HOST_RESULTS_ORDER_H
#define GMR_HOST_RESULTS_ORDER_H

#include "host/results/result.h"

// What gmr_order_rows() takes for each row.
enum { GMR_ORDERING_BYTES = 4 * sizeof(uint64_t) };

typedef struct {
  const gmr_column *column;
  uint32_t *places;  // of each vertex or word in the order of some text; NULL if it is its number
} gmr_criterion;

// The caller frees `places`.
bool gmr_find_criterion(const gmr_result *result, const char *column, gmr_criterion *by);

// It rises as the row's cell falls.
uint64_t gmr_row_key(const gmr_criterion *by, uint64_t row);

// Whether ties go by the first column, before they go by their rows.
static inline bool gmr_ties_go_by_id(const gmr_result *result) {
  return result->columns[0].type == GMR_TYPE_VERTEX;
}

// The `count` rows from `first`, in order.
uint64_t *gmr_order_rows(const gmr_result *result, const gmr_criterion *by, uint64_t first,
                         uint64_t count);

#endif
