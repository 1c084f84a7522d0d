// The minimum spanning forest by Borůvka's algorithm (1926): every tree takes its least edge, and
// the trees so joined become one. Light edges go first, as in ECL-MST (Fallin and others, 2023):
// once they are solved, one pass drops most of the rest.
#include "host/algorithms/algorithms.h"

// Tails joins heads, so a quarter of the chosen edges are contracted in each toss (Reif, 1985).
static void toss_coins(gmr_forester *trees, const gmr_set *roots) {
  gmr_job *job = trees->job;
  GMR_RUN(job, court, &trees->state, .from = roots, .keep = trees->pending);
  for (; gmr_set_size(job, trees->pending) > 0; trees->state.round++) {
    GMR_RUN(job, mate, &trees->state, .from = trees->pending);
    GMR_RUN(job, court, &trees->state, .from = trees->pending, .keep = trees->pending);
  }
  GMR_RUN(job, renew, &trees->state, .from = roots, .keep = trees->roots);
}

void gmr_contract(gmr_forester *trees, const gmr_set *roots) {
  if (!roots) gmr_set_clear(trees->job, trees->roots);
  GMR_RUN(trees->job, hook, &trees->state, .from = roots);
  if (trees->pending) {
    toss_coins(trees, roots);
  } else {
    GMR_RUN(trees->job, jump, &trees->state, .from = roots, .keep = trees->roots);
  }
}

// One step. False if no edge joins two trees.
static bool step(gmr_forester *trees, gmr_edges *edges, const gmr_set *roots, bool shrink) {
  forest *s = &trees->state;
  gmr_totals crossing =
      GMR_RUN(trees->job, find_min, s, .edges = edges, .direction = GMR_ONCE, .shrink = shrink,
              .into = s->lightest, .fan_out = 2, .prefetch = s->parent);
  if (crossing.kept_edges == 0) return false;
  GMR_RUN(trees->job, break_ties, s, .edges = edges, .direction = GMR_ONCE, .into = s->ends,
          .fan_out = 2, .prefetch = s->lightest);
  gmr_contract(trees, roots);
  return true;
}

// All that a checkpoint needs, besides the arrays.
typedef struct {
  double limit;
  uint64_t limit_ends;
  uint32_t steps;  // under this limit
  uint32_t tosses;
} stage;

// Finds an edge that about 1.5 n others come before, from a sample.
static void choose_light_edges(gmr_forester *trees, gmr_edges *edges, uint64_t count, stage *now) {
  uint64_t wanted = (uint64_t)gmr_vertex_count(trees->job) * 3 / 2;
  if (count <= 2 * wanted) return;
  gmr_collection sample = {0};
  gmr_sort_edges(trees->job, &trees->state, edges, gmr_sample_shift(count), &sample);
  if (sample.count == 0) return;
  uint64_t place = (uint64_t)((double)sample.count * (double)wanted / (double)count);
  now->limit = weight_of_key(sample.keys[place]);
  now->limit_ends = ((const uint64_t *)sample.values)[place];
  gmr_free_collection(trees->job, &sample);
}

void gmr_boruvka(gmr_forester *trees, gmr_edges *edges, uint64_t count, bool resumable,
                 gmr_collection *found) {
  gmr_job *job = trees->job;
  forest *s = &trees->state;
  stage now = {INFINITY, NO_EDGE};
  bool any_joined = false;
  GMR_RUN(job, plant, s);
  choose_light_edges(trees, edges, count, &now);
  while (resumable ? gmr_checkpoint(job, &now, sizeof now) : gmr_ok(job)) {
    bool light = now.limit_ends != NO_EDGE;
    s->limit = now.limit;
    s->limit_ends = now.limit_ends;
    s->round = now.tosses;
    if (light && now.steps == 0)
      GMR_RUN(job, keep_light, s, .edges = edges, .direction = GMR_ONCE, .shrink = true);
    if (step(trees, edges, now.steps ? trees->roots : NULL, any_joined)) {
      now = (stage){now.limit, now.limit_ends, now.steps + 1, s->round};
      any_joined = true;
    } else if (light) {
      now = (stage){INFINITY, NO_EDGE, 0, s->round};
      gmr_edges_reset(job, edges);
      GMR_RUN(job, flatten, s);
    } else {
      break;
    }
  }
  gmr_edges_reset(job, edges);
  GMR_RUN(job, list_forest, s, .collect = found);
}

gmr_forester gmr_new_forester(gmr_job *job, const gmr_mst_options *options, bool random_mate) {
  uint32_t n = gmr_vertex_count(job);
  gmr_forester trees = {job, {.sign = options->maximum ? -1 : 1, .seed = options->seed}};
  trees.state.parent = GMR_NEW(job, uint32_t, n);
  trees.state.partner = GMR_NEW(job, uint32_t, n);
  trees.state.lightest = GMR_NEW(job, double, n);
  trees.state.ends = GMR_NEW(job, uint64_t, n);
  trees.roots = gmr_new_set(job);
  trees.pending = random_mate ? gmr_new_set(job) : NULL;
  return trees;
}
