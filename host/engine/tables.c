#include "host/engine/tables.h"

#include "kernels/ops/engine.h"

// Other pairs are sorted through a permutation, which then moves their values once.
static bool sorts_directly(const gmr_pairs *pairs) {
  return pairs->order_words == 0 && (pairs->queue.value_size == 4 || pairs->queue.value_size == 8);
}

// Sorting takes a second key and value, or places for both. Grouping takes a run's number too.
uint64_t gmr_pairs_that_fit(const gmr_device *device, const gmr_pairs *pairs) {
  uint64_t room = gmr_device_room(device);
  uint64_t held = sizeof(uint64_t) * (1 + pairs->order_words) + pairs->queue.value_size;
  uint64_t cost = held + gmr_max(sorts_directly(pairs) ? 0 : 24, 16 + pairs->queue.value_size) + 1;
  uint64_t all = (room - gmr_min(room, GMR_SORT_OVERHEAD) + pairs->queue.capacity * held) / cost;
  all = gmr_min(all, UINT32_MAX - 1);
  return all - gmr_min(all, pairs->queue.size);
}

static void grow_column(gmr_memory *memory, void *address, const gmr_queue *queue,
                        uint64_t capacity, uint64_t size) {
  void *old = NULL;
  memcpy((void *)&old, address, sizeof old);
  if (queue->size == 0) gmr_let_go(memory, old);
  void *grown = gmr_hold(memory, capacity * size);
  if (queue->size > 0) {
    if (grown) {
      gmr_sound(memory,
                memory->device->backend->copy(memory->device, grown, old, queue->size * size));
    }
    gmr_let_go(memory, old);
  }
  memcpy(address, (const void *)&grown, sizeof grown);
}

bool gmr_reserve_pairs(gmr_memory *memory, gmr_pairs *pairs, uint64_t capacity) {
  gmr_queue *queue = &pairs->queue;
  if (capacity <= queue->capacity && queue->keys) return !memory->failed;
  if (capacity >= UINT32_MAX) {
    gmr_misuse(memory, "one item emits 2^32 or more pairs");
  }
  grow_column(memory, (void *)&queue->keys, queue, capacity, sizeof(uint64_t));
  grow_column(memory, (void *)&queue->values, queue, capacity, queue->value_size);
  for (uint32_t word = 0; word < pairs->order_words; word++) {
    grow_column(memory, (void *)&queue->order[word], queue, capacity, sizeof(uint64_t));
  }
  queue->capacity = capacity;
  return !memory->failed;
}

static void free_order(gmr_memory *memory, gmr_pairs *pairs) {
  for (int word = 0; word < GMR_ORDER_WORDS; word++) {
    gmr_let_go(memory, pairs->queue.order[word]);
    pairs->queue.order[word] = NULL;
  }
}

void gmr_free_pairs(gmr_memory *memory, gmr_pairs *pairs) {
  gmr_let_go(memory, pairs->queue.keys);
  gmr_let_go(memory, pairs->queue.values);
  free_order(memory, pairs);
  *pairs =
      (gmr_pairs){.queue.value_size = pairs->queue.value_size, .order_words = pairs->order_words};
}

static gmr_sortable hold_sortable(gmr_memory *memory, uint64_t count, uint32_t value_size) {
  uint64_t *keys = gmr_hold(memory, count * sizeof *keys);
  return (gmr_sortable){keys, gmr_hold(memory, count * value_size)};
}

static bool sort_with_spare(gmr_memory *memory, gmr_sortable *pairs, uint64_t count,
                            uint32_t value_size, uint64_t bits) {
  gmr_sortable spare = hold_sortable(memory, count, value_size);
  if (!memory->failed) {
    gmr_sound(memory, memory->device->backend->sort(memory->device, pairs, &spare, count,
                                                    value_size, bits));
  }
  gmr_let_go(memory, spare.keys);
  gmr_let_go(memory, spare.values);
  return !memory->failed;
}

// Stable sorts, from the last word of the order to the key.
static void sort_by_places(gmr_launcher *launcher, gmr_pairs *pairs) {
  gmr_memory *memory = launcher->memory;
  gmr_queue *queue = &pairs->queue;
  gmr_sortable places = hold_sortable(memory, queue->size, sizeof(uint32_t));
  gmr_step(launcher, &number_places_operator.map, &(permutation){.places = places.values},
           queue->size);
  for (int word = (int)pairs->order_words - 1; word >= -1; word--) {
    uint64_t bits = word < 0 ? pairs->key_bits : pairs->order_bits[word];
    if (word >= 0 && !bits) continue;
    gmr_permute(launcher, places.keys, word < 0 ? queue->keys : queue->order[word], places.values,
                queue->size, sizeof(uint64_t));
    sort_with_spare(memory, &places, queue->size, sizeof(uint32_t), bits);
  }
  if (!pairs->keeps_order) free_order(memory, pairs);
  for (int word = 0; word < GMR_ORDER_WORDS && queue->order[word]; word++) {
    uint64_t *spare = queue->keys;
    gmr_permute(launcher, spare, queue->order[word], places.values, queue->size, sizeof *spare);
    queue->keys = queue->order[word];
    queue->order[word] = spare;
  }
  gmr_let_go(memory, queue->keys);
  queue->keys = places.keys;
  void *values = gmr_hold(memory, queue->size * queue->value_size);
  gmr_permute(launcher, values, queue->values, places.values, queue->size, queue->value_size);
  gmr_let_go(memory, queue->values);
  gmr_let_go(memory, places.values);
  queue->values = values;
}

