// The ten commonest words, whatever their case and the punctuation round them.
//   graphmr run examples/top_words.c examples/data/words.txt --sort count --top 10
// With --param pairs=1, it counts pairs of words that follow each other in a line.
#include <graphmr/job.h>

typedef struct {
  bool pairs;
} state;

GMR_MAP void send_words(const state *s, gmr_line line, gmr_sum_u64 *out) {
  gmr_text last = gmr_text_of("");
  for (uint32_t i = 0; i < line.count; i++) {
    gmr_text word = gmr_fold_case(gmr_trim_punctuation(gmr_line_field(line, i)));
    if (word.size == 0) continue;
    if (!s->pairs) gmr_emit_text(out, word, 1);
    if (s->pairs && last.size) gmr_emit_text(out, gmr_join_texts(out, last, " ", word), 1);
    last = word;
  }
}
GMR_LINE_MAP(send_words, state, gmr_sum_u64);

GMR_MAIN_ON_LINES(job, ' ') {
  state s = {gmr_param_number(job, "pairs", 0) != 0};
  gmr_table *counts = gmr_new_table(job);
  GMR_RUN(job, send_words, &s, .table = counts);
  gmr_output_keys(job, "word", GMR_TYPE_WORD, counts);
  gmr_output_values(job, "count", GMR_TYPE_UINT64, counts, 0);
}
