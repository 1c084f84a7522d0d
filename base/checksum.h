// XXH3, from the xxHash library, compiled in.
#ifndef GMR_BASE_CHECKSUM_H
#define GMR_BASE_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

uint64_t gmr_hash_bytes(const void *bytes, size_t size, uint64_t seed);

// The same, for where gmr_has_vectors().
uint64_t gmr_hash_with_vectors(const void *bytes, size_t size, uint64_t seed);

enum { GMR_CHECKSUM_BLOCK = 1 << 20 };

// The sum of each block's XXH3, seeded with the block's number. Blocks are hashed on all threads.
uint64_t gmr_checksum(const void *bytes, size_t size, uint64_t first_block);

#endif
