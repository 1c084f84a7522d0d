// A round: finds its items, picks its shuffle, and leaves its output the same on every rank.
#include <omp.h>

#include "host/engine/job.h"

// Long maps are cut into pieces, between which the caller can cancel.
static const uint64_t GREATEST_LAUNCH = 1ULL << 28;

static bool report_progress(gmr_job *job) {
  return gmr_sound(
      job, gmr_progress(&job->context->runtime, "computing", job->result->report.rounds, 0));
}

bool gmr_map_range(gmr_pass *pass, const gmr_feed *feed, uint64_t first, uint64_t count,
                   const gmr_sink *sink) {
  gmr_job *job = pass->job;
  gmr_device *device = job->device;
  uint64_t step = feed->streamed ? device->shard_size : GREATEST_LAUNCH;
  gmr_input input = feed->input;
  for (input.first = first; input.first < first + count && !job->failed; input.first += step) {
    input.count = gmr_min(step, first + count - input.first);
    gmr_input shard = input;
    gmr_sound(job, (input.first == 0 || report_progress(job)) &&
                       (!feed->streamed || device->backend->stream(device, &input, &shard)) &&
                       device->backend->map(device, &pass->op->map, pass->state, &shard, sink));
  }
  return !job->failed;
}

bool gmr_settle(gmr_pass *pass, gmr_tally *reported) {
  gmr_job *job = pass->job;
  if (job->failed || !gmr_sound(job, job->device->backend->read_tally(job->device, reported))) {
    return false;
  }
  gmr_add_tally(&pass->tally, reported);
  pass->sink.changed.size += reported->changed;
  pass->sink.kept_vertices.size += reported->kept_vertices;
  pass->sink.kept_edges.size += reported->kept_edges;
  if (reported->rejected) gmr_record_rejected(job->task->lines, ~reported->rejected);
  if (reported->stray) {
    gmr_record_error(GMR_ERROR_JOB, "%s emitted a key past the end of its array", pass->op->name);
  }
  return gmr_sound(job, !reported->rejected && !reported->stray);
}

static void ask_for_prefetch(gmr_pass *pass, gmr_input *edges) {
  const gmr_round *round = &pass->round;
  const gmr_holding *array = round->prefetch ? gmr_find_array(pass->job, round->prefetch) : NULL;
  if (!array) return;
  edges->prefetch = round->prefetch;
  edges->prefetch_size = (uint32_t)array->item_size;
  edges->prefetch_twice = round->prefetch_twice;
}

static bool supply_items(gmr_pass *pass, bool sorts) {
  gmr_job *job = pass->job;
  const gmr_round *round = &pass->round;
  gmr_supply *supply = &pass->supply;
  pass->shared =
      pass->op->over != GMR_OVER_VERTICES && !(round->groups && round->groups->everywhere);
  if (pass->op->over == GMR_OVER_LINES) return gmr_supply_lines(job, supply);
  if (pass->op->over == GMR_OVER_EDGES) {
    gmr_supply_edges(job, round, sorts, supply);
    for (size_t i = 0; i < supply->count; i++) ask_for_prefetch(pass, &supply->feeds[i].input);
    return !job->failed;
  }
  gmr_input *input = &supply->feeds[supply->count++].input;
  if (round->groups) {
    const gmr_table *table = round->groups;
    *input = (gmr_input){.count = table->group_count,
                         .offsets = table->group_starts,
                         .keys = table->pairs.queue.keys,
                         .values = table->pairs.queue.values};
  } else if (round->from) {
    *input = (gmr_input){.count = round->from->members.size, .members = round->from->members.list};
  } else {
    input->count = round->items ? round->items : gmr_key_count(job);
  }
  return true;
}

// Statistics count each key's pairs. The counts carry their round's number, so need no clearing.
static void count_loads(gmr_job *job, gmr_sink *sink) {
  if (!gmr_has_stats(job)) return;
  sink->epoch = ++job->load_epoch % (1ULL << (64 - GMR_LOAD_BITS));
  bool grows = job->load_count < sink->key_count || !job->loads;
  if (grows) {
    gmr_let_go(job, job->loads);
    job->load_count = sink->key_count;
    job->loads = gmr_hold(job, job->load_count * sizeof *job->loads);
  }
  if (!job->failed && (grows || sink->epoch == 0)) {
    gmr_sound(job, job->device->backend->fill(job->device, job->loads, job->load_count, 8, 0));
  }
  sink->loads = job->loads;
}

static bool exchanges(const gmr_pass *pass) {
  return pass->shared && pass->job->cluster->size > 1;
}

// The combine shuffle, or a map that emits nothing.
static bool map_all(gmr_pass *pass) {
  for (size_t i = 0; i < pass->supply.count; i++) {
    gmr_map_range(pass, &pass->supply.feeds[i], 0, pass->supply.feeds[i].input.count, &pass->sink);
  }
  gmr_tally tally;
  return gmr_settle(pass, &tally);
}

