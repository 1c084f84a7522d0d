// The table's keys and values are themselves what is sorted, so short texts are never looked up.
#include "graphs/interner/order.h"

#include "base/number.h"
#include "base/sort.h"

enum { FETCH_AHEAD = 16, DEEPEST = 256, PIECES = 256 };

// Text i has the head keys[i], and its tail above its value in words[i].
typedef struct {
  const gmr_interner *interner;
  size_t count;
  uint64_t *keys;
  uint64_t *words;
  uint64_t *spare_keys;
  uint64_t *spare_words;
} listing;

static bool list_texts(listing *all, const gmr_interner *interner, bool draining) {
  *all = (listing){.interner = interner,
                   .keys = gmr_allocate(interner->number_end, sizeof *all->keys),
                   .words = gmr_allocate(interner->number_end, sizeof *all->words)};
  if (!all->keys || !all->words) return false;
  all->count = gmr_key_table_list(&interner->table, all->keys, all->words, draining);
  return true;
}

static bool is_long(uint64_t word) {
  return word >> 32 >= GMR_LONG_TAIL;
}

static const gmr_long_text *entry_of(const listing *all, uint64_t word) {
  return gmr_arena_at(&all->interner->long_texts, (uint32_t)word);
}

// For loops that go through the texts before `end`.
GMR_SPECIALISED void fetch_ahead(const listing *all, size_t i, size_t end) {
  if (i + FETCH_AHEAD >= end || !is_long(all->words[i + FETCH_AHEAD])) return;
  __builtin_prefetch(entry_of(all, all->words[i + FETCH_AHEAD]));
  __builtin_prefetch(entry_of(all, all->words[i + FETCH_AHEAD])->text + GMR_CELL_SIZE);
}

GMR_SPECIALISED size_t size_of(uint64_t head, uint64_t word) {
  if (is_long(word)) return (word >> 32) - GMR_LONG_TAIL;
  return (gmr_bit_width(head) + 7) / 8 + (gmr_bit_width(word >> 32) + 7) / 8;
}

GMR_SPECIALISED gmr_span text_of(const listing *all, uint64_t head, uint64_t word,
                                 gmr_scratch *scratch) {
  uint32_t tail = word >> 32;
  memcpy(scratch->text, &head, sizeof head);
  memcpy(scratch->text + sizeof head, &tail, sizeof tail);
  const char *text = is_long(word) ? entry_of(all, word)->text : scratch->text;
  return (gmr_span){text, text + size_of(head, word)};
}

GMR_SPECIALISED uint32_t number_of(const listing *all, uint64_t word) {
  return is_long(word) ? entry_of(all, word)->number : (uint32_t)word;
}

static bool sort_range(const listing *all, size_t first, size_t end) {
  return gmr_radix_sort((gmr_sortable){all->keys + first, all->words + first},
                        (gmr_sortable){all->spare_keys + first, all->spare_words + first},
                        end - first, sizeof *all->words);
}

// ---- As bytes ----

// The eight bytes from `depth` on, as a number that orders as they do.
GMR_SPECIALISED uint64_t digit_of(const listing *all, size_t i, size_t depth) {
  uint64_t word = all->words[i];
  if (!is_long(word)) return __builtin_bswap64(depth ? word >> 32 : all->keys[i]);
  size_t size = size_of(0, word);
  if (size <= depth) return 0;
  size_t at = gmr_min(depth, size - 8);
  return __builtin_bswap64(gmr_bits_of(entry_of(all, word)->text + at, 8)) << 8 * (depth - at);
}

static int compare_long(const void *a, const void *b, void *all) {
  uint64_t left = *(const uint64_t *)a;
  uint64_t right = *(const uint64_t *)b;
  int order = memcmp(entry_of(all, left)->text, entry_of(all, right)->text,
                     gmr_min(size_of(0, left), size_of(0, right)));
  return order ? order : (int)size_of(0, left) - (int)size_of(0, right);
}

static bool sort_from(const listing *all, size_t first, size_t end, size_t depth);

// Sorts each run of equal keys by what follows, and leaves the keys as they were.
static bool sort_runs(const listing *all, size_t first, size_t end, size_t depth) {
  bool ok = true;
  for (size_t run = first, next = first; ok && run < end; run = next) {
    uint64_t key = all->keys[run];
    for (; next < end && all->keys[next] == key; next++) fetch_ahead(all, next, end);
    if (next - run == 1) continue;
    ok = sort_from(all, run, next, depth);
    for (size_t i = run; i < next; i++) all->keys[i] = key;
  }
  return ok;
}

