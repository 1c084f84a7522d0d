// Counts triangles, ignoring direction, loops and parallel edges. GMR_ONCE lists two neighbours
// under just one of them, so a triangle is found once: as a common neighbour of its first two
// corners.
//   graphmr run examples/triangles.c graphs/samples/towns.csv
#include <graphmr/job.h>

GMR_MAP void close_up(const gmr_stateless *s, gmr_link link, gmr_plain *out) {
  for (gmr_common third = {0}; gmr_next_common(link, &third);) gmr_count(out, 0, 1);
}
GMR_LINK_MAP(close_up, gmr_stateless, gmr_plain);

GMR_MAIN(job) {
  gmr_totals found = GMR_RUN(job, close_up, NULL, .direction = GMR_ONCE);
  gmr_output_fact(job, "triangles", GMR_FACT_COUNT, (double)found.counters[0]);
}