// A set that the round also reads, or that other ranks will add to, is built in the spare set.
static gmr_members *open_set(gmr_pass *pass, gmr_set *set) {
  return set == pass->round.from || exchanges(pass) ? &pass->job->spare_set : &set->members;
}

static void close_set(gmr_pass *pass, gmr_set *set) {
  gmr_job *job = pass->job;
  if (open_set(pass, set) == &set->members) return;
  if (set == pass->round.from || set->members.size == 0) {
    gmr_members built = job->spare_set;
    job->spare_set = set->members;
    set->members = built;
  } else {
    gmr_join_members(job, &set->members, job->spare_set.list, job->spare_set.size);
  }
  gmr_empty_members(job, &job->spare_set);
}

static void open_outputs(gmr_pass *pass, bool sorts) {
  gmr_job *job = pass->job;
  const gmr_round *round = &pass->round;
  gmr_sink *sink = &pass->sink;
  if (round->changed) sink->changed = *open_set(pass, round->changed);
  if (round->keep) sink->kept_vertices = *open_set(pass, round->keep);
  if (round->shrink) sink->kept_edges = gmr_start_list(job, &pass->supply.feeds[0].input);
  if (sink->into && !sorts && !round->changed) {
    sink->claims = exchanges(pass) ? GMR_CLAIMS_LOCAL : GMR_CLAIMS_FINAL;
  }
  // The sum over the ranks must count what the array already holds only once.
  if (sink->into && sink->combiner & GMR_SUM && exchanges(pass) && job->cluster->rank > 0) {
    gmr_sound(job, job->device->backend->fill(job->device, sink->into, sink->key_count,
                                              sink->value_size, 0));
  }
}

static void close_outputs(gmr_pass *pass) {
  gmr_job *job = pass->job;
  const gmr_round *round = &pass->round;
  gmr_sink *sink = &pass->sink;
  if (round->shrink && sink->kept_edges.origins &&
      sink->kept_edges.size <= sink->kept_edges.capacity) {
    gmr_free_list(job, &round->edges->list);
    round->edges->list = sink->kept_edges;
  } else {
    gmr_free_list(job, &sink->kept_edges);
  }
  if (round->keep) open_set(pass, round->keep)->size = sink->kept_vertices.size;
  if (round->changed) open_set(pass, round->changed)->size = sink->changed.size;
  if (sink->into && exchanges(pass) && !job->failed) {
    if (round->changed) gmr_exchange_changes(job, sink, &job->spare_set);
    if (!round->changed) gmr_exchange_array(job, sink);
  }
  if (round->keep) close_set(pass, round->keep);
  if (round->changed) close_set(pass, round->changed);
}

static void aim_at(gmr_pass *pass, void *array, uint64_t key_count) {
  pass->sink = (gmr_sink){array,
                          key_count,
                          pass->op->combiner,
                          pass->op->value_size,
                          .bounded = true,
                          .tally = pass->sink.tally};
  count_loads(pass->job, &pass->sink);
}

static void run_map(gmr_pass *pass) {
  gmr_job *job = pass->job;
  bool sorts = pass->round.table || pass->round.collect ||
               (pass->sink.into && job->shuffle == GMR_SHUFFLE_SORT);
  pass->stats.shuffle = sorts ? "sort" : pass->sink.into ? "combine" : "none";
  if (!gmr_make_room(job, GMR_LEAST_WORKSPACE / 2)) return;
  job->in_round = true;
  if (supply_items(pass, sorts)) {
    open_outputs(pass, sorts);
    if (sorts) gmr_shuffle_by_sorting(pass);
    if (!sorts) map_all(pass);
    close_outputs(pass);
  }
  gmr_free_supply(job, &pass->supply);
  job->in_round = false;
}

// A plan is made once, if all the edges are at hand and there is room.
static void make_plan(gmr_pass *pass) {
  gmr_job *job = pass->job;
  const gmr_round *round = &pass->round;
  if (job->planned.tried && job->planned.direction == round->direction &&
      job->planned.unweighted == round->unweighted) {
    return;
  }
  gmr_drop_plan(job);
  job->planned = (gmr_planning){true, round->direction, round->unweighted};
  gmr_supply supply = {0};
  job->in_round = true;
  if (gmr_supply_edges(job, round, true, &supply) && !supply.feeds[0].streamed &&
      !supply.feeds[1].streamed) {
    gmr_input inputs[] = {supply.feeds[0].input, supply.feeds[1].input};
    gmr_sound(job, job->device->backend->plan(job->device, inputs, supply.count, gmr_key_count(job),
                                              &job->plan));
  }
  gmr_free_supply(job, &supply);
  job->in_round = false;
}

