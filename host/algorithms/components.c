// Connected components, each labelled with its least vertex. Every variant leaves trees of parent
// pointers whose roots are those labels.
//  - hook: min-label hooking with pointer jumping (Shiloach and Vishkin, 1982). A sample of the
//    edges goes first, and finds the giant component.
//  - propagate: the textbook's messages, from the vertices whose label changed.
//  - random-mate: Reif, 1985.
// Strong components are found by strong.c.
#include "kernels/ops/components.h"

#include <inttypes.h>

#include "host/algorithms/algorithms.h"
#include "host/algorithms/strong.h"
#include "host/engine/giant.h"
#include "host/verify/verify.h"

static void by_hooking(gmr_job *job, components *s) {
  GMR_RUN(job, isolate, s);
  // The sample is one to two edges for each vertex.
  uint64_t sampled = 2 * (uint64_t)gmr_vertex_count(job) + 1;
  uint32_t shift = (uint32_t)gmr_bit_width(gmr_edge_count(job) / sampled);
  if (shift > 1) {
    GMR_RUN(job, hook_roots, s, .direction = GMR_ONCE, .sample_shift = shift, .unweighted = true,
            .into = s->parent);
    GMR_RUN(job, flatten, &(parents){s->parent});
  }
  gmr_edges *edges = gmr_new_edges(job);
  for (uint32_t passes = 0; gmr_checkpoint(job, &passes, sizeof passes); passes++) {
    gmr_totals undecided = GMR_RUN(job, hook_roots, s, .edges = edges, .direction = GMR_ONCE,
                                   .unweighted = true, .shrink = true, .into = s->parent);
    if (undecided.kept_edges == 0) break;
    GMR_RUN(job, take_label, s);
  }
  gmr_edges_reset(job, edges);
}

static void by_propagating(gmr_job *job, components *s) {
  gmr_set *changed = gmr_new_set(job);
  GMR_RUN(job, isolate, s);
  for (uint32_t started = false; gmr_checkpoint(job, &started, sizeof started) &&
                                 (!started || gmr_set_size(job, changed) > 0);
       started = true) {
    GMR_RUN(job, send_label, s, .from = started ? changed : NULL, .direction = GMR_BOTH_WAYS,
            .unweighted = true, .into = s->parent, .changed = changed);
  }
}

// Gives each tree its least vertex as its root. `spare` must be full of GMR_NO_VERTEX at the roots.
static void root_at_least(gmr_job *job, components *s) {
  GMR_RUN(job, offer_vertex, s, .into = s->spare);
  GMR_RUN(job, take_least, s);
  uint32_t *least = s->spare;
  s->spare = s->parent;
  s->parent = least;
}

static void by_random_mating(gmr_job *job, components *s) {
  gmr_set *proposers = gmr_new_set(job);
  gmr_edges *edges = gmr_new_edges(job);
  GMR_RUN(job, isolate, s);
  GMR_FILL(job, s->spare, GMR_NO_VERTEX);
  for (; gmr_checkpoint(job, &s->round, sizeof s->round); s->round++) {
    gmr_totals crossing =
        GMR_RUN(job, propose, s, .edges = edges, .direction = GMR_ONCE, .unweighted = true,
                .shrink = true, .into = s->spare, .changed = proposers);
    if (crossing.kept_edges == 0) break;
    GMR_RUN(job, join_mate, s, .from = proposers);
    gmr_set_clear(job, proposers);
  }
  root_at_least(job, s);
}

static void by_colouring(gmr_job *job, components *s) {
  gmr_find_strong(job, s->parent, s->spare, s->seed);
  GMR_FILL(job, s->spare, GMR_NO_VERTEX);
  root_at_least(job, s);
}

static const char *const names[] = {"hook", "propagate", "random-mate", NULL};
static void (*const solvers[])(gmr_job *, components *) = {by_hooking, by_propagating,
                                                           by_random_mating};

