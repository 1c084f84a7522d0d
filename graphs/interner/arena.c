#include "graphs/interner/arena.h"

enum { FIRST_CHUNK_BITS = 12 };

// Chunks double until they are as large as a place can address.
static bool add_chunk(gmr_arena *arena, uint32_t least) {
  if (arena->chunk_count == GMR_CHUNKS) {
    return gmr_fail(GMR_ERROR_INPUT, "the distinct ids take more than the limit of about 60 GiB");
  }
  uint32_t cells =
      gmr_max(least, 1U << gmr_min(FIRST_CHUNK_BITS + arena->chunk_count, GMR_CELL_BITS));
  arena->chunks[arena->chunk_count] = gmr_allocate(cells, GMR_CELL_SIZE);
  if (!arena->chunks[arena->chunk_count]) return false;
  uint32_t first = arena->chunk_count++ << GMR_CELL_BITS;
  arena->unused = (gmr_range){first, first + cells};
  return true;
}

bool gmr_arena_take(gmr_arena *arena, uint32_t count, gmr_range *cells) {
  pthread_mutex_lock(&arena->lock);
  bool ok = count <= arena->unused.end - arena->unused.next || add_chunk(arena, count);
  if (ok) {
    *cells = (gmr_range){arena->unused.next, arena->unused.next + count};
    arena->unused.next += count;
  }
  pthread_mutex_unlock(&arena->lock);
  return ok;
}

void gmr_arena_free(gmr_arena *arena) {
  while (arena->chunk_count) gmr_release(arena->chunks[--arena->chunk_count]);
}
