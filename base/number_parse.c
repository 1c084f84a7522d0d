#include "base/number.h"
#include "graphmr/number.h"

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

bool gmr_parse_real(gmr_span span, char point, double *value) {
  size_t size = gmr_span_size(span);
  return size > 0 && size <= UINT32_MAX && !gmr_is_blank(*span.begin) &&
         !gmr_is_blank(span.end[-1]) &&
         gmr_parse_number((gmr_text){span.begin, (uint32_t)size}, point, value);
}
