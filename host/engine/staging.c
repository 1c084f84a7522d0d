// Gets a round's edges or lines to where its map runs: staged once if they fit, else in shards.
#include <omp.h>

#include "host/engine/job.h"
#include "kernels/ops/engine.h"

enum { GREATEST_SHARDS = 128 << 20 };

static uint64_t row_bytes(const gmr_input *edges) {
  return edges->offsets ? (edges->row_count + 1) * sizeof *edges->offsets
                        : edges->count * sizeof *edges->sources;
}

void gmr_unstage_stock(gmr_device *device, gmr_stock *stock) {
  gmr_device_release(device, stock->rows, row_bytes(&stock->host));
  gmr_device_release(device, stock->targets, stock->host.count * sizeof(uint32_t));
  gmr_device_release(device, stock->weights, stock->host.count * stock->host.weight_size);
  *stock = (gmr_stock){.host = stock->host};
}

static void drop_transpose(gmr_station *station) {
  gmr_unstage_stock(station->device, &station->backward);
  gmr_csr_free(&station->transposed);
  station->device->used -= station->transposed_bytes;
  station->transposed_bytes = 0;
}

void gmr_unstage(gmr_station *station) {
  gmr_unstage_stock(station->device, &station->forward);
  drop_transpose(station);
}

static bool stage_array(gmr_job *job, void **copy, const void *host, uint64_t bytes) {
  if (*copy) return true;
  double started = omp_get_wtime();
  *copy = gmr_device_allocate(job->device, bytes);
  bool ok = gmr_sound(job, *copy != NULL) && gmr_copy_in(job, *copy, host, bytes);
  job->result->report.stage_seconds += omp_get_wtime() - started;
  return ok;
}

// Edges become resident if they leave as much room again for rounds to work in.
static gmr_feed feed_from(gmr_job *job, gmr_stock *stock, bool weights) {
  gmr_feed feed = {stock->host, !job->device->is_host};
  gmr_input *input = &feed.input;
  if (!weights) input->weight_size = 0;
  if (!feed.streamed) return feed;
  uint64_t weight_bytes = input->count * input->weight_size;
  uint64_t missing = (stock->targets ? 0 : row_bytes(input) + input->count * sizeof(uint32_t)) +
                     (stock->weights ? 0 : weight_bytes);
  if (missing && 2 * missing + GMR_LEAST_WORKSPACE > gmr_device_room(job->device)) return feed;
  if (!stage_array(job, &stock->rows,
                   input->offsets ? (const void *)input->offsets : input->sources,
                   row_bytes(input)) ||
      !stage_array(job, &stock->targets, input->targets, input->count * sizeof(uint32_t)) ||
      (input->weight_size && !stage_array(job, &stock->weights, input->weights, weight_bytes))) {
    return feed;
  }
  feed.streamed = false;
  input->sources = input->sources ? stock->rows : NULL;
  input->offsets = input->offsets ? stock->rows : NULL;
  input->targets = stock->targets;
  input->weights = stock->weights;
  return feed;
}

static gmr_input input_of(const gmr_csr *csr) {
  return (gmr_input){.count = csr->edge_count,
                     .offsets = csr->offsets,
                     .row_count = csr->vertex_count,
                     .targets = csr->targets,
                     .weights = csr->weights,
                     .weight_size = csr->weight_size};
}

// Builds the transpose, unless that would take too much of the memory that is left.
static bool has_transpose(gmr_job *job, bool weights) {
  gmr_station *station = job->station;
  const gmr_csr *csr = &job->task->graph->csr;
  if (station->transposed.offsets && (station->transposed_has_weights || !weights)) return true;
  drop_transpose(station);
  uint64_t bytes = gmr_csr_bytes(csr) - (weights ? 0 : csr->edge_count * csr->weight_size);
  if (3 * bytes > (job->device->is_host ? gmr_device_room(job->device) : gmr_host_memory() / 2)) {
    return false;
  }
  if (!gmr_sound(job, gmr_csr_transpose(csr, true, weights, &station->transposed))) return false;
  station->transposed_has_weights = weights;
  station->transposed_bytes = job->device->is_host ? bytes : 0;
  station->backward.host = input_of(&station->transposed);
  job->device->used += station->transposed_bytes;
  job->device->peak = gmr_max(job->device->peak, job->device->used);
  return true;
}

static void *hold_for_round(gmr_job *job, gmr_supply *supply, uint64_t bytes) {
  void *block = supply->on_host[supply->host_count++] = gmr_allocate(bytes, 1);
  return gmr_sound(job, block != NULL) ? block : NULL;
}

static void *copy_to_host(gmr_job *job, gmr_supply *supply, const void *array, uint64_t bytes) {
  void *copy = hold_for_round(job, supply, bytes);
  return gmr_copy_out(job, copy, array, bytes) ? copy : NULL;
}

// A set's bitmap, where the feed's edges are.
static const uint32_t *bitmap_for(gmr_job *job, gmr_supply *supply, const gmr_feed *feed,
                                  const gmr_members *set) {
  uint64_t bytes = (gmr_key_count(job) / 32 + 1) * sizeof *set->bits;
  return feed->streamed ? copy_to_host(job, supply, set->bits, bytes) : set->bits;
}