// Returns the largest size, and outputs all if they are wanted.
static uint64_t count_sizes(gmr_job *job, const components *s, bool wanted) {
  gmr_collection sizes = {0};
  GMR_FILL(job, s->spare, 0);
  GMR_RUN(job, count_member, s, .into = s->spare);
  GMR_RUN(job, list_size, s, .collect = &sizes);
  uint32_t *labels = gmr_allocate(sizes.count, sizeof *labels);
  uint32_t *counts = gmr_keep_values(&job->memory, &sizes);
  uint64_t largest = 0;
  for (uint64_t i = 0; labels && counts && i < sizes.count; i++) {
    labels[i] = (uint32_t)sizes.keys[i];
    largest = gmr_max(largest, counts[i]);
  }
  if (gmr_sound(&job->memory, labels && counts) && wanted) {
    gmr_output_column(job, "component", GMR_TYPE_VERTEX, labels, sizes.count);
    gmr_output_column(job, "size", GMR_TYPE_UINT32, counts, sizes.count);
  } else {
    free(labels);
    free(counts);
  }
  return largest;
}

static void schedule(gmr_job *job, const void *given) {
  const gmr_cc_options *options = given;
  uint32_t n = gmr_vertex_count(job);
  components s = {.seed = options->seed};
  s.parent = GMR_NEW(job, uint32_t, n);
  s.spare = GMR_NEW(job, uint32_t, n);
  size_t variant = 0;
  gmr_choose_variant(options->algorithm, names, &variant);
  (options->strong ? by_colouring : solvers[variant])(job, &s);
  s.giant = gmr_guess_giant(&job->launcher, s.parent, n).root;
  gmr_totals totals = GMR_RUN(job, take_label, &s);
  uint64_t largest = totals.counters[GIANT_SIZE];
  uint64_t count = totals.counters[COMPONENT_COUNT];
  // Another component is at most what is left when the rest have one vertex each.
  bool may_be_beaten = 2 * largest + count < n + 2ULL && count > 1;
  if (options->sizes || may_be_beaten) largest = count_sizes(job, &s, options->sizes);
  if (!options->sizes) gmr_output_last(job, "component", GMR_TYPE_VERTEX, s.parent);
  gmr_output_fact(job, "components", GMR_FACT_COUNT, (double)count);
  gmr_output_fact(job, "largest", GMR_FACT_COUNT, (double)largest);
}

static bool check_options(const gmr_cc_options *options, size_t *variant) {
  if (options->strong && options->algorithm) {
    return gmr_fail(GMR_ERROR_ARGUMENT,
                    "strong components have only one algorithm; leave out the choice of '%s'",
                    gmr_excerpt_of(gmr_span_of(options->algorithm)).text);
  }
  return gmr_choose_variant(options->algorithm, names, variant);
}

gmr_status gmr_cc(gmr_context *context, const gmr_graph *graph, const gmr_cc_options *options,
                  gmr_result **result) {
  int entered = gmr_enter(context);
  gmr_cc_options own = GMR_CC_DEFAULTS;
  size_t variant = 0;
  if (!gmr_adopt_options(&own, options) || !check_options(&own, &variant)) {
    return gmr_leave_with(context, entered, NULL, result);
  }
  own.strong &= graph->directed;  // without direction, weak components are strong
  const char *name = own.strong ? "forward-backward" : names[variant];
  gmr_task task = {name,
                   schedule,
                   &own,
                   graph,
                   .nanoseconds = variant      ? 40
                                  : own.strong ? 15
                                               : 5,
                   .drawing = GMR_DRAW_COMPONENTS,
                   .verify = gmr_verify_cc,
                   .stop_hash = own.sizes,
                   .version_one.giant_set = variant == 0 && !own.strong,
                   .options_hash = gmr_hash_options("cc %s %" PRIu64, name, own.seed)};
  return gmr_leave_with(context, entered, gmr_execute(context, &task), result);
}
