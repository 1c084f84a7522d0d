// Does on purpose what is close to a mistake. None of it may draw a warning or fail a check.
#include <graphmr/job.h>

typedef struct {
  float *lightest;
  uint32_t *parent;
  uint32_t *flag;
  uint32_t *sparse;  // only the first item is set
} state;

typedef struct {
  uint32_t source;
  uint32_t tenths;
} halves;

// It has padding.
typedef struct {
  uint8_t any;
  uint64_t count;
} padded;

GMR_OP padded merge(padded a, padded b) {
  a.any |= b.any;
  a.count += b.count;
  return a;
}
GMR_COMBINER(paddeds, padded, merge);
GMR_VALUES(split, halves);

GMR_MAP void float_bits(const state *s, gmr_edge edge, gmr_min_u32 *out) {
  float weight = (float)edge.weight;
  uint32_t bits = 0;
  memcpy(&bits, &weight, sizeof bits);
  gmr_emit(out, edge.target, bits);
}
GMR_EDGE_MAP(float_bits, state, gmr_min_u32);

GMR_MAP void double_bits(const state *s, gmr_edge edge, gmr_max_u64 *out) {
  gmr_emit(out, edge.target, gmr_real_bits(edge.weight));
}
GMR_EDGE_MAP(double_bits, state, gmr_max_u64);

GMR_MAP void decrement(const state *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit(out, edge.target, -1);
  gmr_emit(out, edge.target, edge.origin % 1);
  gmr_emit(out, edge.target, 0.0);
}
GMR_EDGE_MAP(decrement, state, gmr_sum_u32);

GMR_MAP void count(const state *s, gmr_edge edge, gmr_sum_u64 *out) {
  gmr_emit(out, edge.target, 1);
}
GMR_EDGE_MAP(count, state, gmr_sum_u64);

GMR_MAP void pack(const state *s, gmr_edge edge, gmr_min_u64 *out) {
  gmr_emit(out, edge.target, gmr_pair((uint32_t)(edge.weight * 10), edge.source));
}
GMR_EDGE_MAP(pack, state, gmr_min_u64);

GMR_MAP void unpack(const state *s, uint64_t key, const halves *least, uint64_t n,
                    gmr_sum_u64 *out) {
  if (n == 1) gmr_emit(out, key, least->tenths);
}
GMR_REDUCE(unpack, state, split, gmr_sum_u64);

GMR_MAP void narrow(const state *s, uint64_t key, const halves *all, uint64_t n, gmr_max_u32 *out) {
  gmr_emit(out, 0, key);
  gmr_emit(out, 1, n);
}
GMR_REDUCE(narrow, state, split, gmr_max_u32);

GMR_MAP void pad(const state *s, gmr_edge edge, paddeds *out) {
  padded one = {1, gmr_find_root(s->parent, edge.source)};
  gmr_emit(out, edge.target, one);
  gmr_emit_if(out, edge.source == 0, edge.target, (one.count = s->sparse[edge.source], one));
}
GMR_EDGE_MAP(pad, state, paddeds);

GMR_MAP void plant(const state *s, uint32_t vertex, gmr_plain *out) {
  s->parent[vertex] = vertex - (vertex > 0);
  if (vertex == 0) s->sparse[0] = 1;
  s->flag[0] = 1;
}
GMR_VERTEX_MAP(plant, state, gmr_plain);

GMR_MAP void flatten(const state *s, uint32_t vertex, gmr_plain *out) {
  gmr_store(&s->parent[vertex], gmr_find_root(s->parent, vertex));
}
GMR_VERTEX_MAP(flatten, state, gmr_plain);

GMR_MAIN(job) {
  uint32_t n = gmr_vertex_count(job);
  state s = {GMR_NEW(job, float, n), GMR_NEW(job, uint32_t, n), GMR_NEW(job, uint32_t, 1),
             GMR_NEW(job, uint32_t, n)};
  uint64_t *bits = GMR_NEW(job, uint64_t, n);
  int32_t *debts = GMR_NEW(job, int32_t, n);
  double *scratch = GMR_NEW(job, double, n);
  gmr_table *table = gmr_new_table(job);

  GMR_FILL(job, s.lightest, INFINITY);
  GMR_RUN(job, float_bits, NULL, .into = s.lightest);
  gmr_output_array(job, "lightest", GMR_TYPE_FLOAT, s.lightest);

  GMR_FILL(job, bits, 0);
  GMR_RUN(job, double_bits, NULL, .into = bits);
  gmr_output_array(job, "heaviest", GMR_TYPE_DOUBLE, bits);

  GMR_FILL(job, debts, 0);
  GMR_RUN(job, decrement, NULL, .into = debts);
  gmr_output_array(job, "debt", GMR_TYPE_INT32, debts);

  GMR_FILL(job, scratch, 1);
  gmr_output_array(job, "raw", GMR_TYPE_UINT64, (uint64_t *)scratch);
  GMR_FILL(job, (uint64_t *)scratch, 1e9 / 7);
  GMR_RUN(job, count, NULL, .into = scratch);
  gmr_output_array(job, "count", GMR_TYPE_UINT64, scratch);

  GMR_FILL(job, bits, 0);
  GMR_RUN(job, pack, NULL, .table = table);
  GMR_RUN(job, unpack, NULL, .groups = table, .into = bits);
  gmr_output_array(job, "tenths", GMR_TYPE_INT64, bits);

  GMR_RUN(job, narrow, NULL, .groups = table, .table = table);
  GMR_RUN(job, plant, &s);
  GMR_RUN(job, pad, &s, .table = table);
  GMR_RUN(job, flatten, &s);
  gmr_output_array(job, "root", GMR_TYPE_VERTEX, s.parent);
}
