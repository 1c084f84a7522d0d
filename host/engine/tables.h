// Pairs on the device: room for them, their order, and their groups.
#ifndef GMR_HOST_ENGINE_TABLES_H
#define GMR_HOST_ENGINE_TABLES_H

#include "host/engine/launcher.h"
#include "host/spill/merged.h"

// Pairs, with the bits that their keys and order words use.
typedef struct {
  gmr_queue queue;
  uint32_t order_words;
  uint64_t key_bits;
  uint64_t order_bits[GMR_ORDER_WORDS];
  bool keeps_order;  // sorting moves the order words too, and does not drop them
} gmr_pairs;

struct gmr_table {
  gmr_table *next;
  gmr_pairs pairs;  // once grouped, there is a key for each group
  uint64_t group_count;
  uint64_t *group_starts;  // NULL after a combiner
  bool everywhere;         // each rank has all of it, and not a share
  bool has_texts;          // as keys, which are now words
  bool is_stored;          // its pairs are on the host, and not in `pairs`
  gmr_stored_pairs stored;
  const gmr_operator *filler;
};

// How many more pairs could still be queued and sorted.
uint64_t gmr_pairs_that_fit(const gmr_device *device, const gmr_pairs *pairs);
bool gmr_reserve_pairs(gmr_memory *memory, gmr_pairs *pairs, uint64_t capacity);
void gmr_free_pairs(gmr_memory *memory, gmr_pairs *pairs);
bool gmr_sort_pairs(gmr_launcher *launcher, gmr_pairs *pairs);

// Sorts and groups the table's pairs, and runs the operator's combiner if it has one. Raises
// `largest`, unless it is NULL, to the size of the largest group.
bool gmr_group(gmr_launcher *launcher, gmr_table *table, const gmr_operator *op, uint64_t *largest);
void gmr_empty_table(gmr_memory *memory, gmr_table *table);

#endif
