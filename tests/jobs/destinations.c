// Sends values on the channel that --param channel=NAME picks, to every destination that it can
// have. Each destination gives a column of raw bits, in which 0.0 is not -0.0.
#include <graphmr/job.h>
#include <stdlib.h>

typedef struct {
  uint64_t salt;
  bool listed;  // the edges come from a work list, in either direction, and some may be left over
  uint64_t *column;
} state;

typedef struct {
  uint32_t sum;
  uint32_t any;
  uint32_t count;
} tally;

GMR_OP tally add(tally a, tally b) {
  tally both = {a.sum + b.sum, a.any | b.any, a.count + b.count};
  return both;
}
GMR_COMBINER(own, tally, add);
GMR_VALUES(values, uint64_t);

// ---- Values, from random bits ----

GMR_OP uint64_t some_integer(uint64_t bits) {
  return bits >> (bits % 4 == 0 ? 60 : 0);
}

// Zeros of both signs are often the least and the greatest of a key's values.
GMR_OP double some_real(uint64_t bits) {
  double size = bits % 8 < 6 ? 0 : bits % 64 == 7 ? INFINITY : (double)(bits >> 50) / 8;
  return bits & 64 ? -size : size;
}

GMR_OP double some_negative(uint64_t bits) {
  return bits % 2 ? some_real(bits >> 1) : -(double)(bits >> 50) / 8;
}

// Of sizes so far apart that a sum in floating point would depend on their order.
GMR_OP double some_scale(uint64_t bits) {
  return some_negative(bits) * gmr_bits_real((960 + (bits >> 20) % 128) << 52);
}

GMR_OP gmr_u128 some_u128(uint64_t bits) {
  gmr_u128 wide = {bits << 63, bits};
  return wide;
}

GMR_OP tally some_tally(uint64_t bits) {
  tally one = {(uint32_t)bits, 1U << (bits >> 59), 1};
  return one;
}

// ---- Operators ----

GMR_OP bool stays(gmr_edge edge) {
  return gmr_mix(gmr_unordered_pair(edge.source, edge.target)) % 3 != 1;
}

