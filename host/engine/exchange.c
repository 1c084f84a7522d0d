#include "host/engine/exchange.h"

static gmr_type type_of(const gmr_sink *sink) {
  if (sink->value_size == 4) return GMR_TYPE_UINT32;
  return sink->combiner & GMR_REAL     ? GMR_TYPE_DOUBLE
         : sink->combiner & GMR_SIGNED ? GMR_TYPE_INT64
                                       : GMR_TYPE_UINT64;
}

// The least high words, and then the least low words of the ranks that have those.
static bool reduce_u128(gmr_cluster *cluster, gmr_u128 *items, uint64_t count) {
  uint64_t *words = gmr_allocate(count, sizeof *words);
  if (!words) return false;
  for (uint64_t i = 0; i < count; i++) words[i] = items[i].high;
  bool ok = gmr_cluster_reduce(cluster, words, count, GMR_TYPE_UINT64, GMR_REDUCE_MIN);
  for (uint64_t i = 0; i < count; i++) {
    bool least = items[i].high == words[i];
    items[i].high = words[i];
    words[i] = least ? items[i].low : UINT64_MAX;
  }
  ok = ok && gmr_cluster_reduce(cluster, words, count, GMR_TYPE_UINT64, GMR_REDUCE_MIN);
  for (uint64_t i = 0; i < count; i++) items[i].low = words[i];
  free(words);
  return ok;
}

static bool reduce(gmr_cluster *cluster, const gmr_sink *sink, void *items) {
  if (sink->value_size == sizeof(gmr_u128)) return reduce_u128(cluster, items, sink->key_count);
  gmr_reduction reduction = sink->combiner & GMR_SUM     ? GMR_REDUCE_SUM
                            : sink->combiner & GMR_LEAST ? GMR_REDUCE_MIN
                                                         : GMR_REDUCE_MAX;
  return gmr_cluster_reduce(cluster, items, sink->key_count, type_of(sink), reduction);
}

bool gmr_exchange_array(gmr_memory *memory, gmr_cluster *cluster, const gmr_sink *sink) {
  if (memory->device->is_host) return gmr_sound(memory, reduce(cluster, sink, sink->into));
  uint64_t bytes = sink->key_count * sink->value_size;
  void *items = gmr_allocate(bytes, 1);
  gmr_sound(memory, items && gmr_copy_out(memory, items, sink->into, bytes) &&
                        reduce(cluster, sink, items) &&
                        gmr_copy_in(memory, sink->into, items, bytes));
  free(items);
  return !memory->failed;
}

static bool append(gmr_memory *memory, gmr_buffer *buffer, const void *from, uint64_t bytes) {
  char *room = gmr_buffer_room(buffer, bytes);
  if (!gmr_sound(memory, room != NULL) || !gmr_copy_out(memory, room, from, bytes)) return false;
  buffer->size += bytes;
  return true;
}

// Exchanges only the values of the keys that changed, a workspace at a time.
static void exchange_values(gmr_sets *sets, gmr_cluster *cluster, const gmr_sink *sink,
                            const gmr_buffer *keys) {
  gmr_launcher *launcher = sets->launcher;
  gmr_memory *memory = launcher->memory;
  const gmr_set *local = &sets->spare;
  uint32_t size = sink->value_size;
  uint64_t total = keys->size / sizeof(uint32_t);
  gmr_pairs some = {.queue.value_size = size};
  uint64_t step = gmr_max(1, gmr_min(total, gmr_device_room(memory->device) / 32));
  uint64_t *wide = gmr_allocate(step, sizeof *wide);
  gmr_buffer values = {0};
  gmr_sound(memory, wide && gmr_reserve_pairs(memory, &some, step));
  for (uint64_t first = 0; first < local->size; first += step) {
    uint64_t count = gmr_min(step, local->size - first);
    if (gmr_permute(launcher, some.queue.values, sink->into, local->list + first, count, size)) {
      append(memory, &values, some.queue.values, count * size);
    }
  }
  if (!memory->failed) gmr_sound(memory, gmr_cluster_gather(cluster, &values));
  gmr_sink quiet = {.into = sink->into,
                    .key_count = sink->key_count,
                    .combiner = sink->combiner,
                    .value_size = size};
  for (uint64_t first = 0; wide && !memory->failed && first < total; first += step) {
    some.queue.size = gmr_min(step, total - first);
    for (uint64_t i = 0; i < some.queue.size; i++) {
      wide[i] = ((const uint32_t *)keys->data)[first + i];
    }
    gmr_copy_in(memory, some.queue.keys, wide, some.queue.size * sizeof *wide);
    gmr_copy_in(memory, some.queue.values, values.data + first * size, some.queue.size * size);
    gmr_deliver(launcher, &some.queue, &quiet);
  }
  gmr_free_pairs(memory, &some);
  free(wide);
  free(values.data);
}

