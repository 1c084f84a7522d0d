// A table while a round fills it. Its pairs gather on the device, which combines them now and then.
// When that is full they leave as a sorted run, and pairs whose keys are text leave at once. In
// both cases the table ends up on the host, as a merge of runs.
#ifndef GMR_HOST_ENGINE_FILLING_H
#define GMR_HOST_ENGINE_FILLING_H

#include "host/engine/pass.h"
#include "host/spill/collector.h"

// It starts as {pass}, with the shape of its pairs set.
typedef struct {
  gmr_pass *pass;
  gmr_table table;   // its groups are the pairs that its combiner last left
  uint64_t waiting;  // the pairs that may gather before it runs again, if it did little
  bool has_numbers;  // as keys
  gmr_runs runs;
  gmr_collector texts;
  gmr_buffer fetched[3];
} gmr_filling;

// Each follows a batch that has been queued, and makes room for the next.
bool gmr_take_numbered_batch(gmr_filling *filling);
bool gmr_take_text_batch(gmr_filling *filling, uint64_t text_bytes);

// Empties the queue into a run.
bool gmr_spill_filling(gmr_filling *filling);

// Replaces the round's table, and frees all else, even after a failure.
bool gmr_finish_filling(gmr_filling *filling);

#endif
