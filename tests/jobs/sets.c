// Rounds that are given sets with members: to leave edges out, and to add to. It checks each
// against plain maps. A table waits meanwhile, and with room=BYTES an array then takes its place.
#include <graphmr/job.h>

typedef struct {
  uint32_t *sum;
  uint32_t *plain_sum;
  uint32_t *least;
  uint32_t *marks;
  uint32_t mark;
} state;

enum { UNSET = 100, BOUND = 20, NEAR = 1, FAR = 2 };

GMR_OP bool is_third(uint32_t vertex) {
  return vertex % 3 == 0;
}

GMR_MAP void keep_thirds(const state *s, uint32_t vertex, gmr_plain *out) {
  gmr_keep_vertex(out, is_third(vertex));
}
GMR_VERTEX_MAP(keep_thirds, state, gmr_plain);

GMR_MAP void send(const state *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit(out, edge.target, edge.source + 1);
}
GMR_EDGE_MAP(send, state, gmr_sum_u32);

GMR_MAP void send_unless_within(const state *s, gmr_edge edge, gmr_sum_u32 *out) {
  if (!is_third(edge.source) || !is_third(edge.target)) send(s, edge, out);
}
GMR_EDGE_MAP(send_unless_within, state, gmr_sum_u32);

GMR_MAP void take_back(const state *s, uint64_t key, const uint32_t *sum, uint64_t count,
                       gmr_sum_u32 *out) {
  gmr_emit(out, key, -*sum);
}
GMR_REDUCE(take_back, state, gmr_sum_u32, gmr_sum_u32);

GMR_MAP void compare_sums(const state *s, uint32_t vertex, gmr_plain *out) {
  gmr_count(out, 0, s->sum[vertex] != s->plain_sum[vertex]);
}
GMR_VERTEX_MAP(compare_sums, state, gmr_plain);

GMR_MAP void lower(const state *s, gmr_edge edge, gmr_min_u32 *out) {
  gmr_emit(out, edge.target, (uint32_t)(gmr_hash(1, edge.target) % (2 * BOUND)));
}
GMR_EDGE_MAP(lower, state, gmr_min_u32);

GMR_MAP void mark(const state *s, uint32_t vertex, gmr_plain *out) {
  s->marks[vertex] += s->mark;
}
GMR_VERTEX_MAP(mark, state, gmr_plain);

// Both sets started with the thirds. With a mark of NEAR, nothing was postponed.
GMR_MAP void compare_marks(const state *s, uint32_t vertex, gmr_plain *out) {
  uint32_t least = s->least[vertex];
  uint32_t side = least == UNSET ? 0 : least <= BOUND || s->mark == NEAR ? NEAR : FAR;
  gmr_count(out, 0, s->marks[vertex] != (is_third(vertex) ? NEAR + FAR : side));
}
GMR_VERTEX_MAP(compare_marks, state, gmr_plain);

GMR_MAIN(job) {
  uint32_t n = gmr_vertex_count(job);
  state s = {GMR_NEW(job, uint32_t, n), GMR_NEW(job, uint32_t, n), GMR_NEW(job, uint32_t, n),
             GMR_NEW(job, uint32_t, n)};
  gmr_set *near = gmr_new_set(job);
  gmr_set *far = gmr_new_set(job);
  gmr_table *table = gmr_new_table(job);
  GMR_FILL(job, s.sum, 0);
  GMR_FILL(job, s.plain_sum, 0);
  GMR_RUN(job, send, &s, .into = s.sum);
  GMR_RUN(job, send, &s, .table = table);
  gmr_free_array(job, GMR_NEW(job, char, (uint64_t)gmr_param_number(job, "room", 0)));
  GMR_RUN(job, take_back, &s, .groups = table, .into = s.sum);

  GMR_RUN(job, keep_thirds, &s, .keep = near);
  for (gmr_direction way = GMR_ALONG; way <= GMR_BOTH_WAYS; way++) {
    for (int narrowed = 0; narrowed < 2; narrowed++) {
      const gmr_set *from = narrowed ? near : NULL;
      GMR_RUN(job, send, &s, .from = from, .direction = way, .except = near, .into = s.sum);
      GMR_RUN(job, send_unless_within, &s, .from = from, .direction = way, .into = s.plain_sum);
    }
  }
  if (GMR_RUN(job, compare_sums, &s).counters[0]) gmr_stop(job, "the sums differ");
  gmr_output_array(job, "sum", GMR_TYPE_UINT32, s.sum);

  for (uint32_t last = NEAR; last <= FAR; last++) {
    GMR_FILL(job, s.least, UNSET);
    GMR_FILL(job, s.marks, 0);
    GMR_RUN(job, keep_thirds, &s, .keep = near);
    GMR_RUN(job, keep_thirds, &s, .keep = far);
    GMR_RUN(job, lower, &s, .into = s.least, .changed = near, .postponed = last == FAR ? far : NULL,
            .bound = BOUND + 0.5);
    for (s.mark = NEAR; s.mark <= FAR; s.mark++) {
      GMR_RUN(job, mark, &s, .from = s.mark == NEAR ? near : far);
    }
    s.mark = last;
    if (GMR_RUN(job, compare_marks, &s).counters[0]) gmr_stop(job, "a key is in the wrong set");
    gmr_set_clear(job, near);
    gmr_set_clear(job, far);
  }
  gmr_output_array(job, "side", GMR_TYPE_UINT32, s.marks);
}
