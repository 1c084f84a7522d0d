// Sorted runs of records on the host, and their merge.
//
// A record is whole words: a key, its order words, and its value. A key is a number, or a text
// whose last word ends in a zero byte. Records sort by key and then by order, and those that tie
// keep the order of their runs.
#ifndef GMR_HOST_SPILL_RUNS_H
#define GMR_HOST_SPILL_RUNS_H

#include "base/runtime.h"
#include "base/store.h"

typedef struct {
  bool has_texts;
  uint32_t order_words;
  uint32_t value_size;
} gmr_record_shape;

// The words that follow the key.
static inline size_t gmr_payload_words(gmr_record_shape shape) {
  return shape.order_words + gmr_divide_up(shape.value_size, sizeof(uint64_t));
}

static inline bool gmr_ends_text(const uint64_t *word) {
  return ((const char *)word)[sizeof *word - 1] == '\0';
}

// A word of text as a number that orders as its bytes do.
static inline uint64_t gmr_text_order(uint64_t word) {
  return __builtin_bswap64(word);
}

typedef struct {
  size_t store;
  uint64_t begin;
  uint64_t end;
} gmr_run_extent;

typedef struct {
  gmr_record_shape shape;
  gmr_byte_store *stores;  // one for each writer
  size_t store_count;
  gmr_run_extent *extents;
  size_t count;
  size_t capacity;
  size_t longest;  // of the texts
} gmr_runs;

// Call gmr_close_runs() whether or not this succeeds.
bool gmr_open_runs(gmr_runs *runs, gmr_record_shape shape, size_t writers,
                   gmr_allowance *allowance);
void gmr_close_runs(gmr_runs *runs);

// Makes a run of what each store has had appended since the last call, if anything.
bool gmr_end_runs(gmr_runs *runs);

uint64_t gmr_runs_size(const gmr_runs *runs);

typedef struct {
  const uint64_t *words;  // NULL after the last
  size_t key_words;
  size_t store;  // that its run lies in
} gmr_record;

typedef struct gmr_merge gmr_merge;

// Its buffers come to about `bytes`, or a few MiB. If that is too little for so many runs, they are
// first merged into fewer.
gmr_merge *gmr_open_merge(gmr_runs *runs, uint64_t bytes, const gmr_runtime *runtime);
void gmr_close_merge(gmr_merge *merge);

// The record lasts until the next call.
bool gmr_next_record(gmr_merge *merge, gmr_record *record);

// Replaces the runs with one from each rank, in the store of that rank's number. It holds all that
// rank's records if `everywhere`, and otherwise those whose numeric key is ours.
bool gmr_share_runs(gmr_runs *runs, bool everywhere, uint64_t bytes, const gmr_runtime *runtime);

#endif
