#include "host/spill/collector.h"

#include "base/failure.h"
#include "host/spill/text_table.h"

// Pairs go through each step a tile at a time.
enum { TILE = 512, AHEAD = 16, SMALL_TABLE = 1 << 11, PAIR_COST = 8 };

bool gmr_open_collector(gmr_collector *collector, gmr_record_shape shape, gmr_combining combining,
                        uint64_t limit, gmr_allowance *allowance) {
  size_t threads = (size_t)gmr_threads_for(limit / 4);
  *collector = (gmr_collector){.combining = combining, .limit = limit, .table_count = threads};
  if (!gmr_open_runs(&collector->runs, shape, threads, allowance)) return false;
  collector->tables = aligned_alloc(_Alignof(gmr_text_table), threads * sizeof(gmr_text_table));
  for (size_t i = 0; collector->tables && i < threads; i++) {
    collector->tables[i] = (gmr_text_table){.stride = GMR_NAME_WORDS + gmr_payload_words(shape)};
  }
  return collector->tables || gmr_fail_memory();
}

static void free_tables(gmr_collector *collector) {
  for (size_t i = 0; collector->tables && i < collector->table_count; i++) {
    gmr_free_text_table(&collector->tables[i]);
  }
}

void gmr_close_collector(gmr_collector *collector) {
  free_tables(collector);
  free(collector->tables);
  free(collector->hashes.data);
  free(collector->routes.data);
  gmr_close_runs(&collector->runs);
  *collector = (gmr_collector){0};
}

static size_t entry_count(const gmr_collector *collector) {
  size_t count = 0;
  for (size_t i = 0; i < collector->table_count; i++) count += collector->tables[i].count;
  return count;
}

static bool write_runs(gmr_collector *collector, bool is_last) {
  gmr_runs *runs = &collector->runs;
  for (size_t i = 0; i < collector->table_count; i++) {
    runs->longest = gmr_max(runs->longest, collector->tables[i].longest);
  }
  gmr_failure failure = {0};
#pragma omp parallel for num_threads(gmr_threads_for(entry_count(collector) * PAIR_COST))
  for (size_t i = 0; i < runs->store_count; i++) {
    gmr_byte_store store = runs->stores[i];  // a copy, which shares no cache line
    gmr_keep_failure(&failure, i, gmr_write_text_run(&collector->tables[i], runs->shape, &store));
    runs->stores[i] = store;
    if (is_last) gmr_free_text_table(&collector->tables[i]);
  }
  collector->epoch++;
  return gmr_pass_failure(&failure) && gmr_end_runs(runs);
}

bool gmr_finish_collecting(gmr_collector *collector) {
  return write_runs(collector, true);
}

// ---- One thread's part ----

typedef struct {
  const gmr_collector *collector;
  const gmr_text_pairs *pairs;
  size_t thread;
  gmr_text_table *table;
  uint32_t places[TILE];  // in `pairs`
  uint32_t hashes[TILE + 2 * AHEAD];
} tile;

static const char *text_at(const gmr_text_pairs *pairs, size_t place) {
  return pairs->bytes + gmr_first(pairs->extents[place]);
}

static uint32_t size_at(const gmr_text_pairs *pairs, size_t place) {
  return gmr_second(pairs->extents[place]);
}

static uint32_t serial_of(const tile *work, size_t entry) {
  return (uint32_t)(entry * work->collector->table_count + work->thread);
}

static bool add_pair(const tile *work, size_t place) {
  const gmr_text_pairs *pairs = work->pairs;
  size_t size = work->collector->runs.shape.value_size;
  gmr_serial serial = {serial_of(work, work->table->count), work->collector->epoch};
  uint64_t *entry = gmr_add_text(work->table, text_at(pairs, place), size_at(pairs, place));
  if (!entry) return false;
  uint64_t *payload = entry + GMR_NAME_WORDS;
  entry[work->table->stride - 1] = 0;
  if (pairs->order) *payload++ = pairs->order[place];
  gmr_copy_value(
      payload, pairs->serials ? (const void *)&serial : (const char *)pairs->values + place * size,
      size);
  return true;
}

// Fetches pair i's slot and, for an earlier pair whose slot has come, its likely entry. Returns
// where that one's search should start.
GMR_SPECIALISED uint32_t fetch_ahead(const tile *work, const gmr_text_table *table, size_t i) {
  size_t mask = table->slot_count - 1;
  __builtin_prefetch(&table->slots[work->hashes[i + AHEAD] & mask]);
  __builtin_prefetch(&table->slots[(work->hashes[i + AHEAD] + 2) & mask]);
  size_t at = gmr_probe(table, work->hashes[i], work->hashes[i]);
  const uint64_t *end = gmr_entry_at(table, gmr_second(table->slots[at]));
  __builtin_prefetch(end - table->stride);
  __builtin_prefetch(end - 1);
  return (uint32_t)at;
}