GMR_OP uint64_t digest_of(const void *bytes, uint64_t size) {
  uint64_t digest = size;
  for (uint64_t i = 0; i < size / 4; i++) digest = gmr_mix(digest + ((const uint32_t *)bytes)[i]);
  return digest;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types

#define OPERATORS(Channel, some)                                                          \
  GMR_MAP void send_##Channel(const state *s, gmr_edge edge, Channel *out) {              \
    uint64_t ends = s->listed ? gmr_unordered_pair(edge.source, edge.target)              \
                              : gmr_pair(edge.source, edge.target);                       \
    gmr_emit_if(out, !s->listed || stays(edge), gmr_second(ends),                         \
                some(gmr_hash(s->salt + gmr_real_bits(edge.weight), ends)));              \
  }                                                                                       \
  GMR_EDGE_MAP(send_##Channel, state, Channel);                                           \
  GMR_MAP void digest_##Channel(const state *s, uint64_t key, const Channel##_value *all, \
                                uint64_t count, gmr_sum_u64 *out) {                       \
    gmr_emit(out, key, digest_of(all, count * sizeof *all));                              \
  }                                                                                       \
  GMR_REDUCE(digest_##Channel, state, Channel, gmr_sum_u64)

#define PLANNED_OPERATORS(Channel, some)                                                      \
  OPERATORS(Channel, some);                                                                   \
  GMR_MAP Channel##_value message_##Channel(const state *s, uint32_t source, double weight) { \
    return (Channel##_value)some(gmr_hash(s->salt + gmr_real_bits(weight), source));          \
  }                                                                                           \
  GMR_MAP void store_##Channel(const state *s, uint32_t vertex, Channel##_value total,        \
                               gmr_plain *out) {                                              \
    uint64_t bits = 0;                                                                        \
    memcpy(&bits, &total, sizeof total);                                                      \
    s->column[vertex] = bits;                                                                 \
    gmr_count(out, 0, bits % 1000);                                                           \
  }                                                                                           \
  GMR_PLANNED_ROUND(plan_##Channel, state, Channel, message_##Channel, store_##Channel)

// NOLINTEND(bugprone-macro-parentheses)

PLANNED_OPERATORS(gmr_min_u32, some_integer);
PLANNED_OPERATORS(gmr_max_u32, some_integer);
PLANNED_OPERATORS(gmr_sum_u32, some_integer);
PLANNED_OPERATORS(gmr_min_u64, some_integer);
PLANNED_OPERATORS(gmr_max_u64, some_integer);
PLANNED_OPERATORS(gmr_sum_u64, some_integer);
PLANNED_OPERATORS(gmr_min_i64, some_integer);
PLANNED_OPERATORS(gmr_max_i64, some_integer);
PLANNED_OPERATORS(gmr_sum_i64, some_integer);
PLANNED_OPERATORS(gmr_min_f64, some_real);
PLANNED_OPERATORS(gmr_max_f64, some_negative);
OPERATORS(gmr_min_u128, some_u128);
OPERATORS(gmr_sum_f64, some_scale);
OPERATORS(own, some_tally);
OPERATORS(values, some_integer);

GMR_MAP void pick(const state *s, uint32_t vertex, values *out) {
  gmr_keep_vertex(out, gmr_mix(vertex) % 5 == 0);
  gmr_emit(out, vertex / 3, vertex);
}
GMR_VERTEX_MAP(pick, state, values);

GMR_MAP void mark(const state *s, uint32_t vertex, gmr_plain *out) {
  s->column[vertex] = 1;
}
GMR_VERTEX_MAP(mark, state, gmr_plain);

GMR_MAP void drop(const state *s, gmr_edge edge, gmr_plain *out) {
  gmr_keep_edge(out, stays(edge), edge);
}
GMR_EDGE_MAP(drop, state, gmr_plain);

#ifndef __CUDACC__

typedef struct {
  const char *name;
  const gmr_operator *send;
  const gmr_operator *digest;
  const gmr_operator *plan;
  size_t size;
  const void *start;  // what an array holds at first; NULL if the channel cannot go into one
} channel;

#define CHANNEL(name, plan, start) \
  { #name, &send_##name##_operator, &digest_##name##_operator, plan, sizeof(name##_value), start }
#define PLANNED(name, start) CHANNEL(name, &plan_##name##_operator, &(const name##_value){start})

static const channel channels[] = {
    PLANNED(gmr_min_u32, 0xF0000000U),
    PLANNED(gmr_max_u32, 3),
    PLANNED(gmr_sum_u32, 1000),
    PLANNED(gmr_min_u64, 0xFULL << 60),
    PLANNED(gmr_max_u64, 3),
    PLANNED(gmr_sum_u64, 1000),
    PLANNED(gmr_min_i64, INT64_MAX / 2),
    PLANNED(gmr_max_i64, INT64_MIN / 2),
    PLANNED(gmr_sum_i64, -1000),
    PLANNED(gmr_min_f64, 0.0),
    PLANNED(gmr_max_f64, -1000.5),
    CHANNEL(gmr_min_u128, NULL, (&(const gmr_u128){1ULL << 63, 1ULL << 63})),
    CHANNEL(gmr_sum_f64, NULL, &(const double){0.1}),
    CHANNEL(own, NULL, NULL),
    CHANNEL(values, NULL, NULL),
};

// ---- Destinations ----

#define ROUND(...) ((gmr_round){sizeof(gmr_round), __VA_ARGS__})

typedef struct {
  gmr_job *job;
  const channel *on;
  uint32_t n;
  state s;
  uint64_t *host;  // room for two words for each vertex
} trial;

static void show(trial *t, const char *name) {
  gmr_output_array(t->job, name, GMR_TYPE_UINT64, t->s.column);
  GMR_FILL(t->job, t->s.column, 0);
  t->s.salt++;
}

static void show_host(trial *t, const char *name) {
  gmr_upload(t->job, t->s.column, 0, t->n, t->host);
  show(t, name);
}

static void show_set(trial *t, const char *name, const gmr_set *set) {
  GMR_RUN(t->job, mark, &t->s, .from = set);
  gmr_output_fact(t->job, name, GMR_FACT_COUNT, (double)gmr_set_size(t->job, set));
  show(t, name);
}

static void to_array(trial *t, const char *name, gmr_round round) {
  size_t size = t->on->size;
  char *items = (char *)t->host;
  round.into = gmr_new_array(t->job, t->n, size);
  for (uint32_t v = 0; v < t->n; v++) memcpy(items + v * size, t->on->start, size);
  gmr_upload(t->job, round.into, 0, t->n, items);
  gmr_run(t->job, t->on->send, &t->s, &round);
  gmr_download(t->job, round.into, 0, t->n, items);
  gmr_free_array(t->job, round.into);
  for (size_t v = t->n; size == 4 && v-- > 0;) t->host[v] = ((uint32_t *)items)[v];
  for (size_t v = 0; size == 16 && v < t->n; v++) t->host[v] = digest_of(items + v * size, size);
  show_host(t, name);
}

static void to_table(trial *t, const char *name, gmr_round round) {
  round.table = gmr_new_table(t->job);
  gmr_run(t->job, t->on->send, &t->s, &round);
  gmr_run(t->job, t->on->digest, &t->s, &ROUND(.groups = round.table, .into = t->s.column));
  gmr_table_clear(t->job, round.table);
  show(t, name);
}

static void to_collection(trial *t, const char *name, gmr_round round) {
  gmr_collection all = {0};
  round.collect = &all;
  gmr_run(t->job, t->on->send, &t->s, &round);
  memset(t->host, 0, t->n * sizeof *t->host);
  for (uint64_t i = 0; gmr_ok(t->job) && i < all.count; i++) {
    if (i > 0 && all.keys[i] < all.keys[i - 1]) gmr_stop(t->job, "a collection is out of order");
    t->host[all.keys[i]] += digest_of((char *)all.values + i * t->on->size, t->on->size);
  }
  show_host(t, name);
}

static gmr_set *keep_some(trial *t) {
  gmr_set *kept = gmr_new_set(t->job);
  gmr_table *table = gmr_new_table(t->job);
  GMR_RUN(t->job, pick, &t->s, .keep = kept, .table = table);
  GMR_RUN(t->job, digest_values, &t->s, .groups = table, .into = t->s.column);
  gmr_table_clear(t->job, table);
  show(t, "from_vertices");
  show_set(t, "keep", kept);
  return kept;
}

static void try_all(trial *t, gmr_direction one_way, gmr_direction another) {
  gmr_job *job = t->job;
  gmr_set *kept = keep_some(t);
  to_table(t, "table", ROUND(.direction = one_way));
  if (t->on->size <= 8) to_collection(t, "collect", ROUND(.direction = another));
  if (t->on->start) {
    gmr_set *changed = gmr_new_set(job);
    to_array(t, "into", ROUND(.direction = one_way));
    to_array(t, "from", ROUND(.direction = another, .from = kept, .changed = changed));
    show_set(t, "changed", changed);
    to_array(t, "onwards", ROUND(.direction = one_way, .from = changed, .changed = changed));
    show_set(t, "changed_again", changed);
  }
  for (int again = 0; t->on->plan && again < 2; again++) {
    gmr_totals totals = gmr_run(job, t->on->plan, &t->s, &ROUND(.direction = another));
    gmr_output_fact(job, again ? "recounted" : "counted", GMR_FACT_COUNT,
                    (double)totals.counters[0]);
    show(t, again ? "planned_again" : "planned");
  }
  gmr_edges *list = gmr_new_edges(job);
  gmr_totals totals =
      GMR_RUN(job, drop, &t->s, .edges = list, .direction = GMR_ONCE, .shrink = true);
  gmr_output_fact(job, "kept_edges", GMR_FACT_COUNT, (double)totals.kept_edges);
  t->s.listed = true;
  // The order of a key's values would show which way an undirected edge was listed.
  (t->on->start       ? to_array
   : t->on->size <= 8 ? to_collection
                      : to_table)(t, "shrink", ROUND(.edges = list, .direction = GMR_ONCE));
}

#endif

GMR_MAIN(job) {
  const char *name = gmr_param_text(job, "channel", "");
  uint32_t n = gmr_vertex_count(job);
  size_t index = 0;
  size_t count = sizeof channels / sizeof *channels;
  while (index < count && strcmp(channels[index].name, name) != 0) index++;
  trial t = {job, channels + index, n, {.column = GMR_NEW(job, uint64_t, n)}, calloc(n + 1, 16)};
  GMR_FILL(job, t.s.column, 0);
  if (index == count || !t.host) {
    gmr_stop(job, "there is no such channel, or no memory");
  } else {
    try_all(&t, (gmr_direction)(index % 3), (gmr_direction)((index + 1) % 3));
  }
  free(t.host);
}
