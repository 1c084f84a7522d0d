#include "base/checksum.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/arithmetic.h"
#include "base/threads.h"
#include "base/vectors.h"

uint64_t gmr_hash_bytes(const void *bytes, size_t size, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes, size, seed);
}

uint64_t gmr_checksum(const void *bytes, size_t size, uint64_t first_block) {
  uint64_t sum = 0;
#pragma omp parallel for num_threads(gmr_threads_for(size / 64)) reduction(+ : sum)
  for (size_t at = 0; at < size; at += GMR_CHECKSUM_BLOCK) {
    sum += (gmr_has_vectors() ? gmr_hash_with_vectors : gmr_hash_bytes)(
        (const char *)bytes + at, gmr_min(GMR_CHECKSUM_BLOCK, size - at),
        first_block + at / GMR_CHECKSUM_BLOCK);
  }
  return sum;
}
