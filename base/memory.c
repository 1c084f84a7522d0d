#include "base/memory.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "base/quota.h"

static void *refuse(size_t count, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes)) bytes = SIZE_MAX;
  gmr_record_error(GMR_ERROR_MEMORY, "out of memory: could not get another %s",
                   gmr_size_text(bytes).text);
  return NULL;
}

void *gmr_allocate(size_t count, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX) {
    return refuse(count, size);
  }
  void *block = NULL;
  bool is_huge = bytes >= GMR_HUGE_PAGE;
  if (posix_memalign(&block, is_huge ? GMR_HUGE_PAGE : GMR_ALIGNMENT, bytes ? bytes : 1) != 0) {
    return refuse(count, size);
  }
  if (is_huge) madvise(block, bytes, MADV_HUGEPAGE);  // only advice
  return block;
}

void *gmr_allocate_zeroed(size_t count, size_t size) {
  void *block = gmr_allocate(count, size);
  if (block) gmr_fill_words(block, count * size, 1, 0);
  return block;
}

char *gmr_copy_text(const char *text) {
  return gmr_format_text("%s", text);
}

char *gmr_format_text(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = gmr_allocate(size, 1);
  if (!text) return NULL;
  va_start(arguments, format);
  vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

bool gmr_grow(void *address, size_t *capacity, size_t count, size_t size) {
  if (count <= *capacity) return true;
  size_t grown = gmr_max(gmr_max(count, 16), *capacity + *capacity / 2);
  void *array = NULL;
  memcpy(&array, address, sizeof array);
  array = grown <= PTRDIFF_MAX / size ? realloc(array, grown * size) : NULL;
  if (!array) {
    refuse(grown, size);
    return false;
  }
  memcpy(address, &array, sizeof array);
  *capacity = grown;
  return true;
}

// The advice covers the allocator's whole mapping, which could not be moved if it were split. It
// keeps its huge pages as it moves only if its size is a multiple of theirs.
bool gmr_grow_large(void *address, size_t *capacity, size_t count, size_t size) {
  if (count <= *capacity) return true;
  size_t grown = gmr_max(count, *capacity + *capacity / 2);
  if (grown < GMR_HUGE_PAGE / size || grown > PTRDIFF_MAX / size) {
    return gmr_grow(address, capacity, count, size);
  }
  size_t page = (size_t)sysconf(_SC_PAGESIZE);
  size_t bytes = gmr_divide_up(grown * size + page, GMR_HUGE_PAGE) * GMR_HUGE_PAGE - page / 2;
  if (!gmr_grow(address, capacity, bytes / size, size)) return false;
  char *array = NULL;
  memcpy(&array, address, sizeof array);
  size_t ahead = (uintptr_t)array % page;
  madvise(array - ahead, malloc_usable_size(array) + ahead, MADV_HUGEPAGE);  // only advice
  return true;
}

void gmr_fill_words(void *array, size_t count, size_t size, uint64_t word) {
  int threads = gmr_threads_for(count * size / 32);
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    size_t first = gmr_share(count, thread, threads);
    size_t last = gmr_share(count, thread + 1, threads);
    if (size == 1 || word == 0) {
      memset((char *)array + first * size, (int)word, (last - first) * size);
    } else if (size == 4) {
      for (size_t i = first; i < last; i++) ((uint32_t *)array)[i] = (uint32_t)word;
    } else {
      for (size_t i = first; i < last; i++) ((uint64_t *)array)[i] = word;
    }
  }
}

void gmr_copy_bytes(void *to, const void *from, size_t bytes) {
  if (!bytes) return;
  int threads = gmr_threads_for(bytes / 32);
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    size_t first = gmr_share(bytes, thread, threads);
    memcpy((char *)to + first, (const char *)from + first,
           gmr_share(bytes, thread + 1, threads) - first);
  }
}

void gmr_drop_pages(const void *start, size_t bytes) {
  size_t ahead = (uintptr_t)start % (size_t)sysconf(_SC_PAGESIZE);
  madvise((char *)start - ahead, bytes + ahead, MADV_DONTNEED);  // only advice
}

void gmr_release(void *block) {
  size_t bytes = malloc_usable_size(block);
  if (bytes >= GMR_HUGE_PAGE) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t ahead = -(uintptr_t)block % page;
    gmr_drop_pages((char *)block + ahead, (bytes - ahead) / page * page);
  }
  free(block);
}

uint64_t gmr_host_memory(void) {
  struct sysinfo system;
  bool known = sysinfo(&system) == 0;
  uint64_t bytes = gmr_memory_within(
      gmr_own_quota(), known ? (uint64_t)system.totalram * system.mem_unit : UINT64_MAX,
      known ? (uint64_t)system.totalswap * system.mem_unit : 0);
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = gmr_min(bytes, limit.rlim_cur);
  if (getrlimit(RLIMIT_DATA, &limit) == 0) bytes = gmr_min(bytes, limit.rlim_cur);
  return bytes;
}

gmr_scratch gmr_size_text(uint64_t bytes) {
  static const char *const units[] = {"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  gmr_scratch size;
  if (bytes < 1024) {
    snprintf(size.text, sizeof size.text, "%u bytes", (unsigned)bytes);
    return size;
  }
  int unit = (gmr_bit_width(bytes) - 1) / 10;
  // Rounded up, so that a size which is said to be needed is enough.
  unsigned tenths =
      (unsigned)gmr_divide_up(gmr_divide_up(bytes, 1ULL << (10 * unit - 10)) * 10, 1024);
  snprintf(size.text, sizeof size.text, "%u.%u %s", tenths / 10, tenths % 10, units[unit - 1]);
  return size;
}
