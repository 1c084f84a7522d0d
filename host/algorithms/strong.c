// Strongly connected components, by searches forward and backward. The first is from one hub, and
// settles the giant component. What is left goes through phases:
//  - trim: vertices that no arc enters are settled, for as long as that leaves more of them.
//  - forward: each vertex takes as its colour the least random priority that reaches it.
//  - backward: a colour's own vertex is the root of those of that colour that reach it.
// No cycle has two colours, so later phases ignore the arcs between them. A phase is then expected
// to cut a vertex off from half of those that reach it, so there are O(log n), whatever the ids.
#include "host/algorithms/strong.h"

#include "host/algorithms/algorithms.h"
#include "kernels/ops/strong.h"

// How many times more priorities each batch of colours has than the last.
enum { BATCH_GROWTH = 8 };

// Turning the graph's rows round costs about as much as this many passes over them.
enum { TRANSPOSE_PASSES = 6 };

typedef enum { FROM_HUB, TRIM, FORWARD, BACKWARD, DONE } stage;

// What a checkpoint holds, besides arrays and sets.
typedef struct {
  stage stage;
  uint32_t greatest;  // of the priorities that have been sent forward
  uint64_t fetched;   // the vertices and arcs that fetch_root() has looked at
} position;

typedef struct {
  gmr_job *job;
  strong s;
  position at;
  gmr_set *open;  // the vertices that this phase may settle
  gmr_set *frontier;
} search;

// ---- How each stage starts ----

// Of the targets of some arcs, the hub is the one that most arcs leave.
static stage start_from_hub(search *now) {
  gmr_job *job = now->job;
  uint64_t best = 0;
  uint64_t *offers = GMR_NEW(job, uint64_t, 1);
  GMR_FILL(job, offers, 0);
  gmr_degrees(job, now->s.arcs);
  GMR_RUN(job, offer_hub, &now->s, .sample_shift = gmr_sample_shift(gmr_edge_count(job)),
          .unweighted = true, .into = offers);
  gmr_download(job, offers, 0, 1, &best);
  gmr_free_array(job, offers);
  GMR_FILL(job, now->s.root, GMR_NO_VERTEX);
  GMR_FILL(job, now->s.colour, NO_COLOUR);
  GMR_FILL(job, now->s.part, 0);
  gmr_set_add(job, now->frontier, gmr_second(best));
  GMR_RUN(job, colour_hub, &now->s, .from = now->frontier);
  return FROM_HUB;
}

static stage start_trim(search *now) {
  gmr_job *job = now->job;
  gmr_set_clear(job, now->open);
  GMR_RUN(job, split_parts, &now->s, .keep = now->open);
  if (gmr_set_size(job, now->open) == 0) return DONE;
  if (gmr_edge_count(job) > UINT32_MAX) return TRIM;  // a count could wrap; colours do without
  GMR_FILL(job, now->s.arcs, 0);
  GMR_RUN(job, add_arc, &now->s, .from = now->open, .unweighted = true, .prefetch = now->s.part,
          .into = now->s.arcs);
  GMR_RUN(job, trim_vertex, &now->s, .from = now->open, .keep = now->frontier);
  return TRIM;
}

// Lesser priorities go first, so that a vertex changes colour only a few times.
static stage start_batch(search *now, uint32_t least, uint64_t greatest) {
  now->s.least = least;
  now->s.greatest = now->at.greatest = (uint32_t)gmr_min(greatest, NO_COLOUR);
  GMR_RUN(now->job, start_colour, &now->s, .from = now->open, .keep = now->frontier);
  return FORWARD;
}

static stage start_forward(search *now) {
  gmr_set_clear(now->job, now->open);
  GMR_RUN(now->job, own_colour, &now->s, .keep = now->open);
  uint64_t count = gmr_set_size(now->job, now->open);
  return count ? start_batch(now, 0, BATCH_GROWTH * (uint64_t)NO_COLOUR / count) : DONE;
}

static stage start_backward(search *now) {
  GMR_RUN(now->job, start_root, &now->s, .from = now->open, .keep = now->frontier);
  return BACKWARD;
}

