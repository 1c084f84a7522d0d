// XXH3 again. On x86-64 this file alone is compiled for AVX2, which gives the same hashes sooner.
#include "base/checksum.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t gmr_hash_with_vectors(const void *bytes, size_t size, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes, size, seed);
}