bool gmr_exchange_changes(gmr_sets *sets, gmr_cluster *cluster, const gmr_sink *sink, bool whole) {
  gmr_memory *memory = sets->launcher->memory;
  gmr_set *local = &sets->spare;
  gmr_buffer keys = {0};
  if (append(memory, &keys, local->list, local->size * sizeof *local->list) &&
      gmr_sound(memory, gmr_cluster_gather(cluster, &keys))) {
    uint64_t total = keys.size / sizeof(uint32_t);
    if (whole || sink->combiner & GMR_SUM || total > sink->key_count / 4) {
      gmr_exchange_array(memory, cluster, sink);
    } else {
      exchange_values(sets, cluster, sink, &keys);
    }
    gmr_add_to_set(sets, local, (const uint32_t *)keys.data, total);
  }
  free(keys.data);
  return !memory->failed;
}

typedef struct {
  gmr_cluster *cluster;
  uint64_t count;
  uint64_t *places;  // of each pair, among those to send
  uint64_t *starts;  // of each rank's
} routing;

static bool route(gmr_memory *memory, gmr_cluster *cluster, const gmr_queue *queue,
                  routing *routes) {
  uint64_t ranks = (uint64_t)cluster->size;
  *routes = (routing){cluster, queue->size, gmr_allocate(queue->size, sizeof(uint64_t)),
                      gmr_allocate_zeroed(ranks + 1, sizeof(uint64_t))};
  if (!routes->places || !routes->starts ||
      !gmr_copy_out(memory, routes->places, queue->keys, queue->size * sizeof(uint64_t))) {
    return gmr_sound(memory, false);
  }
  for (uint64_t i = 0; i < queue->size; i++) {
    routes->starts[(routes->places[i] = gmr_mix(routes->places[i]) % ranks) + 1]++;
  }
  gmr_exclusive_sum(routes->starts + 1, ranks);
  for (uint64_t i = 0; i < queue->size; i++) {
    routes->places[i] = routes->starts[routes->places[i] + 1]++;
  }
  return true;
}

// Replaces a column on the device with what arrives, and returns that.
static void *exchange_column(gmr_memory *memory, const routing *routes, void *column, size_t size,
                             uint64_t *arrived) {
  char *own = gmr_bring_home(memory, column, routes->count * size);
  char *sent = own ? gmr_allocate(routes->count, size) : NULL;
  for (uint64_t i = 0; sent && i < routes->count; i++) {
    memcpy(sent + routes->places[i] * size, own + i * size, size);
  }
  free(own);
  void *heard =
      sent ? gmr_cluster_exchange(routes->cluster, sent, routes->starts, size, arrived) : NULL;
  free(sent);
  column = gmr_sound(memory, heard != NULL) ? gmr_hold(memory, *arrived * size) : NULL;
  gmr_copy_in(memory, column, heard, *arrived * size);
  free(heard);
  return column;
}

// Each rank takes its own room off the count of what it is sent.
static bool find_if_shares_fit(gmr_memory *memory, const routing *routes, const gmr_pairs *pairs,
                               bool *fits) {
  gmr_cluster *cluster = routes->cluster;
  int64_t *excess = gmr_allocate((size_t)cluster->size, sizeof *excess);
  if (!gmr_sound(memory, excess != NULL)) return false;
  for (int rank = 0; rank < cluster->size; rank++) {
    excess[rank] = (int64_t)(routes->starts[rank + 1] - routes->starts[rank]);
  }
  excess[cluster->rank] -= (int64_t)(pairs->queue.size + gmr_pairs_that_fit(memory->device, pairs));
  bool ok = gmr_cluster_reduce(cluster, excess, cluster->size, GMR_TYPE_INT64, GMR_REDUCE_SUM);
  for (int rank = 0; rank < cluster->size; rank++) *fits &= excess[rank] <= 0;
  free(excess);
  return gmr_sound(memory, ok);
}

bool gmr_exchange_pairs(gmr_memory *memory, gmr_cluster *cluster, gmr_pairs *pairs, bool *fits) {
  gmr_queue *queue = &pairs->queue;
  routing routes = {0};
  if (gmr_reserve_pairs(memory, pairs, queue->size) && route(memory, cluster, queue, &routes) &&
      find_if_shares_fit(memory, &routes, pairs, fits) && *fits) {
    uint64_t arrived = 0;
    queue->keys = exchange_column(memory, &routes, queue->keys, sizeof(uint64_t), &arrived);
    queue->values = exchange_column(memory, &routes, queue->values, queue->value_size, &arrived);
    for (uint32_t word = 0; word < pairs->order_words; word++) {
      queue->order[word] =
          exchange_column(memory, &routes, queue->order[word], sizeof(uint64_t), &arrived);
    }
    queue->size = queue->capacity = arrived;
  }
  free(routes.places);
  free(routes.starts);
  return !memory->failed &&
         gmr_sound(memory, gmr_cluster_reduce(cluster, &pairs->key_bits, 1, GMR_TYPE_UINT64,
                                              GMR_REDUCE_OR) &&
                               gmr_cluster_reduce(cluster, pairs->order_bits, GMR_ORDER_WORDS,
                                                  GMR_TYPE_UINT64, GMR_REDUCE_OR));
}
