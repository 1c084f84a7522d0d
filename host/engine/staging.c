#include "host/engine/staging.h"

#include <omp.h>

#include "host/engine/giant.h"
#include "kernels/ops/engine.h"
#include "kernels/tiles.h"

enum { LEAST_SHARDS = 4 << 10, GREATEST_SHARDS = 128 << 20 };

// A round's input while it is being made.
typedef struct {
  gmr_staging *staging;
  gmr_launcher *launcher;
  gmr_memory *memory;
  const gmr_round *round;
  gmr_edge_map map;
  gmr_round_input *made;
} request;

static void *hold_on_host(request *work, uint64_t bytes) {
  void *block = work->made->on_host[work->made->host_count++] = gmr_allocate(bytes, 1);
  return gmr_sound(work->memory, block != NULL) ? block : NULL;
}

// An array of the device's, where the feed's edges are.
static const void *beside(request *work, const gmr_feed *feed, const void *array, uint64_t bytes) {
  if (!feed->streamed || !array) return array;
  void *copy = hold_on_host(work, bytes);
  return gmr_copy_out(work->memory, copy, array, bytes) ? copy : NULL;
}

static const uint32_t *bitmap_beside(request *work, const gmr_feed *feed, const uint32_t *bits) {
  return beside(work, feed, bits,
                gmr_bitmap_words(work->staging->sets->vertex_count) * sizeof *bits);
}

// ---- Frontiers ----

static void measure_on_host(request *work, gmr_feed *feed, gmr_frontier *frontier) {
  const uint64_t *offsets = frontier->rows.offsets;
  const uint32_t *members = frontier->members =
      beside(work, feed, frontier->members, frontier->count * sizeof *members);
  uint64_t *starts = hold_on_host(work, (frontier->count + 1ULL) * sizeof *starts);
  if (!members || !starts) return;
  for (uint64_t i = 0; i < frontier->count; i++) {
    starts[i] = offsets[members[i] + 1] - offsets[members[i]];
  }
  feed->input.count = starts[frontier->count] = gmr_exclusive_sum(starts, frontier->count);
  frontier->starts = starts;
}

static void measure_on_device(request *work, gmr_feed *feed, gmr_frontier *frontier) {
  gmr_device *device = work->memory->device;
  uint64_t count = frontier->count;
  uint64_t bytes = (count + 1) * sizeof *frontier->starts;
  if (bytes + GMR_LEAST_WORKSPACE / 2 > gmr_device_room(device)) return;
  uint64_t *starts = gmr_hold_if_room(work->memory, bytes);
  frontier->starts = work->made->on_device[work->made->device_count++] = starts;
  set_step step = {frontier->members, NULL, frontier->rows.offsets, starts, count};
  if (starts && gmr_step(work->launcher, &measure_member_operator.map, &step, count + 1) &&
      gmr_sound(work->memory, device->backend->exclusive_sum(device, starts, count + 1)) &&
      (work->map.exact || work->map.reaching || device->is_host)) {
    gmr_copy_out(work->memory, &feed->input.count, starts + count, sizeof *starts);
  }
}

static bool has_short_rows(request *work, gmr_staged_edges *edges, const gmr_csr_rows *rows) {
  gmr_tally tally;
  if (!edges->measured &&
      gmr_step(work->launcher, &count_long_rows_operator.map, &(set_step){.offsets = rows->offsets},
               rows->count) &&
      gmr_await(work->launcher, "", &tally)) {
    edges->measured = true;
    edges->has_short_rows = tally.counters[0] == 0;
  }
  return edges->has_short_rows;
}

// Narrows edges to those that leave a set. Where the rows of its members cannot be found, all edges
// are tested against its bitmap.
static void narrow(request *work, gmr_staged_edges *edges, gmr_feed *feed, const gmr_set *set) {
  gmr_input *input = &feed->input;
  gmr_sets *sets = work->staging->sets;
  if (input->kind == GMR_CSR_ROWS && !input->rows.reversed && !feed->streamed &&
      has_short_rows(work, edges, &input->rows)) {
    gmr_input members = gmr_members_of(sets, set);
    input->kind = GMR_SHORT_FRONTIER;
    input->short_frontier.members = set->list;
    input->count = members.count;
    input->late = members.late;
    return;
  }
  gmr_frontier frontier = {input->rows, set->list, NULL, (uint32_t)gmr_size_of(sets, set)};
  if (frontier.count == 0) {
    input->count = 0;
    return;
  }
  if (input->kind == GMR_CSR_ROWS && !input->rows.reversed) {
    (feed->streamed ? measure_on_host : measure_on_device)(work, feed, &frontier);
  }
  if (frontier.starts) {
    input->kind = GMR_FRONTIER;
    input->frontier = frontier;
  } else {
    input->selection.only = bitmap_beside(work, feed, gmr_bitmap_of(work->staging->sets, set));
  }
}

