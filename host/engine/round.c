// A round: picks its shuffle, and leaves its output the same on every rank.
#include <omp.h>

#include "host/engine/destinations.h"
#include "host/engine/exchange.h"
#include "host/engine/neighbours.h"
#include "host/engine/real_sums.h"
#include "host/engine/rules.h"
#include "host/engine/sorting.h"
#include "host/engine/undo.h"

static void count_loads(gmr_job *job, gmr_sink *sink) {
  gmr_loads *loads = &job->loads;
  sink->epoch = ++loads->epoch % (1ULL << (64 - GMR_LOAD_BITS));
  bool grows = loads->key_count < sink->key_count || !loads->counts;
  if (grows) {
    gmr_let_go(&job->memory, loads->counts);
    loads->key_count = sink->key_count;
    loads->counts = gmr_hold(&job->memory, loads->key_count * sizeof *loads->counts);
  }
  if (grows || sink->epoch == 0) gmr_fill(&job->memory, loads->counts, loads->key_count, 8, 0);
  sink->loads = loads->counts;
}

static void aim_at(gmr_pass *pass, void *array, uint64_t key_count) {
  pass->sink =
      (gmr_sink){array, key_count, pass->op->combiner, pass->op->value_size, .bounded = true};
  if (gmr_has_stats(pass->job)) count_loads(pass->job, &pass->sink);
}

// Waits for a kernel, unless the schedule can go on while the device runs it. The CPU's copy of it
// says whether it adds to the round's totals.
static void end_launches(gmr_pass *pass, const gmr_kernel *kernel) {
  gmr_job *job = pass->job;
  gmr_tally tally;
  if (!job->memory.device->is_host && job->cluster->size == 1 && !gmr_has_stats(job) &&
      gmr_can_defer(&job->launcher) && !kernel->cpu[0](pass->state, &(gmr_input){0}, NULL)) {
    gmr_defer(&job->launcher, pass->op->name);
  } else {
    gmr_settle(pass, &tally);
  }
}

// ---- The three shuffles ----

// The combine shuffle, or a map that emits nothing.
static void combine(gmr_pass *pass) {
  do {
    for (const gmr_feed *feed = pass->input.feeds; feed < pass->input.feeds + pass->input.count;
         feed++) {
      if (feed->input.count == 0) continue;  // which leaves a set's size known
      gmr_sink sink = gmr_open_sink(pass);
      gmr_map_range(pass, feed, 0, feed->input.count, &sink);
    }
  } while (gmr_next_piece(pass));
  end_launches(pass, &pass->op->map);
}

static void run_map(gmr_pass *pass) {
  gmr_job *job = pass->job;
  bool sorts = pass->round.table || pass->round.collect || gmr_must_sort(pass) ||
               (pass->sink.into && job->shuffle == GMR_SHUFFLE_SORT);
  pass->stats.shuffle = sorts ? "sort" : pass->sink.into ? "combine" : "none";
  const gmr_device *device = job->memory.device;
  if (sorts && gmr_device_room(device) < device->limit / 2) {
    gmr_evict_tables(&job->host, job->tables);
  }
  if (!gmr_make_room(&job->memory, GMR_LEAST_WORKSPACE / 2)) return;
  job->memory.in_round = true;
  if (gmr_find_items(pass, sorts)) {
    gmr_open_destinations(pass, sorts);
    if (sorts) gmr_shuffle_by_sorting(pass);
    if (!sorts) combine(pass);
    gmr_close_destinations(pass);
  }
  gmr_free_items(pass);
  job->memory.in_round = false;
}

static void aim_at_totals(gmr_pass *pass) {
  gmr_job *job = pass->job;
  gmr_ready_totals(&job->plans, &job->memory, gmr_vertex_count(job), pass->op);
  aim_at(pass, job->plans.totals, gmr_vertex_count(job));
}

// Sums a planned round's messages, and returns whether that has also run its reduce.
static bool sum_messages(gmr_pass *pass) {
  gmr_job *job = pass->job;
  gmr_plans *plans = &job->plans;
  gmr_device *device = job->memory.device;
  bool alone = job->cluster->size == 1;
  if (!device->is_host || !alone) aim_at_totals(pass);
  if (job->shuffle != GMR_SHUFFLE_SORT) gmr_make_plan(plans, &job->staging, &pass->round);
  if (!plans->plan || (gmr_has_stats(job) && !plans->measured)) {
    if (!pass->sink.into) aim_at_totals(pass);
    run_map(pass);
    plans->measured = true;
    plans->pairs = pass->tally.pairs;
    plans->largest_input = pass->tally.largest;
    return false;
  }
  pass->stats.shuffle = "planned";
  pass->tally.pairs = plans->pairs;
  pass->tally.largest = plans->largest_input;
  bool ok =
      gmr_ok(job) && device->backend->gather(device, plans->plan, pass->op, pass->state,
                                             plans->totals, alone, gmr_open_tally(&job->launcher));
  if (gmr_sound(&job->memory, ok) && !alone) {
    gmr_exchange_array(&job->memory, job->cluster, &pass->sink);
  }
  return alone;
}

