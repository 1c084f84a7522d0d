// The highest temperature of each year, from `year,temperature` lines.
//   graphmr run examples/max_per_year.c examples/data/weather.csv
#include <graphmr/job.h>

GMR_MAP void send_reading(const gmr_stateless *s, gmr_line line, gmr_max_f64 *out) {
  int64_t year = 0;
  double temperature = 0;
  if (gmr_read_integer(gmr_line_text(line, 0), &year) && year >= 0 &&
      gmr_line_number(line, 1, &temperature) && isfinite(temperature)) {
    gmr_emit(out, year, temperature);
  } else {
    gmr_reject(out, line);
  }
}
GMR_LINE_MAP(send_reading, gmr_stateless, gmr_max_f64);

GMR_MAIN_ON_LINES(job, ',') {
  gmr_table *highest = gmr_new_table(job);
  GMR_RUN(job, send_reading, NULL, .table = highest);
  gmr_output_keys(job, "year", GMR_TYPE_UINT64, highest);
  gmr_output_values(job, "maximum", GMR_TYPE_DOUBLE, highest, 0);
}
