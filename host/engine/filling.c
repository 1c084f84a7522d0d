#include "host/engine/filling.h"

#include "host/engine/exchange.h"

// Combining fewer pairs than this is not worth its launches.
enum { LEAST_COMBINED = 1 << 16 };

// A combiner that has not halved the pairs waits for this many times as many, up to a bound.
enum { PATIENCE = 64, MOST_WAITING = 1 << 26 };

static bool combines(const gmr_filling *filling) {
  return filling->pass->op->combiner != GMR_NO_COMBINER;
}

static bool group(gmr_filling *filling) {
  gmr_pass *pass = filling->pass;
  gmr_table *table = &filling->table;
  uint64_t before = table->pairs.queue.size;
  if (table->group_count == before) return gmr_ok(pass->job);
  gmr_group(&pass->job->launcher, table, pass->op, gmr_largest_input(pass));
  filling->waiting = 2 * table->group_count > before ? gmr_min(PATIENCE * before, MOST_WAITING) : 0;
  return gmr_ok(pass->job);
}

static bool open_runs(gmr_filling *filling) {
  const gmr_pairs *pairs = &filling->table.pairs;
  gmr_job *job = filling->pass->job;
  gmr_record_shape shape = {false, pairs->order_words, pairs->queue.value_size};
  return gmr_sound(&job->memory, filling->runs.stores ||
                                     gmr_open_runs(&filling->runs, shape, 1, &job->host.allowance));
}

static bool write_run(gmr_filling *filling) {
  gmr_job *job = filling->pass->job;
  gmr_pairs *pairs = &filling->table.pairs;
  pairs->keeps_order = true;
  if (open_runs(filling) &&
      (combines(filling) ? group(filling) : gmr_sort_pairs(&job->launcher, pairs))) {
    gmr_spill_pairs(&job->host, &pairs->queue, &filling->runs);
  }
  gmr_free_pairs(&job->memory, pairs);
  filling->table.group_count = 0;
  return gmr_ok(job);
}

bool gmr_spill_filling(gmr_filling *filling) {
  gmr_run_short(&filling->pass->job->host);
  return write_run(filling);
}

// Combining is worth going on with while it frees half the room.
bool gmr_take_numbered_batch(gmr_filling *filling) {
  gmr_job *job = filling->pass->job;
  const gmr_pairs *pairs = &filling->table.pairs;
  uint64_t size = pairs->queue.size;
  bool is_full = gmr_pairs_that_fit(job->memory.device, pairs) < size / 4;
  filling->has_numbers |= size > 0;
  uint64_t combined = filling->table.group_count;
  uint64_t due = combined + gmr_max(combined, filling->waiting);
  if (combines(filling) && (is_full || size > gmr_max(due, LEAST_COMBINED))) group(filling);
  return is_full && gmr_pairs_that_fit(job->memory.device, pairs) < pairs->queue.size
             ? gmr_spill_filling(filling)
             : gmr_ok(job);
}

// The textbook's shuffle sorts every pair, as statistics must to count them.
static bool open_collector(gmr_filling *filling) {
  gmr_job *job = filling->pass->job;
  const gmr_operator *op = filling->pass->op;
  bool sorts_all = !combines(filling) || job->shuffle == GMR_SHUFFLE_SORT || gmr_has_stats(job);
  return gmr_sound(
      &job->memory,
      filling->texts.tables ||
          gmr_open_collector(&filling->texts, (gmr_record_shape){true, sorts_all, op->value_size},
                             gmr_combining_of(op), job->host.workspace, &job->host.allowance));
}

// The input has none, so only text that the map has made is looked at.
static bool has_zero_byte(const gmr_text_pairs *pairs, uint32_t made_from) {
  bool found = false;
#pragma omp parallel for num_threads(gmr_threads_for(4 * pairs->count)) reduction(|| : found)
  for (size_t i = 0; i < pairs->count; i++) {
    uint32_t start = gmr_first(pairs->extents[i]);
    found = found ||
            (start >= made_from && memchr(pairs->bytes + start, 0, gmr_second(pairs->extents[i])));
  }
  return found;
}

bool gmr_take_text_batch(gmr_filling *filling, uint64_t text_bytes) {
  gmr_pass *pass = filling->pass;
  gmr_job *job = pass->job;
  gmr_memory *memory = &job->memory;
  gmr_queue *queue = &filling->table.pairs.queue;
  if (!open_collector(filling)) return false;
  gmr_text_pairs pairs = {
      gmr_fetch_texts(&job->lines, &pass->texts, text_bytes),
      gmr_fetch(memory, queue->keys, 0, queue->size, sizeof(uint64_t), &filling->fetched[0]),
      queue->size,
      gmr_fetch(memory, queue->values, 0, queue->size, queue->value_size, &filling->fetched[1])};
  if (!combines(filling)) {
    pairs.order =
        gmr_fetch(memory, queue->order[0], 0, queue->size, sizeof(uint64_t), &filling->fetched[2]);
  } else if (filling->texts.runs.shape.order_words) {
    pairs.order = pairs.extents;  // any will do
  }
  queue->size = 0;
  if (gmr_ok(job) && text_bytes && has_zero_byte(&pairs, pass->texts.staged)) {
    return gmr_sound(
        memory, gmr_fail(GMR_ERROR_JOB, "%s emits a text key with a zero byte", pass->op->name));
  }
  return gmr_sound(memory, gmr_ok(job) && gmr_collect(&filling->texts, &pairs));
}

// A rank that has seen nothing must still end as the others do.
static bool finish(gmr_filling *filling) {
  enum { NUMBERS = 1, TEXTS = 2, RUNS = 4 };
  gmr_pass *pass = filling->pass;
  gmr_job *job = pass->job;
  gmr_table *table = &filling->table;
  uint64_t seen = (filling->has_numbers ? NUMBERS : 0) | (filling->texts.tables ? TEXTS : 0) |
                  (filling->runs.stores ? RUNS : 0);
  bool exchanges = gmr_exchanges(pass);
  if (exchanges && !gmr_reduce_words(job, &seen, 1, GMR_REDUCE_OR)) return false;
  if (seen & NUMBERS && seen & TEXTS) return gmr_refuse_mixed_keys(pass);
  table->everywhere = !pass->shared;
  bool fits = seen <= NUMBERS;
  if (fits && exchanges) {
    if (combines(filling)) group(filling);
    gmr_exchange_pairs(&job->memory, job->cluster, &table->pairs, &fits);
    table->group_count = 0;
  }
  if (fits) return group(filling);
  if (seen & TEXTS) {
    gmr_free_pairs(&job->memory, &table->pairs);
    gmr_sound(&job->memory, open_collector(filling) && gmr_finish_collecting(&filling->texts));
  } else {
    write_run(filling);
  }
  gmr_merge_table(&job->host, seen & TEXTS ? &filling->texts.runs : &filling->runs,
                  gmr_combining_of(pass->op), pass->shared, table);
  pass->tally.largest = gmr_max(pass->tally.largest, table->stored.largest);
  return gmr_ok(job);
}

bool gmr_finish_filling(gmr_filling *filling) {
  gmr_job *job = filling->pass->job;
  gmr_table *table = filling->pass->round.table;
  gmr_empty_table(&job->memory, table);  // which has been read, if the round also reads it
  if (gmr_ok(job)) finish(filling);
  gmr_close_runs(&filling->runs);
  gmr_close_collector(&filling->texts);
  for (size_t i = 0; i < GMR_LENGTH(filling->fetched); i++) free(filling->fetched[i].data);
  filling->table.next = table->next;
  *table = filling->table;
  return gmr_ok(job);
}
