#include "host/engine/spilling.h"

#include <inttypes.h>

// Pairs cross between the device and the host in steps of so many.
enum { STEP = 1 << 14, PIECE_SHARE = 8, GREATEST_PIECE = 1 << 25 };

// Appends `count` records. The `leading` columns are the key and the order words; then the value.
static bool put_records(gmr_runs *runs, const void *const *columns, size_t leading,
                        uint64_t count) {
  size_t words = 1 + gmr_payload_words(runs->shape);
  size_t size = runs->shape.value_size;
  uint64_t *record = gmr_store_append(runs->stores, count * words * sizeof *record);
  for (uint64_t i = 0; record && i < count; i++, record += words) {
    record[words - 1] = 0;
    for (size_t word = 0; word < leading; word++) {
      record[word] = ((const uint64_t *)columns[word])[i];
    }
    gmr_copy_value(record + leading, (const char *)columns[leading] + i * size, size);
  }
  return record != NULL;
}

bool gmr_spill_pairs(gmr_host_side *host, const gmr_queue *pairs, gmr_runs *runs) {
  gmr_memory *memory = host->memory;
  size_t leading = 1 + runs->shape.order_words;
  gmr_buffer scratch[2 + GMR_ORDER_WORDS] = {0};
  for (uint64_t first = 0; first < pairs->size && !memory->failed; first += STEP) {
    uint64_t count = gmr_min(STEP, pairs->size - first);
    const void *columns[GMR_LENGTH(scratch)] = {0};
    for (size_t i = 0; i < leading; i++) {
      columns[i] = gmr_fetch(memory, i ? pairs->order[i - 1] : pairs->keys, first, count,
                             sizeof(uint64_t), &scratch[i]);
    }
    columns[leading] =
        gmr_fetch(memory, pairs->values, first, count, pairs->value_size, &scratch[leading]);
    gmr_sound(memory, !memory->failed && put_records(runs, columns, leading, count));
  }
  for (size_t i = 0; i < GMR_LENGTH(scratch); i++) free(scratch[i].data);
  return gmr_sound(memory, !memory->failed && gmr_end_runs(runs));
}

static bool merge(gmr_host_side *host, gmr_runs *runs, gmr_combining combining, bool exchanges,
                  gmr_table *table) {
  uint64_t bytes = gmr_merge_bytes(host);
  table->is_stored = true;
  table->stored = gmr_no_pairs(&host->allowance);
  bool ok = !host->memory->failed &&
            (!exchanges || gmr_share_runs(runs, table->everywhere, bytes, host->runtime)) &&
            gmr_merge_pairs(runs, combining, bytes, host->runtime, &host->words, &table->stored);
  table->group_count = table->stored.group_count;
  return gmr_sound(host->memory, ok);
}

bool gmr_merge_table(gmr_host_side *host, gmr_runs *runs, gmr_combining combining, bool shared,
                     gmr_table *table) {
  table->has_texts = runs->shape.has_texts;
  table->everywhere = !shared || table->has_texts;
  return merge(host, runs, combining, shared && host->runtime->cluster->size > 1, table);
}

// ---- Whole tables ----

static bool store_keys(gmr_memory *memory, gmr_table *table, gmr_buffer scratch[2]) {
  gmr_byte_store *store = &table->stored.keys;
  bool ok = gmr_store_reserve(store, table->pairs.queue.size * sizeof(uint64_t));
  for (uint64_t first = 0; ok && first < table->group_count; first += STEP) {
    uint64_t count = gmr_min(STEP, table->group_count - first);
    const uint64_t *keys =
        gmr_fetch(memory, table->pairs.queue.keys, first, count, sizeof *keys, &scratch[0]);
    if (!table->group_starts) {
      ok = keys && gmr_store_put(store, keys, count * sizeof *keys);
      continue;
    }
    const uint64_t *starts =
        gmr_fetch(memory, table->group_starts, first, count + 1, sizeof *starts, &scratch[1]);
    ok = keys && starts;
    for (uint64_t group = 0; ok && group < count; group++) {
      for (uint64_t at = starts[group]; ok && at < starts[group + 1]; at++) {
        ok = gmr_store_put(store, &keys[group], sizeof *keys);
      }
    }
  }
  return ok;
}

