// How many lines of a CSV file have each key. --param field=N picks the key's field, from 1.
//   graphmr run examples/count_per_key.c examples/data/sales.csv
#include <graphmr/job.h>

typedef struct {
  uint32_t field;
} choice;

GMR_MAP void send_key(const choice *s, gmr_line line, gmr_sum_u64 *out) {
  if (s->field < line.count) {
    gmr_emit_text(out, gmr_line_field(line, s->field), 1);
  } else {
    gmr_reject(out, line);
  }
}
GMR_LINE_MAP(send_key, choice, gmr_sum_u64);

GMR_MAIN_ON_LINES(job, ',') {
  double field = gmr_param_number(job, "field", 1);
  if (field < 1 || field > UINT32_MAX || field != floor(field)) {
    gmr_stop(job, "the field must be a whole number from 1");
    return;
  }
  gmr_table *counts = gmr_new_table(job);
  GMR_RUN(job, send_key, &(choice){(uint32_t)field - 1}, .table = counts);
  gmr_output_keys(job, "key", GMR_TYPE_WORD, counts);
  gmr_output_values(job, "count", GMR_TYPE_UINT64, counts, 0);
}
