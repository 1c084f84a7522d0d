#include "base/store.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/temporary.h"

enum { WRITE_SIZE = 1 << 16, LEAST_READ = 256 };

static void charge(gmr_byte_store *store, uint64_t bytes) {
  if (bytes == store->charged) return;
  __atomic_fetch_add(&store->allowance->used, bytes - store->charged, __ATOMIC_RELAXED);
  store->charged = bytes;
}

static bool flush(gmr_byte_store *store) {
  size_t size = store->held.size;
  store->held.size = 0;
  store->written += size;
  __atomic_fetch_add(&store->allowance->spilled, size, __ATOMIC_RELAXED);
  return gmr_write_temporary(store->descriptor, store->held.data, size);
}

static bool move_to_file(gmr_byte_store *store) {
  store->descriptor = gmr_open_temporary();
  store->has_file = store->descriptor >= 0;
  if (!store->has_file || !flush(store)) return false;
  gmr_release(store->held.data);
  store->held = (gmr_buffer){0};
  charge(store, 0);
  return true;
}

// A store no larger than a file's buffer would gain nothing by moving.
bool gmr_store_reserve(gmr_byte_store *store, uint64_t bytes) {
  gmr_buffer *held = &store->held;
  uint64_t needed = held->size + bytes + 1;
  if (store->has_file || needed <= held->capacity) return true;
  uint64_t others = __atomic_load_n(&store->allowance->used, __ATOMIC_RELAXED) - store->charged;
  uint64_t grown = gmr_max(needed, held->capacity + held->capacity / 2);
  if (grown > WRITE_SIZE && others + grown > store->allowance->limit) return move_to_file(store);
  if (!gmr_grow_large(&held->data, &held->capacity, needed, 1)) return false;
  charge(store, held->capacity);
  return true;
}

bool gmr_store_make_room(gmr_byte_store *store, size_t bytes) {
  return gmr_store_reserve(store, bytes) &&
         (!store->has_file ||
          (flush(store) && gmr_buffer_room(&store->held, gmr_max(bytes, WRITE_SIZE))));
}

static const void *read_file(int descriptor, uint64_t offset, size_t bytes, gmr_buffer *to) {
  to->size = 0;
  if (!gmr_buffer_room(to, bytes)) return NULL;
  while (to->size < bytes) {
    ssize_t got =
        pread(descriptor, to->data + to->size, bytes - to->size, (off_t)(offset + to->size));
    if (got == 0) errno = EIO;
    if (got <= 0 && errno != EINTR) {
      gmr_record_system_error("read a temporary file in", gmr_temporary_folder());
      return NULL;
    }
    if (got > 0) to->size += (size_t)got;
  }
  return to->data;
}

const void *gmr_store_read(gmr_byte_store *store, uint64_t offset, size_t bytes,
                           gmr_buffer *scratch) {
  if (!store->has_file) return gmr_buffer_span(&store->held).begin + offset;
  if (offset + bytes > store->written && !flush(store)) return NULL;
  return read_file(store->descriptor, offset, bytes, scratch);
}

// It reads ahead only where reads have been following each other.
const void *gmr_read_region(const gmr_region *region, uint64_t offset, size_t bytes,
                            gmr_window *window) {
  if (!region->mapped) return (const char *)region->data + offset;
  uint64_t within = offset - window->offset;
  if (within < window->held.size && bytes <= window->held.size - within) {
    return window->held.data + within;
  }
  size_t ahead = within < window->held.size + LEAST_READ ? WRITE_SIZE / 4 : LEAST_READ;
  window->offset = offset;
  return read_file(region->descriptor, offset, gmr_min(bytes + ahead, region->mapped - offset),
                   &window->held);
}

static gmr_region take_file(gmr_byte_store *store) {
  if (!flush(store)) return (gmr_region){0};
  void *mapping = mmap(NULL, store->written, PROT_READ, MAP_SHARED, store->descriptor, 0);
  if (mapping == MAP_FAILED) {
    gmr_record_system_error("map a temporary file in", gmr_temporary_folder());
    return (gmr_region){0};
  }
  store->has_file = false;
  return (gmr_region){mapping, store->written, store->descriptor};
}

// The bytes stay charged, since the caller goes on holding them.
static gmr_region take_memory(gmr_byte_store *store) {
  gmr_region region = {store->held.data ? store->held.data : gmr_allocate(0, 1)};
  store->held.data = NULL;
  store->charged = 0;
  return region;
}

gmr_region gmr_store_take(gmr_byte_store *store) {
  gmr_region region =
      store->has_file && gmr_store_size(store) ? take_file(store) : take_memory(store);
  gmr_store_empty(store);
  return region;
}

void gmr_free_region(gmr_region region) {
  if (region.mapped) {
    munmap(region.data, region.mapped);
    close(region.descriptor);
  } else {
    free(region.data);
  }
}

void gmr_store_empty(gmr_byte_store *store) {
  if (store->has_file) close(store->descriptor);
  gmr_release(store->held.data);
  charge(store, 0);
  *store = (gmr_byte_store){store->allowance};
}
