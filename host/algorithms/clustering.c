// Local clustering coefficients, as in LDBC Graphalytics. Each triangle is found once, from the
// corner with fewest edges, as a common neighbour of two sorted lists (Schank and Wagner, 2005).
// That takes O(m^1.5) steps however large the hubs are, and lists no wedges.
#include "kernels/ops/clustering.h"

#include "host/algorithms/algorithms.h"
#include "host/verify/verify.h"

// Returns the number of triangles.
static uint64_t count_arcs(gmr_job *job, const closure *s) {
  GMR_FILL(job, s->arcs, 0);
  return GMR_RUN(job, close_triangles, s, .direction = GMR_ONCE, .into = s->arcs)
      .counters[TRIANGLE_COUNT];
}

static void schedule(gmr_job *job, const void *given) {
  const gmr_clustering_options *options = given;
  uint32_t n = gmr_vertex_count(job);
  closure s = {0};
  s.degree = GMR_NEW(job, uint32_t, n);
  s.arcs = GMR_NEW(job, uint64_t, n);
  GMR_FILL(job, s.degree, 0);
  GMR_RUN(job, count_neighbours, &s, .direction = GMR_ONCE, .into = s.degree);
  uint64_t triangles = count_arcs(job, &s);

  s.coefficient = GMR_NEW(job, double, n);
  gmr_totals sum = GMR_RUN(job, find_coefficient, &s);
  double total = (double)sum.counters[SUM_HIGH] * 0x1p-31 + (double)sum.counters[SUM_LOW] * 0x1p-62;
  gmr_output_last(job, "coefficient", GMR_TYPE_DOUBLE, s.coefficient);
  gmr_output_fact(job, "average", GMR_FACT_REAL, n ? total / n : 0);
  gmr_output_fact(job, "triangles", GMR_FACT_COUNT, (double)triangles);
  if (!options->triangles) return;

  s.ignores_direction = true;
  if (sum.counters[ARC_COUNT] < 6 * triangles) count_arcs(job, &s);  // some side goes one way
  GMR_RUN(job, halve_arcs, &s);
  gmr_output_last(job, "triangles", GMR_TYPE_UINT64, s.arcs);
}

gmr_status gmr_clustering(gmr_context *context, const gmr_graph *graph,
                          const gmr_clustering_options *options, gmr_result **result) {
  int entered = gmr_enter(context);
  gmr_clustering_options own = GMR_CLUSTERING_DEFAULTS;
  bool ok = gmr_adopt_options(&own, options);
  gmr_task task = {"common-neighbours",
                   schedule,
                   &own,
                   graph,
                   .nanoseconds = 80,
                   .drawing = GMR_DRAW_RANKS,
                   .verify = gmr_verify_clustering,
                   .options_hash = gmr_hash_options("clustering %d", own.triangles)};
  return gmr_leave_with(context, entered, ok ? gmr_execute(context, &task) : NULL, result);
}
