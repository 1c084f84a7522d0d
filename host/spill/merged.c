#include "host/spill/merged.h"

gmr_words gmr_no_words(gmr_allowance *allowance) {
  return (gmr_words){{allowance}, {allowance}};
}

void gmr_empty_words(gmr_words *words) {
  gmr_store_empty(&words->starts);
  gmr_store_empty(&words->bytes);
  words->count = 0;
}

bool gmr_add_word(gmr_words *words, const char *text) {
  if (words->count == GMR_MAX_VERTICES) {
    return gmr_fail(GMR_ERROR_INPUT, "a job can have at most %u distinct texts", GMR_MAX_VERTICES);
  }
  size_t size = strlen(text) + 1;
  uint64_t start = gmr_store_size(&words->bytes);
  char *copy = gmr_store_put(&words->starts, &start, sizeof start)
                   ? gmr_store_append(&words->bytes, size)
                   : NULL;
  if (!copy) return false;
  words->last = memcpy(copy, text, size);
  words->count++;
  return true;
}

bool gmr_add_key(gmr_words *words, const gmr_record *record) {
  const char *text = (const char *)record->words;
  return (words->last && strcmp(words->last, text) == 0) || gmr_add_word(words, text);
}

gmr_stored_pairs gmr_no_pairs(gmr_allowance *allowance) {
  return (gmr_stored_pairs){{allowance}, {allowance}};
}

void gmr_empty_stored_pairs(gmr_stored_pairs *pairs) {
  gmr_store_empty(&pairs->keys);
  gmr_store_empty(&pairs->values);
  pairs->count = pairs->group_count = pairs->largest = 0;
}

static bool merge_all(gmr_merge *merge, gmr_record_shape shape, gmr_combining combining,
                      gmr_words *words, gmr_stored_pairs *pairs) {
  bool combines = combining.combiner != GMR_NO_COMBINER;
  uint64_t last = 0;
  uint64_t group_size = 0;
  void *total = NULL;
  for (gmr_record record; gmr_next_record(merge, &record);) {
    if (!record.words) return true;
    if (shape.has_texts && !gmr_add_key(words, &record)) break;
    uint64_t key = shape.has_texts ? words->count - 1 : *record.words;
    const void *value = record.words + record.key_words + shape.order_words;
    group_size = key == last ? group_size + 1 : 1;
    last = key;
    pairs->group_count += group_size == 1;
    pairs->largest = gmr_max(pairs->largest, group_size);
    if (combines && group_size > 1) {
      gmr_combine_on_host(combining, &(gmr_combination){total, value}, 1);
      continue;
    }
    total = gmr_store_append(&pairs->values, shape.value_size);
    if (!total || !gmr_store_put(&pairs->keys, &key, sizeof key)) break;
    gmr_copy_value(total, value, shape.value_size);
    pairs->count++;
  }
  return false;
}

bool gmr_merge_pairs(gmr_runs *runs, gmr_combining combining, uint64_t bytes,
                     const gmr_runtime *runtime, gmr_words *words, gmr_stored_pairs *pairs) {
  gmr_merge *merge = gmr_open_merge(runs, bytes, runtime);
  words->last = NULL;
  bool ok = merge && merge_all(merge, runs->shape, combining, words, pairs);
  gmr_close_merge(merge);
  return ok;
}