static void run_planned(gmr_pass *pass) {
  gmr_job *job = pass->job;
  if (!sum_messages(pass)) {
    gmr_input totals = {GMR_PLANNED_TOTALS, 0, gmr_vertex_count(job),
                        .totals = {job->plans.totals, pass->op->value_size}};
    gmr_launch(&job->launcher, &pass->op->finish, pass->state, &totals, (gmr_sink){0});
  }
  end_launches(pass, &pass->op->finish);
  pass->shared = false;  // every rank ran the whole reduce, so its counters are complete
}

// ---- The round ----

static void record_stats(gmr_pass *pass, double started, uint64_t sent) {
  gmr_job *job = pass->job;
  gmr_tally *tally = &pass->tally;
  gmr_round_stats *stats = &pass->stats;
  if (pass->op->gather.name) gmr_reduce_words(job, &tally->pairs, 1, GMR_REDUCE_SUM);
  stats->bytes_exchanged = job->cluster->bytes_sent - sent;
  if (!gmr_reduce_words(job, &tally->largest, 1, GMR_REDUCE_MAX)) return;
  stats->name = pass->op->name;
  stats->pairs = tally->pairs;
  stats->bytes = tally->pairs * (pass->op->value_size +
                                 (strcmp(stats->shuffle, "sort") == 0 ? sizeof(uint64_t) : 0));
  stats->largest_input = tally->largest;
  stats->seconds = omp_get_wtime() - started;
  gmr_put_bytes(&job->result->rounds, stats, sizeof *stats);
  gmr_sound(&job->memory, !job->result->rounds.failed);
}

static gmr_totals run_round(gmr_job *job, const gmr_operator *op, const void *state,
                            const gmr_round *round) {
  gmr_totals totals = {{0}};
  gmr_pass pass = {job, op, state, *round};
  if (!gmr_ok(job) || !gmr_report_progress(job)) return totals;
  if (op->sees_neighbours) pass.adjacency = gmr_list_adjacency(job, pass.round.direction);
  if (!gmr_ok(job)) return totals;
  pass.round.unweighted |= pass.round.edges && pass.round.edges->unweighted;
  double started = omp_get_wtime();
  uint64_t sent = job->cluster->bytes_sent;
  gmr_begin_range(op->name);
  const gmr_holding *into = pass.round.into ? gmr_find_array(&job->memory, pass.round.into) : NULL;
  if (into && gmr_sums_apart(&pass)) {
    aim_at_totals(&pass);
  } else if (into) {
    aim_at(&pass, into->block, into->bytes / into->item_size);
  }
  (op->gather.name ? run_planned : run_map)(&pass);
  if (pass.adjacency) pass.adjacency->in_use = false;
  // The counters, pairs and kept edges lie together.
  if (gmr_exchanges(&pass)) gmr_reduce_words(job, &pass.tally, GMR_COUNTERS + 2, GMR_REDUCE_SUM);
  gmr_end_range();
  job->result->report.rounds++;
  if (gmr_has_stats(job)) record_stats(&pass, started, sent);
  if (!gmr_ok(job)) return totals;
  memcpy(totals.counters, pass.tally.counters, sizeof totals.counters);
  totals.kept_edges = pass.tally.kept_edges;
  return totals;
}

gmr_totals gmr_run(gmr_job *job, const gmr_operator *op, const void *state,
                   const gmr_round *round) {
  static const _Alignas(16) char no_state[GMR_MAX_STATE_SIZE];
  gmr_round own = {sizeof own};
  if (!gmr_ok(job) || !gmr_sound(&job->memory, gmr_adopt_options(&own, round)) ||
      !gmr_check_round(job, op, &own)) {
    return (gmr_totals){{0}};
  }
  gmr_begin_round(job, op, state, &own);
  if (!state) state = no_state;
  gmr_totals totals = op->combiner == GMR_REAL_SUM ? gmr_sum_reals(job, op, state, &own, run_round)
                                                   : run_round(job, op, state, &own);
  gmr_end_round(job, op, &own);
  return gmr_ok(job) ? totals : (gmr_totals){{0}};
}
