// Takes liberties that the documents of 0.1.0 allowed. They may draw warnings, but never fail.
#include <graphmr/job.h>

typedef struct {
  double *length;
  uint32_t *stamp;
} state;

// The value is evaluated before the condition and the key, whatever the job's own names are.
GMR_MAP void in_order(const state *s, gmr_edge edge, gmr_sum_u32 *out) {
  uint32_t wanted_ = 0;
  uint32_t value_ = 0;
  gmr_emit_if(out, wanted_ > 1, value_, (value_ = edge.target, wanted_ = (uint32_t)edge.weight));
  uint32_t amount_ = 1;
  gmr_count(out, amount_, amount_ + 1);
}
GMR_EDGE_MAP(in_order, state, gmr_sum_u32);

GMR_MAP void thirds(const state *s, gmr_edge edge, gmr_sum_u64 *out) {
  gmr_emit(out, edge.target + 0.5, edge.weight / 3);
  gmr_count(out, 0, edge.weight);
}
GMR_EDGE_MAP(thirds, state, gmr_sum_u64);

GMR_MAP void digest(const state *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit(out, edge.target, gmr_hash(1, edge.source));
  gmr_emit(out, edge.source, -7);
}
GMR_EDGE_MAP(digest, state, gmr_sum_u32);

GMR_MAP void longest(const state *s, gmr_edge edge, gmr_max_f64 *out) {
  gmr_emit(out, edge.target, edge.weight);
}
GMR_EDGE_MAP(longest, state, gmr_max_f64);

GMR_MAP void count_keys(const state *s, uint64_t key, const double *most, uint64_t count,
                        gmr_sum_u64 *out) {
  gmr_emit(out, 0, count);
}
GMR_REDUCE(count_keys, state, gmr_max_f64, gmr_sum_u64);

// It reads what was never set, for a count that the schedule ignores.
GMR_MAP void compare(const state *s, uint32_t vertex, gmr_plain *out) {
  gmr_count(out, 0, s->stamp[vertex] != vertex);
}
GMR_VERTEX_MAP(compare, state, gmr_plain);

GMR_MAIN(job) {
  uint32_t n = gmr_vertex_count(job);
  state s = {GMR_NEW(job, double, n), GMR_NEW(job, uint32_t, n)};
  uint64_t *wide = GMR_NEW(job, uint64_t, n);
  gmr_table *table = gmr_new_table(job);
  GMR_RUN(job, compare, &s);

  GMR_FILL(job, s.stamp, 0);
  gmr_totals totals = GMR_RUN(job, in_order, &s, .into = s.stamp);
  gmr_output_array(job, "ordered", GMR_TYPE_UINT32, s.stamp);
  gmr_output_fact(job, "counted", GMR_FACT_COUNT, (double)totals.counters[1]);
  GMR_RUN(job, digest, &s, .into = s.stamp);
  gmr_output_array(job, "digest", GMR_TYPE_UINT32, s.stamp);

  GMR_FILL(job, wide, 2.5);
  GMR_RUN(job, thirds, &s, .into = wide);
  GMR_RUN(job, longest, &s, .table = table);
  GMR_RUN(job, count_keys, &s, .groups = table, .into = wide);
  gmr_output_array(job, "thirds", GMR_TYPE_UINT64, wide);

  GMR_FILL(job, s.length, 0);
  GMR_RUN(job, longest, &s, .into = s.length);
  gmr_output_array(job, "bits", GMR_TYPE_UINT64, s.length);
}
