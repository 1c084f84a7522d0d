// Communities by label propagation (Raghavan, Albert and Kumara, 2007), made deterministic as in
// LDBC Graphalytics: all vertices change at once, and a tie goes to the least label. Votes for
// vertices with many neighbours are sorted by (vertex, label), so all threads count a hub's.
#include "kernels/ops/communities.h"

#include "host/algorithms/algorithms.h"
#include "host/verify/verify.h"

// Returns whether the labels are those of two iterations ago, and so will alternate from now on.
static bool iterate(gmr_job *job, const election *s, gmr_table *votes) {
  if (GMR_RUN(job, poll_few, s, .direction = GMR_BOTH_WAYS).counters[CROWDED] > 0) {
    GMR_RUN(job, vote, s, .direction = GMR_BOTH_WAYS, .prefetch = s->label, .table = votes);
    GMR_RUN(job, nominate, s, .groups = votes, .into = s->best);
    gmr_table_clear(job, votes);
  }
  return GMR_RUN(job, elect, s).counters[UNSETTLED] == 0;
}

static void output_facts(gmr_job *job, const uint32_t *label, uint64_t *size, uint64_t *largest) {
  census s = {label, size};
  GMR_FILL(job, size, 0);
  GMR_FILL(job, largest, 0);
  GMR_RUN(job, count_resident, &s, .into = size);
  uint64_t count = GMR_RUN(job, offer_size, &s, .into = largest).counters[COMMUNITY_COUNT];
  uint64_t most = 0;
  gmr_download(job, largest, 0, 1, &most);
  gmr_output_fact(job, "communities", GMR_FACT_COUNT, (double)count);
  gmr_output_fact(job, "largest", GMR_FACT_COUNT, (double)most);
}

static void schedule(gmr_job *job, const void *given) {
  const gmr_communities_options *options = given;
  election s = {0};
  s.label = GMR_NEW(job, uint32_t, gmr_vertex_count(job));
  s.last_label = GMR_NEW(job, uint32_t, gmr_vertex_count(job));
  s.best = GMR_NEW(job, uint64_t, gmr_vertex_count(job));
  uint64_t *largest = GMR_NEW(job, uint64_t, 1);
  gmr_table *votes = gmr_new_table(job);
  GMR_RUN(job, label_self, &s);
  for (uint32_t left = options->iterations; left && gmr_checkpoint(job, &left, sizeof left);) {
    left = iterate(job, &s, votes) ? (left - 1) % 2 : left - 1;
  }
  output_facts(job, s.label, s.best, largest);
  gmr_output_last(job, "community", GMR_TYPE_VERTEX, s.label);
}

gmr_status gmr_communities(gmr_context *context, const gmr_graph *graph,
                           const gmr_communities_options *options, gmr_result **result) {
  int entered = gmr_enter(context);
  gmr_communities_options own = GMR_COMMUNITIES_DEFAULTS;
  bool ok =
      gmr_adopt_options(&own, options) &&
      (own.iterations || gmr_fail(GMR_ERROR_ARGUMENT, "there must be at least one iteration"));
  gmr_task task = {"label-propagation",
                   schedule,
                   &own,
                   graph,
                   .nanoseconds = 40 + 20.0 * own.iterations,
                   .drawing = GMR_DRAW_COMPONENTS,
                   .verify = gmr_verify_communities,
                   .options_hash = gmr_hash_options("communities %u", own.iterations)};
  return gmr_leave_with(context, entered, ok ? gmr_execute(context, &task) : NULL, result);
}