// Narrows rows of edges to those of a set's members. False if there is no room to.
static bool visit_members(gmr_job *job, gmr_supply *supply, gmr_feed *feed, const gmr_members *set,
                          bool exact) {
  gmr_input *input = &feed->input;
  uint64_t bytes = (set->size + 1) * sizeof *input->starts;
  const uint32_t *members = set->list;
  uint64_t *starts = NULL;
  if (feed->streamed) {
    members = copy_to_host(job, supply, set->list, set->size * sizeof *set->list);
    starts = hold_for_round(job, supply, bytes);
    if (!members || !starts) return true;
    for (uint64_t i = 0; i < set->size; i++) {
      starts[i] = input->offsets[members[i] + 1] - input->offsets[members[i]];
    }
    input->count = starts[set->size] = gmr_exclusive_sum(starts, set->size);
  } else {
    if (bytes + GMR_LEAST_WORKSPACE > gmr_device_room(job->device)) return false;
    starts = supply->on_device[supply->count] = gmr_hold(job, bytes);
    set_step step = {
        .members = members, .offsets = input->offsets, .degrees = starts, .count = set->size};
    if (!gmr_step(job, &measure_member_operator.map, &step, set->size + 1)) return true;
    gmr_sound(job, job->device->backend->exclusive_sum(job->device, starts, set->size + 1));
    if (exact || job->device->is_host) {
      gmr_copy_out(job, &input->count, starts + set->size, sizeof *starts);
    }
  }
  input->members = members;
  input->starts = starts;
  input->row_count = set->size;
  return true;
}

static gmr_feed feed_from_list(const gmr_edge_list *list, bool weights) {
  return (gmr_feed){{.count = list->size,
                     .sources = list->sources,
                     .targets = list->targets,
                     .weights = list->weights,
                     .origins = list->origins,
                     .weight_size = weights ? list->weight_size : 0}};
}

static void add_feed(gmr_job *job, const gmr_round *round, bool reversed, bool exact,
                     gmr_supply *supply) {
  gmr_edges *edges = round->edges;
  bool weights = !round->unweighted;
  gmr_feed feed;
  if (edges && edges->list.targets) {
    feed = feed_from_list(&edges->list, weights);
  } else if (edges && edges->own.host.targets) {
    feed = feed_from(job, &edges->own, weights);
  } else if (reversed && round->from && has_transpose(job, weights)) {
    feed = feed_from(job, &job->station->backward, weights);
    reversed = false;
  } else {
    feed = feed_from(job, &job->station->forward, weights);
  }
  gmr_input *input = &feed.input;
  input->mapped &= job->device->is_host || feed.streamed;
  input->reversed = reversed;
  input->skips_loops = supply->count > 0;
  input->sample_shift = round->sample_shift;
  input->count = gmr_divide_up(input->count, 1ULL << round->sample_shift);
  // Where the rows of a frontier cannot be found, all edges are tested against its bitmap.
  const gmr_members *set = round->from ? &round->from->members : NULL;
  if (set && !job->failed &&
      (reversed || !input->offsets || !visit_members(job, supply, &feed, set, exact))) {
    input->only = bitmap_for(job, supply, &feed, set);
  }
  if (round->except && round->except->members.size > 0) {
    input->except = bitmap_for(job, supply, &feed, &round->except->members);
  }
  supply->feeds[supply->count++] = feed;
}

bool gmr_supply_edges(gmr_job *job, const gmr_round *round, bool exact, gmr_supply *supply) {
  const gmr_graph *graph = job->task->graph;
  gmr_device *device = job->device;
  gmr_stock *forward = &job->station->forward;
  forward->host = input_of(&graph->csr);
  forward->host.mapped =
      gmr_graph_is_mapped(graph) &&
      (job->context->runtime.frugal || gmr_csr_bytes(&graph->csr) > gmr_host_memory() / 2);
  if (round->from && round->from->members.size == 0) return true;
  bool both =
      round->direction == GMR_BOTH_WAYS || (!graph->directed && round->direction != GMR_ONCE);
  if (both || round->direction != GMR_AGAINST) add_feed(job, round, false, exact, supply);
  if (both || round->direction == GMR_AGAINST) add_feed(job, round, true, exact, supply);
  if (job->failed || device->shard_size ||
      !(supply->feeds[0].streamed || supply->feeds[1].streamed)) {
    return !job->failed;
  }
  return gmr_sound(job, device->backend->reserve_shards(
                            device, gmr_min(GREATEST_SHARDS, gmr_device_room(device) / 4)));
}

static const void *stage_for_job(gmr_job *job, const void *host, uint64_t bytes) {
  if (job->device->is_host) return host;
  double started = omp_get_wtime();
  void *copy = gmr_hold(job, bytes);
  gmr_copy_in(job, copy, host, bytes);
  job->result->report.stage_seconds += omp_get_wtime() - started;
  return copy;
}

bool gmr_supply_lines(gmr_job *job, gmr_supply *supply) {
  const gmr_lines *lines = job->task->lines;
  const gmr_ids *words = &lines->dictionary;
  if (!job->lines.offsets) {
    job->lines.count = lines->count;
    job->lines.offsets =
        stage_for_job(job, lines->offsets, (lines->count + 1) * sizeof *lines->offsets);
    job->lines.targets =
        stage_for_job(job, lines->words, lines->offsets[lines->count] * sizeof *lines->words);
    job->lines.origins =
        stage_for_job(job, lines->positions, lines->count * sizeof *lines->positions);
    job->lines.word_starts =
        stage_for_job(job, words->texts.starts, ((uint64_t)words->count + 1) * sizeof(uint64_t));
    job->lines.word_bytes =
        stage_for_job(job, words->texts.bytes, words->texts.starts[words->count]);
  }
  supply->feeds[supply->count++].input = job->lines;
  return !job->failed;
}

void gmr_free_supply(gmr_job *job, gmr_supply *supply) {
  for (size_t i = 0; i < GMR_LENGTH(supply->on_device); i++) gmr_let_go(job, supply->on_device[i]);
  for (size_t i = 0; i < supply->host_count; i++) free(supply->on_host[i]);
}
