#include "host/engine/destinations.h"

#include "host/engine/exchange.h"
#include "kernels/ops/engine.h"

static gmr_set *set_of(const gmr_pass *pass) {
  return pass->round.changed ? pass->round.changed : pass->round.keep;
}

static const uint32_t *trees_of(const gmr_pass *pass) {
  return pass->input.feeds[0].input.lookups.trees;
}

// The keys of a map over crossing edges are roots, which soon are few. So ranks exchange only those
// that change, if there is a spare set to note them in.
static bool exchanges_only_roots(const gmr_pass *pass) {
  const gmr_job *job = pass->job;
  return gmr_exchanges(pass) && pass->op->crosses && pass->sink.into && job->sets.count > 0 &&
         pass->sink.value_size > sizeof(uint32_t) &&
         pass->sink.key_count == gmr_vertex_count(job) && !(pass->sink.combiner & GMR_SUM);
}

// The precedence of the greatest value of the channel that is within the round's bound. Where there
// is none it is the least, so a key that falls to the least value of all is not postponed.
static uint64_t bound_of(const gmr_pass *pass) {
  const gmr_sink *sink = &pass->sink;
  double bound = pass->round.bound + 0.0;
  uint64_t greatest = gmr_identity_bits(sink->combiner, sink->value_size);
  uint64_t bits = gmr_real_bits(bound);
  if (sink->combiner & GMR_SIGNED) {
    bits = bound >= 0x1p63 ? greatest : (uint64_t)(int64_t)floor(fmax(bound, -0x1p63));
  } else if (!(sink->combiner & GMR_REAL)) {
    bits = bound >= (double)greatest ? greatest : (uint64_t)fmax(bound, 0);
  }
  return gmr_precedence(sink->combiner, sink->value_size, bits);
}

// A set is built in the spare set if the round also reads it, or if its members are not final.
static void open_sets(gmr_pass *pass) {
  gmr_sets *sets = &pass->job->sets;
  const gmr_round *round = &pass->round;
  gmr_sink *sink = &pass->sink;
  gmr_set *set = set_of(pass);
  if (!set && !exchanges_only_roots(pass)) return;
  bool provisional = gmr_exchanges(pass) || gmr_sums_apart(pass);
  pass->building = provisional || set == round->from ? &sets->spare : set;
  // A set that has needed its bitmap will again. Pulled keys come in order, which makes one cheap.
  bool distinct =
      round->keep ? !(set == round->from && set->marked) : sink->reaches && !sink->owns_keys;
  gmr_expect_members(sets, pass->building, distinct);
  if (!round->postponed) return;
  sink->bound = bound_of(pass);
  pass->postponing = provisional ? NULL : round->postponed;
  if (pass->postponing) gmr_expect_members(sets, pass->postponing, false);
}

// A list is not worth making where nothing has been contracted yet, or where claims on the trees
// themselves settle every edge at once.
static void open_list(gmr_pass *pass) {
  gmr_sink *sink = &pass->sink;
  const gmr_input *edges = &pass->input.feeds[0].input;
  bool settles = trees_of(pass) == sink->into && sink->claims == GMR_CLAIMS_FINAL;
  if (!pass->round.shrink || (pass->op->crosses && (!trees_of(pass) || settles))) return;
  sink->kept_edges = gmr_start_list(&pass->job->memory, edges);
  sink->keeps_senders =
      pass->op->crosses && gmr_is_one_launch(pass) && sink->kept_edges.capacity >= edges->count;
}

void gmr_open_destinations(gmr_pass *pass, bool sorts) {
  gmr_job *job = pass->job;
  gmr_sink *sink = &pass->sink;
  sink->reaches = pass->op->reaches && sink->into && !sorts && !pass->round.postponed;
  sink->owns_keys = sink->reaches && pass->input.feeds[0].input.kind == GMR_PULLED_EDGES;
  open_sets(pass);
  if (sink->into && !sorts && !pass->round.changed) {
    sink->claims = gmr_exchanges(pass) ? GMR_CLAIMS_LOCAL : GMR_CLAIMS_FINAL;
  }
  open_list(pass);
  // The sum over the ranks must count what the array already holds only once.
  if (sink->into && sink->combiner & GMR_SUM && gmr_exchanges(pass) && job->cluster->rank > 0) {
    gmr_fill(&job->memory, sink->into, sink->key_count, sink->value_size, 0);
  }
}

// Adds to a set those of the spare set's keys that one of the engine's own operators keeps.
static void select_changes(gmr_pass *pass, const gmr_operator *op, bool beyond, gmr_set *to) {
  gmr_sets *sets = &pass->job->sets;
  const gmr_sink *sink = &pass->sink;
  change_step step = {pass->round.into, sink->into,  sink->combiner,
                      sink->value_size, sink->bound, beyond};
  if (to == pass->round.from) gmr_empty_set(sets, to);
  gmr_select_members(sets, &sets->spare, &op->map, &step, to);
}

// Hands the spare set's keys on to the round's sets.
static void close_sets(gmr_pass *pass) {
  gmr_sets *sets = &pass->job->sets;
  const gmr_round *round = &pass->round;
  gmr_set *set = set_of(pass);
  if (gmr_sums_apart(pass)) {
    select_changes(pass, &add_sum_operator, false, set);
  } else if (round->postponed && !pass->postponing) {
    select_changes(pass, &keep_one_side_operator, false, set);
    select_changes(pass, &keep_one_side_operator, true, round->postponed);
  } else if (set) {
    gmr_take_spare(sets, set, set == round->from);
  }
  gmr_empty_set(sets, &sets->spare);
}

// A user's map may have shortened paths in its `into`, each rank in its own way, past a hook that
// another rank then displaces.
static bool may_hold_trees(const gmr_pass *pass) {
  return gmr_is_users(pass->job->task) && pass->op->value_size == sizeof(uint32_t) &&
         !pass->op->reaches;
}

void gmr_close_destinations(gmr_pass *pass) {
  gmr_job *job = pass->job;
  gmr_sink *sink = &pass->sink;
  if (pass->round.shrink) {
    gmr_finish_list(&job->memory, pass->round.edges, &sink->kept_edges);
    pass->round.edges->unweighted |= pass->round.unweighted;
  }
  if (sink->into && gmr_exchanges(pass) && gmr_ok(job)) {
    if (pass->building) gmr_exchange_changes(&job->sets, job->cluster, sink, may_hold_trees(pass));
    if (!pass->building) gmr_exchange_array(&job->memory, job->cluster, sink);
  }
  if (pass->building == &job->sets.spare) close_sets(pass);
}
