// Makes the mistake that --param mistake=NAME picks. A comment with that name marks the line that
// the message should give.
#include <graphmr/job.h>
#include <stdlib.h>

// NOLINTBEGIN: it is all wrong on purpose

typedef struct {
  uint32_t *counts;
  uint32_t *other;
  double *reals;
  uint32_t number;
} state;

typedef struct {
  double weight;
  uint32_t source;
} arc;

typedef struct {
  uint64_t count;
  uint64_t sum;
} tally;

typedef struct {
  float weight;
  uint32_t source;
} brief;

#define EDGE_MAP(name, Channel, ...)                               \
  GMR_MAP void name(const state *s, gmr_edge edge, Channel *out) { \
    __VA_ARGS__;                                                   \
  }                                                                \
  GMR_EDGE_MAP(name, state, Channel)
#define VERTEX_MAP(name, ...)                                          \
  GMR_MAP void name(const state *s, uint32_t vertex, gmr_plain *out) { \
    __VA_ARGS__;                                                       \
  }                                                                    \
  GMR_VERTEX_MAP(name, state, gmr_plain)

GMR_OP double average(double a, double b) {
  return (a + b) / 2;
}
GMR_OP uint32_t first(uint32_t a, uint32_t b) {
  return a;
}

static uint32_t calls;

// clang-format off
GMR_VALUES(arcs, arc);
GMR_VALUES(briefs, brief);
GMR_VALUES(tallies, tally);
GMR_COMBINER(averages, double, average);  // average
GMR_COMBINER(firsts, uint32_t, first);  // first

EDGE_MAP(count, gmr_sum_u32, gmr_emit(out, edge.target, 1));  // half_filled
EDGE_MAP(count_wide, gmr_sum_u64, gmr_emit(out, edge.target, 1));
EDGE_MAP(greatest, gmr_max_u64, gmr_emit(out, edge.target, edge.source + 1));
EDGE_MAP(heaviest, gmr_max_f64, gmr_emit(out, edge.target, edge.weight));
EDGE_MAP(debit, gmr_sum_i64, gmr_emit(out, edge.target, -1));
EDGE_MAP(list_arcs, arcs, arc one = {edge.weight, edge.source}; gmr_emit(out, edge.target, one));
EDGE_MAP(send_averages, averages, gmr_emit(out, edge.target, edge.weight));
EDGE_MAP(send_firsts, firsts, gmr_emit(out, edge.target, edge.source));
EDGE_MAP(count_at, gmr_plain, gmr_count(out, s->number, 1));
EDGE_MAP(set_flag, gmr_plain, s->counts[edge.target] = 1);  // edge_writes
EDGE_MAP(store_flag, gmr_plain, gmr_store(&s->counts[edge.target], 1));  // edge_stores
EDGE_MAP(flow, gmr_sum_u32, gmr_emit(out, edge.target, s->counts[edge.source] + 1));  // reads_into
EDGE_MAP(lower, gmr_min_u32, gmr_emit(out, edge.target, -2 - (int)edge.source));  // negative
EDGE_MAP(nearest, gmr_min_u32, gmr_emit(out, edge.target, edge.source + 1));
EDGE_MAP(billions, gmr_sum_u32, gmr_emit(out, edge.target, 2000000000));
EDGE_MAP(take, gmr_sum_u32, gmr_emit(out, edge.target, -1));
EDGE_MAP(count_out, gmr_sum_u64, gmr_emit(out, edge.source, 1));
EDGE_MAP(huge, gmr_sum_u64, gmr_emit(out, edge.target, 3000000000));
EDGE_MAP(shorts, briefs, brief one = {(float)edge.weight}; gmr_emit(out, edge.target, one));
VERTEX_MAP(keep, gmr_keep_vertex(out, true));
VERTEX_MAP(next, s->counts[vertex] = s->other[vertex + 1]);  // past_end
VERTEX_MAP(previous, s->counts[vertex] = s->other[vertex - 1]);  // before_start
VERTEX_MAP(total, s->counts[0] += vertex);  // shared_total
VERTEX_MAP(chain, if (vertex) s->counts[vertex] = s->counts[vertex - 1] + 1);  // neighbours
VERTEX_MAP(global, calls++; s->counts[vertex] = calls);  // static
VERTEX_MAP(field, ((volatile state *)s)->number = vertex);  // field
VERTEX_MAP(divide, s->counts[vertex] = 100 / s->number);  // zero
VERTEX_MAP(overflow, int rank = (int)vertex; s->reals[vertex] = rank * INT32_MAX);  // overflow
VERTEX_MAP(convert, s->counts[vertex] = (uint32_t)(s->reals[vertex] - 5));  // conversion
VERTEX_MAP(local, uint32_t few[2] = {0}; few[vertex] = 1; s->counts[vertex] = few[0]);  // local

