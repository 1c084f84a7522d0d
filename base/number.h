// Numbers to and from text, whatever the locale.
#ifndef GMR_BASE_NUMBER_H
#define GMR_BASE_NUMBER_H

#include <stdint.h>

#include "base/span.h"

// Each of the three is true only if the whole span is such a number.

// Digits alone, up to 2^64 - 1.
bool gmr_parse_unsigned(gmr_span span, uint64_t *value);

// An integer as it would be printed: no plus, no leading zero, from -2^63 to 2^64 - 1. A negative
// one is stored in two's complement.
bool gmr_parse_plain_integer(gmr_span span, uint64_t *value, bool *negative);

// A decimal number with `point` as its decimal mark, correctly rounded; or inf or nan. False if it
// is too large for a double.
bool gmr_parse_real(gmr_span span, char point, double *value);

// Each writes at most 25 bytes and no terminator, and returns their end.
char *gmr_print_unsigned(char *at, uint64_t value);
char *gmr_print_signed(char *at, int64_t value);
char *gmr_print_real(char *at, double value);  // the shortest form that reads back exactly

// Reads the digits that start the 8 bytes at `at`, and returns how many there were.
static inline int gmr_scan_eight_digits(const char *at, uint64_t *value) {
  uint64_t word = 0;
  memcpy(&word, at, sizeof word);
  word ^= 0x3030303030303030U;
  uint64_t others = (word | (word + 0x7676767676767676U)) & 0x8080808080808080U;
  int count = others ? __builtin_ctzll(others) / 8 : 8;
  word <<= (64 - 8 * count) & 63;
  word = (word * (10 * 256 + 1)) >> 8 & 0x00FF00FF00FF00FFU;
  word = (word * (100 * 65536 + 1)) >> 16 & 0x0000FFFF0000FFFFU;
  *value = (word * ((10000ULL << 32) + 1)) >> 32;
  return count;
}

#endif
