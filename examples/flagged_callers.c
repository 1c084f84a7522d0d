// The callers whose flagged calls total over 60 minutes, from `caller|callee|start|end|flag` lines.
// Times are YYYY-MM-DD hh:mm:ss, and the flag is 1 or 0.
//   graphmr run examples/flagged_callers.c examples/data/calls.txt
#include <graphmr/job.h>

GMR_VALUES(minutes, double);

GMR_MAP void send_call(const gmr_stateless *s, gmr_line line, gmr_sum_i64 *out) {
  int64_t start = 0;
  int64_t end = 0;
  int64_t flag = 0;
  if (gmr_read_time(gmr_line_text(line, 2), &start) &&
      gmr_read_time(gmr_line_text(line, 3), &end) &&
      gmr_read_integer(gmr_line_text(line, 4), &flag) && end >= start && (flag == 0 || flag == 1)) {
    if (flag == 1) gmr_emit_text(out, gmr_line_field(line, 0), end - start);
  } else {
    gmr_reject(out, line);
  }
}
GMR_LINE_MAP(send_call, gmr_stateless, gmr_sum_i64);

GMR_MAP void keep_long(const gmr_stateless *s, uint64_t caller, const int64_t *seconds,
                       uint64_t count, minutes *out) {
  gmr_emit_if(out, *seconds > 3600, caller, (double)*seconds / 60);
}
GMR_REDUCE(keep_long, gmr_stateless, gmr_sum_i64, minutes);

GMR_MAIN_ON_LINES(job, '|') {
  gmr_table *totals = gmr_new_table(job);
  gmr_table *rows = gmr_new_table(job);
  GMR_RUN(job, send_call, NULL, .table = totals);
  GMR_RUN(job, keep_long, NULL, .groups = totals, .table = rows);
  gmr_output_keys(job, "caller", GMR_TYPE_WORD, rows);
  gmr_output_values(job, "minutes", GMR_TYPE_DOUBLE, rows, 0);
}
