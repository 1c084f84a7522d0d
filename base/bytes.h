// Tests 64 bytes of text at once, and gives a bit for each.
#ifndef GMR_BASE_BYTES_H
#define GMR_BASE_BYTES_H

#include <stdint.h>
#include <string.h>

enum { GMR_BYTE_BLOCK = 64 };

typedef signed char gmr_sixteen_bytes __attribute__((vector_size(16)));

typedef struct {
  gmr_sixteen_bytes quarters[4];
} gmr_byte_block;

// The bytes from `at`, with `filler` for those past the end.
static inline gmr_byte_block gmr_load_block(const char *at, const char *end, char filler) {
  gmr_byte_block block;
  if (end - at >= GMR_BYTE_BLOCK) {
    for (int i = 0; i < 4; i++) memcpy(&block.quarters[i], at + 16 * (size_t)i, 16);
    return block;
  }
  char last[GMR_BYTE_BLOCK];
  memcpy(memset(last, filler, sizeof last), at, (size_t)(end - at));
  for (int i = 0; i < 4; i++) memcpy(&block.quarters[i], last + 16 * (size_t)i, 16);
  return block;
}

static inline uint64_t gmr_top_bits(gmr_sixteen_bytes flags) {
#ifdef __SSE2__
  return (uint16_t)__builtin_ia32_pmovmskb128((char __attribute__((vector_size(16))))flags);
#else
  uint64_t halves[2];
  memcpy(halves, &flags, sizeof halves);
  return (halves[0] & 0x8080808080808080U) * 0x2040810204081U >> 56 |
         (halves[1] & 0x8080808080808080U) * 0x2040810204081U >> 56 << 8;
#endif
}

// Those that are either of two.
static inline uint64_t gmr_bytes_equal(const gmr_byte_block *block, char one, char other) {
  uint64_t bits = 0;
  for (int i = 0; i < 4; i++) {
    gmr_sixteen_bytes some = block->quarters[i];
    bits |= gmr_top_bits((some == (signed char)one) | (some == (signed char)other)) << 16 * i;
  }
  return bits;
}

// Those that are zero, or not ASCII.
static inline uint64_t gmr_bytes_not_positive(const gmr_byte_block *block) {
  uint64_t bits = 0;
  for (int i = 0; i < 4; i++) bits |= gmr_top_bits(block->quarters[i] <= 0) << 16 * i;
  return bits;
}

// Without the instruction, the compiler's own would be a call.
static inline uint32_t gmr_count_bits(uint64_t bits) {
  bits -= bits >> 1 & 0x5555555555555555U;
  bits = (bits & 0x3333333333333333U) + (bits >> 2 & 0x3333333333333333U);
  return (uint32_t)(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FU) * 0x0101010101010101U >> 56);
}

#endif