static void aim_at_totals(gmr_pass *pass) {
  gmr_job *job = pass->job;
  const gmr_operator *op = pass->op;
  if (!job->totals) job->totals = gmr_hold(job, (uint64_t)gmr_key_count(job) * sizeof(uint64_t));
  uint32_t kind = op->combiner << 8 | op->value_size;
  if (!job->failed && job->totals_kind != kind) {
    gmr_sound(job, job->device->backend->fill(job->device, job->totals, gmr_key_count(job),
                                              op->value_size,
                                              gmr_identity_bits(op->combiner, op->value_size)));
  }
  job->totals_kind = kind;
  aim_at(pass, job->totals, gmr_key_count(job));
}

static void run_planned(gmr_pass *pass) {
  gmr_job *job = pass->job;
  gmr_device *device = job->device;
  bool alone = job->cluster->size == 1;
  bool needs_totals = !device->is_host || !alone;
  if (needs_totals) aim_at_totals(pass);
  if (job->shuffle != GMR_SHUFFLE_SORT && !job->failed) make_plan(pass);
  // A plan does not count its pairs. For statistics, one round goes without it, and the rest are
  // alike.
  bool planned = job->plan && (!gmr_has_stats(job) || job->planned.measured);
  if (!planned && !needs_totals) aim_at_totals(pass);
  if (job->failed) return;
  if (planned) {
    pass->stats.shuffle = "planned";
    pass->tally.pairs = job->planned.pairs;
    pass->tally.largest = job->planned.largest_input;
    if (gmr_sound(job, device->backend->gather(device, job->plan, pass->op, pass->state,
                                               job->totals, alone)) &&
        !alone) {
      gmr_exchange_array(job, &pass->sink);
    }
  } else {
    run_map(pass);
    job->planned.measured = true;
    job->planned.pairs = pass->tally.pairs;
    job->planned.largest_input = pass->tally.largest;
  }
  gmr_input keys = {
      .count = gmr_key_count(job), .values = job->totals, .total_size = pass->op->value_size};
  if (!job->failed && !(planned && alone)) {
    gmr_sound(job, device->backend->map(device, &pass->op->finish, pass->state, &keys,
                                        &(gmr_sink){.tally = device->tally}));
  }
  gmr_tally tally;
  gmr_settle(pass, &tally);
  pass->shared = false;  // every rank ran the whole reduce, so its counters are complete
}

static void record_round(gmr_pass *pass, double started, uint64_t sent) {
  gmr_job *job = pass->job;
  gmr_tally *tally = &pass->tally;
  job->result->report.rounds++;
  if (exchanges(pass)) {  // the counters, pairs and kept edges lie together
    gmr_sound(job, gmr_cluster_reduce(job->cluster, tally, GMR_COUNTERS + 2, GMR_TYPE_UINT64,
                                      GMR_REDUCE_SUM));
  } else if (pass->op->gather.name && gmr_has_stats(job)) {
    gmr_sound(job,
              gmr_cluster_reduce(job->cluster, &tally->pairs, 1, GMR_TYPE_UINT64, GMR_REDUCE_SUM));
  }
  if (job->failed || !gmr_has_stats(job)) return;
  gmr_round_stats *stats = &pass->stats;
  stats->bytes_exchanged = job->cluster->bytes_sent - sent;
  gmr_sound(job,
            gmr_cluster_reduce(job->cluster, &tally->largest, 1, GMR_TYPE_UINT64, GMR_REDUCE_MAX));
  stats->name = pass->op->name;
  stats->pairs = tally->pairs;
  stats->bytes = tally->pairs * (pass->op->value_size +
                                 (strcmp(stats->shuffle, "sort") == 0 ? sizeof(uint64_t) : 0));
  stats->largest_input = tally->largest;
  stats->seconds = omp_get_wtime() - started;
  gmr_put_bytes(&job->result->rounds, stats, sizeof *stats);
  gmr_sound(job, !job->result->rounds.failed);
}

gmr_totals gmr_run(gmr_job *job, const gmr_operator *op, const void *state,
                   const gmr_round *round) {
  static const _Alignas(16) char no_state[GMR_MAX_STATE_SIZE];
  gmr_totals totals = {{0}};
  gmr_pass pass = {
      job, op, state ? state : no_state, {sizeof(gmr_round)}, .sink.tally = job->device->tally};
  if (job->failed || !gmr_sound(job, gmr_adopt_options(&pass.round, round)) ||
      !gmr_check_round(job, op, &pass.round) || !report_progress(job)) {
    return totals;
  }
  double started = omp_get_wtime();
  uint64_t sent = job->cluster->bytes_sent;
  const gmr_holding *into = pass.round.into ? gmr_find_array(job, pass.round.into) : NULL;
  if (into) aim_at(&pass, into->block, into->bytes / into->item_size);
  if (op->gather.name) {
    run_planned(&pass);
  } else {
    run_map(&pass);
  }
  if (!job->failed) record_round(&pass, started, sent);
  if (job->failed) return totals;
  memcpy(totals.counters, pass.tally.counters, sizeof totals.counters);
  totals.kept_edges = pass.tally.kept_edges;
  return totals;
}