// Cuts between runs into pieces. Small ones get a thread each, and large ones all the threads.
static bool share_runs(const listing *all, size_t first, size_t end, size_t depth, int threads) {
  size_t cuts[PIECES + 1] = {first};
  for (int piece = 1; piece <= PIECES; piece++) {
    size_t cut = gmr_max(cuts[piece - 1], first + gmr_share(end - first, piece, PIECES));
    while (cut < end && all->keys[cut] == all->keys[cut - 1]) cut++;
    cuts[piece] = cut;
  }
  size_t large = gmr_max(GMR_PARALLEL_MIN, (end - first) / 4 / threads);
  bool ok = true;
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(&& : ok)
  for (int piece = 0; piece < PIECES; piece++) {
    if (cuts[piece + 1] - cuts[piece] > large) continue;
    ok = ok && sort_runs(all, cuts[piece], cuts[piece + 1], depth);
  }
  for (int piece = 0; piece < PIECES; piece++) {
    if (cuts[piece + 1] - cuts[piece] <= large) continue;
    ok = ok && sort_runs(all, cuts[piece], cuts[piece + 1], depth);
  }
  return ok || gmr_fail_memory();
}

static void take_digits(const listing *all, size_t first, size_t end, size_t depth) {
  for (size_t i = first; i < end; i++) {
    fetch_ahead(all, i, end);
    all->keys[i] = digit_of(all, i, depth);
  }
}

// Sorts texts that share their first `depth` bytes by the next eight, and so on down.
static bool sort_from(const listing *all, size_t first, size_t end, size_t depth) {
  if (depth > DEEPEST) {
    qsort_r(all->words + first, end - first, sizeof *all->words, compare_long, (void *)all);
    return true;
  }
  int threads = gmr_threads_for(end - first);
  if (threads == 1) {
    take_digits(all, first, end, depth);
    return sort_range(all, first, end) && sort_runs(all, first, end, depth + 8);
  }
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    take_digits(all, first + gmr_share(end - first, thread, threads),
                first + gmr_share(end - first, thread + 1, threads), depth);
  }
  return sort_range(all, first, end) && share_runs(all, first, end, depth + 8, threads);
}

static bool order_as_bytes(listing *all, gmr_ids *ids, uint32_t *positions) {
  if (!sort_from(all, 0, all->count, 0)) return false;
  gmr_release(all->spare_words);
  uint64_t *starts = all->spare_keys;
  all->spare_keys = all->spare_words = NULL;
  ids->kind = GMR_IDS_TEXT;
  ids->texts.starts = starts;
#pragma omp parallel for num_threads(gmr_threads_for(all->count))
  for (size_t i = 0; i < all->count; i++) {
    starts[i] = size_of(__builtin_bswap64(all->keys[i]), all->words[i]) + 1;
  }
  if (!gmr_texts_place(&ids->texts, ids->count)) return false;
#pragma omp parallel for num_threads(gmr_threads_for(all->count))
  for (size_t i = 0; i < all->count; i++) {
    fetch_ahead(all, i, all->count);
    gmr_scratch scratch;
    gmr_texts_set(&ids->texts, i,
                  text_of(all, __builtin_bswap64(all->keys[i]), all->words[i], &scratch));
    positions[number_of(all, all->words[i])] = i;
  }
  return true;
}

// ---- As integers ----

// If every text is a plain integer, makes that its key, and its word its sign above its number.
static bool key_as_integers(listing *all, size_t *negatives) {
  _Atomic bool integers = true;
  size_t found = 0;
#pragma omp parallel for num_threads(gmr_threads_for(all->count)) reduction(+ : found)
  for (size_t i = 0; i < all->count; i++) {
    if (!integers) continue;
    fetch_ahead(all, i, all->count);
    gmr_scratch scratch;
    bool negative = false;
    if (!gmr_parse_plain_integer(text_of(all, all->keys[i], all->words[i], &scratch),
                                 &all->spare_keys[i], &negative)) {
      integers = false;
    }
    all->spare_words[i] = (uint64_t)negative << 32 | number_of(all, all->words[i]);
    found += negative;
  }
  if (!integers) return false;
  *all = (listing){all->interner,    all->count, all->spare_keys,
                   all->spare_words, all->keys,  all->words};
  *negatives = found;
  return true;
}

