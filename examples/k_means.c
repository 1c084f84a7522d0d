// Lloyd's k-means of `x,y` lines, from a random partition. A cluster may end up empty.
//   graphmr run examples/k_means.c examples/data/points.csv --param k=2
#include <graphmr/job.h>

typedef struct {
  double x, y, size;
} cluster;
GMR_VALUES(rows, cluster);

typedef struct {
  uint32_t k, round;
  cluster *centres;
  double *sums;  // three for each cluster
} state;

GMR_MAP void assign(const state *s, gmr_line line, gmr_sum_f64 *out) {
  double point[3] = {0, 0, 1};
  if (!gmr_line_number(line, 0, point) || !gmr_line_number(line, 1, point + 1)) {
    gmr_reject(out, line);
  }
  uint64_t nearest = gmr_hash(gmr_real_bits(point[0]), gmr_real_bits(point[1])) % s->k;
  double least = INFINITY;
  for (uint32_t c = 0; s->round > 0 && c < s->k; c++) {
    cluster to = {s->centres[c].x - point[0], s->centres[c].y - point[1], s->centres[c].size};
    if (to.size == 0 || to.x * to.x + to.y * to.y >= least) continue;
    least = to.x * to.x + to.y * to.y;
    nearest = c;
  }
  for (uint32_t i = 0; i < 3; i++) gmr_emit(out, 3 * nearest + i, point[i]);
}
GMR_LINE_MAP(assign, state, gmr_sum_f64);

GMR_MAP void move(const state *s, uint32_t c, rows *out) {
  const double *sum = s->sums + 3 * (uint64_t)c;
  cluster mean = {sum[2] ? sum[0] / sum[2] : 0, sum[2] ? sum[1] / sum[2] : 0, sum[2]};
  gmr_count(out, 0, s->round == 0 || mean.x != s->centres[c].x || mean.y != s->centres[c].y);
  gmr_emit_if(out, mean.size > 0, c, s->centres[c] = mean);
}
GMR_VERTEX_MAP(move, state, rows);

GMR_MAIN_ON_LINES(job, ',') {
  uint32_t k = (uint32_t)fmin(fmax(gmr_param_number(job, "k", 3), 1), 1e6);
  state s = {k, 0, GMR_NEW(job, cluster, k), GMR_NEW(job, double, 3 * (uint64_t)k)};
  gmr_table *found = gmr_new_table(job);
  for (uint64_t moved = 1; moved && s.round < 100; s.round++) {
    GMR_FILL(job, s.sums, 0);
    GMR_RUN(job, assign, &s, .into = s.sums);
    moved = GMR_RUN(job, move, &s, .items = k, .table = found).counters[0];
  }
  gmr_output_values(job, "x", GMR_TYPE_DOUBLE, found, offsetof(cluster, x));
  gmr_output_values(job, "y", GMR_TYPE_DOUBLE, found, offsetof(cluster, y));
  gmr_output_values(job, "size", GMR_TYPE_DOUBLE, found, offsetof(cluster, size));
}
