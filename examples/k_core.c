// Core numbers: the greatest k for which a vertex is in a subgraph where all have k neighbours. It
// peels off those with k or fewer left, and raises k when there are none. Direction, loops and
// parallel edges are ignored.
//   graphmr run examples/k_core.c graphs/samples/towns.csv --sort core
#include <graphmr/job.h>

typedef struct {
  uint32_t *core;  // UINT32_MAX until the vertex is peeled
  uint32_t *lost;  // how many of its neighbours have been
  uint32_t k;
} state;

GMR_MAP void peel(const state *s, gmr_neighbourhood around, gmr_plain *out) {
  if (s->core[around.vertex] != UINT32_MAX || around.count - s->lost[around.vertex] > s->k) return;
  s->core[around.vertex] = s->k;
  gmr_keep_vertex(out, true);
}
GMR_NEIGHBOURS_MAP(peel, state, gmr_plain);

GMR_MAP void leave(const state *s, gmr_neighbourhood around, gmr_sum_u32 *out) {
  for (uint32_t i = 0; i < around.count; i++) gmr_emit(out, around.neighbours[i], 1);
}
GMR_NEIGHBOURS_MAP(leave, state, gmr_sum_u32);

GMR_MAIN(job) {
  uint32_t left = gmr_vertex_count(job);
  state s = {GMR_NEW(job, uint32_t, left), GMR_NEW(job, uint32_t, left)};
  GMR_FILL(job, s.core, UINT32_MAX);
  GMR_FILL(job, s.lost, 0);
  gmr_set *active = gmr_new_set(job);
  for (; gmr_ok(job) && left > 0; s.k++) {
    GMR_RUN(job, peel, &s, .direction = GMR_BOTH_WAYS, .keep = active);
    while (gmr_set_size(job, active) > 0) {
      left -= gmr_set_size(job, active);
      GMR_RUN(job, leave, &s, .direction = GMR_BOTH_WAYS, .from = active, .into = s.lost,
              .changed = active);
      GMR_RUN(job, peel, &s, .direction = GMR_BOTH_WAYS, .from = active, .keep = active);
    }
  }
  gmr_output_array(job, "core", GMR_TYPE_UINT32, s.core);
}
