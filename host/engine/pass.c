#include "host/engine/pass.h"

#include "host/engine/words.h"

bool gmr_report_progress(gmr_job *job) {
  return gmr_sound(&job->memory, gmr_progress(&job->context->runtime, "computing",
                                              job->result->report.rounds, 0));
}

// A map over crossing edges says what it looks up. A frontier's map is likely to read the array
// that it lowers, unless it only reaches.
static gmr_lookups find_lookups(gmr_pass *pass) {
  const gmr_round *round = &pass->round;
  gmr_lookups lookups = {0};
  const void *array = round->prefetch;
  if (!array && round->changed && !pass->op->reaches) array = round->into;
  if (pass->op->crosses) {
    memcpy((void *)&lookups.trees, (const char *)pass->state + pass->op->trees_offset,
           sizeof lookups.trees);
    array = lookups.trees;
  }
  const gmr_holding *holding = array ? gmr_find_array(&pass->job->memory, array) : NULL;
  if (!holding) return lookups;
  if (lookups.trees && (holding->item_size != sizeof *lookups.trees ||
                        holding->bytes / holding->item_size < gmr_vertex_count(pass->job))) {
    gmr_stop(pass->job, "the trees of a map over crossing edges need a uint32_t for each vertex");
  }
  return (gmr_lookups){lookups.trees, array, (uint32_t)holding->item_size};
}

// A deep search that scans all the edges in each round is quadratic, and should not be so silently.
static void note_scan(gmr_job *job, uint64_t edges) {
  uint64_t before = job->staging.scanned;
  uint64_t patience = gmr_max(1ULL << 28, 64 * edges);
  job->staging.scanned += edges;
  if (before >= patience || job->staging.scanned < patience || job->cluster->rank > 0) return;
  uint64_t wanted = job->memory.device->used + 6 * gmr_csr_bytes(&job->task->graph->csr);
  gmr_warn(&job->context->runtime,
           "each round scans all the edges, for want of room to list them by target; %s of working "
           "memory (--memory-limit), or room in TMPDIR, may be far faster",
           gmr_size_text(wanted).text);
}

static bool find_edges(gmr_pass *pass, bool exact) {
  const gmr_round *round = &pass->round;
  // The sort shuffle maps every edge, and so shows a reaching map that breaks its promise.
  bool may_pull = pass->op->reaches && round->into && !exact;
  gmr_edge_map map = {find_lookups(pass), may_pull ? &pass->sink : NULL, exact};
  if (!gmr_stage_edges(&pass->job->staging, round, map, &pass->input)) return false;
  // Staging a later feed may have waited, which clears the count that an earlier one points at.
  for (size_t i = 0; round->from && i < pass->input.count; i++) {
    gmr_input *edges = &pass->input.feeds[i].input;
    if (edges->selection.only && !round->edges) note_scan(pass->job, edges->count);
    if (!edges->late.added || round->from->added) continue;
    edges->count = round->from->size;
    edges->late.added = NULL;
  }
  return true;
}

// Every rank has all the links, and maps a share of them.
static void find_links(gmr_pass *pass, gmr_feed *feed) {
  const gmr_cluster *cluster = pass->job->cluster;
  gmr_neighbour_rows rows;
  feed->streamed = !gmr_stage_rows(&pass->job->memory, pass->adjacency, &rows);
  uint64_t first = gmr_share(pass->adjacency->link_count, cluster->rank, cluster->size);
  uint64_t end = gmr_share(pass->adjacency->link_count, cluster->rank + 1, cluster->size);
  feed->input = (gmr_input){GMR_LINKS, 0, end - first, .links = {rows, rows, first},
                            .lookups = find_lookups(pass)};
}

bool gmr_find_items(gmr_pass *pass, bool exact) {
  gmr_job *job = pass->job;
  const gmr_round *round = &pass->round;
  const gmr_table *table = round->groups;
  pass->shared = pass->op->over != GMR_OVER_VERTICES && !(table && table->everywhere);
  if (round->from && exact) gmr_set_size(job, round->from);
  if (round->from) gmr_order_set(&job->sets, round->from);
  if (pass->op->over == GMR_OVER_EDGES) return find_edges(pass, exact);
  gmr_feed *feed = &pass->input.feeds[pass->input.count++];
  gmr_input *input = &feed->input;
  if (pass->op->over == GMR_OVER_LINKS) {
    find_links(pass, feed);
  } else if (pass->op->over == GMR_OVER_LINES) {
    if (gmr_number_words(&job->lines)) gmr_rewind_lines(&job->lines);
  } else if (table && table->is_stored) {
    *input = (gmr_input){GMR_GROUPS};
  } else if (table) {
    const gmr_queue *pairs = &table->pairs.queue;
    *input = (gmr_input){GMR_GROUPS, 0, table->group_count,
                         .groups = {pairs->keys, table->group_starts, pairs->values}};
  } else if (round->from) {
    *input = gmr_members_of(&job->sets, round->from);
  } else {
    *input = (gmr_input){GMR_VERTICES, 0, round->items ? round->items : gmr_vertex_count(job)};
  }
  if (pass->adjacency && input->kind == GMR_VERTICES) {
    feed->streamed = !gmr_stage_rows(&job->memory, pass->adjacency, &input->vertices.rows);
  }
  return gmr_ok(job);
}

