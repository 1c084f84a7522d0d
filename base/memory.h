// Host memory. Everything here records its own failure, and is released with free().
#ifndef GMR_BASE_MEMORY_H
#define GMR_BASE_MEMORY_H

#include <stdlib.h>
#include <string.h>

#include "base/arithmetic.h"
#include "base/error.h"
#include "base/threads.h"

// A job's items may be aligned for the widest vectors.
enum { GMR_HUGE_PAGE = 2 << 20, GMR_ALIGNMENT = 64 };

// A block of a huge page or more starts at one, and asks for them. A count of 0 still gives a
// block.
void *gmr_allocate(size_t count, size_t size);
void *gmr_allocate_zeroed(size_t count, size_t size);
char *gmr_copy_text(const char *text);
GMR_PRINTF(1) char *gmr_format_text(const char *format, ...);

// Makes room for `count` items in the array at `*(T **)address`, growing it geometrically.
bool gmr_grow(void *address, size_t *capacity, size_t count, size_t size);

// The same for an array that may grow large, and should then have huge pages.
bool gmr_grow_large(void *address, size_t *capacity, size_t count, size_t size);

// Sets `count` items of 1, 4 or 8 bytes to the low bytes of `word`, on all threads.
void gmr_fill_words(void *array, size_t count, size_t size, uint64_t word);
void gmr_copy_bytes(void *to, const void *from, size_t bytes);

// Lets the system drop the pages that hold these bytes. A mapped file's are read again if they are
// used, and any others are lost.
void gmr_drop_pages(const void *start, size_t bytes);

// Like free(), but a large block's memory goes back to the system, where the heap might keep it.
void gmr_release(void *block);

// The most that this process could allocate: RAM and swap, within its quota and resource limits.
uint64_t gmr_host_memory(void);

// A size for people, such as "1.5 GiB".
gmr_scratch gmr_size_text(uint64_t bytes);

// For a few words, where a call would cost more than the copy.
static inline void gmr_copy_words(void *to, const void *from, size_t count) {
  for (size_t at = 0; at < count * sizeof(uint64_t); at += sizeof(uint64_t)) {
    uint64_t word = 0;
    memcpy(&word, (const char *)from + at, sizeof word);
    __asm__("" : "+r"(word));  // or the compiler would make it a call again
    memcpy((char *)to + at, &word, sizeof word);
  }
}

static inline void gmr_copy_value(void *to, const void *from, size_t bytes) {
  if (bytes % sizeof(uint64_t) == 0) {
    gmr_copy_words(to, from, bytes / sizeof(uint64_t));
  } else {
    memcpy(to, from, bytes);
  }
}

#endif
