// Memory that many threads fill at once, that never moves, and that 32-bit places address.
#ifndef GMR_GRAPHS_INTERNER_ARENA_H
#define GMR_GRAPHS_INTERNER_ARENA_H

#include <pthread.h>

#include "base/memory.h"

// A place is the number of a chunk, above the number of a cell within it.
enum { GMR_CELL_SIZE = 16, GMR_CELL_BITS = 22, GMR_CHUNKS = (1 << (32 - GMR_CELL_BITS)) - 1 };

// Cells that are there to be used, from `next` up to `end`.
typedef struct {
  uint32_t next;
  uint32_t end;
} gmr_range;

typedef struct {
  char *chunks[GMR_CHUNKS];
  pthread_mutex_t lock;
  uint32_t chunk_count;
  gmr_range unused;  // of the last chunk
} gmr_arena;

static inline void *gmr_arena_at(const gmr_arena *arena, uint32_t place) {
  return arena->chunks[place >> GMR_CELL_BITS] +
         (size_t)(place & ((1U << GMR_CELL_BITS) - 1)) * GMR_CELL_SIZE;
}

// Hands over cells that lie side by side, no more than a chunk's worth.
bool gmr_arena_take(gmr_arena *arena, uint32_t count, gmr_range *cells);
void gmr_arena_free(gmr_arena *arena);

#endif
