// Not for direct use: see <graphmr/job.h>. Values and weights as words, and the built-in combiners.
#ifndef GRAPHMR_DETAIL_WORDS_H
#define GRAPHMR_DETAIL_WORDS_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "graphmr/hash.h"

// How a channel's values combine: an operation, plus a kind of number.
enum {
  GMR_NO_COMBINER = 0,
  GMR_OWN_COMBINER = 1,
  GMR_NO_VALUES = 2,
  GMR_LEAST = 4,
  GMR_GREATEST = 8,
  GMR_SUM = 16,
  GMR_BUILT_IN = GMR_LEAST | GMR_GREATEST | GMR_SUM,
  GMR_SIGNED = 32,
  GMR_REAL = 64,
  GMR_REAL_SUM = 128,  // alone: each double travels as a gmr_sum
};

// The built-in combiners work on a value's bits, in the low `size` bytes of a word. This gives a
// number that is lower for the value that min or max would keep.
GMR_OP uint64_t gmr_precedence(uint32_t combiner, uint32_t size, uint64_t bits) {
  uint64_t sign = 1ULL << (8 * size - 1);
  if (combiner & GMR_REAL) bits ^= (bits & sign) ? sign - 1 : 0;
  if (combiner & (GMR_REAL | GMR_SIGNED)) bits ^= sign;
  return combiner & GMR_GREATEST ? ~bits : bits;
}

GMR_OP uint64_t gmr_combine_bits(uint32_t combiner, uint32_t size, uint64_t a, uint64_t b) {
  if (combiner & GMR_SUM) return a + b;
  return gmr_precedence(combiner, size, b) < gmr_precedence(combiner, size, a) ? b : a;
}

// The value that changes no other.
GMR_OP uint64_t gmr_identity_bits(uint32_t combiner, uint32_t size) {
  uint64_t sign = 1ULL << (8 * size - 1);
  if (combiner & GMR_SUM) return 0;
  if (combiner & GMR_REAL) return 0x7FF0000000000000U | (combiner & GMR_GREATEST ? sign : 0);
  return (combiner & GMR_GREATEST ? 0 : sign | (sign - 1)) ^ (combiner & GMR_SIGNED ? sign : 0);
}

GMR_OP uint64_t gmr_bits_of(const void *value, size_t size) {
  if (size == 4) {  // half a word, if copied into a whole one, stalls the load that follows
    uint32_t half = 0;
    memcpy(&half, value, sizeof half);
    return half;
  }
  uint64_t bits = 0;
  memcpy(&bits, value, size < sizeof bits ? size : sizeof bits);
  return bits;
}

GMR_OP uint64_t gmr_word_at(const void *array, uint32_t size, uint64_t index) {
  return size == 4 ? ((const uint32_t *)array)[index] : ((const uint64_t *)array)[index];
}

GMR_OP void gmr_set_word(void *array, uint32_t size, uint64_t index, uint64_t word) {
  if (size == 4) {
    ((uint32_t *)array)[index] = (uint32_t)word;
  } else {
    ((uint64_t *)array)[index] = word;
  }
}

GMR_OP bool gmr_has_bit(const uint32_t *bitmap, uint32_t index) {
  return bitmap[index / 32] >> index % 32 & 1;
}

// Weights take 0 bytes if all are 1, else those of a float or a double.
GMR_OP double gmr_weight_at(const void *weights, uint32_t size, uint64_t index) {
  if (size == sizeof(float)) return ((const float *)weights)[index];
  return size ? ((const double *)weights)[index] : 1;
}

GMR_OP void gmr_set_weight(void *weights, uint32_t size, uint64_t index, double weight) {
  if (size == sizeof(float)) ((float *)weights)[index] = (float)weight;
  if (size == sizeof(double)) ((double *)weights)[index] = weight;
}

#endif
