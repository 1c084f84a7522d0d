// Not for direct use: see <graphmr/job.h>. What passes between the engine and a compiled operator.
#ifndef GRAPHMR_DETAIL_CALL_H
#define GRAPHMR_DETAIL_CALL_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "graphmr/detail/search.h"

// Changes with anything in this folder, so that a job built for another layout is refused.
#define GMR_JOB_LAYOUT 1

enum { GMR_COUNTERS = 4, GMR_ORDER_WORDS = 3, GMR_MAX_VALUE_SIZE = 64, GMR_MAX_STATE_SIZE = 2048 };

// How a channel's values combine: an operation, plus a kind of number.
enum {
  GMR_NO_COMBINER = 0,
  GMR_OWN_COMBINER = 1,
  GMR_NO_VALUES = 2,
  GMR_LEAST = 4,
  GMR_GREATEST = 8,
  GMR_SUM = 16,
  GMR_BUILT_IN = GMR_LEAST | GMR_GREATEST | GMR_SUM,
  GMR_SIGNED = 32,
  GMR_REAL = 64,
};

// The built-in combiners work on a value's bits, in the low `size` bytes of a word. This gives a
// number that is lower for the value that min or max would keep.
GMR_OP uint64_t gmr_precedence(uint32_t combiner, uint32_t size, uint64_t bits) {
  uint64_t sign = 1ULL << (8 * size - 1);
  if (combiner & GMR_REAL) bits ^= (bits & sign) ? sign - 1 : 0;
  if (combiner & (GMR_REAL | GMR_SIGNED)) bits ^= sign;
  return combiner & GMR_GREATEST ? ~bits : bits;
}

GMR_OP uint64_t gmr_combine_bits(uint32_t combiner, uint32_t size, uint64_t a, uint64_t b) {
  if (combiner & GMR_SUM) return a + b;
  return gmr_precedence(combiner, size, b) < gmr_precedence(combiner, size, a) ? b : a;
}

// The value that changes no other.
GMR_OP uint64_t gmr_identity_bits(uint32_t combiner, uint32_t size) {
  uint64_t sign = 1ULL << (8 * size - 1);
  if (combiner & GMR_SUM) return 0;
  if (combiner & GMR_REAL) return 0x7FF0000000000000U | (combiner & GMR_GREATEST ? sign : 0);
  return (combiner & GMR_GREATEST ? 0 : sign | (sign - 1)) ^ (combiner & GMR_SIGNED ? sign : 0);
}

GMR_OP uint64_t gmr_bits_of(const void *value, size_t size) {
  if (size == 4) {  // half a word, if copied into a whole one, stalls the load that follows
    uint32_t half = 0;
    memcpy(&half, value, sizeof half);
    return half;
  }
  uint64_t bits = 0;
  memcpy(&bits, value, size < sizeof bits ? size : sizeof bits);
  return bits;
}

GMR_OP uint64_t gmr_word_at(const void *array, uint32_t size, uint64_t index) {
  return size == 4 ? ((const uint32_t *)array)[index] : ((const uint64_t *)array)[index];
}

GMR_OP void gmr_set_word(void *array, uint32_t size, uint64_t index, uint64_t word) {
  if (size == 4) {
    ((uint32_t *)array)[index] = (uint32_t)word;
  } else {
    ((uint64_t *)array)[index] = word;
  }
}

GMR_OP bool gmr_has_bit(const uint32_t *bitmap, uint32_t index) {
  return bitmap[index / 32] >> index % 32 & 1;
}

// Weights take 0 bytes if all are 1, else those of a float or a double.
GMR_OP double gmr_weight_at(const void *weights, uint32_t size, uint64_t index) {
  if (size == sizeof(float)) return ((const float *)weights)[index];
  return size ? ((const double *)weights)[index] : 1;
}

GMR_OP void gmr_set_weight(void *weights, uint32_t size, uint64_t index, double weight) {
  if (size == sizeof(float)) ((float *)weights)[index] = (float)weight;
  if (size == sizeof(double)) ((double *)weights)[index] = weight;
}

