#include "host/checker/shadows.h"

#include <sys/mman.h>

enum { UNSET_BYTE = 0xA5, LEAST_GAP = 1 << 16, WIDE_REGIONS = 256, KEPT_FREED = 16 };

// Any 32-bit index into items of up to 8 bytes falls short of this.
#define WIDE_GAP ((size_t)1 << 35)

// The gaps take no memory, but a limit on addresses may leave no room for wide ones.
static bool reserve(gmr_shadow *shadow, size_t gap) {
  size_t bytes = gmr_divide_up(shadow->bytes, LEAST_GAP) * LEAST_GAP;
  char *region = mmap(NULL, bytes + 2 * gap, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (region == MAP_FAILED) return false;
  if (mprotect(region + gap, bytes, PROT_READ | PROT_WRITE) != 0) {
    munmap(region, bytes + 2 * gap);
    return false;
  }
  shadow->region = region;
  shadow->region_bytes = bytes + 2 * gap;
  shadow->start = region + gap;
  return true;
}

static void free_shadow(gmr_shadow *shadow) {
  if (shadow->region) munmap(shadow->region, shadow->region_bytes);
  free(shadow->cells);
  free(shadow);
}

gmr_shadow *gmr_add_shadow(gmr_shadow **list, uint64_t bytes, size_t item_size, bool has_cells) {
  gmr_shadow *shadow = gmr_allocate(1, sizeof *shadow);
  if (!shadow) return NULL;
  *shadow = (gmr_shadow){*list, .bytes = bytes, .item_size = item_size,
                         .cell_shift = item_size % 4 == 0 ? 2 : 0};
  size_t count = 0;
  for (const gmr_shadow *other = *list; other; other = other->next) count++;
  if (has_cells) shadow->cells = gmr_allocate_zeroed(bytes >> shadow->cell_shift, sizeof(gmr_cell));
  if ((has_cells && !shadow->cells) || !((count < WIDE_REGIONS && reserve(shadow, WIDE_GAP)) ||
                                         reserve(shadow, LEAST_GAP) || gmr_fail_memory())) {
    free_shadow(shadow);
    return NULL;
  }
  if (has_cells) gmr_fill_words(shadow->start, bytes, 1, UNSET_BYTE);
  return *list = shadow;
}

void gmr_retire_shadow(gmr_shadow **list, gmr_shadow *shadow) {
  size_t freed = 0;
  for (gmr_shadow **link = list; *link;) {
    gmr_shadow *other = *link;
    if (other->freed && ++freed >= KEPT_FREED) {
      *link = other->next;
      free_shadow(other);
    } else {
      link = &other->next;
    }
  }
  gmr_drop_pages(shadow->start, shadow->bytes);
  free(shadow->cells);
  shadow->cells = NULL;
  shadow->freed = true;
}

void gmr_free_shadows(gmr_shadow **list) {
  while (*list) {
    gmr_shadow *shadow = *list;
    *list = shadow->next;
    free_shadow(shadow);
  }
}

void gmr_mark_set(gmr_shadow *shadow, uint64_t offset, uint64_t size) {
  uint32_t shift = shadow->cell_shift;
  for (uint64_t cell = offset >> shift; cell << shift < offset + size; cell++) {
    shadow->cells[cell].marks |= GMR_CELL_SET;
  }
}

// What no probe saw being written has lost the pattern.
bool gmr_is_set(const gmr_shadow *shadow, uint64_t offset, uint64_t size) {
  for (uint64_t at = offset; at < offset + size; at++) {
    if (shadow->cells[at >> shadow->cell_shift].marks & GMR_CELL_SET ||
        (unsigned char)shadow->start[at] != UNSET_BYTE) {
      return true;
    }
  }
  return false;
}