bool gmr_store_table(gmr_host_side *host, gmr_table *table) {
  gmr_memory *memory = host->memory;
  if (table->is_stored || memory->failed) return !memory->failed;
  const gmr_queue *queue = &table->pairs.queue;
  gmr_stored_pairs *stored = &table->stored;
  gmr_buffer scratch[2] = {0};
  table->is_stored = true;
  *stored = gmr_no_pairs(&host->allowance);
  stored->count = queue->size;
  stored->group_count = table->group_count;
  bool ok = store_keys(memory, table, scratch) &&
            gmr_store_reserve(&stored->values, queue->size * queue->value_size);
  for (uint64_t first = 0; ok && first < queue->size; first += STEP) {
    uint64_t count = gmr_min(STEP, queue->size - first);
    const void *values = gmr_fetch(memory, queue->values, first, count, queue->value_size, scratch);
    ok = values && gmr_store_put(&stored->values, values, count * queue->value_size);
  }
  free(scratch[0].data);
  free(scratch[1].data);
  gmr_free_pairs(memory, &table->pairs);
  gmr_let_go(memory, table->group_starts);
  table->group_starts = NULL;
  return gmr_sound(memory, ok);
}

// A key is on one rank only, so its values keep their order with no order words.
bool gmr_gather_table(gmr_host_side *host, gmr_table *table) {
  if (!gmr_store_table(host, table)) return false;
  if (table->everywhere || host->runtime->cluster->size == 1) return true;
  gmr_stored_pairs *stored = &table->stored;
  uint32_t size = table->pairs.queue.value_size;
  gmr_buffer scratch[2] = {0};
  gmr_runs runs;
  bool ok = gmr_open_runs(&runs, (gmr_record_shape){false, 0, size}, 1, &host->allowance);
  for (uint64_t first = 0; ok && first < stored->count; first += STEP) {
    uint64_t count = gmr_min(STEP, stored->count - first);
    const void *columns[] = {
        gmr_store_read(&stored->keys, first * sizeof(uint64_t), count * sizeof(uint64_t), scratch),
        gmr_store_read(&stored->values, first * size, count * size, &scratch[1])};
    ok = columns[0] && columns[1] && put_records(&runs, columns, 1, count);
  }
  free(scratch[0].data);
  free(scratch[1].data);
  gmr_empty_stored_pairs(stored);
  table->everywhere = true;
  gmr_sound(host->memory, ok && gmr_end_runs(&runs));
  ok = merge(host, &runs, (gmr_combining){GMR_NO_COMBINER}, true, table);
  gmr_close_runs(&runs);
  return ok;
}

void gmr_run_short(gmr_host_side *host) {
  if (host->memory->device->is_host) host->allowance.limit = 0;
}

bool gmr_evict_tables(gmr_host_side *host, gmr_table *tables) {
  for (gmr_table *table = tables; table; table = table->next) {
    if (table->is_stored || table->group_count == 0) continue;
    gmr_run_short(host);
    gmr_store_table(host, table);
  }
  return !host->memory->failed;
}

// ---- Groups, in pieces ----

static void unstage(gmr_memory *memory, gmr_group_reader *reader) {
  for (size_t i = 0; i < GMR_LENGTH(reader->staged); i++) {
    gmr_let_go(memory, reader->staged[i]);
    reader->staged[i] = NULL;
  }
}

void gmr_close_group_reader(gmr_memory *memory, gmr_group_reader *reader) {
  unstage(memory, reader);
  free(reader->scratch[0].data);
  free(reader->scratch[1].data);
  free(reader->keys.data);
  free(reader->starts.data);
}

