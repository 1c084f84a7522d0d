// The mean of each key's values, from `key,value` lines. Means do not combine, but sums and counts
// do. Adding doubles would depend on their order, and a gmr_sum does not.
//   graphmr run examples/mean_per_key.c examples/data/sales.csv
#include <graphmr/job.h>

typedef struct {
  gmr_sum sum;
  uint64_t count;
} tally;

GMR_OP tally add(tally a, tally b) {
  tally both = {gmr_add_sums(a.sum, b.sum), a.count + b.count};
  return both;
}
GMR_COMBINER(tallies, tally, add);

GMR_MAP void send_value(const gmr_stateless *s, gmr_line line, tallies *out) {
  double value = 0;
  if (!gmr_line_number(line, 1, &value)) gmr_reject(out, line);
  tally one = {gmr_sum_of(value), 1};
  gmr_emit_text(out, gmr_line_field(line, 0), one);
}
GMR_LINE_MAP(send_value, gmr_stateless, tallies);

GMR_MAP void divide(const gmr_stateless *s, uint64_t key, const tally *all, uint64_t count,
                    gmr_max_f64 *out) {
  gmr_emit(out, key, gmr_sum_value(all->sum) / (double)all->count);
}
GMR_REDUCE(divide, gmr_stateless, tallies, gmr_max_f64);

GMR_MAIN_ON_LINES(job, ',') {
  gmr_table *keys = gmr_new_table(job);
  GMR_RUN(job, send_value, NULL, .table = keys);
  GMR_RUN(job, divide, NULL, .groups = keys, .table = keys);
  gmr_output_keys(job, "key", GMR_TYPE_WORD, keys);
  gmr_output_values(job, "mean", GMR_TYPE_DOUBLE, keys, 0);
}
