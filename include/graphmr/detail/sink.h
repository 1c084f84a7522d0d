// Not for direct use: see <graphmr/job.h>. Where a launch's output goes, and what it reports.
#ifndef GRAPHMR_DETAIL_SINK_H
#define GRAPHMR_DETAIL_SINK_H

#include "graphmr/detail/words.h"

enum { GMR_COUNTERS = 4, GMR_ORDER_WORDS = 3 };

// What a round's launches report back. Those before `key_bits` are sums.
typedef struct gmr_tally {
  uint64_t counters[GMR_COUNTERS];
  uint64_t pairs;  // asked to be queued or, if there are loads, combined
  uint64_t kept_edges;
  uint64_t text_pairs;  // of the pairs, those whose keys are text
  uint64_t text_bytes;  // asked for, for new text
  uint64_t key_bits;    // all keys, or'ed, and likewise their order
  uint64_t order_bits[GMR_ORDER_WORDS];
  uint64_t stray;     // 1 if a key was outside the array, or GMR_STRAY_COUNTER
  uint64_t largest;   // the greatest load
  uint64_t rejected;  // the greatest complement of a rejected line's position
  uint64_t added[2];  // room for the counts of two sets, which are no part of the report
} gmr_tally;

// A set of vertices. New members go after the first `size`, and are counted at `added`.
typedef struct gmr_members {
  uint32_t *list;
  uint32_t *bits;  // NULL where no vertex can be added twice
  uint64_t size;
  uint64_t *added;
} gmr_members;

typedef struct gmr_edge_list {
  uint32_t *sources;
  uint32_t *targets;
  void *weights;
  uint64_t *origins;
  uint64_t size;
  uint64_t capacity;
  uint32_t weight_size;
} gmr_edge_list;

// Pairs that wait to be sorted. Without a combiner, values are ordered by their item, then by its
// weight, then by when its map emitted them.
typedef struct gmr_queue {
  uint64_t *keys;
  void *values;
  uint64_t *order[GMR_ORDER_WORDS];
  uint64_t size;
  uint64_t capacity;
  uint32_t value_size;
} gmr_queue;

// The bytes of a piece of lines, and after them room for new text.
typedef struct gmr_text_room {
  char *bytes;
  uint32_t staged;
  uint32_t capacity;
} gmr_text_room;

// What gmr_claim() can tell: nothing, that it lost, or also that it won.
enum { GMR_CLAIMS_QUEUE, GMR_CLAIMS_LOCAL, GMR_CLAIMS_FINAL };

// A key's load is its number of pairs, below the number of the round that counted them.
enum { GMR_LOAD_BITS = 40 };

// Pairs are combined `into` an array, or else queued.
typedef struct gmr_sink {
  void *into;
  uint64_t key_count;
  uint32_t combiner;
  uint32_t value_size;
  uint32_t claims;
  bool bounded;    // keys must be under key_count
  bool reaches;    // a key changes once, from the identity
  bool owns_keys;  // and only one item emits to it
  gmr_members changed;
  gmr_members postponed;  // gets those of them whose precedence is above `bound`
  uint64_t bound;
  uint64_t *loads;  // only for statistics
  uint64_t epoch;
  gmr_queue queue;
  gmr_text_room texts;
  gmr_edge_list kept_edges;
  bool keeps_senders;  // which will be all the edges that emit, and of this launch alone
  gmr_members kept_vertices;
  gmr_tally *tally;
} gmr_sink;

#endif
