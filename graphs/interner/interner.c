#include "graphs/interner/interner.h"

enum { MOST_NUMBERS_TAKEN = 256, MOST_CELLS_TAKEN = 2048, FETCH_AHEAD = 16, ENTRIES_AHEAD = 24 };

gmr_interner *gmr_interner_create(void) {
  gmr_interner *interner = gmr_allocate(1, sizeof *interner);
  if (!interner) return NULL;
  *interner = (gmr_interner){.long_texts.lock = PTHREAD_MUTEX_INITIALIZER};
  if (gmr_key_table_create(&interner->table)) return interner;
  free(interner);
  return NULL;
}

void gmr_interner_free(gmr_interner *interner) {
  if (!interner) return;
  gmr_key_table_free(&interner->table);
  gmr_arena_free(&interner->long_texts);
  free(interner);
}

// A batch takes as much again as it last took, so what it leaves unused stays in proportion.
static bool take_numbers(gmr_interner *interner, gmr_intern_batch *batch) {
  batch->numbers_taken = gmr_min(2 * batch->numbers_taken + 1, MOST_NUMBERS_TAKEN);
  uint64_t first = atomic_fetch_add(&interner->number_end, batch->numbers_taken);
  uint64_t end = first + batch->numbers_taken;
  if (end > GMR_MAX_VERTICES) {
    return gmr_fail(GMR_ERROR_INPUT, "the distinct ids are more than the limit of 4 billion");
  }
  if (!gmr_key_table_reserve(&interner->table, end)) return false;
  batch->spare_numbers = (gmr_range){first, end};
  return true;
}

static bool take_cells(gmr_interner *interner, gmr_intern_batch *batch, uint32_t least) {
  batch->cells_taken = gmr_max(least, gmr_min(2 * batch->cells_taken, MOST_CELLS_TAKEN));
  return gmr_arena_take(&interner->long_texts, batch->cells_taken, &batch->spare_cells);
}

// Finds the value of the batch's key `i`, and adds the key if it is new.
static bool find_or_add(gmr_interner *interner, gmr_intern_batch *batch, size_t i,
                        uint32_t *value) {
  gmr_range *numbers = &batch->spare_numbers;
  if (numbers->next == numbers->end && !take_numbers(interner, batch)) return false;
  gmr_key key = batch->keys[i];
  if (key.tail < GMR_LONG_TAIL) {
    *value = gmr_key_table_insert(&interner->table, key, numbers->next);
    numbers->next += *value == numbers->next;
    return true;
  }
  gmr_range *cells = &batch->spare_cells;
  size_t size = key.tail - GMR_LONG_TAIL;
  uint32_t needed = gmr_divide_up(sizeof(gmr_long_text) + size, GMR_CELL_SIZE);
  if (cells->end - cells->next < needed && !take_cells(interner, batch, needed)) return false;
  gmr_long_text *offered = gmr_arena_at(&interner->long_texts, cells->next);
  offered->number = numbers->next;
  memcpy(offered->text, batch->texts[i], size);
  *value = gmr_key_table_insert(&interner->table, key, cells->next);
  if (*value == cells->next) {
    cells->next += needed;
    numbers->next++;
  }
  return true;
}

static bool find_values(gmr_interner *interner, gmr_intern_batch *batch, uint32_t *values) {
  gmr_key_table_glance(&interner->table, batch->keys, batch->count, values);
  uint16_t missed[GMR_INTERN_BATCH];
  size_t count = 0;
  for (size_t i = 0; i < batch->count; i++) {
    missed[count] = (uint16_t)i;
    count += values[i] == GMR_VACANT;
  }
  for (size_t lead = 0; lead < count + FETCH_AHEAD; lead++) {
    if (lead < count) gmr_key_table_fetch(&interner->table, batch->keys[missed[lead]]);
    size_t i = lead - FETCH_AHEAD;
    if (i < count && !find_or_add(interner, batch, missed[i], &values[missed[i]])) return false;
  }
  return true;
}

