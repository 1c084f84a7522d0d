#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/number.h"

// No double's rounding depends on more digits than this, beyond whether any of them is not zero.
enum { DECISIVE_DIGITS = 770, WORD_DIGITS = 19, HUGE_EXPONENT = 100000000 };

bool gmr_parse_unsigned(gmr_span span, uint64_t *value) {
  uint64_t total = 0;
  for (const char *at = span.begin; at < span.end; at++) {
    if (!gmr_is_digit(*at) || __builtin_mul_overflow(total, 10, &total) ||
        __builtin_add_overflow(total, *at - '0', &total)) {
      return false;
    }
  }
  *value = total;
  return !gmr_span_empty(span);
}

bool gmr_parse_plain_integer(gmr_span span, uint64_t *value, bool *negative) {
  *negative = !gmr_span_empty(span) && *span.begin == '-';
  span.begin += *negative;
  if (!gmr_parse_unsigned(span, value)) return false;
  if (*span.begin == '0') return gmr_span_size(span) == 1 && !*negative;
  if (!*negative) return true;
  *value = 0 - *value;
  return *value >> 63;
}

// digits * 10^exponent in one exact operation, where that rounds correctly.
static bool scale_exactly(uint64_t digits, int64_t exponent, double *value) {
  static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (exponent < -22 || exponent > 22) return false;
  double power = powers[llabs(exponent)];
  if (digits <= 1ULL << 53) {
    *value = exponent < 0 ? (double)digits / power : (double)digits * power;
    return true;
  }
  if (LDBL_MANT_DIG < 64) return false;
  // Rounding twice goes wrong only if the first result lies exactly between two doubles.
  long double wide = exponent < 0 ? (long double)digits / power : (long double)digits * power;
  *value = (double)wide;
  long double mirror = wide + (wide - *value);
  return mirror == wide || (double)mirror != mirror;
}

// strtod() is given digits and an exponent but no decimal mark, so the locale does not matter.
static double scale_with_strtod(gmr_span mantissa, int64_t exponent) {
  char text[DECISIVE_DIGITS + 32] = "0";
  size_t size = 1;
  bool more = false;
  for (const char *at = mantissa.begin; at < mantissa.end; at++) {
    if (!gmr_is_digit(*at) || (*at == '0' && size == 1)) continue;
    if (size <= DECISIVE_DIGITS) {
      text[size++] = *at;
    } else {
      more |= *at != '0';
      exponent++;
    }
  }
  text[size++] = more ? '1' : '0';
  text[size++] = 'e';
  *gmr_print_signed(text + size, exponent - 1) = '\0';
  return strtod(text, NULL);
}

static bool parse_exponent(gmr_span span, int64_t *exponent) {
  if (!gmr_is_one_of(*span.begin++, "eE") || gmr_span_empty(span)) return false;
  bool negative = *span.begin == '-';
  span.begin += negative || *span.begin == '+';
  uint64_t size = 0;
  if (!gmr_parse_unsigned(span, &size)) return false;
  if (size > HUGE_EXPONENT) size = HUGE_EXPONENT;
  *exponent += negative ? -(int64_t)size : (int64_t)size;
  return true;
}

static bool parse_magnitude(gmr_span span, char point, double *value) {
  uint64_t digits = 0;
  size_t significant = 0;
  const char *mark = NULL;
  const char *at = span.begin;
  for (; at < span.end; at++) {
    if (gmr_is_digit(*at)) {
      significant += significant || *at != '0';
      digits = digits * 10 + (uint64_t)(*at - '0');
    } else if (*at == point && !mark) {
      mark = at;
    } else {
      break;
    }
  }
  if (at - span.begin == (mark != NULL)) {
    *value = gmr_span_is(span, "nan") ? NAN : INFINITY;
    return gmr_span_among(span, "nan inf infinity");
  }
  int64_t exponent = mark ? mark + 1 - at : 0;
  if (at < span.end && !parse_exponent((gmr_span){at, span.end}, &exponent)) return false;
  if (significant <= WORD_DIGITS && scale_exactly(digits, exponent, value)) return true;
  *value = scale_with_strtod((gmr_span){span.begin, at}, exponent);
  return !isinf(*value);
}

bool gmr_parse_real(gmr_span span, char point, double *value) {
  static const char minus_sign[] = "\xE2\x88\x92";
  if (gmr_span_empty(span)) return false;
  bool negative = *span.begin == '-';
  span.begin += negative || *span.begin == '+';
  if (!negative && !gmr_span_empty(span) && *span.begin == minus_sign[0] &&
      gmr_span_starts(span, minus_sign)) {
    negative = true;
    span.begin += strlen(minus_sign);
  }
  if (!parse_magnitude(span, point, value)) return false;
  if (negative) *value = -*value;
  return true;
}
