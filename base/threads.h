// How many of OpenMP's threads a loop gets.
#ifndef GMR_BASE_THREADS_H
#define GMR_BASE_THREADS_H

#include <stdint.h>

// Below this many items, a loop is faster on one thread.
enum { GMR_PARALLEL_MIN = 1 << 15 };

// How many threads to give a loop over `items`. The first time that is more than one, it starts
// them.
int gmr_threads_for(uint64_t items);

#endif
