// Sorted neighbours as a user's job has them. Each column is a digest that depends on their order:
// of a vertex's own, if it is odd; of its links, through a table; and of each link's common ones.
#include <graphmr/job.h>

typedef struct {
  uint64_t *own;
  uint64_t *linked;
  uint64_t *shared;
} state;

GMR_MAP uint64_t digest(uint64_t before, uint64_t number) {
  return before * 1000003 + number + 1;
}

GMR_MAP void keep_odd(const state *s, gmr_neighbourhood around, gmr_plain *out) {
  s->own[around.vertex] = s->linked[around.vertex] = s->shared[around.vertex] = 0;
  gmr_keep_vertex(out, around.vertex % 2);
  gmr_count(out, 0, around.count);
}
GMR_NEIGHBOURS_MAP(keep_odd, state, gmr_plain);

GMR_MAP void digest_own(const state *s, gmr_neighbourhood around, gmr_sum_u64 *out) {
  uint64_t all = 0;
  for (uint32_t i = 0; i < around.count; i++) {
    all = digest(digest(all, gmr_seek(around, 0, around.neighbours[i]) - i), around.neighbours[i]);
  }
  gmr_emit(out, around.vertex, all);
}
GMR_NEIGHBOURS_MAP(digest_own, state, gmr_sum_u64);

GMR_VALUES(in_order, uint64_t);

GMR_MAP void list_link(const state *s, gmr_link link, in_order *out) {
  gmr_emit(out, link.source.vertex, link.target.vertex);
  gmr_emit(out, link.source.vertex, link.ways);
}
GMR_LINK_MAP(list_link, state, in_order);

GMR_MAP void digest_links(const state *s, uint64_t vertex, const uint64_t *values, uint64_t count,
                          gmr_sum_u64 *out) {
  uint64_t all = 0;
  for (uint64_t i = 0; i < count; i++) all = digest(all, values[i]);
  gmr_emit(out, vertex, all);
}
GMR_REDUCE(digest_links, state, in_order, gmr_sum_u64);

GMR_MAP void digest_common(const state *s, gmr_link link, gmr_sum_u64 *out) {
  uint64_t all = 0;
  for (gmr_common third = {0}; gmr_next_common(link, &third);) {
    all = digest(digest(digest(all, third.vertex), third.source_ways), third.target_ways);
  }
  gmr_emit(out, link.source.vertex, all);
}
GMR_LINK_MAP(digest_common, state, gmr_sum_u64);

GMR_MAIN(job) {
  gmr_direction direction = (gmr_direction)gmr_param_number(job, "direction", GMR_BOTH_WAYS);
  uint32_t n = gmr_vertex_count(job);
  state s = {GMR_NEW(job, uint64_t, n), GMR_NEW(job, uint64_t, n), GMR_NEW(job, uint64_t, n)};
  gmr_set *odd = gmr_new_set(job);
  gmr_table *links = gmr_new_table(job);
  gmr_totals listed = GMR_RUN(job, keep_odd, &s, .direction = direction, .keep = odd);
  GMR_RUN(job, digest_own, &s, .direction = direction, .from = odd, .into = s.own);
  GMR_RUN(job, digest_common, &s, .direction = direction, .into = s.shared);
  GMR_RUN(job, list_link, &s, .direction = direction, .table = links);
  GMR_RUN(job, digest_links, &s, .groups = links, .into = s.linked);
  gmr_output_array(job, "own", GMR_TYPE_UINT64, s.own);
  gmr_output_array(job, "linked", GMR_TYPE_UINT64, s.linked);
  gmr_output_array(job, "shared", GMR_TYPE_UINT64, s.shared);
  gmr_output_fact(job, "links", GMR_FACT_COUNT, (double)listed.counters[0]);
}
