// Rounding a long integer to a double, for number.h and sum.h.
#ifndef GRAPHMR_DETAIL_REAL_H
#define GRAPHMR_DETAIL_REAL_H

#include <stdbool.h>
#include <string.h>

#include "graphmr/detail/rare.h"

#define GMR_INFINITY_BITS 0x7FF0000000000000U
#define GMR_NAN_BITS 0x7FF8000000000000U

GMR_OP int gmr_leading_zeros(uint64_t word) {
#ifdef __CUDA_ARCH__
  return __clzll((long long)word);
#else
  return word ? __builtin_clzll(word) : 64;
#endif
}

GMR_OP double gmr_signed_real(uint64_t magnitude_bits, bool negative) {
  uint64_t bits = magnitude_bits | (uint64_t)negative << 63;
  double real = 0;
  memcpy(&real, &bits, sizeof real);
  return real;
}

// bits * 2^exponent. The lowest bit is set if any that did not fit was, which is all that rounding
// needs to know of them.
typedef struct gmr_leading_bits {
  uint64_t bits;
  int exponent;
} gmr_leading_bits;

// number * 2^width + limb, for a width below 64.
GMR_OP gmr_leading_bits gmr_append_limb(gmr_leading_bits number, uint64_t limb, int width) {
  int room = gmr_leading_zeros(number.bits);
  int cut = room < width ? width - room : 0;
  number.bits = number.bits << (width - cut) | limb >> cut | (limb >> cut << cut != limb);
  number.exponent += cut;
  return number;
}

// The bits of the nearest double, or of the even one of two.
GMR_OP uint64_t gmr_round_bits(gmr_leading_bits number) {
  if (number.bits == 0) return 0;
  int spare = gmr_leading_zeros(number.bits);
  uint64_t bits = number.bits << spare;
  int biased = number.exponent - spare + 63 + 1023;
  if (biased > 2046) return GMR_INFINITY_BITS;
  int cut = biased > 0 ? 11 : 12 - biased;
  if (cut > 64) return 0;
  uint64_t kept = bits >> 1 >> (cut - 1);
  kept += (bits << (64 - cut) | (kept & 1)) > (uint64_t)1 << 63;
  // The leading bit adds 1 to the exponent, as does a carry out of the fraction.
  return ((uint64_t)(biased > 0 ? biased - 1 : 0) << 52) + kept;
}

#endif
