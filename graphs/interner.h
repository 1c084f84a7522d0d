// Gives each distinct text a number, from many threads at once, and at last puts them in order.
#ifndef GMR_GRAPHS_INTERNER_H
#define GMR_GRAPHS_INTERNER_H

#include "base/cluster.h"
#include "graphs/ids.h"

enum { GMR_INTERN_BATCH = 512, GMR_MAX_ID_SIZE = 1 << 20 };

typedef struct gmr_interner gmr_interner;

// One thread's texts that are waiting for their numbers. Batches let cache misses overlap.
typedef struct {
  size_t count;
  gmr_span texts[GMR_INTERN_BATCH];
  uint32_t *numbers[GMR_INTERN_BATCH];
} gmr_intern_batch;

gmr_interner *gmr_interner_create(void);
void gmr_interner_free(gmr_interner *interner);

// Stores the number of each text in the batch, and empties it.
bool gmr_intern_flush(gmr_interner *interner, gmr_intern_batch *batch);

// The text and `number` must stay where they are until the batch is flushed.
static inline bool gmr_intern(gmr_interner *interner, gmr_intern_batch *batch, gmr_span text,
                              uint32_t *number) {
  batch->texts[batch->count] = text;
  batch->numbers[batch->count++] = number;
  return batch->count < GMR_INTERN_BATCH || gmr_intern_flush(interner, batch);
}

// Orders the texts of all ranks into `ids`: as numbers if all are integers and `numeric` is set.
// Returns each interned number's place in that order. Nothing can be interned afterwards.
uint32_t *gmr_interner_order(gmr_interner *interner, gmr_cluster *cluster, bool numeric,
                             gmr_ids *ids);

#endif