// ---- Edges ----

// With several edges for each vertex, most are likely to lie within a tree.
static void skip_within_trees(request *work, gmr_feed *feed) {
  gmr_input *input = &feed->input;
  uint32_t n = work->staging->sets->vertex_count;
  if (input->count < 5ULL * n / 2 || input->selection.sample_shift || work->round->from) return;
  if (!work->memory->device->is_host && !feed->streamed) {
    input->selection.sifts = input->kind == GMR_LISTED_EDGES;
  } else if (!input->selection.except) {
    uint32_t *giant = gmr_mark_giant(work->launcher, work->map.lookups.trees, n);
    work->made->on_device[work->made->device_count++] = giant;
    input->selection.except = bitmap_beside(work, feed, giant);
  }
}

static gmr_feed kept_edges(const gmr_edge_list *list, bool weights) {
  gmr_listed_edges edges = {list->sources,
                            list->targets,
                            {list->weights, weights ? list->weight_size : 0},
                            list->origins};
  return (gmr_feed){{GMR_LISTED_EDGES, 0, list->size, .listed = edges}};
}

static gmr_feed stage(request *work, gmr_staged_edges *edges) {
  const gmr_round *round = work->round;
  gmr_device *device = work->memory->device;
  gmr_feed feed = {0};
  double started = omp_get_wtime();
  gmr_begin_range("staging");
  gmr_sound(work->memory,
            !work->memory->failed &&
                gmr_stage(device, edges, (gmr_needs){!round->unweighted, !round->from}, &feed));
  gmr_end_range();
  if (!device->is_host) work->staging->seconds += omp_get_wtime() - started;
  return feed;
}

// The graph's rows against its edges, or both ways. NULL if there is no room for them.
static gmr_staged_edges *turn(request *work, bool both_ways) {
  gmr_staged_edges *made = NULL;
  if (!work->memory->failed) {
    gmr_sound(work->memory, gmr_turn_edges(work->staging->cache, &work->staging->graph->csr,
                                           both_ways, !work->round->unweighted, &made));
  }
  return made;
}

// Without reversed rows, a frontier scans all the edges. Once that has cost as much as making them
// in a file would, they are made there. If no file can be had, the scans go on.
static gmr_staged_edges *turn_back(request *work) {
  enum { SCANS = 16 };
  gmr_staging *staging = work->staging;
  gmr_staged_edges *made = turn(work, false);
  if (made || work->memory->failed || ++staging->scans != SCANS ||
      !gmr_turn_edges_in_file(staging->cache, &staging->graph->csr, !work->round->unweighted)) {
    return made;
  }
  staging->scans = 0;
  *staging->spilled += gmr_csr_bytes(&staging->cache->backward.csr);
  return turn(work, false);
}

// `edges` is NULL for those that the round's work list has kept.
static void add_feed(request *work, gmr_staged_edges *edges, bool reversed) {
  const gmr_round *round = work->round;
  gmr_sets *sets = work->staging->sets;
  gmr_feed feed = edges ? stage(work, edges) : kept_edges(&round->edges->kept, !round->unweighted);
  gmr_input *input = &feed.input;
  if (work->memory->failed) return;
  if (input->kind == GMR_CSR_ROWS) input->rows.reversed = reversed;
  if (input->kind == GMR_LISTED_EDGES && reversed) gmr_reverse(&input->listed);
  input->selection = (gmr_selection){round->sample_shift, .skips_loops = work->made->count > 0,
                                     .turns_origins = reversed && !edges};
  input->lookups = work->map.lookups;
  input->count = gmr_divide_up(input->count, 1ULL << round->sample_shift);
  if (round->from) narrow(work, edges, &feed, round->from);
  if (round->except && gmr_size_of(sets, round->except) > 0) {
    input->selection.except = bitmap_beside(work, &feed, gmr_bitmap_of(sets, round->except));
  }
  if (work->map.lookups.trees) skip_within_trees(work, &feed);
  work->made->feeds[work->made->count++] = feed;
}

// ---- Push or pull (Beamer, Asanović and Patterson, 2012) ----

// Once a frontier has this share of the vertices or of the edges, most unreached vertices find it
// within a few of their edges.
enum { PULLED_SHARE = 16 };

