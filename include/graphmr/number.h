// Numbers from text, with the same bits on every device and in every locale.
#ifndef GRAPHMR_NUMBER_H
#define GRAPHMR_NUMBER_H

#include "graphmr/detail/decimal.h"
#include "graphmr/text.h"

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

// The value of 8 digits, one to a byte, of which the lowest is the most significant.
GMR_OP uint32_t gmr_join_digits(uint64_t word) {
  word = (word * (10 * 256 + 1)) >> 8 & 0x00FF00FF00FF00FFU;
  word = (word * (100 * 65536 + 1)) >> 16 & 0x0000FFFF0000FFFFU;
  return (uint32_t)((word * (((uint64_t)10000 << 32) + 1)) >> 32);
}

// Reads 1 to 8 bytes of digits and at most one decimal mark, all at once.
GMR_OP bool gmr_parse_short_number(const char *at, uint32_t size, char decimal, double *value) {
  uint32_t padding = 64 - 8 * size;
  uint64_t word = (gmr_load_bytes(at, size) ^ 0x3030303030303030U) << padding;
  uint64_t mark = ((word | (word + 0x7676767676767676U)) & 0x8080808080808080U) >> 7;
  if ((mark & (mark - 1)) | ((word & mark * 0xFF) ^ mark * (uint8_t)(decimal ^ '0')) |
      (mark >> 56 & (size == 1))) {
    return false;
  }
  uint64_t before = mark - (mark != 0);
  uint32_t digits = gmr_join_digits((word & before) << 8 | (word & ~(before | mark * 0xFF)));
  // A 1 in the mark's place is the power of ten to divide by.
  *value = (double)digits / (double)(gmr_join_digits(mark) + (mark == 0));
  return true;
}

// Reads a number such as 12, -0.5, +.5, 5. or 1e-05 as the nearest double; or inf, infinity or nan,
// in any case. Blanks may stand round it. `decimal` is '.' or ','. False, with `*value` as it was,
// if the text is anything else or is too large for a double.
GMR_OP bool gmr_parse_number(gmr_text text, char decimal, double *value) {
  if (text.size == 0) return false;
  bool negative = text.bytes[0] == '-';
  uint32_t size = text.size - negative;
  double real = 0;
  if (size - 1 < 8 && gmr_parse_short_number(text.bytes + negative, size, decimal, &real)) {
    uint64_t bits = 0;
    memcpy(&bits, &real, sizeof bits);
    *value = gmr_signed_real(bits, negative);
    return true;
  }
  // Its own variable, so that the caller's can stay in a register.
  double other = 0;
  if (!gmr_parse_any_number(text.bytes, text.bytes + text.size, decimal, &other)) return false;
  *value = other;
  return true;
}

#endif
