#include "host/engine/sorting.h"

#include "host/engine/filling.h"
#include "host/engine/undo.h"

// Only a collection gains from large batches. A table's first shows how much its combiner saves.
enum { GREATEST_BATCH = 1 << 26, USUAL_BATCH = 1 << 23, FIRST_TABLE_BATCH = 1 << 19 };

// So few pairs are sorted sooner on the host, if they are going there, than by many launches.
enum { SMALL_COLLECTION = 1 << 13 };

typedef struct {
  gmr_pass *pass;
  gmr_filling filling;  // only its pairs, unless the round has a table
  gmr_buffer keys;      // of a collection
  gmr_buffer values;
  size_t batches;
  bool unsorted;
} shuffle;

static bool start_fetching(gmr_device *device, gmr_buffer *buffer, const void *block,
                           uint64_t bytes) {
  char *room = gmr_buffer_room(buffer, bytes);
  if (room) buffer->size += bytes;
  return room && device->backend->download(device, room, block, bytes);
}

// The CPU hands its first batch over without a copy.
static void collect_batch(shuffle *work, const gmr_queue *queue) {
  gmr_job *job = work->pass->job;
  gmr_device *device = job->memory.device;
  uint64_t key_bytes = queue->size * sizeof *queue->keys;
  uint64_t value_bytes = queue->size * queue->value_size;
  if (work->batches++ == 0 && device->is_host) {
    work->keys =
        (gmr_buffer){gmr_bring_home(&job->memory, queue->keys, key_bytes), key_bytes, key_bytes};
    work->values = (gmr_buffer){gmr_bring_home(&job->memory, queue->values, value_bytes),
                                value_bytes, value_bytes};
    return;
  }
  bool started = start_fetching(device, &work->keys, queue->keys, key_bytes) &&
                 start_fetching(device, &work->values, queue->values, value_bytes);
  gmr_sound(&job->memory, device->backend->wait(device) && started);
}

static bool finish_batch(shuffle *work, const gmr_tally *reported) {
  gmr_pass *pass = work->pass;
  gmr_job *job = pass->job;
  gmr_pairs *pairs = &work->filling.table.pairs;
  gmr_queue *queue = &pairs->queue;
  if (reported->text_pairs) {
    return reported->text_pairs == queue->size
               ? gmr_take_text_batch(&work->filling, reported->text_bytes)
               : gmr_refuse_mixed_keys(pass);
  }
  if (pass->round.table) return gmr_take_numbered_batch(&work->filling);
  if (queue->size == 0) return true;
  if (pass->round.collect && queue->size <= SMALL_COLLECTION) {
    work->unsorted = true;
  } else if (!gmr_sort_pairs(&job->launcher, pairs)) {
    return false;
  }
  if (pass->round.collect) {
    collect_batch(work, queue);
  } else {
    gmr_sink sink = gmr_open_sink(pass);
    gmr_tally tally;
    if (gmr_deliver(&job->launcher, queue, &sink) && (pass->building || sink.loads) &&
        gmr_settle(pass, &tally)) {
      pass->tally.pairs -= tally.pairs;  // they were counted when queued
    }
  }
  gmr_free_pairs(&job->memory, pairs);
  return gmr_ok(job);
}

static uint64_t pairs_that_fit(const shuffle *work) {
  return gmr_pairs_that_fit(work->pass->job->memory.device, &work->filling.table.pairs);
}

static bool reserve_more(shuffle *work, uint64_t more) {
  gmr_queue *queue = &work->filling.table.pairs.queue;
  uint64_t needed = queue->size + more;
  uint64_t doubled = queue->size + gmr_min(queue->size, pairs_that_fit(work));
  return gmr_reserve_pairs(&work->pass->job->memory, &work->filling.table.pairs,
                           needed <= queue->capacity ? needed : gmr_max(needed, doubled));
}

