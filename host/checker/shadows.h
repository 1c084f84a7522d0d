// A checked job's arrays. Each lies alone in a wide stretch of addresses, so that an index which is
// far out of range still tells whose it is, and has a cell for every few bytes.
#ifndef GMR_HOST_CHECKER_SHADOWS_H
#define GMR_HOST_CHECKER_SHADOWS_H

#include "host/engine/types.h"

// What has been done to a cell. All but the first last only for a round.
enum {
  GMR_CELL_SET = 1,
  GMR_READ_BY_LAST = 2,  // by the vertex that last touched it
  GMR_WRITTEN_BY_LAST = 4,
  GMR_READ_BY_OTHER = 8,
  GMR_WRITTEN_BY_OTHER = 16,
  GMR_READ_BY_MESSAGE = 32,
};

typedef struct {
  uint32_t last;
  uint32_t round : 24;
  uint32_t marks : 8;
} gmr_cell;

typedef struct gmr_shadow {
  struct gmr_shadow *next;
  char *region;
  size_t region_bytes;
  char *start;
  uint64_t bytes;
  size_t item_size;
  uint32_t cell_shift;
  gmr_cell *cells;  // NULL if it has none, or has been freed
  bool freed;
  bool is_read_only;
  bool is_fresh;  // nothing has changed it since it was filled with `filling`
  uint64_t filling;
  bool has_debits;  // it has unsigned sums of negative numbers
  gmr_array_name name;
} gmr_shadow;

// Puts a new one at the head of the list. Its bytes hold a pattern that stands for "not set".
gmr_shadow *gmr_add_shadow(gmr_shadow **list, uint64_t bytes, size_t item_size, bool has_cells);

// The addresses of the last few that were freed stay reserved, so that a later use is known.
void gmr_retire_shadow(gmr_shadow **list, gmr_shadow *shadow);
void gmr_free_shadows(gmr_shadow **list);

// The one whose stretch of addresses has this, or NULL.
static inline gmr_shadow *gmr_shadow_at(gmr_shadow *list, const volatile void *address) {
  while (list && (uintptr_t)address - (uintptr_t)list->region >= list->region_bytes) {
    list = list->next;
  }
  return list;
}

// Offsets and sizes are in bytes, and within the array.
void gmr_mark_set(gmr_shadow *shadow, uint64_t offset, uint64_t size);

// Whether any of these bytes has been set. A struct's padding never is.
bool gmr_is_set(const gmr_shadow *shadow, uint64_t offset, uint64_t size);

#endif
