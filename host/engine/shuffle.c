// The sort shuffle. Items are mapped in batches whose pairs fit the device; each batch is sorted,
// and goes on to an array, a table or the host.
#include "host/engine/job.h"

// A table with a combiner shrinks after each batch, so its batches are kept small.
enum { GREATEST_BATCH = 1 << 26, GREATEST_TABLE_BATCH = 1 << 23 };

typedef struct {
  gmr_pass *pass;
  gmr_table table;    // what is being filled; only its pairs, unless the round has a table
  uint64_t combined;  // the table's size when its combiner last ran
  gmr_buffer keys;    // of a collection
  gmr_buffer values;
  size_t batches;
} shuffle;

static uint64_t *largest_input(gmr_pass *pass) {
  return gmr_has_stats(pass->job) ? &pass->tally.largest : NULL;
}

static bool start_fetching(gmr_device *device, gmr_buffer *buffer, const void *block,
                           uint64_t bytes) {
  char *room = gmr_buffer_room(buffer, bytes);
  if (room) buffer->size += bytes;
  return room && device->backend->download(device, room, block, bytes);
}

// The CPU hands its first batch over without a copy.
static void collect_batch(shuffle *work, const gmr_queue *queue) {
  gmr_job *job = work->pass->job;
  gmr_device *device = job->device;
  uint64_t key_bytes = queue->size * sizeof *queue->keys;
  uint64_t value_bytes = queue->size * queue->value_size;
  if (work->batches++ == 0 && device->is_host) {
    work->keys = (gmr_buffer){gmr_bring_home(job, queue->keys, key_bytes), key_bytes, key_bytes};
    work->values =
        (gmr_buffer){gmr_bring_home(job, queue->values, value_bytes), value_bytes, value_bytes};
    return;
  }
  bool started = start_fetching(device, &work->keys, queue->keys, key_bytes) &&
                 start_fetching(device, &work->values, queue->values, value_bytes);
  gmr_sound(job, device->backend->wait(device) && started);
}

static bool finish_batch(shuffle *work) {
  gmr_pass *pass = work->pass;
  gmr_job *job = pass->job;
  gmr_pairs *pairs = &work->table.pairs;
  gmr_queue *queue = &pairs->queue;
  if (pass->round.table) {
    if (pass->op->combiner == GMR_NO_COMBINER || queue->size <= 2 * work->combined) return true;
    gmr_group(job, &work->table, pass->op, largest_input(pass));
    work->combined = queue->size;
    return !job->failed;
  }
  if (queue->size == 0 || !gmr_sort_pairs(job, pairs)) return !job->failed;
  if (pass->round.collect) {
    collect_batch(work, queue);
  } else if (gmr_deliver(job, queue, &pass->sink) && (pass->round.changed || pass->sink.loads)) {
    gmr_tally tally;
    if (gmr_settle(pass, &tally)) {
      pass->tally.pairs -= tally.pairs;  // they were counted when queued
    }
  }
  gmr_free_pairs(job, pairs);
  return !job->failed;
}

// The pairs that could still be queued and sorted.
static uint64_t pairs_that_fit(const shuffle *work) {
  const gmr_pairs *pairs = &work->table.pairs;
  uint64_t room = gmr_device_room(work->pass->job->device);
  uint64_t held = sizeof(uint64_t) * (1 + pairs->order_words) + pairs->queue.value_size;
  uint64_t all = (room + pairs->queue.capacity * held - gmr_min(room, GMR_SORT_OVERHEAD)) /
                 gmr_pair_cost(pairs);
  return all - gmr_min(all, pairs->queue.size);
}

static bool reserve_more(shuffle *work, uint64_t more) {
  gmr_queue *queue = &work->table.pairs.queue;
  uint64_t needed = queue->size + more;
  uint64_t doubled =
      gmr_min(gmr_min(2 * queue->size, UINT32_MAX - 1), queue->size + pairs_that_fit(work));
  return gmr_reserve_pairs(work->pass->job, &work->table.pairs,
                           needed <= queue->capacity ? needed : gmr_max(needed, doubled));
}