// What a map over lines did without room for its new text does not count.
static bool map_with_room_for_text(gmr_pass *pass, const gmr_feed *feed, uint64_t first,
                                   uint64_t count, gmr_sink sink, gmr_tally *tally) {
  gmr_job *job = pass->job;
  gmr_line_reader *lines = &job->lines;
  for (;;) {
    if (pass->round.table) sink.texts = pass->texts;
    if (!gmr_map_range(pass, feed, first, count, &sink) ||
        !gmr_await(&job->launcher, pass->op->name, tally)) {
      return false;
    }
    if (!sink.texts.bytes || tally->text_bytes <= lines->text_room) return true;
    if (tally->text_bytes > INT32_MAX / 2) gmr_stop(job, "a few lines make over 1 GiB of text");
    lines->text_room = (uint32_t)(tally->text_bytes + tally->text_bytes / 2);
    if (!gmr_ok(job) || !gmr_stage_piece(lines, &pass->input.feeds[0].input, &pass->texts)) {
      return false;
    }
  }
}

// A map that emits more than was expected runs again, this time for its pairs alone.
static bool map_batch(shuffle *work, const gmr_feed *feed, uint64_t first, uint64_t count,
                      uint64_t expected, bool again) {
  gmr_pass *pass = work->pass;
  gmr_pairs *pairs = &work->filling.table.pairs;
  gmr_job *job = pass->job;
  gmr_sink sink = {.key_count = pass->sink.key_count,
                   .combiner = pass->op->combiner,
                   .value_size = pass->op->value_size,
                   .bounded = pass->sink.bounded};
  if (!again) {
    sink.kept_edges = pass->sink.kept_edges;
    sink.kept_vertices = gmr_open_sink(pass).kept_vertices;
  }
  if (!reserve_more(work, expected)) return false;
  sink.queue = pairs->queue;
  gmr_tally tally = {0};
  gmr_undo undo = gmr_begin_undo(pass, feed, first, count);
  bool mapped = map_with_room_for_text(pass, feed, first, count, sink, &tally);
  bool fits = pairs->queue.size + tally.pairs <= pairs->queue.capacity;
  if (!gmr_end_undo(&undo, !fits) || !mapped || (!again && !gmr_take_in(pass, &tally))) {
    return false;
  }
  if (!again) job->fan_out = (gmr_fan_out){pass->op->name, gmr_divide_up(tally.pairs, count)};
  if (fits) {
    pairs->queue.size += tally.pairs;
    pairs->key_bits |= tally.key_bits;
    for (int word = 0; word < GMR_ORDER_WORDS; word++) {
      pairs->order_bits[word] |= tally.order_bits[word];
    }
    return finish_batch(work, &tally);
  }
  if (again && expected >= tally.pairs) return false;
  if (tally.pairs > pairs_that_fit(work) && pass->round.table && pairs->queue.size > 0 &&
      !gmr_spill_filling(&work->filling)) {
    return false;
  }
  uint64_t most = gmr_min(pairs_that_fit(work), pass->sink.into ? USUAL_BATCH : GREATEST_BATCH);
  if (count == 1 || tally.pairs <= most) {
    return map_batch(work, feed, first, count, tally.pairs, true);
  }
  uint64_t pieces = gmr_min(count, 2 * gmr_divide_up(tally.pairs, gmr_max(most, 1)));
  bool ok = true;
  for (uint64_t piece = 0; ok && piece < pieces; piece++) {
    uint64_t start = gmr_share(count, piece, pieces);
    ok = map_batch(work, feed, first + start, gmr_share(count, piece + 1, pieces) - start,
                   gmr_min(most, pairs_that_fit(work)), true);
  }
  return ok;
}

static uint64_t batch_size(const shuffle *work) {
  if (!work->pass->round.table) return work->pass->round.collect ? GREATEST_BATCH : USUAL_BATCH;
  bool probes = work->pass->op->combiner != GMR_NO_COMBINER && !work->filling.has_numbers &&
                !work->filling.texts.tables;
  return probes ? FIRST_TABLE_BATCH : USUAL_BATCH;
}