bool gmr_next_piece(gmr_pass *pass) {
  gmr_job *job = pass->job;
  gmr_table *table = (gmr_table *)pass->round.groups;
  gmr_input *input = &pass->input.feeds[0].input;
  if (pass->op->over == GMR_OVER_LINES) {
    return gmr_check_named_fields(&job->lines, input) && gmr_split_next(&job->lines) &&
           gmr_stage_piece(&job->lines, input, &pass->texts);
  }
  return table && table->is_stored && gmr_report_progress(job) &&
         gmr_next_groups(&job->host, table, &pass->groups, input);
}

void gmr_free_items(gmr_pass *pass) {
  gmr_free_input(&pass->job->memory, &pass->input);
  gmr_close_group_reader(&pass->job->memory, &pass->groups);
}

bool gmr_refuse_text(gmr_job *job, const gmr_operator *op) {
  return gmr_sound(
      &job->memory,
      gmr_fail(GMR_ERROR_JOB, "%s makes or emits text, which takes a map over lines and a .table",
               op->name));
}

bool gmr_refuse_mixed_keys(gmr_pass *pass) {
  return gmr_sound(
      &pass->job->memory,
      gmr_fail(GMR_ERROR_JOB, "%s emits both texts and numbers as keys", pass->op->name));
}

bool gmr_is_one_launch(const gmr_pass *pass) {
  const gmr_feed *feed = &pass->input.feeds[0];
  return pass->input.count == 1 && !feed->streamed && feed->input.count <= GMR_GREATEST_LAUNCH;
}

gmr_sink gmr_open_sink(gmr_pass *pass) {
  gmr_sets *sets = &pass->job->sets;
  gmr_sink sink = pass->sink;
  if (pass->building) {
    *(pass->round.keep ? &sink.kept_vertices : &sink.changed) =
        gmr_open_set(sets, pass->building, 0);
  }
  if (pass->postponing) sink.postponed = gmr_open_set(sets, pass->postponing, 1);
  return sink;
}

bool gmr_map_range(gmr_pass *pass, const gmr_feed *feed, uint64_t first, uint64_t count,
                   const gmr_sink *sink) {
  gmr_job *job = pass->job;
  gmr_device *device = job->memory.device;
  bool has_windows = feed->streamed && pass->adjacency;
  uint64_t step = feed->streamed && !has_windows ? device->shard_size : GMR_GREATEST_LAUNCH;
  gmr_input input = feed->input;
  for (input.first = first; input.first < first + count && gmr_ok(job); input.first += step) {
    input.count = gmr_min(step, first + count - input.first);
    gmr_input shard = input;
    if (input.first > 0 && !gmr_report_progress(job)) break;
    if (has_windows) {
      gmr_map_windows(&job->launcher, pass->adjacency, &pass->op->map, pass->state, &input, sink);
      continue;
    }
    if (feed->streamed) gmr_sound(&job->memory, device->backend->stream(device, &input, &shard));
    gmr_launch(&job->launcher, &pass->op->map, pass->state, &shard, *sink);
  }
  return gmr_ok(job);
}

bool gmr_settle(gmr_pass *pass, gmr_tally *reported) {
  return gmr_await(&pass->job->launcher, pass->op->name, reported) && gmr_take_in(pass, reported);
}

bool gmr_take_in(gmr_pass *pass, const gmr_tally *reported) {
  gmr_job *job = pass->job;
  gmr_add_tally(&pass->tally, reported);
  pass->sink.kept_edges.size += reported->kept_edges;
  if ((reported->text_pairs || reported->text_bytes) && !(pass->texts.bytes && pass->round.table)) {
    return gmr_refuse_text(job, pass->op);
  }
  if (reported->rejected && !gmr_check_named_fields(&job->lines, &pass->input.feeds[0].input)) {
    return false;
  }
  if (reported->rejected) gmr_record_rejected(job->task->lines, ~reported->rejected);
  return gmr_sound(&job->memory, !reported->rejected);
}