// A map that emits more than was expected runs again, this time for its pairs alone.
static bool map_batch(shuffle *work, const gmr_feed *feed, uint64_t first, uint64_t count,
                      uint64_t expected, bool again) {
  gmr_pass *pass = work->pass;
  gmr_pairs *pairs = &work->table.pairs;
  gmr_sink sink = {
      .key_count = pass->sink.key_count, .bounded = pass->sink.bounded, .tally = pass->sink.tally};
  if (!again) {
    sink.kept_edges = pass->sink.kept_edges;
    sink.kept_vertices = pass->sink.kept_vertices;
  }
  if (!reserve_more(work, expected)) return false;
  sink.queue = pairs->queue;
  gmr_tally tally;
  gmr_device *device = pass->job->device;
  if (!gmr_map_range(pass, feed, first, count, &sink) ||
      !(again ? gmr_sound(pass->job, device->backend->read_tally(device, &tally))
              : gmr_settle(pass, &tally))) {
    return false;
  }
  if (pairs->queue.size + tally.pairs <= pairs->queue.capacity) {
    pairs->queue.size += tally.pairs;
    pairs->key_bits |= tally.key_bits;
    for (int word = 0; word < GMR_ORDER_WORDS; word++) {
      pairs->order_bits[word] |= tally.order_bits[word];
    }
    return finish_batch(work);
  }
  if (again && expected >= tally.pairs) return false;
  bool shrinks = !pass->round.table || pass->op->combiner != GMR_NO_COMBINER;
  if (count == 1 || !shrinks || tally.pairs <= gmr_min(pairs_that_fit(work), GREATEST_BATCH)) {
    return map_batch(work, feed, first, count, tally.pairs, true);
  }
  return map_batch(work, feed, first, count / 2, 0, true) &&
         map_batch(work, feed, first + count / 2, count - count / 2, 0, true);
}

static bool map_feed(shuffle *work, const gmr_feed *feed) {
  const gmr_round *round = &work->pass->round;
  uint64_t fan_out = gmr_max(1, round->fan_out);
  bool ok = true;
  for (uint64_t first = 0, count = 0; ok && first < feed->input.count; first += count) {
    uint64_t pairs =
        gmr_min(pairs_that_fit(work), round->table ? GREATEST_TABLE_BATCH : GREATEST_BATCH);
    count = gmr_min(feed->input.count - first, gmr_max(64, pairs / fan_out));
    ok = map_batch(work, feed, first, count, gmr_min(pairs, count * fan_out), false);
  }
  return ok;
}

static bool finish_table(shuffle *work) {
  gmr_pass *pass = work->pass;
  gmr_job *job = pass->job;
  bool exchanges = pass->shared && job->cluster->size > 1;
  bool grouped = !exchanges && work->combined == work->table.pairs.queue.size;
  work->table.everywhere = !pass->shared;
  return (!exchanges || gmr_exchange_pairs(job, &work->table.pairs)) &&
         (grouped || gmr_group(job, &work->table, pass->op, largest_input(pass)));
}

static bool finish_collection(shuffle *work) {
  gmr_pass *pass = work->pass;
  gmr_job *job = pass->job;
  gmr_collection *all = pass->round.collect;
  bool exchanges = pass->shared && job->cluster->size > 1;
  if (exchanges && !job->failed) {
    gmr_sound(job, gmr_cluster_gather(job->cluster, &work->keys) &&
                       gmr_cluster_gather(job->cluster, &work->values));
  }
  gmr_free_collection(job, all);
  if (work->keys.data) gmr_adopt_on_host(job, work->keys.data);
  if (work->values.data) gmr_adopt_on_host(job, work->values.data);
  if (job->failed) return false;
  *all = (gmr_collection){work->keys.size / sizeof *all->keys, (uint64_t *)work->keys.data,
                          work->values.data};
  if (all->count > 1 && (exchanges || work->batches > 1)) {
    gmr_sound(job,
              gmr_sort((gmr_sortable){all->keys, all->values}, all->count, pass->op->value_size));
  }
  for (uint64_t i = 0, run = 0; largest_input(pass) && i < all->count; i++) {
    run = i > 0 && all->keys[i] == all->keys[i - 1] ? run + 1 : 1;
    pass->tally.largest = gmr_max(pass->tally.largest, run);
  }
  return !job->failed;
}

bool gmr_shuffle_by_sorting(gmr_pass *pass) {
  gmr_job *job = pass->job;
  shuffle work = {pass};
  work.table.pairs.queue.value_size = pass->op->value_size;
  if (pass->round.table && pass->op->combiner == GMR_NO_COMBINER) {
    work.table.pairs.order_words = pass->op->over == GMR_OVER_EDGES ? GMR_ORDER_WORDS : 1;
  }
  for (size_t i = 0; i < pass->supply.count && !job->failed; i++) {
    if (!map_feed(&work, &pass->supply.feeds[i])) {
      gmr_stop(job,
               "a map emitted other pairs when it ran again; it must not depend on what it writes");
    }
  }
  if (pass->round.collect) finish_collection(&work);
  if (!pass->round.table) {
    gmr_free_pairs(job, &work.table.pairs);
    return !job->failed;
  }
  if (!job->failed) finish_table(&work);
  gmr_empty_table(job, pass->round.table);
  work.table.next = pass->round.table->next;
  *pass->round.table = work.table;
  return !job->failed;
}
