// Version 0.1.0 wrote lines-v1 for this text, which must not change. Its array is indexed by words.
#include <graphmr/job.h>

GMR_MAP void send(const gmr_stateless *s, gmr_line line, gmr_sum_u64 *out) {
  gmr_emit(out, gmr_line_word(line, 0), 1);
}
GMR_LINE_MAP(send, gmr_stateless, gmr_sum_u64);

typedef struct {
  uint64_t *counts;
} state;

GMR_MAP void list(const state *s, uint32_t v, gmr_sum_u64 *out) {
  gmr_emit_if(out, s->counts[v], v, s->counts[v]);
}
GMR_VERTEX_MAP(list, state, gmr_sum_u64);

GMR_MAIN_ON_LINES(job, ',') {
  state s = {GMR_NEW(job, uint64_t, 100)};
  GMR_FILL(job, s.counts, 0);
  for (int i = 0; gmr_checkpoint(job, &i, sizeof i) && i < 3; i++) {
    GMR_RUN(job, send, NULL, .into = s.counts);
  }
  gmr_table *t = gmr_new_table(job);
  GMR_RUN(job, list, &s, .items = 100, .table = t);
  gmr_output_keys(job, "key", GMR_TYPE_WORD, t);
  gmr_output_values(job, "count", GMR_TYPE_UINT64, t, 0);
}
