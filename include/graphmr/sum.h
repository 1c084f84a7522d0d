// A sum of doubles that has the same bits in any order, on any device.
//
// Binary places are grouped into bins of 40, on a fixed grid. A sum keeps the bin of its greatest
// term's leading bit and the two below, each as an integer that never carries into the next. So
// what a term loses depends on the greatest term alone, and not on when the two met. The idea is
// that of Demmel and Nguyen's reproducible summation.
//
// A term at least 2^-28 times the greatest loses nothing. Any other loses under 2^-80 times the
// greatest, so n terms are within n * 2^-80 * max |term| of their true sum, before the one
// rounding. There is room for 2^39 terms of any size.
#ifndef GRAPHMR_SUM_H
#define GRAPHMR_SUM_H

#include "graphmr/detail/real.h"

// All zeros is 0. Its fields are not for direct use.
typedef struct gmr_sum {
  uint64_t low[3];  // of the 80-bit totals of bins top, top - 1 and top - 2
  uint64_t high;    // from its top down: `top`, and each total's other 16 bits under 2 spare ones
} gmr_sum;

// ---- Not for direct use -------------------------------------------------------------------------

enum { GMR_HIGH_STRIDE = 18, GMR_TOP_SHIFT = 3 * GMR_HIGH_STRIDE };

// Bin b starts at 2^(40 b - 1100), so that 2^-20 to 2^20 is one bin. Far above the finite ones is a
// bin that counts positive infinities, over one that counts negative ones. A NaN is one of each.
enum { GMR_BIN_BITS = 40, GMR_BIN_ORIGIN = 1100, GMR_INFINITE_BIN = 64 };

GMR_OP int gmr_high_shift(int bin) {
  return (2 - bin) * GMR_HIGH_STRIDE;
}

GMR_OP int gmr_top_bin(gmr_sum sum) {
  return (int)(sum.high >> GMR_TOP_SHIFT);
}

GMR_OP void gmr_set_bin(gmr_sum *sum, int bin, uint64_t magnitude, uint64_t sign) {
  sum->low[bin] = (magnitude ^ sign) - sign;
  sum->high |= sum->low[bin] >> 48 << gmr_high_shift(bin);
}

// The same sum under a top that is no lower, less the bins that fall off.
GMR_OP gmr_sum gmr_raise_sum(gmr_sum sum, int top) {
  int by = top - gmr_top_bin(sum);
  sum.low[2] = by == 0 ? sum.low[2] : by == 1 ? sum.low[1] : by == 2 ? sum.low[0] : 0;
  sum.low[1] = by == 0 ? sum.low[1] : by == 1 ? sum.low[0] : 0;
  sum.low[0] = by == 0 ? sum.low[0] : 0;
  uint64_t totals = sum.high & (((uint64_t)1 << GMR_TOP_SHIFT) - 1);
  sum.high = (uint64_t)top << GMR_TOP_SHIFT | (by < 3 ? totals >> by * GMR_HIGH_STRIDE : 0);
  return sum;
}

GMR_OP void gmr_add_bin(gmr_sum *sum, int bin, uint64_t low) {
  sum->low[bin] += low;
  sum->high += (uint64_t)(sum->low[bin] < low) << gmr_high_shift(bin);
}

// A bin's total is its lower half, which is not negative, plus 2^40 times its upper half.
GMR_OP int64_t gmr_lower_half(uint64_t low) {
  return (int64_t)(low & (((uint64_t)1 << GMR_BIN_BITS) - 1));
}

GMR_OP int64_t gmr_upper_half(gmr_sum sum, int bin) {
  int16_t high = (int16_t)(sum.high >> gmr_high_shift(bin));
  return high * ((int64_t)1 << (64 - GMR_BIN_BITS)) + (int64_t)(sum.low[bin] >> GMR_BIN_BITS);
}

// ---- For operators ------------------------------------------------------------------------------

