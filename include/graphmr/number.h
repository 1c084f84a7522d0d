// Numbers from text, with the same bits on every device and in every locale.
#ifndef GRAPHMR_NUMBER_H
#define GRAPHMR_NUMBER_H

#include "graphmr/detail/parse.h"
#include "graphmr/text.h"

// Reads a number such as 12, -0.5, +.5, 5. or 1e-05 as the nearest double; or inf, infinity or nan,
// in any case. Blanks may stand round it. `decimal` is '.' or ','. False, with `*value` as it was,
// if the text is anything else or is too large for a double.
GMR_OP bool gmr_parse_number(gmr_text text, char decimal, double *value) {
  if (text.size == 0) return false;
  bool negative = text.bytes[0] == '-';
  const char *end = text.bytes + text.size;
  double real = 0;
  if (gmr_parse_short_number(text.bytes + negative, end, decimal, &real)) {
    uint64_t bits = 0;
    memcpy(&bits, &real, sizeof bits);
    *value = gmr_signed_real(bits, negative);
    return true;
  }
  // Its own variable, so that the caller's can stay in a register.
  double other = 0;
  if (!gmr_parse_any_number(text.bytes, end, decimal, &other)) return false;
  *value = other;
  return true;
}

#endif
