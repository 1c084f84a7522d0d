// Fuzzes the operators' text and sums, with any bytes.
#include "graphmr/text.h"

#include <stdlib.h>

#include "graphmr/sum.h"

static void check_text(gmr_text text, uint32_t cut) {
  char *bytes = malloc(text.size);
  if (!bytes) return;
  gmr_text copy = {bytes, text.size};
  gmr_copy_folded(bytes, gmr_fold_case(text));
  gmr_text head = gmr_substring(text, 0, cut);
  gmr_text tail = gmr_substring(text, cut, UINT32_MAX);
  gmr_text trimmed = gmr_trim_punctuation(text);
  if (!gmr_texts_match(gmr_fold_case(text), copy) || !gmr_texts_match(gmr_fold_case(copy), copy) ||
      gmr_texts_match(text, copy) != (memcmp(text.bytes, bytes, text.size) == 0) ||
      head.size + tail.size != text.size ||
      gmr_text_length(head) + gmr_text_length(tail) != gmr_text_length(copy) ||
      gmr_trim_punctuation(trimmed).size != trimmed.size) {
    abort();
  }
  free(bytes);
}

static void check_sum(const uint8_t *data, size_t count) {
  gmr_sum forward = {0};
  gmr_sum backward = {0};
  for (size_t i = 0; i < count; i++) {
    double terms[2];
    memcpy(&terms[0], data + i * sizeof(double), sizeof(double));
    memcpy(&terms[1], data + (count - 1 - i) * sizeof(double), sizeof(double));
    if (terms[0] == terms[0] && gmr_sum_value(gmr_sum_of(terms[0])) != terms[0]) abort();
    forward = gmr_add_sums(forward, gmr_sum_of(terms[0]));
    backward = gmr_add_sums(gmr_sum_of(-terms[1]), backward);
  }
  double total = gmr_sum_value(forward);
  if (total == total && total != -gmr_sum_value(backward)) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size) check_text((gmr_text){(const char *)data + 1, (uint32_t)size - 1}, *data);
  check_sum(data, size / sizeof(double));
  return 0;
}
