// Parents come from a second search, breadth first, over the edges that shortest paths use. So a
// route has the fewest edges, and edges that weigh nothing make no cycle.
#include "host/algorithms/routes.h"

void gmr_add_sources(gmr_job *job, const gmr_path_options *options, gmr_set *set) {
  if (gmr_ok(job)) gmr_add_to_set(&job->sets, set, options->sources, options->source_count);
}

static void find_parents(gmr_job *job, const gmr_path_options *options, paths *s, gmr_set *frontier,
                         bool unweighted) {
  s->step = GMR_NEW(job, uint64_t, gmr_vertex_count(job));
  s->parent = GMR_NEW(job, uint32_t, gmr_vertex_count(job));
  GMR_FILL(job, s->step, UINT64_MAX);
  gmr_set_clear(job, frontier);
  gmr_add_sources(job, options, frontier);
  GMR_RUN(job, start_route, s, .from = frontier);
  for (s->level = 1; gmr_set_may_have_members(job, frontier); s->level++) {
    GMR_RUN(job, offer_parent, s, .from = frontier, .unweighted = unweighted, .into = s->step,
            .changed = frontier);
  }
  GMR_RUN(job, take_parent, s);
}

// The rows of the route to the target, from its source.
static void output_route(gmr_job *job, const gmr_path_options *options, const paths *s) {
  uint64_t n = gmr_vertex_count(job);
  uint64_t last = UINT64_MAX;
  gmr_download(job, s->step, *options->target, 1, &last);
  uint64_t count = last == UINT64_MAX ? 0 : gmr_first(last) + 1ULL;
  uint32_t *parent = gmr_bring_home(&job->memory, s->parent, n * sizeof *parent);
  double *distance = gmr_bring_home(&job->memory, s->distance, n * sizeof *distance);
  uint32_t *vertices = gmr_allocate(count, sizeof *vertices);
  uint32_t *parents = gmr_allocate(count, sizeof *parents);
  double *distances = gmr_allocate(count, sizeof *distances);
  bool ok = parent && distance && vertices && parents && distances;
  for (uint64_t row = count, vertex = *options->target; ok && row-- > 0; vertex = parents[row]) {
    vertices[row] = (uint32_t)vertex;
    distances[row] = distance[vertex];
    parents[row] = parent[vertex];
  }
  if (ok) gmr_output_fact(job, "distance", GMR_FACT_REAL, distance[*options->target]);
  free(parent);
  free(distance);
  gmr_sound(&job->memory, ok);
  gmr_output_column(job, "vertex", GMR_TYPE_VERTEX, vertices, count);
  gmr_output_column(job, "distance", GMR_TYPE_DOUBLE, distances, count);
  if (options->parents) gmr_output_column(job, "parent", GMR_TYPE_VERTEX, parents, count);
  if (!options->parents) free(parents);
  if (count == 0 && gmr_ok(job) && !job->is_rerun) {
    gmr_scratch scratch;
    const char *id = gmr_graph_id(job->task->graph, *options->target, &scratch);
    gmr_warn(&job->context->runtime, "there is no route to '%s'%s%s",
             gmr_excerpt_of(gmr_span_of(id)).text,
             *options->cutoff < INFINITY ? " within the cutoff" : "",
             job->task->graph->directed
                 ? "; edges are followed one way, unless you give --undirected"
                 : "");
  }
}

void gmr_output_routes(gmr_job *job, const gmr_path_options *options, paths *s, gmr_set *frontier,
                       bool unweighted) {
  if (options->parents || options->target) find_parents(job, options, s, frontier, unweighted);
  if (options->target) {
    output_route(job, options, s);
    return;
  }
  gmr_output_last(job, "distance", GMR_TYPE_DOUBLE, s->distance);
  if (options->parents) gmr_output_last(job, "parent", GMR_TYPE_VERTEX, s->parent);
}
