// From decimal digits to the nearest double, by the cheapest exact way that the digits allow.
#ifndef GRAPHMR_DETAIL_DECIMAL_H
#define GRAPHMR_DETAIL_DECIMAL_H

#include "graphmr/detail/real.h"

// No double's rounding depends on more digits than 770, beyond whether any of them is not zero.
// With the least exponent that matters, their quotient takes under 88 limbs.
enum { GMR_WORD_DIGITS = 19, GMR_DECISIVE_DIGITS = 770, GMR_LIMBS = 88 };

// For exponents from 0 to 27.
GMR_OP uint64_t gmr_power_of_five(int exponent) {
  uint64_t low = (exponent & 1 ? 5U : 1U) * (exponent & 2 ? 25U : 1U) * (exponent & 4 ? 625U : 1U);
  return low * (exponent & 8 ? 390625U : 1U) * (exponent & 16 ? 152587890625U : 1U);
}

// digits / 10^places, for digits above 0 and up to 24 places. A division of doubles comes within 25
// of the 56-bit quotient, so the remainder fits a word, and what its products lose does not matter.
GMR_OP gmr_leading_bits gmr_divide_digits(uint64_t digits, int places) {
  uint64_t divisor = gmr_power_of_five(places);
  int digits_shift = gmr_leading_zeros(digits);
  int divisor_shift = gmr_leading_zeros(divisor) - 6;
  digits <<= digits_shift;
  divisor <<= divisor_shift;
  int64_t quotient = (int64_t)((double)digits / (double)(int64_t)divisor * 0x1p49);
  int64_t remainder = (int64_t)((digits << 49) - (uint64_t)quotient * divisor);
  quotient += remainder / (int64_t)divisor;
  remainder %= (int64_t)divisor;
  gmr_leading_bits result = {(uint64_t)(quotient - (remainder < 0)) | (remainder != 0),
                             divisor_shift - digits_shift - 49 - places};
  return result;
}

typedef struct gmr_long_integer {
  int count;
  uint32_t limbs[GMR_LIMBS];  // the least first
} gmr_long_integer;

GMR_OP void gmr_multiply_and_add(gmr_long_integer *number, uint32_t factor, uint32_t carry) {
  GMR_ROLLED
  for (int i = 0; i < number->count; i++) {
    uint64_t product = (uint64_t)number->limbs[i] * factor + carry;
    number->limbs[i] = (uint32_t)product;
    carry = (uint32_t)(product >> 32);
  }
  if (carry) number->limbs[number->count++] = carry;
}

// Divides by 5^13, the greatest power in a limb, and says whether there was a remainder.
GMR_OP bool gmr_divide_by_fives(gmr_long_integer *number) {
  uint64_t rest = 0;
  GMR_ROLLED
  for (int i = number->count - 1; i >= 0; i--) {
    rest = rest << 32 | number->limbs[i];
    number->limbs[i] = (uint32_t)(rest / 1220703125U);
    rest %= 1220703125U;
  }
  number->count -= number->limbs[number->count - 1] == 0;
  return rest != 0;
}

// The bits of digits * 10^exponent. The `count` digits start with one that is not 0, and may have a
// decimal mark among them.
GMR_RARE uint64_t gmr_scale_exactly(const char *at, uint32_t count, int64_t exponent) {
  if (exponent + count > 310) return GMR_INFINITY_BITS;
  if (exponent + count < -324) return 0;
  gmr_long_integer number;
  number.count = 0;
  bool inexact = false;
  GMR_ROLLED
  for (uint32_t seen = 0; seen < count; at++) {
    if (*at < '0' || *at > '9') continue;
    if (seen++ < GMR_DECISIVE_DIGITS) {
      gmr_multiply_and_add(&number, 10, (uint32_t)(*at - '0'));
    } else {
      inexact |= *at != '0';
      exponent++;
    }
  }
  // 10^exponent is 2^exponent * 5^fives / 5^(13 divisions). Each division takes under 31 bits, and
  // over 64 must be left.
  int divisions = exponent < 0 ? (int)(12 - exponent) / 13 : 0;
  gmr_leading_bits result = {0, (int)exponent};
  GMR_ROLLED
  for (int fives = (int)exponent + 13 * divisions; fives > 0; fives -= 13) {
    gmr_multiply_and_add(&number, (uint32_t)gmr_power_of_five(fives < 13 ? fives : 13), 0);
  }
  GMR_ROLLED
  for (; number.count < divisions * 31 / 32 + 4; result.exponent -= 31) {
    gmr_multiply_and_add(&number, 1U << 31, 0);
  }
  GMR_ROLLED
  for (; divisions > 0; divisions--) inexact |= gmr_divide_by_fives(&number);
  GMR_ROLLED
  for (int i = number.count - 1; i >= 0; i--) result = gmr_append_limb(result, number.limbs[i], 32);
  result.bits |= inexact;
  return gmr_round_bits(result);
}

// The same, where `digits` is their value if they fit a word.
GMR_OP uint64_t gmr_scale_digits(const char *at, uint32_t count, uint64_t digits,
                                 int64_t exponent) {
  if (count == 0) return 0;
  if (count <= GMR_WORD_DIGITS && digits >> 53 == 0 && exponent >= -22 && exponent <= 22) {
    // Both are exact as doubles, so there is one rounding (Clinger, 1990).
    int places = (int)(exponent < 0 ? -exponent : exponent);
    double power = (double)(int64_t)gmr_power_of_five(places) * (double)(1 << places);
    double real = exponent < 0 ? (double)(int64_t)digits / power : (double)(int64_t)digits * power;
    uint64_t bits = 0;
    memcpy(&bits, &real, sizeof bits);
    return bits;
  }
  if (count <= GMR_WORD_DIGITS && exponent >= -24 && exponent <= 0) {
    return gmr_round_bits(gmr_divide_digits(digits, (int)-exponent));
  }
  return gmr_scale_exactly(at, count, exponent);
}

#endif