static bool arcs_go_one_way(gmr_job *job, uint32_t sample_shift) {
  gmr_totals arcs =
      GMR_RUN(job, compare_ends, NULL, .sample_shift = sample_shift, .unweighted = true);
  return arcs.counters[RISING_ARCS] == 0 || arcs.counters[FALLING_ARCS] == 0;
}

// Ids that were given out in time often show that there is no cycle. If not, a sample tells.
static stage first_stage(search *now) {
  gmr_job *job = now->job;
  if (!arcs_go_one_way(job, gmr_sample_shift(gmr_edge_count(job))) || !arcs_go_one_way(job, 0)) {
    return start_from_hub(now);
  }
  GMR_RUN(job, own_root, &now->s);
  return DONE;
}

// A stage is over when its frontier is empty.
static stage next_stage(search *now) {
  uint32_t sent = now->at.greatest;
  switch (now->at.stage) {
    case FROM_HUB:
      GMR_RUN(now->job, keep_coloured, &now->s, .keep = now->open);
      return start_backward(now);
    case TRIM:
      return start_forward(now);
    case FORWARD:
      return sent < NO_COLOUR ? start_batch(now, sent + 1, BATCH_GROWTH * (uint64_t)sent)
                              : start_backward(now);
    default:
      return start_trim(now);
  }
}

// ---- A step of each ----

static void step_from_hub(search *now) {
  GMR_RUN(now->job, reach_from_hub, &now->s, .from = now->frontier, .unweighted = true,
          .into = now->s.colour, .changed = now->frontier);
}

static void step_trim(search *now) {
  GMR_RUN(now->job, remove_arc, &now->s, .from = now->frontier, .unweighted = true,
          .prefetch = now->s.part, .into = now->s.arcs, .changed = now->frontier);
  GMR_RUN(now->job, trim_vertex, &now->s, .from = now->frontier, .keep = now->frontier);
}

static void step_forward(search *now) {
  GMR_RUN(now->job, send_colour, &now->s, .from = now->frontier, .unweighted = true,
          .prefetch = now->s.part, .into = now->s.colour, .changed = now->frontier);
}

// A shallow graph is done in a few passes along its arcs. Only a deep one is worth turning round.
static void step_backward(search *now) {
  gmr_job *job = now->job;
  if (now->at.fetched > TRANSPOSE_PASSES * (gmr_edge_count(job) + gmr_vertex_count(job))) {
    GMR_RUN(job, send_root, &now->s, .from = now->frontier, .direction = GMR_AGAINST,
            .unweighted = true, .into = now->s.root, .changed = now->frontier);
    return;
  }
  gmr_set_clear(job, now->frontier);
  GMR_RUN(job, keep_rootless, &now->s, .from = now->open, .keep = now->open);
  gmr_totals seen = GMR_RUN(job, fetch_root, &now->s, .from = now->open, .unweighted = true,
                            .into = now->s.root, .changed = now->frontier);
  now->at.fetched += seen.counters[0] + gmr_set_size(job, now->open);
}

void gmr_find_strong(gmr_job *job, uint32_t *root, uint32_t *spare, uint64_t seed) {
  static void (*const steps[])(search *) = {step_from_hub, step_trim, step_forward, step_backward};
  uint32_t n = gmr_vertex_count(job);
  // Counts of arcs and colours are never wanted at once.
  search now = {job,
                {root, GMR_NEW(job, uint32_t, n), spare, spare, (uint32_t)gmr_hash(seed, 0) | 1}};
  now.open = gmr_new_set(job);
  now.frontier = gmr_new_set(job);
  now.at.stage = first_stage(&now);
  while (gmr_checkpoint(job, &now.at, sizeof now.at) && now.at.stage != DONE) {
    if (gmr_set_may_have_members(job, now.frontier)) {
      steps[now.at.stage](&now);
    } else {
      now.at.stage = next_stage(&now);
    }
  }
  gmr_free_set(job, now.frontier);
  gmr_free_set(job, now.open);
  gmr_free_array(job, now.s.part);
}
