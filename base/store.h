// Bytes that are appended and read back. They stay in memory while there is an allowance for them,
// and then move to a temporary file.
#ifndef GMR_BASE_STORE_H
#define GMR_BASE_STORE_H

#include "base/buffer.h"

// The memory that some stores may hold between them. Threads may share it.
typedef struct {
  uint64_t limit;
  uint64_t used;
  uint64_t spilled;  // the bytes that have gone to files
} gmr_allowance;

// It starts as {allowance}, and serves one thread at a time.
typedef struct {
  gmr_allowance *allowance;
  gmr_buffer held;   // all the bytes, or those that the file has yet to get
  uint64_t charged;  // to the allowance
  uint64_t written;  // to the file
  bool has_file;
  int descriptor;
} gmr_byte_store;

static inline uint64_t gmr_store_size(const gmr_byte_store *store) {
  return store->written + store->held.size;
}

// Makes room for so many more bytes, which spares a store that grows in steps its moves.
bool gmr_store_reserve(gmr_byte_store *store, uint64_t bytes);
bool gmr_store_make_room(gmr_byte_store *store, size_t bytes);

// Appends bytes for the caller to set, before its next call on the store. NULL if it fails.
static inline void *gmr_store_append(gmr_byte_store *store, size_t bytes) {
  gmr_buffer *held = &store->held;
  if (held->size + bytes >= held->capacity && !gmr_store_make_room(store, bytes)) return NULL;
  held->size += bytes;
  return held->data + held->size - bytes;
}

static inline bool gmr_store_put(gmr_byte_store *store, const void *from, size_t bytes) {
  void *to = gmr_store_append(store, bytes);
  return to && memcpy(to, from, bytes);
}

// Some of the bytes: in place if they are in memory, and otherwise in `scratch`. NULL if it fails.
const void *gmr_store_read(gmr_byte_store *store, uint64_t offset, size_t bytes,
                           gmr_buffer *scratch);

// Bytes that a store has given up: memory, or a mapping of its file. All zeros is none.
typedef struct {
  void *data;
  size_t mapped;   // its size, if it is a mapping
  int descriptor;  // and then its file
} gmr_region;

// Empties the store. The region's data is NULL if it fails.
gmr_region gmr_store_take(gmr_byte_store *store);
void gmr_free_region(gmr_region region);

// The part of a file that was read last. It starts as zeros.
typedef struct {
  gmr_buffer held;
  uint64_t offset;
} gmr_window;

// Some bytes of a region, without touching a mapping. NULL if it fails.
const void *gmr_read_region(const gmr_region *region, uint64_t offset, size_t bytes,
                            gmr_window *window);

void gmr_store_empty(gmr_byte_store *store);

#endif
