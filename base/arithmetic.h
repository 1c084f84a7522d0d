// Sizes and shares. Everything may include this, and it includes nothing of ours.
#ifndef GMR_BASE_ARITHMETIC_H
#define GMR_BASE_ARITHMETIC_H

#include <stdint.h>

#define GMR_LENGTH(array) (sizeof(array) / sizeof *(array))

// Marks a function that its callers specialise, by passing it constants.
#define GMR_SPECIALISED static inline __attribute__((always_inline))

static inline uint64_t gmr_min(uint64_t a, uint64_t b) {
  return a < b ? a : b;
}
static inline uint64_t gmr_max(uint64_t a, uint64_t b) {
  return a > b ? a : b;
}
static inline uint64_t gmr_divide_up(uint64_t a, uint64_t b) {
  return a / b + (a % b != 0);
}
static inline int gmr_bit_width(uint64_t word) {
  return word ? 64 - __builtin_clzll(word) : 0;
}

// Where share `index` of `shares` nearly equal ones begins.
static inline uint64_t gmr_share(uint64_t total, uint64_t index, uint64_t shares) {
  return total / shares * index + gmr_min(index, total % shares);
}

#endif
