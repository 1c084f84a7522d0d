// Fuzzes the operators' reader of numbers against strtod().
#include "graphmr/number.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  double value = 0;
  bool taken = gmr_parse_number((gmr_text){(const char *)data, (uint32_t)size}, '.', &value);
  char *text = strndup((const char *)data, size);
  if (!text) return 0;
  char *end = NULL;
  double expected = strtod(text, &end);
  bool whole = end > text && (size_t)(end - text) + strspn(end, " \t") == size;
  bool too_large = isinf(expected) && !strpbrk(text, "iI");
  // It knows no minus sign, and we know no hexadecimal, payload of a NaN or line end.
  if (!strstr(text, "\xE2\x88\x92")) {
    if (taken != (whole && !too_large && !strpbrk(text, "xX(\n\v\f\r"))) abort();
    if (taken && !(isnan(value) ? isnan(expected) : value == expected)) abort();
    if (taken && !signbit(value) != !signbit(expected)) abort();
  }
  free(text);
  return 0;
}
