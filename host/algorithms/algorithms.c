#include "host/algorithms/algorithms.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/checksum.h"

bool gmr_choose_variant(const char *name, const char *const *names, size_t *place) {
  gmr_excerpt list = {{0}};
  char *end = list.text;
  for (*place = 0; names[*place]; ++*place) {
    if (!name || strcmp(name, names[*place]) == 0) return true;
    end = stpcpy(stpcpy(end, *place ? ", " : ""), names[*place]);
  }
  return gmr_fail(GMR_ERROR_ARGUMENT, "there is no algorithm '%s'; choose from %s",
                  gmr_excerpt_of(gmr_span_of(name)).text, list.text);
}

uint64_t gmr_hash_options(const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  return gmr_hash_bytes(text, strlen(text), 0);
}

uint32_t gmr_sample_shift(uint64_t edge_count) {
  return (uint32_t)gmr_bit_width(edge_count >> 12);
}
