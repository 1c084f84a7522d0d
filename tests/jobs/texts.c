// Puts texts of its own through text.h, number.h and sum.h, so that --verify can compare devices.
#include <graphmr/job.h>
#include <graphmr/number.h>
#include <graphmr/sum.h>
#include <stdio.h>

enum { ROOM = 48 };

typedef struct {
  char *texts;
  double *numbers;
  double *sums;
  uint64_t *hashes;
} state;

GMR_MAP void digest(const state *s, uint32_t vertex, gmr_plain *out) {
  gmr_text text = gmr_text_of(s->texts + vertex * ROOM);
  double number = 0;
  gmr_count(out, 0, gmr_parse_number(text, '.', &number));
  s->numbers[vertex] = number;
  s->sums[vertex] = gmr_sum_value(gmr_add_sums(gmr_sum_of(number), gmr_sum_of(vertex * -0.1)));
  gmr_text key = gmr_fold_case(gmr_substring(gmr_trim_punctuation(text), vertex % 3, 12));
  char bytes[ROOM];
  gmr_copy_folded(bytes, key);
  uint64_t hash = gmr_text_length(key) + gmr_texts_match(key, text);
  for (uint32_t at = 0; at < key.size; at++) hash = gmr_hash(hash, (uint8_t)bytes[at]);
  s->hashes[vertex] = hash;
}
GMR_VERTEX_MAP(digest, state, gmr_plain);

GMR_MAIN(job) {
  uint32_t count = gmr_vertex_count(job);
  state s = {GMR_NEW(job, char, count *ROOM), GMR_NEW(job, double, count),
             GMR_NEW(job, double, count), GMR_NEW(job, uint64_t, count)};
  for (uint32_t v = 0; v < count; v++) {
    char text[ROOM] = "";
    uint64_t bits = gmr_hash(1, v);
    double number = v % 4 == 1 ? gmr_bits_real(bits >> 1) : ldexp((double)(int64_t)bits, -55);
    snprintf(text, sizeof text, v % 4 ? "%.*g" : "«Ab ÉΣЖỆ%.*gZ”", (int)(bits % 23), number);
    gmr_upload(job, s.texts, v * ROOM, ROOM, text);
  }
  gmr_output_fact(job, "numbers", GMR_FACT_COUNT, (double)GMR_RUN(job, digest, &s).counters[0]);
  gmr_output_array(job, "number", GMR_TYPE_DOUBLE, s.numbers);
  gmr_output_array(job, "sum", GMR_TYPE_DOUBLE, s.sums);
  gmr_output_array(job, "hash", GMR_TYPE_UINT64, s.hashes);
}