static void swap(uint64_t *items, size_t i, size_t j) {
  uint64_t item = items[i];
  items[i] = items[j];
  items[j] = item;
}

static gmr_span integer_text(const listing *all, size_t i, gmr_scratch *scratch) {
  return (gmr_span){scratch->text, all->words[i] >> 32
                                       ? gmr_print_signed(scratch->text, (int64_t)all->keys[i])
                                       : gmr_print_unsigned(scratch->text, all->keys[i])};
}

static bool print_integers(listing *all, gmr_texts *texts) {
  texts->starts = gmr_allocate(all->count + 1, sizeof *texts->starts);
  if (!texts->starts) return false;
  gmr_scratch scratch;
  for (size_t i = 0; i < all->count; i++) {
    texts->starts[i] = gmr_span_size(integer_text(all, i, &scratch)) + 1;
  }
  if (!gmr_texts_place(texts, all->count)) return false;
  for (size_t i = 0; i < all->count; i++) gmr_texts_set(texts, i, integer_text(all, i, &scratch));
  return true;
}

static bool order_as_integers(listing *all, size_t negatives, gmr_ids *ids, uint32_t *positions) {
  for (size_t i = 0, front = 0; front < negatives; i++) {
    if (!(all->words[i] >> 32)) continue;
    swap(all->keys, i, front);
    swap(all->words, i, front++);
  }
  if (!sort_range(all, 0, negatives) || !sort_range(all, negatives, all->count)) return false;
#pragma omp parallel for num_threads(gmr_threads_for(all->count))
  for (size_t i = 0; i < all->count; i++) positions[(uint32_t)all->words[i]] = i;
  bool has_large = all->count > negatives && all->keys[all->count - 1] > INT64_MAX;
  ids->kind = !negatives ? GMR_IDS_UNSIGNED : has_large ? GMR_IDS_WIDE : GMR_IDS_SIGNED;
  if (ids->kind == GMR_IDS_WIDE) return print_integers(all, &ids->texts);
  ids->numbers = all->keys;
  all->keys = NULL;
  return true;
}

// ---- On all ranks ----

static void free_listing(const listing *all) {
  gmr_release(all->keys);
  gmr_release(all->words);
  gmr_release(all->spare_keys);
  gmr_release(all->spare_words);
}

static bool learn_from_all_ranks(gmr_interner *interner, gmr_cluster *cluster) {
  if (cluster->size == 1) return true;
  listing own;
  bool ok = list_texts(&own, interner, false);
  gmr_buffer texts = {0};
  for (size_t i = 0; i < own.count; i++) {
    fetch_ahead(&own, i, own.count);
    gmr_scratch scratch;
    gmr_span text = text_of(&own, own.keys[i], own.words[i], &scratch);
    gmr_put_bytes(&texts, text.begin, gmr_span_size(text));
    gmr_put_char(&texts, '\0');
  }
  free_listing(&own);
  ok = ok && gmr_cluster_gather(cluster, &texts);
  gmr_intern_batch batch = {0};
  uint32_t unwanted = 0;
  for (size_t at = 0; ok && at < texts.size;) {
    gmr_span text = gmr_span_of(texts.data + at);
    ok = gmr_intern(interner, &batch, text, &unwanted);
    at += gmr_span_size(text) + 1;
  }
  ok = ok && gmr_intern_flush(interner, &batch);
  free(texts.data);
  return ok;
}

uint32_t *gmr_interner_order(gmr_interner *interner, gmr_cluster *cluster, bool numeric,
                             gmr_ids *ids) {
  listing all = {0};
  bool ok = learn_from_all_ranks(interner, cluster) && list_texts(&all, interner, true);
  gmr_key_table_free(&interner->table);
  ids->count = all.count;
  uint32_t *positions = NULL;
  ok = ok && (all.spare_keys = gmr_allocate(all.count + 1, sizeof *all.keys)) &&
       (all.spare_words = gmr_allocate(all.count, sizeof *all.words)) &&
       (positions = gmr_allocate(interner->number_end, sizeof *positions));
  size_t negatives = 0;
  ok = ok && (numeric && key_as_integers(&all, &negatives)
                  ? order_as_integers(&all, negatives, ids, positions)
                  : order_as_bytes(&all, ids, positions));
  free_listing(&all);
  if (ok) return positions;
  free(positions);
  return NULL;
}
