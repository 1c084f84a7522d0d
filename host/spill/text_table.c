#include "host/spill/text_table.h"

#include "base/sort.h"

enum { LEAST_SLOTS = 64, SPARSE_SLOTS = 1 << 15, AHEAD = 16, FEW = 12 };

// A table that fits the cache is kept sparser, since a second probe is a mispredicted branch.
static size_t slots_for(size_t count) {
  size_t wanted = gmr_max(gmr_min(8 * count, SPARSE_SLOTS), count + count / 2);
  return (size_t)1 << gmr_bit_width(gmr_max(wanted, LEAST_SLOTS) - 1);
}

static bool grow_slots(gmr_text_table *table, size_t count) {
  uint64_t *slots = gmr_allocate_zeroed(count, sizeof *slots);
  if (!slots) return false;
  for (size_t old = 0; old < table->slot_count; old++) {
    if (!table->slots[old]) continue;
    size_t at = gmr_first(table->slots[old]);
    while (slots[at & (count - 1)]) at++;
    slots[at & (count - 1)] = table->slots[old];
  }
  gmr_release(table->slots);
  table->slots = slots;
  table->slot_count = count;
  return true;
}

bool gmr_reserve_texts(gmr_text_table *table, size_t more, bool found) {
  size_t needed = table->count + more;
  size_t slots = found ? slots_for(needed) : 0;
  return gmr_grow_large(&table->entries, &table->capacity, needed,
                        table->stride * sizeof(uint64_t)) &&
         (slots <= table->slot_count || grow_slots(table, slots));
}

// A word of zeros follows, so that comparing `size` bytes never starts past the end.
uint64_t *gmr_add_long_text(gmr_text_table *table, const char *text, uint32_t size) {
  gmr_buffer *all = &table->long_texts;
  size_t padded = (size / sizeof(uint64_t) + 1) * sizeof(uint64_t);
  if (!gmr_grow_large(&all->data, &all->capacity, all->size + padded, 1)) return NULL;
  memset(mempcpy(all->data + all->size, text, size), 0, padded - size);
  uint64_t *entry = gmr_entry_at(table, table->count++);
  memcpy(entry, text, sizeof *entry);
  entry[1] = ~(uint64_t)all->size;
  all->size += padded;
  table->longest = gmr_max(table->longest, size);
  return entry;
}

bool gmr_has_long_text(const gmr_text_table *table, const uint64_t *entry, const char *text,
                       uint32_t size) {
  if (!gmr_is_long(entry) || ~entry[1] + size >= table->long_texts.size) return false;
  const char *held = gmr_entry_text(table, entry);
  return !held[size] && memcmp(held, text, size) == 0;
}

// Sorting takes the slots' place.
uint64_t gmr_text_table_cost(const gmr_text_table *table, size_t more) {
  uint64_t sorting = 2 * (sizeof(uint64_t) + sizeof(uint32_t));
  return (table->count + more) * (table->stride * sizeof(uint64_t) + sorting) +
         table->long_texts.size;
}

// ---- Sorting, a word of the texts at a time ----

typedef struct {
  const gmr_text_table *table;
  bool ordered;
  gmr_sortable items;  // the entries' numbers, under their current words
  gmr_sortable spare;
} sorter;

// The depth of the order word, which settles ties between equal texts.
static const size_t AFTER_TEXT = SIZE_MAX;

static void load_words(const sorter *work, size_t first, size_t end, size_t depth) {
  const uint32_t *numbers = work->items.values;
  for (size_t i = first; i < end; i++) {
    const uint64_t *entry = gmr_entry_at(work->table, numbers[i]);
    const uint64_t *text =
        depth == 0 ? entry : (const uint64_t *)gmr_entry_text(work->table, entry);
    work->items.keys[i] = depth == AFTER_TEXT ? entry[GMR_NAME_WORDS] : gmr_text_order(text[depth]);
  }
}

static void sort_words(const sorter *work, size_t first, size_t end) {
  uint64_t *keys = work->items.keys;
  uint32_t *numbers = work->items.values;
  if (end - first > FEW) {
    gmr_sort_on_one_thread((gmr_sortable){keys + first, numbers + first}, work->spare, end - first,
                           sizeof *numbers);
    return;
  }
  for (size_t i = first + 1; i < end; i++) {
    uint64_t key = keys[i];
    uint32_t number = numbers[i];
    size_t to = i;
    for (; to > first && keys[to - 1] > key; to--) {
      keys[to] = keys[to - 1];
      numbers[to] = numbers[to - 1];
    }
    keys[to] = key;
    numbers[to] = number;
  }
}