// Replaces a reaching map's feed with one that looks at the edges to each unreached vertex. A
// graph's first search does not wait for a transpose.
static bool pull(request *work, bool both_ways) {
  const gmr_round *round = work->round;
  const gmr_sink *sink = work->map.reaching;
  gmr_cache *cache = work->staging->cache;
  gmr_staged_edges *edges = &cache->forward;
  if (both_ways || round->direction != GMR_AGAINST) {
    edges = both_ways || cache->jobs > 1 ? turn(work, both_ways) : NULL;
  }
  gmr_feed feed = edges ? stage(work, edges) : (gmr_feed){.streamed = true};
  if (feed.streamed || work->memory->failed) return false;
  gmr_pulled_edges pulled = {feed.input.rows, gmr_bitmap_of(work->staging->sets, round->from),
                             sink->into, gmr_identity_bits(sink->combiner, sink->value_size),
                             sink->value_size};
  work->made->feeds[0].input =
      (gmr_input){GMR_PULLED_EDGES, 0, pulled.rows.count, .pulled = pulled};
  work->made->feeds[0].streamed = false;
  work->made->count = 1;
  return true;
}

// A frontier follows rows. Both ways, it needs one look at each member if they are in one CSR.
static void add_frontier(request *work, bool both_ways) {
  const gmr_round *round = work->round;
  const gmr_graph *graph = work->staging->graph;
  gmr_staged_edges *forward = &work->staging->cache->forward;
  bool may_pull = work->map.reaching && !round->except;
  if (may_pull && !round->from->added && round->from->size > graph->ids.count / PULLED_SHARE &&
      pull(work, both_ways)) {
    return;
  }
  gmr_staged_edges *merged = both_ways ? turn(work, true) : NULL;
  if (merged || both_ways || round->direction != GMR_AGAINST) {
    add_feed(work, merged ? merged : forward, false);
  }
  if (!merged && (both_ways || round->direction == GMR_AGAINST)) {
    gmr_staged_edges *backward = turn_back(work);
    add_feed(work, backward ? backward : forward, !backward);
  }
  const gmr_input *pushed = &work->made->feeds[0].input;
  if (may_pull && work->made->count == 1 && pushed->kind == GMR_FRONTIER &&
      pushed->count > (both_ways ? 2 : 1) * graph->csr.edge_count / PULLED_SHARE) {
    pull(work, both_ways);
  }
}

static void add_all(request *work, bool both_ways) {
  gmr_edges *list = work->round->edges;
  gmr_staged_edges *edges = list && list->kept.targets        ? NULL
                            : list && gmr_has_own_edges(list) ? &list->own
                                                              : &work->staging->cache->forward;
  if (both_ways || work->round->direction != GMR_AGAINST) add_feed(work, edges, false);
  if (both_ways || work->round->direction == GMR_AGAINST) add_feed(work, edges, true);
}

static bool reserve_shards(gmr_device *device) {
  uint64_t bytes = gmr_min(GREATEST_SHARDS, gmr_device_room(device) / 4);
  return device->backend->reserve_shards(device, gmr_max(bytes, LEAST_SHARDS));
}

bool gmr_stage_edges(gmr_staging *staging, const gmr_round *round, gmr_edge_map map,
                     gmr_round_input *input) {
  gmr_launcher *launcher = staging->sets->launcher;
  gmr_memory *memory = launcher->memory;
  const gmr_graph *graph = staging->graph;
  request work = {staging, launcher, memory, round, map, input};
  staging->cache->forward.host = gmr_input_of(&graph->csr);
  staging->cache->forward.host.rows.mapped = staging->frugal;
  if (round->from && !round->from->added && round->from->size == 0) return !memory->failed;
  bool both_ways =
      round->direction == GMR_BOTH_WAYS || (!graph->directed && round->direction != GMR_ONCE);
  bool of_graph = !round->edges || !(round->edges->kept.targets || gmr_has_own_edges(round->edges));
  (round->from && of_graph ? add_frontier : add_all)(&work, both_ways);
  gmr_device *device = memory->device;
  if (memory->failed || device->shard_size ||
      !(input->feeds[0].streamed || input->feeds[1].streamed)) {
    return !memory->failed;
  }
  // A device that refuses the buffers has then shown how much room it really has.
  return gmr_sound(memory, reserve_shards(device) || (gmr_lacked_room() && reserve_shards(device)));
}

void gmr_free_input(gmr_memory *memory, gmr_round_input *input) {
  for (size_t i = 0; i < input->device_count; i++) gmr_let_go(memory, input->on_device[i]);
  for (size_t i = 0; i < input->host_count; i++) free(input->on_host[i]);
}