// The items [first, first + count) of something to map over. What does not apply is zero.
typedef struct gmr_input {
  uint64_t first;
  uint64_t count;
  const uint32_t *members;  // the vertices to visit, or whose edges to visit; NULL: all
  const uint64_t *offsets;  // where each row of edges, line of words or group of values starts
  uint64_t row_count;       // of `members` if there are any, else of `offsets`
  const uint64_t *starts;   // the first item of each member's edges, and then the total

  const uint32_t *sources;  // edges as a list, and not as rows
  const uint32_t *targets;  // or the words of lines
  const void *weights;
  const uint64_t *origins;  // or the positions of lines
  uint32_t weight_size;
  uint32_t sample_shift;  // item i is edge i << sample_shift
  bool reversed;
  bool skips_loops;
  bool mapped;             // the arrays are a file's pages, to be dropped after use
  const uint32_t *only;    // a bitmap of the sources that count
  const uint32_t *except;  // a bitmap of the vertices between which edges do not count
  const char *prefetch;    // an array that the map will index by both ends
  uint32_t prefetch_size;
  bool prefetch_twice;

  const uint64_t *keys;   // of groups; in a GPU's plan, target << 32 | source
  const uint16_t *slots;  // in a CPU's plan, targets within their bin
  const void *messages;   // in a CPU's plan, if they were stored
  void *values;           // of groups, or the totals of a planned round
  uint32_t total_size;    // if they are totals, which start at item `first`
  const uint64_t *word_starts;
  const char *word_bytes;
} gmr_input;

// What a launch reports back. Those before `key_bits` are sums.
typedef struct gmr_tally {
  uint64_t counters[GMR_COUNTERS];
  uint64_t pairs;  // asked to be queued or, if there are loads, combined
  uint64_t kept_edges;
  uint64_t kept_vertices;
  uint64_t changed;
  uint64_t key_bits;  // all keys, or'ed, and likewise their order
  uint64_t order_bits[GMR_ORDER_WORDS];
  uint64_t stray;     // whether a key was outside the array
  uint64_t largest;   // the greatest load
  uint64_t rejected;  // the greatest complement of a rejected line's position
} gmr_tally;

// A set of vertices, as a list and as a bitmap. New members go after the first `size`.
typedef struct gmr_members {
  uint32_t *list;
  uint32_t *bits;
  uint64_t size;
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

enum { GMR_CLAIMS_QUEUE, GMR_CLAIMS_LOCAL, GMR_CLAIMS_FINAL };

// A key's load is its number of pairs, below the number of the round that counted them.
enum { GMR_LOAD_BITS = 40 };

// Where a launch's output goes: pairs are combined `into` an array, or else queued.
typedef struct gmr_sink {
  void *into;
  uint64_t key_count;
  uint32_t combiner;
  uint32_t value_size;
  uint32_t claims;
  bool bounded;  // keys must be under key_count
  bool repeats;  // a GPU maps the items again, for the low words of 128-bit values alone
  gmr_members changed;
  uint64_t *loads;  // only for statistics
  uint64_t epoch;
  gmr_queue queue;
  gmr_edge_list kept_edges;
  gmr_members kept_vertices;
  gmr_tally *tally;
} gmr_sink;

// One loop, on each back end. A user's job leaves `cuda` NULL, and it is looked up by name.
typedef struct gmr_lane gmr_lane;
typedef void gmr_cpu_loop(const void *state, const gmr_input *input, gmr_lane *lane);

typedef struct gmr_kernel {
  const char *name;
  gmr_cpu_loop *cpu[2];  // portable, and for AVX2
  void (*cuda)(void);
} gmr_kernel;

enum { GMR_OVER_VERTICES, GMR_OVER_EDGES, GMR_OVER_LINES, GMR_OVER_GROUPS };

typedef struct gmr_operator {
  const char *name;
  uint32_t over;
  uint32_t combiner;
  uint32_t value_size;
  uint32_t group_value_size;
  gmr_kernel map;
  const gmr_kernel *fold;  // of a combiner of the user's own
  uint32_t message_size;
  gmr_kernel gather;  // a planned round's fused map and sum
  gmr_kernel finish;  // and its reduce
} gmr_operator;

// One level of a tree that reduces the runs of sorted pairs, however long, in place. Afterwards the
// first pair of each run, within each block of stride * GMR_FOLD_FAN, holds the run's total there.
enum { GMR_FOLD_FAN = 16 };

typedef struct gmr_fold {
  const uint64_t *keys;
  void *values;
  uint64_t count;
  uint64_t stride;
  uint32_t combiner;
  uint32_t value_size;
} gmr_fold;

// Steps `at` to the block's next pair that continues a run, and `head` to where the run starts.
// Both begin at the block's start.
GMR_OP bool gmr_fold_next(const gmr_fold *fold, uint64_t *head, uint64_t *at) {
  const uint64_t *keys = fold->keys;
  uint64_t end = (*at | (fold->stride * GMR_FOLD_FAN - 1)) + 1;
  do {
    *at += fold->stride;
    if (*at >= end || *at >= fold->count) return false;
  } while (keys[*at] != keys[*at - 1]);
  if (keys[*head] != keys[*at]) {
    uint64_t low = *at - fold->stride;
    *head = keys[low] == keys[*at] ? low : gmr_row_of(keys, low, *at, keys[*at] - 1) + 1;
  }
  return true;
}

#endif
