// Sends each edge's weight to its target on several channels, and misuses the engine on request.
#include <graphmr/job.h>

typedef struct {
  uint32_t key;
  gmr_u128 *least;
  uint32_t *nearest;
} state;

GMR_VALUES(weights, double);

GMR_MAP void lowest(const state *s, gmr_edge edge, gmr_min_i64 *out) {
  gmr_emit(out, edge.target, (int64_t)edge.weight);
}
GMR_EDGE_MAP(lowest, state, gmr_min_i64);

GMR_MAP void highest(const state *s, gmr_edge edge, gmr_max_f64 *out) {
  gmr_emit(out, edge.target, edge.weight);
}
GMR_EDGE_MAP(highest, state, gmr_max_f64);

GMR_MAP void total(const state *s, gmr_edge edge, gmr_sum_i64 *out) {
  gmr_emit(out, edge.target + s->key, (int64_t)edge.weight);
}
GMR_EDGE_MAP(total, state, gmr_sum_i64);

GMR_MAP void nearest(const state *s, gmr_edge edge, gmr_min_u128 *out) {
  gmr_u128 place = {(uint64_t)(edge.weight + 100), edge.source};
  gmr_emit(out, edge.target, place);
}
GMR_EDGE_MAP(nearest, state, gmr_min_u128);

GMR_MAP void forget(const state *s, uint32_t vertex, gmr_plain *out) {
  s->least[vertex].high = s->least[vertex].low = UINT64_MAX;
}
GMR_VERTEX_MAP(forget, state, gmr_plain);

GMR_MAP void name_nearest(const state *s, uint32_t vertex, gmr_plain *out) {
  s->nearest[vertex] = (uint32_t)s->least[vertex].low;
}
GMR_VERTEX_MAP(name_nearest, state, gmr_plain);

// Each edge emits twice, so that the digest shows the order within an item too.
GMR_MAP void list(const state *s, gmr_edge edge, weights *out) {
  gmr_emit(out, edge.target, edge.weight);
  gmr_emit(out, edge.target, 0);
}
GMR_EDGE_MAP(list, state, weights);

GMR_MAP void digest(const state *s, uint64_t key, const double *values, uint64_t count,
                    gmr_sum_u64 *out) {
  uint64_t all = 0;
  for (uint64_t i = 0; i < count; i++) all = all * 31 + (uint64_t)(values[i] + 100);
  gmr_emit(out, key, all);
}
GMR_REDUCE(digest, state, weights, gmr_sum_u64);

GMR_MAIN(job) {
  uint32_t n = gmr_vertex_count(job);
  state s = {(uint32_t)gmr_param_number(job, "shift", 0), GMR_NEW(job, gmr_u128, n),
             GMR_NEW(job, uint32_t, n)};
  int64_t *low = GMR_NEW(job, int64_t, n);
  double *high = GMR_NEW(job, double, n);
  int64_t *sum = GMR_NEW(job, int64_t, n);
  uint64_t *order = GMR_NEW(job, uint64_t, n);
  gmr_table *table = gmr_new_table(job);
  gmr_set *reached = gmr_new_set(job);
  const char *mistake = gmr_param_text(job, "mistake", "");
  if (strcmp(mistake, "nowhere") == 0) GMR_RUN(job, total, &s);
  if (strcmp(mistake, "size") == 0) GMR_RUN(job, total, &s, .into = s.nearest);
  if (strcmp(mistake, "host") == 0) GMR_RUN(job, total, &s, .into = &n);
  if (strcmp(mistake, "groups") == 0) GMR_RUN(job, digest, &s, .into = order);
  GMR_FILL(job, low, 100);
  GMR_FILL(job, high, -INFINITY);
  GMR_FILL(job, sum, 1000);
  GMR_FILL(job, order, 0);
  GMR_RUN(job, lowest, &s, .into = low);
  GMR_RUN(job, highest, &s, .into = high);
  GMR_RUN(job, total, &s, .into = sum);
  GMR_RUN(job, forget, &s);
  GMR_RUN(job, nearest, &s, .into = s.least, .changed = reached);
  GMR_RUN(job, name_nearest, &s);
  GMR_RUN(job, list, &s, .table = table);
  GMR_RUN(job, digest, &s, .groups = table, .into = order);
  gmr_output_array(job, "lowest", GMR_TYPE_INT64, low);
  gmr_output_array(job, "highest", GMR_TYPE_DOUBLE, high);
  gmr_output_array(job, "total", GMR_TYPE_INT64, sum);
  gmr_output_array(job, "nearest", GMR_TYPE_VERTEX, s.nearest);
  gmr_output_array(job, "digest", GMR_TYPE_UINT64, order);
  gmr_output_fact(job, "reached", GMR_FACT_COUNT, (double)gmr_set_size(job, reached));
}