GMR_SPECIALISED bool find_all(tile *work, size_t count, bool fetches) {
  const gmr_text_pairs pairs = *work->pairs;
  const gmr_text_table table = *work->table;  // for its arrays, which do not move
  size_t size = work->collector->runs.shape.value_size;
  gmr_combination known[TILE];
  uint32_t starts[TILE + AHEAD];
  size_t found = 0;
  for (size_t i = 0; fetches && i < AHEAD; i++) {
    __builtin_prefetch(&table.slots[work->hashes[i] & (table.slot_count - 1)]);
  }
  for (size_t i = 0; fetches && i < AHEAD; i++) starts[i] = fetch_ahead(work, &table, i);
  for (size_t i = 0; i < count; i++) {
    if (fetches) starts[i + AHEAD] = fetch_ahead(work, &table, i + AHEAD);
    size_t place = work->places[i];
    uint32_t hash = work->hashes[i];
    uint32_t length = size_at(&pairs, place);
    uint64_t *slot = gmr_find_text(work->table, text_at(&pairs, place), length, hash,
                                   fetches ? starts[i] : hash);
    if (!*slot) {
      if (!add_pair(work, place)) return false;
      *slot = gmr_pair(hash, (uint32_t)work->table->count);
    } else if (!pairs.serials) {
      known[found++] =
          (gmr_combination){gmr_entry_at(&table, gmr_second(*slot) - 1) + GMR_NAME_WORDS,
                            (const char *)pairs.values + place * size};
    }
    if (pairs.serials) pairs.serials[place] = serial_of(work, gmr_second(*slot) - 1);
  }
  gmr_combine_on_host(work->collector->combining, known, found);
  return true;
}

static bool take_tile(tile *work, size_t count) {
  bool ok = gmr_reserve_texts(work->table, count, !work->pairs->order);
  if (ok && !work->pairs->order) {
    return work->table->count > SMALL_TABLE ? find_all(work, count, true)
                                            : find_all(work, count, false);
  }
  for (size_t i = 0; ok && i < count; i++) ok = add_pair(work, work->places[i]);
  return ok;
}

static bool take_share(tile *work, size_t first, size_t end) {
  const gmr_text_pairs *pairs = work->pairs;
  bool ok = true;
  while (ok && first < end) {
    size_t count = 0;
    for (; count < TILE && first < end; first++) {
      work->places[count] = (uint32_t)first;
      count += pairs->extents[first] != GMR_NO_TEXT;
    }
    for (size_t i = 0; !pairs->order && i < count; i++) {
      size_t place = work->places[i];
      work->hashes[i] = gmr_hash_text(text_at(pairs, place), size_at(pairs, place));
    }
    ok = take_tile(work, count);
  }
  return ok;
}

// Slots are chosen by a hash's low bits, and owners by its high ones.
static void route_share(const gmr_collector *collector, const gmr_text_pairs *pairs, size_t first,
                        size_t end) {
  uint32_t *hashes = (uint32_t *)collector->hashes.data;
  uint16_t *owners = (uint16_t *)collector->routes.data;
  size_t tables = collector->table_count;
  for (size_t place = first; place < end; place++) {
    bool absent = pairs->extents[place] == GMR_NO_TEXT;
    hashes[place] = absent ? 0 : gmr_hash_text(text_at(pairs, place), size_at(pairs, place));
    owners[place] = (uint16_t)(absent ? tables : hashes[place] * tables >> 32);
  }
}

static bool take_owned(tile *work) {
  const uint32_t *hashes = (const uint32_t *)work->collector->hashes.data;
  const uint16_t *owners = (const uint16_t *)work->collector->routes.data;
  const size_t end = work->pairs->count;
  const size_t thread = work->thread;
  bool ok = true;
  for (size_t place = 0; ok && place < end;) {
    size_t count = 0;
    for (; count < TILE && place < end; place++) {
      work->places[count] = (uint32_t)place;
      count += owners[place] == thread;
    }
    for (size_t i = 0; i < count; i++) work->hashes[i] = hashes[work->places[i]];
    ok = take_tile(work, count);
  }
  return ok;
}

// ---- A batch ----

static bool is_full(const gmr_collector *collector, size_t more) {
  size_t tables = collector->table_count;
  uint64_t bytes = 0;
  size_t longest = 0;
  for (size_t i = 0; i < tables; i++) {
    bytes += gmr_text_table_cost(&collector->tables[i], more / tables);
    longest = gmr_max(longest, collector->tables[i].count);
  }
  return longest > 0 && (bytes > collector->limit || (longest + more) * tables > INT32_MAX);
}

// Routing takes every pair to another core, so it waits until most texts prove to be new, or the
// tables have many in common.
static bool should_route(gmr_collector *collector, const gmr_text_pairs *pairs) {
  enum { MANY = 1 << 19, TOO_MANY = 1 << 22 };
  size_t entries = entry_count(collector);
  collector->routing |= entries > TOO_MANY || (entries > MANY && 2 * entries > collector->seen);
  collector->seen += pairs->count;
  return collector->routing && collector->table_count > 1 && !pairs->order;
}

bool gmr_collect(gmr_collector *collector, const gmr_text_pairs *pairs) {
  size_t tables = collector->table_count;
  if (is_full(collector, pairs->count)) {
    collector->runs.stores->allowance->limit = 0;  // memory has run out
    if (!write_runs(collector, false)) return false;
  }
  bool routes = should_route(collector, pairs);
  if (routes && !(gmr_buffer_room(&collector->hashes, pairs->count * sizeof(uint32_t)) &&
                  gmr_buffer_room(&collector->routes, pairs->count * sizeof(uint16_t)))) {
    return false;
  }
  gmr_failure failure = {0};
#pragma omp parallel num_threads(gmr_threads_for(pairs->count *PAIR_COST))
  {
    if (routes) {
#pragma omp for schedule(static)
      for (size_t i = 0; i < tables; i++) {
        route_share(collector, pairs, gmr_share(pairs->count, i, tables),
                    gmr_share(pairs->count, i + 1, tables));
      }
    }
#pragma omp for schedule(static) nowait
    for (size_t i = 0; i < tables; i++) {
      tile work = {collector, pairs, i, &collector->tables[i]};
      gmr_keep_failure(&failure, i,
                       routes ? take_owned(&work)
                              : take_share(&work, gmr_share(pairs->count, i, tables),
                                           gmr_share(pairs->count, i + 1, tables)));
    }
  }
  return gmr_pass_failure(&failure);
}