GMR_MAP void pass_on(const state *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit(out, edge.target, s->other[edge.source]);  // unfilled null host freed
}
GMR_EDGE_MAP(pass_on, state, gmr_sum_u32);

GMR_MAP void around(const state *s, gmr_neighbourhood near, gmr_plain *out) {
  gmr_count(out, 0, near.neighbours[near.count]);  // past_neighbours
}
GMR_NEIGHBOURS_MAP(around, state, gmr_plain);

GMR_MAP void rewrite(const state *s, gmr_neighbourhood near, gmr_plain *out) {
  if (near.count) *(uint32_t *)near.neighbours = 0;  // sorts_neighbours
}
GMR_NEIGHBOURS_MAP(rewrite, state, gmr_plain);

GMR_MAP void beyond(const state *s, gmr_link link, gmr_plain *out) {
  gmr_count(out, 0, link.target.neighbours[0]);  // no_neighbours
}
GMR_LINK_MAP(beyond, state, gmr_plain);

GMR_MAP void meddle(const state *s, uint32_t vertex, gmr_sum_u64 *out) {
  s->counts[vertex ^ 1] += 1;  // other_vertex
}
GMR_VERTEX_MAP(meddle, state, gmr_sum_u64);

GMR_MAP void store(const state *s, uint64_t key, const uint64_t *all, uint64_t n, gmr_plain *out) {
  s->counts[key] = (uint32_t)*all;  // reduce_writes
}
GMR_REDUCE(store, state, gmr_sum_u64, gmr_plain);

GMR_MAP void second(const state *s, uint64_t key, const uint64_t *all, uint64_t n, gmr_plain *out) {
  gmr_count(out, 0, all[n]);  // past_values
}
GMR_REDUCE(second, state, gmr_sum_u64, gmr_plain);

GMR_MAP void sum(const state *s, uint64_t key, const tally *all, uint64_t n, gmr_plain *out) {
  gmr_count(out, 0, all->sum);
}
GMR_REDUCE(sum, state, tallies, gmr_plain);

GMR_MAP void mean(const state *s, uint64_t key, const uint64_t *all, uint64_t n, gmr_sum_u32 *out) {
  gmr_emit(out, key, (uint32_t)(100 * *all / n));
}
GMR_REDUCE(mean, state, gmr_sum_u64, gmr_sum_u32);

GMR_MAP uint32_t message(const state *s, uint32_t source, double weight) {
  return s->counts[source];
}
GMR_MAP void update(const state *s, uint32_t vertex, uint32_t total, gmr_plain *out) {
  s->counts[vertex] = total;  // in_place
}
GMR_PLANNED_ROUND(in_place, state, gmr_sum_u32, message, update);

GMR_MAP double half(const state *s, uint32_t source, double weight) { return weight; }
GMR_PLANNED_ROUND(halves, state, gmr_sum_u32, half, update);  // message

#define IS(name) (strcmp(mistake, name) == 0)