// Sorts entries that agree before word `depth`. It recurs on all but the largest group of ties, so
// that long texts need no deep stack.
static void sort_texts(const sorter *work, size_t first, size_t end, size_t depth) {
  const uint64_t *keys = work->items.keys;
  const uint32_t *numbers = work->items.values;
  while (end - first > 1) {
    load_words(work, first, end, depth);
    sort_words(work, first, end);
    if (depth == AFTER_TEXT) return;
    size_t largest[3] = {first, first, depth};
    for (size_t start = first, stop = first, fetched = first; start < end; start = stop) {
      while (stop < end && keys[stop] == keys[start]) stop++;
      bool ended = !(keys[start] & 0xFF);
      if (stop - start == 1 || (ended && !work->ordered)) continue;
      for (fetched = gmr_max(fetched, start); fetched < gmr_min(start + 2 * (size_t)AHEAD, end);) {
        __builtin_prefetch(gmr_entry_at(work->table, numbers[fetched++]));
      }
      if (2 * (stop - start) > end - first) {
        memcpy(largest, (size_t[]){start, stop, ended ? AFTER_TEXT : depth + 1}, sizeof largest);
      } else {
        sort_texts(work, start, stop, ended ? AFTER_TEXT : depth + 1);
      }
    }
    first = largest[0];
    end = largest[1];
    depth = largest[2];
  }
}

static bool write_entries(const gmr_text_table *table, const uint32_t *numbers,
                          gmr_byte_store *store) {
  size_t payload = table->stride - GMR_NAME_WORDS;
  for (size_t i = 0; i < table->count; i++) {
    if (i + AHEAD < table->count) {
      __builtin_prefetch(gmr_entry_at(table, numbers[i + AHEAD]));
      __builtin_prefetch(gmr_entry_at(table, numbers[i + AHEAD] + (size_t)1) - 1);
      __builtin_prefetch(gmr_entry_text(table, gmr_entry_at(table, numbers[i + AHEAD / 2])));
    }
    const uint64_t *entry = gmr_entry_at(table, numbers[i]);
    const uint64_t *text = (const uint64_t *)gmr_entry_text(table, entry);
    size_t words = 1;
    while (!gmr_ends_text(&text[words - 1])) words++;
    uint64_t *record = gmr_store_append(store, (words + payload) * sizeof *record);
    if (!record) return false;
    gmr_copy_words(record, text, words);
    gmr_copy_words(record + words, entry + GMR_NAME_WORDS, payload);
  }
  return true;
}

bool gmr_write_text_run(gmr_text_table *table, gmr_record_shape shape, gmr_byte_store *store) {
  size_t count = table->count;
  gmr_release(table->slots);
  table->slots = NULL;
  table->slot_count = 0;
  uint32_t *numbers = gmr_allocate(count, sizeof *numbers);
  sorter work = {table,
                 shape.order_words > 0,
                 {gmr_allocate(count, sizeof(uint64_t)), numbers},
                 {gmr_allocate(count, sizeof(uint64_t)), gmr_allocate(count, sizeof *numbers)}};
  bool ok = numbers && work.items.keys && work.spare.keys && work.spare.values;
  for (size_t i = 0; ok && i < count; i++) numbers[i] = (uint32_t)i;
  if (ok) sort_texts(&work, 0, count, 0);
  gmr_release(work.items.keys);
  gmr_release(work.spare.keys);
  gmr_release(work.spare.values);
  ok =
      ok &&
      gmr_store_reserve(store, count * table->stride * sizeof(uint64_t) + table->long_texts.size) &&
      write_entries(table, numbers, store);
  gmr_release(numbers);
  table->count = table->long_texts.size = 0;
  return ok;
}

void gmr_free_text_table(gmr_text_table *table) {
  gmr_release(table->entries);
  gmr_release(table->slots);
  gmr_release(table->long_texts.data);
  *table = (gmr_text_table){.stride = table->stride};
}
