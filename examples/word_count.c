// How often each word occurs.
//   graphmr run examples/word_count.c examples/data/words.txt
#include <graphmr/job.h>

GMR_MAP void send_words(const gmr_stateless *s, gmr_line line, gmr_sum_u64 *out) {
  for (uint32_t i = 0; i < line.count; i++) gmr_emit_text(out, gmr_line_field(line, i), 1);
}
GMR_LINE_MAP(send_words, gmr_stateless, gmr_sum_u64);

GMR_MAIN_ON_LINES(job, ' ') {
  gmr_table *counts = gmr_new_table(job);
  GMR_RUN(job, send_words, NULL, .table = counts);
  gmr_output_keys(job, "word", GMR_TYPE_WORD, counts);
  gmr_output_values(job, "count", GMR_TYPE_UINT64, counts, 0);
}