GMR_MAIN(job) {
  const char *mistake = gmr_param_text(job, "mistake", "");
  uint32_t n = gmr_vertex_count(job);
  state s = {GMR_NEW(job, uint32_t, n)};
  s.other = GMR_NEW(job, uint32_t, n);
  s.reals = GMR_NEW(job, double, n);  // sum_into_reals max_into_reals
  int64_t *whole = GMR_NEW(job, int64_t, n);  // reals_into_integers max_into_negatives
  uint32_t *host = IS("host") || IS("half_filled") ? calloc(n, sizeof *host) : NULL;
  gmr_table *table = gmr_new_table(job);
  GMR_FILL(job, s.counts, 0);
  GMR_FILL(job, s.reals, 0);
  GMR_FILL(job, whole, IS("max_into_negatives") ? -2 : 0);
  if (!IS("unfilled") && !IS("half_filled") && !IS("unfilled_output")) GMR_FILL(job, s.other, 1);

  if (IS("sum_into_reals") || IS("tiny_reals")) GMR_RUN(job, count_wide, &s, .into = s.reals);
  if (IS("tiny_reals")) gmr_output_array(job, "x", GMR_TYPE_DOUBLE, s.reals);
  if (IS("max_into_reals")) GMR_RUN(job, greatest, &s, .into = s.reals);
  if (IS("max_into_negatives")) GMR_RUN(job, greatest, &s, .into = whole);
  if (IS("reals_into_integers")) GMR_RUN(job, heaviest, &s, .into = whole);
  if (IS("fill_infinity")) GMR_FILL(job, s.counts, INFINITY);  // fill_infinity
  if (IS("fill_fraction")) GMR_FILL(job, whole, 1.0 / n);  // fill_fraction
  if (IS("fill_small")) gmr_fill_array(job, s.reals, &(int){1});  // fill_small
  if (IS("upload")) gmr_upload(job, s.reals, 0, 1, &(int64_t){1});  // upload
  if (IS("download")) gmr_download(job, s.other, 0, 1, &(float){0});  // download
  if (IS("download_many")) gmr_download(job, s.other, 0, n, &s.number);  // download_many
  if (IS("output")) gmr_output_array(job, "x", GMR_TYPE_FLOAT, s.other);  // output
  if (IS("groups") || IS("table_integers")) GMR_RUN(job, heaviest, &s, .table = table);
  if (IS("other_struct") || IS("wrong_field") || IS("offset")) {
    GMR_RUN(job, list_arcs, &s, .table = table);
  }
  if (IS("table_reals") || IS("reduce_writes") || IS("past_values") || IS("mean") ||
      IS("two_tables")) {
    GMR_RUN(job, count_wide, &s, .table = table);
  }
  if (IS("table_unsigned")) GMR_RUN(job, debit, &s, .table = table);
  if (IS("groups") || IS("reduce_writes")) GMR_RUN(job, store, &s, .groups = table);
  if (IS("other_struct")) GMR_RUN(job, sum, &s, .groups = table);
  if (IS("table_reals")) gmr_output_values(job, "x", GMR_TYPE_DOUBLE, table, 0);
  if (IS("table_integers") || IS("table_unsigned") || IS("wrong_field")) {
    gmr_output_values(job, "x", GMR_TYPE_UINT64, table, 0);
    return;
  }
  if (IS("counter")) s.number = 4, GMR_RUN(job, count_at, &s);

  if (IS("null")) s.other = NULL;
  if (IS("host")) s.other = host;
  if (IS("freed")) gmr_free_array(job, s.other);
  if (IS("unfilled") || IS("null") || IS("host") || IS("freed")) {
    GMR_RUN(job, pass_on, &s, .into = s.counts);
  }
  if (IS("half_filled")) {
    gmr_upload(job, s.other, 0, 1, host), GMR_RUN(job, count, &s, .into = s.other);
  }
  if (IS("unfilled_output")) {
    gmr_output_array(job, "x", GMR_TYPE_UINT32, s.other);  // unfilled_output
  }
  if (IS("schedule_reads")) {
    gmr_output_fact(job, "x", GMR_FACT_COUNT, s.counts[0]);  // schedule_reads
  }
  if (IS("schedule_writes")) memset(s.counts, 1, n * sizeof *s.counts);  // schedule_writes
  if (IS("edge_writes")) GMR_RUN(job, set_flag, &s);
  if (IS("edge_stores")) GMR_RUN(job, store_flag, &s);
  if (IS("reads_into")) GMR_RUN(job, flow, &s, .into = s.counts);
  if (IS("negative")) GMR_RUN(job, lower, &s, .into = s.counts);
  if (IS("past_end")) GMR_RUN(job, next, &s);
  if (IS("before_start")) GMR_RUN(job, previous, &s);
  if (IS("shared_total")) GMR_RUN(job, total, &s);
  if (IS("neighbours")) GMR_RUN(job, chain, &s);
  if (IS("static")) GMR_RUN(job, global, &s);
  if (IS("field")) GMR_RUN(job, field, &s);
  if (IS("zero")) GMR_RUN(job, divide, &s);
  if (IS("overflow")) GMR_RUN(job, overflow, &s);
  if (IS("conversion")) GMR_RUN(job, convert, &s);
  if (IS("local")) GMR_RUN(job, local, &s);
  if (IS("past_values")) GMR_RUN(job, second, &s, .groups = table);
  if (IS("in_place")) GMR_RUN(job, in_place, &s);
  if (IS("message")) GMR_RUN(job, halves, &s);
  if (IS("average")) GMR_RUN(job, send_averages, &s, .table = table);
  if (IS("first")) GMR_RUN(job, send_firsts, &s, .table = table);
  if (IS("from_zero")) GMR_RUN(job, nearest, &s, .into = s.counts);
  if (IS("wraps")) GMR_RUN(job, billions, &s, .into = s.counts);
  if (IS("below_zero")) GMR_RUN(job, take, &s, .into = s.counts);
  if (IS("mean") || IS("no_round")) GMR_RUN(job, mean, &s, .groups = table, .into = s.counts);
  if (IS("no_set")) GMR_RUN(job, keep, &s);
  if (IS("offset")) gmr_output_values(job, "x", GMR_TYPE_DOUBLE, table, 4);
  if (IS("two_tables")) {
    gmr_output_keys(job, "x", GMR_TYPE_VERTEX, table);
    GMR_RUN(job, count_out, &s, .table = table);
    gmr_output_values(job, "y", GMR_TYPE_UINT64, table, 0);
  }
  if (IS("past_neighbours")) GMR_RUN(job, around, &s);
  if (IS("no_neighbours")) GMR_RUN(job, beyond, &s);
  if (IS("other_vertex")) GMR_RUN(job, meddle, &s, .table = table);
  if (IS("half") || IS("float_field") || IS("table_below_zero")) {
    if (IS("half")) GMR_RUN(job, huge, &s, .table = table);
    if (IS("float_field")) GMR_RUN(job, shorts, &s, .table = table);
    if (IS("table_below_zero")) GMR_RUN(job, take, &s, .table = table);
    gmr_output_values(job, "x", GMR_TYPE_UINT32, table, 0);
    return;
  }
  if (IS("freed_set")) {
    gmr_set *set = gmr_new_set(job);
    gmr_free_set(job, set);
    GMR_RUN(job, keep, &s, .from = set);
  }
  if (IS("sorts_neighbours")) GMR_RUN(job, rewrite, &s);
  if (IS("fraction_fact")) gmr_output_fact(job, "x", GMR_FACT_COUNT, 0.5);
  if (IS("abort")) abort();
  gmr_output_array(job, "count", GMR_TYPE_UINT32, s.counts);  // below_zero
  free(host);
}
// clang-format on
// NOLINTEND