// Lists the whole groups among the next `most` pairs, and more if the first is longer. Returns how
// many pairs they have, or 0 if it fails.
static uint64_t list_groups(gmr_stored_pairs *stored, gmr_group_reader *reader, uint64_t most) {
  uint64_t left = stored->count - reader->done;
  uint64_t *keys = (uint64_t *)gmr_buffer_room(&reader->keys, most * sizeof *keys);
  uint64_t *starts = (uint64_t *)gmr_buffer_room(&reader->starts, (most + 1) * sizeof *starts);
  size_t groups = 0;
  for (uint64_t first = 0; keys && starts; first += most - 1) {
    uint64_t count = gmr_min(most, left - first);
    const uint64_t *all = gmr_store_read(&stored->keys, (reader->done + first) * sizeof *all,
                                         count * sizeof *all, reader->scratch);
    if (!all) break;
    for (uint64_t i = 0; i < count; i++) {
      if (groups && all[i] == keys[groups - 1]) continue;
      keys[groups] = all[i];
      starts[groups++] = first + i;
    }
    if (first + count == left) starts[groups++] = left;
    if (groups < 2) continue;
    reader->keys.size = (groups - 1) * sizeof *keys;
    return starts[groups - 1];
  }
  return 0;
}

// The CPU reads the host's bytes where they lie, if that suits their alignment.
static const void *stage(gmr_memory *memory, const void *host, uint64_t bytes, size_t alignment,
                         void **block) {
  if (!host || (memory->device->is_host && (uintptr_t)host % alignment == 0)) return host;
  *block = gmr_hold(memory, bytes);
  gmr_copy_in(memory, *block, host, bytes);
  return *block;
}

static bool refuse_group(uint64_t count, size_t size, uint64_t room) {
  return gmr_fail(GMR_ERROR_MEMORY,
                  "one key has about %" PRIu64
                  " values, which take %s, and its reduce has room for %s; "
                  "give their channel a combiner, or raise --memory-limit",
                  count, gmr_size_text(count * size).text, gmr_size_text(room).text);
}

bool gmr_next_groups(gmr_host_side *host, gmr_table *table, gmr_group_reader *reader,
                     gmr_input *input) {
  gmr_memory *memory = host->memory;
  gmr_stored_pairs *stored = &table->stored;
  unstage(memory, reader);
  if (memory->failed || reader->done == stored->count) return false;
  size_t size = table->pairs.queue.value_size;
  uint64_t bytes = gmr_min(gmr_device_room(memory->device) / PIECE_SHARE, GREATEST_PIECE);
  uint64_t most = gmr_min(stored->count - reader->done, bytes / (2 * sizeof(uint64_t) + size));
  uint64_t count = gmr_max(most, 1);
  uint64_t groups = count;
  gmr_groups piece = {0};
  if (stored->count == stored->group_count) {
    piece.keys = gmr_store_read(&stored->keys, reader->done * sizeof *piece.keys,
                                count * sizeof *piece.keys, reader->scratch);
  } else {
    reader->keys.size = 0;
    count = list_groups(stored, reader, count + 1);
    groups = reader->keys.size / sizeof *piece.keys;
    piece =
        (gmr_groups){count ? (uint64_t *)reader->keys.data : NULL, (uint64_t *)reader->starts.data};
  }
  uint64_t room = gmr_device_room(memory->device);
  bool fits = count * size <= room || (memory->device->is_host && !stored->values.has_file);
  if (!gmr_sound(memory, piece.keys && (fits || refuse_group(count, size, room)))) return false;
  piece.values =
      gmr_store_read(&stored->values, reader->done * size, count * size, &reader->scratch[1]);
  reader->done += count;
  gmr_sound(memory, piece.values != NULL);
  piece.keys = stage(memory, piece.keys, groups * sizeof *piece.keys, 1, &reader->staged[0]);
  piece.starts =
      stage(memory, piece.starts, (groups + 1) * sizeof *piece.starts, 1, &reader->staged[1]);
  size_t alignment = table->filler ? table->filler->value_type->alignment : 1;
  piece.values = stage(memory, piece.values, count * size, alignment, &reader->staged[2]);
  *input = (gmr_input){GMR_GROUPS, 0, groups, .groups = piece};
  return !memory->failed;
}
