// Maps over vertices that add to their own state, while they emit more than the engine expects.
// Each round adds 1 to each array for the vertices that it maps.
#include <graphmr/job.h>

enum { WIDTH = 3, FAN_OUT = 9 };

typedef struct {
  uint32_t *visits;
  uint64_t *wide;  // WIDTH items for each vertex
  uint16_t **far;  // leads to an array that the state does not point at
  uint32_t *column;
  uint32_t n;
} state;

GMR_VALUES(items, uint32_t);

GMR_OP void visit(const state *s, uint32_t vertex) {
  s->visits[vertex] += 1;
  for (uint64_t i = 0; i < WIDTH; i++) s->wide[i * s->n + vertex] += 1;
  if (s->far) s->far[0][vertex] += 1;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define VISIT(name, Channel, ...)                                                     \
  GMR_MAP void name(const state *s, uint32_t vertex, Channel *out) {                  \
    visit(s, vertex);                                                                 \
    Channel##_value value = {__VA_ARGS__};                                            \
    for (uint32_t i = 0; i < FAN_OUT; i++) gmr_emit(out, (vertex + i) % s->n, value); \
    gmr_count(out, 0, 1);                                                             \
  }                                                                                   \
  GMR_VERTEX_MAP(name, state, Channel)
// NOLINTEND(bugprone-macro-parentheses)

VISIT(to_table, items, vertex);
VISIT(to_sums, gmr_sum_u32, s->visits[vertex]);
VISIT(to_reals, gmr_sum_f64, 0.5);
VISIT(to_minima, gmr_min_u128, s->visits[vertex], vertex);

GMR_MAP void start(const state *s, uint32_t vertex, gmr_plain *out) {
  s->far[0][vertex] = 0;
  gmr_keep_vertex(out, vertex % 17 == 0);
}
GMR_VERTEX_MAP(start, state, gmr_plain);

GMR_MAP void add_up(const state *s, uint32_t vertex, gmr_plain *out) {
  s->column[vertex] = s->far[0][vertex];
  for (uint64_t i = 0; i < WIDTH; i++) {
    s->column[vertex] += 100 * (uint32_t)s->wide[i * s->n + vertex];
  }
}
GMR_VERTEX_MAP(add_up, state, gmr_plain);

GMR_MAIN(job) {
  uint32_t n = gmr_vertex_count(job);
  state s = {GMR_NEW(job, uint32_t, n), GMR_NEW(job, uint64_t, (uint64_t)WIDTH * n),
             GMR_NEW(job, uint16_t *, 1), GMR_NEW(job, uint32_t, n), n};
  uint16_t *far = GMR_NEW(job, uint16_t, n);
  uint32_t *sums = GMR_NEW(job, uint32_t, n);
  gmr_u128 *minima = GMR_NEW(job, gmr_u128, n);
  gmr_table *table = gmr_new_table(job);
  gmr_set *some = gmr_new_set(job);
  gmr_upload(job, (void *)s.far, 0, 1, (void *)&far);
  GMR_FILL(job, s.visits, 0);
  GMR_FILL(job, s.wide, 0);
  GMR_FILL(job, sums, 0);
  GMR_FILL(job, (uint64_t *)minima, UINT64_MAX);
  GMR_RUN(job, start, &s, .keep = some);
  gmr_set_add(job, some, 0);

  state near = s;
  near.far = NULL;
  uint64_t mapped = GMR_RUN(job, to_sums, &near, .into = sums).counters[0];
  mapped += GMR_RUN(job, to_table, &near, .from = some, .table = table).counters[0];
  mapped += GMR_RUN(job, to_reals, &s, .table = table).counters[0];
  mapped += GMR_RUN(job, to_table, &s, .from = some, .table = table).counters[0];
  mapped += GMR_RUN(job, to_minima, &s, .into = minima).counters[0];
  GMR_RUN(job, add_up, &s);
  gmr_output_array(job, "visits", GMR_TYPE_UINT32, s.visits);
  gmr_output_array(job, "others", GMR_TYPE_UINT32, s.column);
  gmr_output_array(job, "sum", GMR_TYPE_UINT32, sums);
  gmr_output_fact(job, "mapped", GMR_FACT_COUNT, (double)mapped);
}
