// What C and CUDA, or two ways of holding edges, might do differently. It stops if one is wrong.
#include <graphmr/job.h>

typedef struct {
  float x;
  int32_t y;
} point;

typedef struct __attribute__((aligned(64))) {
  double parts[8];
} wide;

typedef struct {
  point *points;
  wide *wides;
  double *roots;
  uint32_t *parent;
} state;

GMR_MAP void measure(const state *s, uint32_t vertex, gmr_plain *out) {
  float x = s->points[vertex].x;
  wide own = {{x, 1, 2, 3, 4, 5, 6, 7}};
  s->wides[vertex] = own;
  s->parent[vertex] = vertex;
  s->roots[vertex] = sqrt(x) + fabs(x) * 0.1F;  // NOLINT(*-type-promotion-in-math-fn)
  gmr_count(out, 0, s->roots[vertex] != 1.4142135623730951 + 2 * (double)0.1F);
  gmr_count(out, 0, s->points[vertex].y != -7);
}
GMR_VERTEX_MAP(measure, state, gmr_plain);

GMR_MAP void keep_all(const state *s, gmr_edge edge, gmr_plain *out) {
  gmr_keep_edge(out, true, edge);
}
GMR_EDGE_MAP(keep_all, state, gmr_plain);

GMR_MAP void check_origin(const state *s, gmr_edge edge, gmr_plain *out) {
  gmr_count(out, 0, edge.origin != gmr_pair(edge.source, edge.target));
}
GMR_EDGE_MAP(check_origin, state, gmr_plain);

GMR_MAP void hook(const state *s, gmr_edge edge, gmr_min_u32 *out) {
  gmr_count(out, 0, 1);
  gmr_emit(out, edge.source, edge.target);
  gmr_emit(out, edge.target, edge.source);
}
GMR_CROSSING_MAP(hook, state, gmr_min_u32, parent);

GMR_MAP void count_root(const state *s, uint32_t vertex, gmr_plain *out) {
  gmr_count(out, 0, gmr_find_root(s->parent, vertex));
}
GMR_VERTEX_MAP(count_root, state, gmr_plain);

GMR_OP wide add(wide a, wide b) {
  for (int i = 0; i < 8; i++) a.parts[i] += b.parts[i];
  return a;
}
GMR_COMBINER(wide_sums, wide, add);

GMR_MAP void send_wide(const state *s, gmr_edge edge, wide_sums *out) {
  gmr_emit(out, edge.target, s->wides[edge.source]);
}
GMR_EDGE_MAP(send_wide, state, wide_sums);

GMR_MAP void pass_on(const state *s, uint64_t key, const wide *values, uint64_t count,
                     wide_sums *out) {
  gmr_emit(out, key, values[0]);
}
GMR_REDUCE(pass_on, state, wide_sums, wide_sums);

GMR_MAIN(job) {
  uint32_t n = gmr_vertex_count(job);
  state s = {GMR_NEW(job, point, n), GMR_NEW(job, wide, n), GMR_NEW(job, double, n),
             GMR_NEW(job, uint32_t, n)};
  GMR_FILL(job, s.points, .y = -7, .x = 2);
  if (GMR_RUN(job, measure, &s).counters[0]) gmr_stop(job, "a fill or a root is wrong");

  gmr_edges *list = gmr_new_edges(job);
  GMR_RUN(job, keep_all, &s, .edges = list, .shrink = true, .direction = GMR_ONCE);
  for (int way = GMR_ALONG; way <= GMR_ONCE; way++) {
    if (GMR_RUN(job, check_origin, &s, .edges = list, .direction = way).counters[0]) {
      gmr_stop(job, "an edge's origin is not its ends");
    }
  }

  gmr_set *hooked = gmr_new_set(job);
  while (GMR_RUN(job, hook, &s, .into = s.parent, .changed = hooked).counters[0]) continue;
  gmr_output_fact(job, "roots", GMR_FACT_COUNT, (double)GMR_RUN(job, count_root, &s).counters[0]);

  gmr_table *sums = gmr_new_table(job);
  GMR_RUN(job, send_wide, &s, .table = sums);
  GMR_RUN(job, pass_on, &s, .groups = sums, .table = sums);
  gmr_output_keys(job, "vertex", GMR_TYPE_VERTEX, sums);
  gmr_output_values(job, "in_degree", GMR_TYPE_DOUBLE, sums, sizeof(double));
}
