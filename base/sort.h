// The parallel radix sort behind the CPU's shuffle, and behind the ordering of ids.
#ifndef GMR_BASE_SORT_H
#define GMR_BASE_SORT_H

#include "base/error.h"

// Keys, and beside them values of 4 or 8 bytes.
typedef struct {
  uint64_t *keys;
  void *values;
} gmr_sortable;

// Sorts `pairs` by key, stably. It overwrites `spare`, which is as large.
bool gmr_radix_sort(gmr_sortable pairs, gmr_sortable spare, size_t count, size_t value_size);

void gmr_sort_on_one_thread(gmr_sortable pairs, gmr_sortable spare, size_t count,
                            size_t value_size);

// The same, with spare memory of its own.
bool gmr_sort(gmr_sortable pairs, size_t count, size_t value_size);

// The middle step of a parallel counting sort. `next` holds a row of counts for each thread. Each
// count becomes the place of that thread's first item in that bucket, and `starts` gets the start
// of each bucket and then the total.
void gmr_place_buckets(uint64_t *next, int threads, size_t buckets, uint64_t *starts);

// Replaces each item with the sum of those before it, and returns the sum of all.
uint64_t gmr_exclusive_sum(uint64_t *items, size_t count);

#endif