// The sum of one term.
GMR_OP gmr_sum gmr_sum_of(double term) {
  uint64_t bits = 0;
  memcpy(&bits, &term, sizeof bits);
  uint64_t sign = 0 - (bits >> 63);
  uint32_t biased = (uint32_t)(bits >> 52) & 0x7FF;
  gmr_sum sum = {{0, 0, 0}, 0};
  if (__builtin_expect(biased == 0x7FF, 0)) {
    sum.low[0] = bits << 12 || !sign;
    sum.low[1] = bits << 12 || sign;
    sum.high = (uint64_t)GMR_INFINITE_BIN << GMR_TOP_SHIFT;
    return sum;
  }
  uint64_t mantissa = bits << 12 >> 1 | (uint64_t)(biased != 0) << 63;
  uint32_t place = biased + (biased == 0) + (GMR_BIN_ORIGIN - 1023);
  uint32_t within = place % GMR_BIN_BITS;
  uint64_t rest = mantissa << 1 << within;
  gmr_set_bin(&sum, 0, mantissa >> (63 - within), sign);
  gmr_set_bin(&sum, 1, rest >> (64 - GMR_BIN_BITS), sign);
  gmr_set_bin(&sum, 2, rest << GMR_BIN_BITS >> (64 - GMR_BIN_BITS), sign);
  sum.high |= (uint64_t)(place / GMR_BIN_BITS) << GMR_TOP_SHIFT;
  return sum;
}

// Exactly associative and commutative, so it may be a GMR_COMBINER's function.
GMR_OP gmr_sum gmr_add_sums(gmr_sum a, gmr_sum b) {
  if (__builtin_expect(gmr_top_bin(a) != gmr_top_bin(b), 0)) {
    int top = gmr_top_bin(a) > gmr_top_bin(b) ? gmr_top_bin(a) : gmr_top_bin(b);
    a = gmr_raise_sum(a, top);
    b = gmr_raise_sum(b, top);
  }
  const uint64_t ones = 1 | 1 << GMR_HIGH_STRIDE | (uint64_t)1 << 2 * GMR_HIGH_STRIDE;
  a.high += b.high & ones * 0xFFFF;
  gmr_add_bin(&a, 0, b.low[0]);
  gmr_add_bin(&a, 1, b.low[1]);
  gmr_add_bin(&a, 2, b.low[2]);
  a.high &= ~(ones << 16);
  return a;
}

// The double nearest to the sum. It is infinite if a term was, or if the whole sum is too large;
// NaN if a term was, or if infinities of both signs met; and never -0.
GMR_OP double gmr_sum_value(gmr_sum sum) {
  if (gmr_top_bin(sum) == GMR_INFINITE_BIN) {
    bool both = sum.low[0] && sum.low[1];
    return gmr_signed_real(both ? GMR_NAN_BITS : GMR_INFINITY_BITS, !sum.low[0]);
  }
  int64_t first = gmr_upper_half(sum, 0);
  int64_t second = gmr_lower_half(sum.low[0]) + gmr_upper_half(sum, 1);
  int64_t third = gmr_lower_half(sum.low[1]) + gmr_upper_half(sum, 2);
  int64_t fourth = gmr_lower_half(sum.low[2]);
  bool negative = first + ((second + (third >> GMR_BIN_BITS)) >> GMR_BIN_BITS) < 0;
  int64_t sign = negative ? -1 : 1;
  fourth *= sign;
  third = third * sign + (fourth >> GMR_BIN_BITS);
  second = second * sign + (third >> GMR_BIN_BITS);
  first = first * sign + (second >> GMR_BIN_BITS);
  gmr_leading_bits total = {(uint64_t)first,
                            (gmr_top_bin(sum) - 2) * GMR_BIN_BITS - GMR_BIN_ORIGIN};
  total = gmr_append_limb(total, (uint64_t)gmr_lower_half((uint64_t)second), GMR_BIN_BITS);
  total = gmr_append_limb(total, (uint64_t)gmr_lower_half((uint64_t)third), GMR_BIN_BITS);
  total = gmr_append_limb(total, (uint64_t)gmr_lower_half((uint64_t)fourth), GMR_BIN_BITS);
  return gmr_signed_real(gmr_round_bits(total), negative);
}

#endif
