// Jobs on `key,value,tag` lines, one for each way to hold keys and values. --param mode picks one.
#include <graphmr/job.h>

typedef struct {
  double *sums;
} state;

GMR_VALUES(listed, int64_t);
GMR_VALUES(named, uint32_t);

GMR_MAP int64_t value_of(gmr_line line) {
  int64_t value = 0;
  gmr_read_integer(gmr_line_text(line, 1), &value);
  return value;
}

// Two values to one key show that an item's keep their order.
GMR_MAP void list_by_text(const state *s, gmr_line line, listed *out) {
  gmr_emit_text(out, gmr_line_field(line, 0), value_of(line));
  gmr_emit_text(out, gmr_line_field(line, 0), -1);
}
GMR_LINE_MAP(list_by_text, state, listed);

GMR_MAP void list_by_word(const state *s, gmr_line line, listed *out) {
  gmr_emit(out, gmr_line_word(line, 0), value_of(line));
  gmr_emit(out, gmr_line_word(line, 0), -1);
}
GMR_LINE_MAP(list_by_word, state, listed);

GMR_MAP void digest(const state *s, uint64_t key, const int64_t *values, uint64_t count,
                    gmr_sum_i64 *out) {
  int64_t total = 0;
  for (uint64_t i = 0; i < count; i++) total = (total * 31 + values[i] + 1) % 1000003;
  gmr_emit(out, key, total);
}
GMR_REDUCE(digest, state, listed, gmr_sum_i64);

GMR_MAP void tag_by_text(const state *s, gmr_line line, named *out) {
  gmr_emit_text(out, gmr_line_field(line, 0), gmr_line_word(line, 2));
}
GMR_LINE_MAP(tag_by_text, state, named);

GMR_MAP void sum_by_text(const state *s, gmr_line line, gmr_sum_f64 *out) {
  double value = 0;
  if (!gmr_line_number(line, 1, &value)) gmr_reject(out, line);
  gmr_emit_text(out, gmr_line_field(line, 0), value);
}
GMR_LINE_MAP(sum_by_text, state, gmr_sum_f64);

GMR_MAP void mix_keys(const state *s, gmr_line line, gmr_sum_i64 *out) {
  if (value_of(line) == 0) gmr_emit(out, 0, 1);
  if (value_of(line) != 0) gmr_emit_text(out, gmr_line_field(line, 0), 1);
}
GMR_LINE_MAP(mix_keys, state, gmr_sum_i64);

GMR_MAP void hide_zero(const state *s, gmr_line line, gmr_sum_i64 *out) {
  gmr_text key = {"a\0b", 3, false};
  gmr_emit_text(out, key, 1);
}
GMR_LINE_MAP(hide_zero, state, gmr_sum_i64);

static bool is_mode(gmr_job *job, const char *name) {
  return strcmp(gmr_param_text(job, "mode", ""), name) == 0;
}

GMR_MAIN_ON_LINES(job, ',') {
  gmr_table *rows = gmr_new_table(job);
  state s = {GMR_NEW(job, double, 1)};
  GMR_FILL(job, s.sums, 0);
  if (is_mode(job, "texts")) GMR_RUN(job, list_by_text, &s, .table = rows);
  if (is_mode(job, "words")) GMR_RUN(job, list_by_word, &s, .table = rows);
  if (is_mode(job, "tags")) GMR_RUN(job, tag_by_text, &s, .table = rows);
  if (is_mode(job, "sums")) GMR_RUN(job, sum_by_text, &s, .table = rows);
  if (is_mode(job, "mixed")) GMR_RUN(job, mix_keys, &s, .table = rows);
  if (is_mode(job, "zero")) GMR_RUN(job, hide_zero, &s, .table = rows);
  if (is_mode(job, "into")) GMR_RUN(job, sum_by_text, &s, .into = s.sums);
  bool lists = is_mode(job, "texts") || is_mode(job, "words");
  if (lists) GMR_RUN(job, digest, &s, .groups = rows, .table = rows);
  gmr_output_keys(job, "key", GMR_TYPE_WORD, rows);
  gmr_type type = is_mode(job, "tags") ? GMR_TYPE_WORD : GMR_TYPE_DOUBLE;
  gmr_output_values(job, "value", lists ? GMR_TYPE_INT64 : type, rows, 0);
}