// Pairs that are going to wait get their room at once, and are not moved as it grows.
static bool reserve_for_waiting(shuffle *work, const gmr_feed *feed, uint64_t first,
                                uint64_t fan_out) {
  const gmr_round_input *input = &work->pass->input;
  uint64_t items = 0;
  for (; feed < input->feeds + input->count; feed++) items += feed->input.count;
  uint64_t size = work->filling.table.pairs.queue.size;
  uint64_t pairs = gmr_min(work->filling.waiting, (items - first) * fan_out);
  return !pairs || size != work->filling.table.group_count ||
         reserve_more(work, gmr_min(pairs, pairs_that_fit(work)));
}

static bool map_feed(shuffle *work, const gmr_feed *feed) {
  const gmr_round *round = &work->pass->round;
  const gmr_fan_out *last = &work->pass->job->fan_out;
  bool ok = true;
  for (uint64_t first = 0, count = 0; ok && first < feed->input.count; first += count) {
    uint64_t learnt = last->name == work->pass->op->name ? last->pairs : 0;
    uint64_t fan_out = gmr_max(1, gmr_max(round->fan_out, learnt));
    uint64_t pairs = gmr_min(pairs_that_fit(work), batch_size(work));
    count = gmr_min(feed->input.count - first, gmr_max(64, pairs / fan_out));
    ok = reserve_for_waiting(work, feed, first, fan_out) &&
         map_batch(work, feed, first, count, gmr_min(pairs, count * fan_out), false);
  }
  return ok;
}

static bool finish_collection(shuffle *work) {
  gmr_pass *pass = work->pass;
  gmr_job *job = pass->job;
  gmr_collection *all = pass->round.collect;
  bool exchanges = gmr_exchanges(pass);
  if (exchanges && gmr_ok(job)) {
    gmr_sound(&job->memory, gmr_cluster_gather(job->cluster, &work->keys) &&
                                gmr_cluster_gather(job->cluster, &work->values));
  }
  gmr_free_collection(&job->memory, all);
  if (work->keys.data) gmr_adopt_on_host(&job->memory, work->keys.data);
  if (work->values.data) gmr_adopt_on_host(&job->memory, work->values.data);
  if (!gmr_ok(job)) return false;
  *all = (gmr_collection){work->keys.size / sizeof *all->keys, (uint64_t *)work->keys.data,
                          work->values.data};
  if (all->count > 1 && (exchanges || work->batches > 1 || work->unsorted)) {
    gmr_sound(&job->memory,
              gmr_sort((gmr_sortable){all->keys, all->values}, all->count, pass->op->value_size));
  }
  for (uint64_t i = 0, run = 0; gmr_largest_input(pass) && i < all->count; i++) {
    run = i > 0 && all->keys[i] == all->keys[i - 1] ? run + 1 : 1;
    pass->tally.largest = gmr_max(pass->tally.largest, run);
  }
  return gmr_ok(job);
}

bool gmr_shuffle_by_sorting(gmr_pass *pass) {
  gmr_job *job = pass->job;
  shuffle work = {pass, {pass}};
  work.filling.table.pairs.queue.value_size = pass->op->value_size;
  if (pass->round.table && pass->op->combiner == GMR_NO_COMBINER) {
    work.filling.table.pairs.order_words = pass->op->over == GMR_OVER_EDGES ? GMR_ORDER_WORDS : 1;
  }
  do {
    for (size_t i = 0; i < pass->input.count && gmr_ok(job); i++) {
      if (!map_feed(&work, &pass->input.feeds[i])) {
        gmr_stop(
            job,
            "a map emitted other pairs when it ran again; it must not depend on what it writes");
      }
    }
  } while (gmr_next_piece(pass));
  if (pass->round.table) return gmr_finish_filling(&work.filling);
  if (pass->round.collect) finish_collection(&work);
  gmr_free_pairs(&job->memory, &work.filling.table.pairs);
  return gmr_ok(job);
}
