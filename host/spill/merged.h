// What runs are merged into: sorted pairs, and the texts of a job's words.
#ifndef GMR_HOST_SPILL_MERGED_H
#define GMR_HOST_SPILL_MERGED_H

#include "host/spill/combining.h"
#include "host/spill/runs.h"

// As gmr_texts has them, but for the last start.
typedef struct {
  gmr_byte_store starts;
  gmr_byte_store bytes;
  uint32_t count;
  const char *last;  // the latest text, while one merge is adding them
} gmr_words;

gmr_words gmr_no_words(gmr_allowance *allowance);
void gmr_empty_words(gmr_words *words);

// Gives the next word to a text.
bool gmr_add_word(gmr_words *words, const char *text);

// The same for a record's key, unless that was the latest. A merge first sets `last` to NULL.
bool gmr_add_key(gmr_words *words, const gmr_record *record);

// Pairs in order, with a key for each value.
typedef struct {
  gmr_byte_store keys;
  gmr_byte_store values;
  uint64_t count;
  uint64_t group_count;
  uint64_t largest;  // of the groups that were merged
} gmr_stored_pairs;

gmr_stored_pairs gmr_no_pairs(gmr_allowance *allowance);
void gmr_empty_stored_pairs(gmr_stored_pairs *pairs);

// Texts become new words. `bytes` is for the merge's buffers.
bool gmr_merge_pairs(gmr_runs *runs, gmr_combining combining, uint64_t bytes,
                     const gmr_runtime *runtime, gmr_words *words, gmr_stored_pairs *pairs);

#endif
