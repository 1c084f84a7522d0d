// A hash table from 12-byte keys to 32-bit values, which many threads search and fill at once.
//
// A bucket is one cache line, and is searched without a branch. Threads claim slots by
// compare-and-swap under a shared lock. The lock is taken alone only to put a larger table in
// place, into which all threads then move the keys together.
#ifndef GMR_GRAPHS_INTERNER_TABLE_H
#define GMR_GRAPHS_INTERNER_TABLE_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/memory.h"

// No key has this tail, and no value is this.
#define GMR_VACANT UINT32_MAX

enum { GMR_BUCKET_SLOTS = 4, GMR_CACHE_LINE = 64 };

typedef struct {
  uint64_t head;
  uint32_t tail;
  uint32_t hash;  // of the other two
} gmr_key;

// Slots fill from the first. Storing its tail claims one, and storing its value publishes it.
typedef struct {
  uint32_t lows[GMR_BUCKET_SLOTS];  // the halves of each head
  uint32_t highs[GMR_BUCKET_SLOTS];
  uint32_t tails[GMR_BUCKET_SLOTS];
  uint32_t values[GMR_BUCKET_SLOTS];
} gmr_bucket;

typedef struct {
  uint64_t seeds[2];  // unforeseeable, so that no file can be made to collide
  gmr_bucket *buckets;
  uint64_t bucket_count;
  char apart[GMR_CACHE_LINE];  // keeps what changes off the line of what is only read
  pthread_rwlock_t lock;
  gmr_bucket *old_buckets;
  uint64_t old_segments;
  _Atomic uint64_t segments_taken;
  _Atomic uint64_t segments_moved;
} gmr_key_table;

bool gmr_key_table_create(gmr_key_table *table);
void gmr_key_table_free(gmr_key_table *table);

GMR_SPECIALISED gmr_key gmr_key_of(const gmr_key_table *table, uint64_t head, uint32_t tail) {
  __uint128_t product = (__uint128_t)(head ^ table->seeds[0]) * (tail ^ table->seeds[1]);
  uint64_t folded = (uint64_t)(product >> 64) ^ (uint64_t)product;
  return (gmr_key){head, tail, (uint32_t)(folded * 0x9E3779B97F4A7C15U >> 32)};
}

// The next four functions must be called between these two.
void gmr_key_table_enter(gmr_key_table *table);
void gmr_key_table_leave(gmr_key_table *table);

// Stores the value of each key that is in its home bucket, as most are, and GMR_VACANT for others.
void gmr_key_table_glance(const gmr_key_table *table, const gmr_key *keys, size_t count,
                          uint32_t *values);

// Starts to fetch what inserting the key is likely to touch.
void gmr_key_table_fetch(const gmr_key_table *table, gmr_key key);

// Grows the table until it has room for `count` keys in all.
bool gmr_key_table_reserve(gmr_key_table *table, uint64_t count);

// Returns the key's value, which becomes `offered` if the key is new. There must be room for it.
uint32_t gmr_key_table_insert(gmr_key_table *table, gmr_key key, uint32_t offered);

// Stores each key's head, and beside it its tail above its value, in no order. Returns how many.
// With `draining`, the table's memory goes back as it is read, and the table can only be freed.
size_t gmr_key_table_list(const gmr_key_table *table, uint64_t *heads, uint64_t *words,
                          bool draining);

#endif