bool gmr_sort_pairs(gmr_launcher *launcher, gmr_pairs *pairs) {
  gmr_memory *memory = launcher->memory;
  gmr_queue *queue = &pairs->queue;
  if (memory->failed || queue->size < 2) return !memory->failed;
  queue->capacity = queue->size;  // its arrays may be swapped for ones that just fit
  if (!sorts_directly(pairs)) {
    sort_by_places(launcher, pairs);
    return !memory->failed;
  }
  gmr_sortable sorted = {queue->keys, queue->values};
  sort_with_spare(memory, &sorted, queue->size, queue->value_size, pairs->key_bits);
  queue->keys = sorted.keys;
  queue->values = sorted.values;
  return !memory->failed;
}

static void measure_groups(gmr_launcher *launcher, const runs *found, uint64_t *largest) {
  gmr_memory *memory = launcher->memory;
  gmr_sink sink = {gmr_hold(memory, sizeof *largest), 1, GMR_GREATEST, sizeof *largest};
  gmr_copy_in(memory, sink.into, largest, sizeof *largest);
  gmr_launch(launcher, &measure_runs_operator.map, found,
             &(gmr_input){GMR_VERTICES, 0, found->count}, sink);
  gmr_copy_out(memory, largest, sink.into, sizeof *largest);
  gmr_let_go(memory, sink.into);
}

// Leaves the combination of each run in its first pair.
static void fold_runs(gmr_launcher *launcher, const gmr_queue *queue, const gmr_operator *op) {
  gmr_fold fold = {queue->keys, queue->values, queue->size, 1, op->combiner, queue->value_size};
  const gmr_kernel *kernel =
      op->combiner == GMR_OWN_COMBINER ? &op->fold->kernel : &fold_u128_operator.map;
  for (; fold.stride < fold.count; fold.stride *= GMR_FOLD_FAN) {
    gmr_step(launcher, kernel, &fold, gmr_divide_up(fold.count, fold.stride * GMR_FOLD_FAN));
  }
}

// A GPU's threads take a pair each, so that a warp's lie together. The CPU's take many.
static uint64_t count_runs(gmr_launcher *launcher, runs *found, uint64_t *spans) {
  gmr_memory *memory = launcher->memory;
  uint64_t count = 0;
  found->span = memory->device->is_host ? 32 : 1;
  *spans = gmr_divide_up(found->count, found->span) + 1;
  found->numbers = gmr_hold(memory, *spans * sizeof *found->numbers);
  if (gmr_step(launcher, &count_heads_operator.map, found, *spans)) {
    gmr_sound(memory,
              memory->device->backend->exclusive_sum(memory->device, found->numbers, *spans));
    gmr_copy_out(memory, &count, found->numbers + *spans - 1, sizeof count);
  }
  return count;
}

static bool combines_words(const runs *found) {
  return found->combiner & GMR_BUILT_IN && found->value_size <= sizeof(uint64_t);
}

static void list_runs(gmr_launcher *launcher, const runs *found, uint64_t spans, uint64_t count) {
  if (!combines_words(found)) {
    gmr_step(launcher, &list_heads_operator.map, found, spans);
    return;
  }
  const gmr_operator *carry =
      found->value_size == 4 ? &carry_narrow_operator : &carry_wide_operator;
  gmr_step(launcher, &fold_span_operator.map, found, spans);
  gmr_launch(launcher, &carry->map, found, &(gmr_input){GMR_VERTICES, 0, spans},
             (gmr_sink){found->run_values, count, found->combiner, found->value_size});
}

bool gmr_group(gmr_launcher *launcher, gmr_table *table, const gmr_operator *op,
               uint64_t *largest) {
  gmr_memory *memory = launcher->memory;
  gmr_queue *queue = &table->pairs.queue;
  if (!gmr_sort_pairs(launcher, &table->pairs) || queue->size == 0) return !memory->failed;
  bool combines = op->combiner != GMR_NO_COMBINER;
  runs found = {queue->keys, queue->size, .values = queue->values, .value_size = queue->value_size,
                .combiner = op->combiner};
  if (largest) measure_groups(launcher, &found, largest);
  uint64_t spans = 0;
  uint64_t groups = table->group_count = count_runs(launcher, &found, &spans);
  if (combines && groups == queue->size) {
    gmr_let_go(memory, found.numbers);
    return !memory->failed;
  }
  if (combines && !combines_words(&found)) fold_runs(launcher, queue, op);
  found.run_keys = gmr_hold(memory, groups * sizeof(uint64_t));
  found.run_values = combines ? gmr_hold(memory, groups * queue->value_size) : NULL;
  found.run_starts = table->group_starts =
      combines ? NULL : gmr_hold(memory, (groups + 1) * sizeof(uint64_t));
  list_runs(launcher, &found, spans, groups);
  gmr_let_go(memory, found.numbers);
  gmr_let_go(memory, queue->keys);
  queue->keys = found.run_keys;
  if (!combines) return !memory->failed;
  gmr_let_go(memory, queue->values);
  queue->values = found.run_values;
  queue->size = queue->capacity = groups;
  return !memory->failed;
}

void gmr_empty_table(gmr_memory *memory, gmr_table *table) {
  gmr_free_pairs(memory, &table->pairs);
  gmr_let_go(memory, table->group_starts);
  gmr_empty_stored_pairs(&table->stored);
  *table = (gmr_table){.next = table->next};
}
