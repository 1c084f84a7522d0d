// Not for direct use: see <graphmr/number.h>. The parts of a number's text.
#ifndef GRAPHMR_DETAIL_PARSE_H
#define GRAPHMR_DETAIL_PARSE_H

#include "graphmr/detail/decimal.h"

// Whether the text is the first `size` letters of a word, whose first letter is its lowest byte.
GMR_OP bool gmr_spells(const char *at, const char *end, uint64_t word, int size) {
  if (end - at != size) return false;
  GMR_ROLLED
  for (; at < end; word >>= 8) {
    if ((*at++ | 0x20) != (char)(word & 0xFF)) return false;
  }
  return true;
}

// Adds an exponent such as "e-05" to `*exponent`.
GMR_OP bool gmr_parse_exponent(const char *at, const char *end, int64_t *exponent) {
  if ((*at++ | 0x20) != 'e' || at == end) return false;
  bool negative = *at == '-';
  at += negative || *at == '+';
  if (at == end) return false;
  int64_t size = 0;
  GMR_ROLLED
  for (; at < end; at++) {
    if (*at < '0' || *at > '9') return false;
    if (size >> 40 == 0) size = size * 10 + (*at - '0');  // no text has the digits to undo more
  }
  *exponent += negative ? -size : size;
  return true;
}

// The bits of a number that has no sign.
GMR_OP bool gmr_parse_magnitude(const char *at, const char *end, char decimal, uint64_t *bits) {
  const char *start = at;
  const char *mark = NULL;
  GMR_ROLLED
  for (; at < end && (*at == '0' || (*at == decimal && !mark)); at++) {
    if (*at != '0') mark = at;
  }
  const char *first = at;
  uint64_t digits = 0;
  GMR_ROLLED
  for (; at < end; at++) {
    if (*at >= '0' && *at <= '9') {
      digits = digits * 10 + (uint64_t)(*at - '0');
    } else if (*at == decimal && !mark) {
      mark = at;
    } else {
      break;
    }
  }
  if (at - start == (mark != NULL)) {
    const uint64_t infinity = 0x7974696E69666E69U;
    bool nan = gmr_spells(start, end, 0x6E616EU, 3);
    *bits = nan ? GMR_NAN_BITS : GMR_INFINITY_BITS;
    return nan || gmr_spells(start, end, infinity, end - start == 3 ? 3 : 8);
  }
  int64_t exponent = mark ? mark + 1 - at : 0;
  if (at < end && !gmr_parse_exponent(at, end, &exponent)) return false;
  *bits =
      gmr_scale_digits(first, (uint32_t)(at - first) - (mark && mark > first), digits, exponent);
  return *bits != GMR_INFINITY_BITS;
}

GMR_RARE bool gmr_parse_any_number(const char *at, const char *end, char decimal, double *value) {
  GMR_ROLLED
  while (at < end && (*at == ' ' || *at == '\t')) at++;
  GMR_ROLLED
  while (at < end && (end[-1] == ' ' || end[-1] == '\t')) end--;
  if (at == end) return false;
  bool minus_sign = end - at > 3 && at[0] == '\xE2' && at[1] == '\x88' && at[2] == '\x92';
  bool negative = minus_sign || *at == '-';
  at += minus_sign ? 3 : negative || *at == '+';
  uint64_t bits = 0;
  if (!gmr_parse_magnitude(at, end, decimal, &bits)) return false;
  *value = gmr_signed_real(bits, negative);
  return true;
}

GMR_OP bool gmr_take_digit(const char *at, const char *end, int64_t *digits) {
  uint32_t digit = at < end ? (uint8_t)*at - (uint32_t)'0' : 10;
  if (digit < 10) *digits = *digits * 10 + digit;
  return digit < 10;
}

// Reads up to 16 bytes of digits and at most one decimal mark. Either the digits are exact as a
// double or they are divided by 1, so there is one rounding.
GMR_OP bool gmr_parse_short_number(const char *at, const char *end, char decimal, double *value) {
  if (end - at > 16 || at == end || (at + 1 == end && *at == decimal)) return false;
  int64_t digits = 0;
  int64_t power = 1;
  GMR_ROLLED
  while (gmr_take_digit(at, end, &digits)) at++;
  if (at < end && *at == decimal) {
    GMR_ROLLED
    for (at++; gmr_take_digit(at, end, &digits); at++) power *= 10;
  }
  *value = (double)digits / (double)power;
  return at == end;
}

#endif