// Unlike memcmp(), it reads nothing past the texts, which could be another cache miss.
GMR_SPECIALISED bool long_texts_match(const char *a, const char *b, size_t size) {
  uint64_t differences = gmr_bits_of(a + size - 8, 8) ^ gmr_bits_of(b + size - 8, 8);
  for (size_t at = 0; at + 8 < size; at += 16) {
    size_t next = gmr_min(at + 8, size - 8);
    differences |= gmr_bits_of(a + at, 8) ^ gmr_bits_of(b + at, 8);
    differences |= gmr_bits_of(a + next, 8) ^ gmr_bits_of(b + next, 8);
  }
  return !differences;
}

// Turns a long text's place into its number. Of texts with one hash, later ones take later keys.
static bool follow_place(gmr_interner *interner, gmr_intern_batch *batch, size_t i,
                         uint32_t *value) {
  gmr_key *key = &batch->keys[i];
  do {
    const gmr_long_text *found = gmr_arena_at(&interner->long_texts, *value);
    if (long_texts_match(found->text, batch->texts[i], key->tail - GMR_LONG_TAIL)) {
      *value = found->number;
      return true;
    }
    *key = gmr_key_of(&interner->table, key->head + 1, key->tail);
  } while (find_or_add(interner, batch, i, value));
  return false;
}

// A fetch that misses the TLB holds up what follows it, and fetches that nothing waits for may be
// dropped. So entries come into the cache in a tight loop of their own, which reads from each.
static void fetch_entries(const gmr_interner *interner, const gmr_intern_batch *batch,
                          const uint32_t *places) {
  for (size_t lead = 0; lead < batch->long_count + ENTRIES_AHEAD; lead++) {
    if (lead < batch->long_count) {
      size_t i = batch->long_ones[lead];
      const gmr_long_text *entry = gmr_arena_at(&interner->long_texts, places[i]);
      __builtin_prefetch(entry);
      __builtin_prefetch(entry->text + (batch->keys[i].tail - GMR_LONG_TAIL) - 1);
    }
    if (lead < ENTRIES_AHEAD) continue;
    size_t i = batch->long_ones[lead - ENTRIES_AHEAD];
    (void)*(const volatile char *)gmr_arena_at(&interner->long_texts, places[i]);
  }
}

static bool follow_places(gmr_interner *interner, gmr_intern_batch *batch, uint32_t *values) {
  fetch_entries(interner, batch, values);
  for (size_t k = 0; k < batch->long_count; k++) {
    size_t i = batch->long_ones[k];
    if (!follow_place(interner, batch, i, &values[i])) return false;
  }
  return true;
}

bool gmr_intern_flush(gmr_interner *interner, gmr_intern_batch *batch) {
  if (!batch->count) return true;
  uint32_t values[GMR_INTERN_BATCH];
  gmr_key_table_enter(&interner->table);
  bool ok = find_values(interner, batch, values) && follow_places(interner, batch, values);
  gmr_key_table_leave(&interner->table);
  for (size_t i = 0; ok && i < batch->count; i++) *batch->numbers[i] = values[i];
  batch->count = batch->long_count = 0;
  return ok;
}

bool gmr_intern(gmr_interner *interner, gmr_intern_batch *batch, gmr_span text, uint32_t *number) {
  const gmr_key_table *table = &interner->table;
  size_t size = gmr_span_size(text);
  if (size >= GMR_SHORT_TEXT) return gmr_intern_padded(interner, batch, text, number);
  const unsigned char *at = (const unsigned char *)text.begin;
  uint64_t head = 0;
  uint32_t tail = 0;
  if (size >= 4) {  // three words that may overlap, which shifts cut down to the text's own bytes
    size_t middle = gmr_min(4, size - 4);
    head = gmr_bits_of(at, 4) | gmr_bits_of(at + middle, 4) << 8 * middle;
    tail = gmr_bits_of(at + size - 4, 4) >> 8 * gmr_min(4, GMR_SHORT_TEXT - size);
  } else if (size) {
    head = at[0] | at[size / 2] << 8 * (size / 2) | at[size - 1] << 8 * (size - 1);
  }
  return gmr_intern_key(interner, batch, gmr_key_of(table, head, tail), number);
}

bool gmr_intern_fleeting(gmr_interner *interner, gmr_intern_batch *batch, gmr_span text,
                         uint32_t *number) {
  return gmr_intern(interner, batch, text, number) &&
         (gmr_span_size(text) <= GMR_SHORT_TEXT || gmr_intern_flush(interner, batch));
}
