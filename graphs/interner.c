// An open-addressed table over an arena of entries. Threads insert by compare-and-swap under a
// shared lock, which is taken alone only to grow.
#include "graphs/interner.h"

#include <pthread.h>
#include <stdatomic.h>

#include "base/checksum.h"
#include "base/number.h"
#include "base/sort.h"

typedef struct {
  uint32_t number;
  uint32_t size;
  char text[];
} entry;

// A slot is 0, or holds the top of a hash above the place of its entry, in words of the arena.
// Slots are probed from the top of the hash too, so growing needs no text.
enum { PLACE_BITS = 34, FIRST_SLOT_BITS = 10 };
static const uint64_t PLACE_MASK = (1ULL << PLACE_BITS) - 1;  // as a place: still being written

struct gmr_interner {
  pthread_rwlock_t lock;
  _Atomic uint64_t *slots;
  int slot_bits;
  uint32_t *arena;
  uint64_t arena_words;
  _Atomic uint64_t count;
  _Atomic uint64_t used_words;
  // What is used, plus all that the batches in progress could add.
  _Atomic uint64_t promised_count;
  _Atomic uint64_t promised_words;
};

static uint64_t words_for(size_t size) {
  return gmr_divide_up(sizeof(entry) + size, sizeof(uint32_t));
}

static entry *entry_at(const gmr_interner *interner, uint64_t place) {
  return (entry *)(interner->arena + (place & PLACE_MASK));
}

static gmr_span text_of(const entry *found) {
  return (gmr_span){found->text, found->text + found->size};
}

gmr_interner *gmr_interner_create(void) {
  gmr_interner *interner = gmr_allocate_zeroed(1, sizeof *interner);
  if (!interner) return NULL;
  interner->lock = (pthread_rwlock_t)PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
  interner->used_words = interner->promised_words = 1;  // so that no full slot is 0
  return interner;
}

void gmr_interner_free(gmr_interner *interner) {
  if (!interner) return;
  free(interner->slots);
  free(interner->arena);
  free(interner);
}

static uint64_t slot_room(int bits) {
  return bits ? (1ULL << bits) / 8 * 5 : 0;
}

static bool grow_slots(gmr_interner *interner) {
  int bits = (int)gmr_max(FIRST_SLOT_BITS, interner->slot_bits + 1);
  uint64_t *slots = gmr_allocate_zeroed(1ULL << bits, sizeof *slots);
  if (!slots) return false;
  for (uint64_t old = 0; interner->slots && old < 1ULL << interner->slot_bits; old++) {
    uint64_t slot = atomic_load_explicit(&interner->slots[old], memory_order_relaxed);
    if (!slot) continue;
    uint64_t at = (slot & ~PLACE_MASK) >> (64 - bits);
    while (slots[at]) at = (at + 1) & ((1ULL << bits) - 1);
    slots[at] = slot;
  }
  free(interner->slots);
  interner->slots = (_Atomic uint64_t *)slots;
  interner->slot_bits = bits;
  return true;
}

static bool grow(gmr_interner *interner) {
  uint64_t words = interner->promised_words;
  if (words >= PLACE_MASK)
    return gmr_fail(GMR_ERROR_INPUT, "the distinct ids take more than 64 GiB");
  while (interner->promised_count > slot_room(interner->slot_bits)) {
    if (!grow_slots(interner)) return false;
  }
  if (words <= interner->arena_words) return true;
  words = gmr_min(2 * words, PLACE_MASK);
  uint32_t *arena = gmr_allocate(words, sizeof *arena);
  if (!arena) return false;
  if (interner->arena) memcpy(arena, interner->arena, interner->used_words * sizeof *arena);
  free(interner->arena);
  interner->arena = arena;
  interner->arena_words = words;
  return true;
}

// Takes the shared lock, with room for this much more.
static bool enter(gmr_interner *interner, uint64_t count, uint64_t words) {
  count = interner->promised_count += count;
  words = interner->promised_words += words;
  pthread_rwlock_rdlock(&interner->lock);
  if (count <= slot_room(interner->slot_bits) && words <= interner->arena_words) return true;
  pthread_rwlock_unlock(&interner->lock);
  pthread_rwlock_wrlock(&interner->lock);
  bool ok = grow(interner);
  pthread_rwlock_unlock(&interner->lock);
  if (ok) pthread_rwlock_rdlock(&interner->lock);
  return ok;
}

// Returns the text's entry. `added` says whether it is new.
static const entry *find_or_add(gmr_interner *interner, gmr_span text, uint64_t tag, bool *added) {
  size_t size = gmr_span_size(text);
  uint64_t mask = (1ULL << interner->slot_bits) - 1;
  for (uint64_t at = tag >> (64 - interner->slot_bits);; at = (at + 1) & mask) {
    _Atomic uint64_t *slot = &interner->slots[at];
    uint64_t held = atomic_load_explicit(slot, memory_order_acquire);
    *added = !held && atomic_compare_exchange_strong(slot, &held, tag | PLACE_MASK);
    if (*added) {
      uint64_t place = atomic_fetch_add(&interner->used_words, words_for(size));
      entry *made = entry_at(interner, place);
      made->number = (uint32_t)interner->count++;
      made->size = (uint32_t)size;
      memcpy(made->text, text.begin, size);
      atomic_store_explicit(slot, tag | place, memory_order_release);
      return made;
    }
    if ((held & ~PLACE_MASK) != tag) continue;
    while (held == (tag | PLACE_MASK)) held = atomic_load_explicit(slot, memory_order_acquire);
    const entry *found = entry_at(interner, held);
    if (found->size == size && memcmp(found->text, text.begin, size) == 0) return found;
  }
}

bool gmr_intern_flush(gmr_interner *interner, gmr_intern_batch *batch) {
  size_t count = batch->count;
  batch->count = 0;
  if (!count) return true;
  uint64_t spare_count = count;
  uint64_t spare_words = 0;
  for (size_t i = 0; i < count; i++) spare_words += words_for(gmr_span_size(batch->texts[i]));
  if (!enter(interner, spare_count, spare_words)) return false;
  uint64_t tags[GMR_INTERN_BATCH];
  int shift = 64 - interner->slot_bits;
  for (size_t i = 0; i < count; i++) {
    // The seed is an address, so that no file can be made to collide.
    tags[i] =
        gmr_hash_bytes(batch->texts[i].begin, gmr_span_size(batch->texts[i]), (uintptr_t)interner) &
        ~PLACE_MASK;
    __builtin_prefetch(&interner->slots[tags[i] >> shift]);
  }
  for (size_t i = 0; i < count; i++) {
    uint64_t held = atomic_load_explicit(&interner->slots[tags[i] >> shift], memory_order_relaxed);
    __builtin_prefetch(entry_at(interner, gmr_min(held & PLACE_MASK, interner->arena_words - 1)));
  }
  for (size_t i = 0; i < count; i++) {
    bool added = false;
    const entry *found = find_or_add(interner, batch->texts[i], tags[i], &added);
    *batch->numbers[i] = found->number;
    spare_count -= added;
    spare_words -= added ? words_for(found->size) : 0;
  }
  pthread_rwlock_unlock(&interner->lock);
  interner->promised_words -= spare_words;
  return (interner->promised_count -= spare_count) <= GMR_MAX_VERTICES ||
         gmr_fail(GMR_ERROR_INPUT, "there are more than %u distinct ids", GMR_MAX_VERTICES);
}

static bool learn_from_all_ranks(gmr_interner *interner, gmr_cluster *cluster) {
  if (cluster->size == 1) return true;
  gmr_buffer entries = {0};
  if (interner->arena)
    gmr_put_bytes(&entries, interner->arena + 1, (interner->used_words - 1) * sizeof(uint32_t));
  bool ok = gmr_cluster_gather(cluster, &entries);
  gmr_intern_batch batch = {0};
  for (size_t at = 0; ok && at < entries.size;) {
    entry *heard = (entry *)(entries.data + at);
    ok = gmr_intern(interner, &batch, text_of(heard), &heard->number);
    at += words_for(heard->size) * sizeof(uint32_t);
  }
  ok = ok && gmr_intern_flush(interner, &batch);
  free(entries.data);
  return ok;
}

// The entries on their way into order.
typedef struct {
  const gmr_interner *interner;
  uint64_t *keys;
  uint64_t *places;
  gmr_sortable spare;
} ordering;

static gmr_span ordered_text(const void *from, uint32_t index) {
  const ordering *order = from;
  return text_of(entry_at(order->interner, order->places[index]));
}

static bool sort_range(const ordering *order, size_t first, size_t count) {
  return gmr_radix_sort((gmr_sortable){order->keys + first, order->places + first}, order->spare,
                        count, sizeof *order->places);
}

static int compare_places(const void *a, const void *b, void *interner) {
  const entry *left = entry_at(interner, *(const uint64_t *)a);
  const entry *right = entry_at(interner, *(const uint64_t *)b);
  int order = memcmp(left->text, right->text, gmr_min(left->size, right->size));
  return order ? order : (int)left->size - (int)right->size;
}

// Sorts texts that share their first `depth` bytes by the next eight, and so on down.
static bool order_as_bytes(const ordering *order, size_t first, size_t count, size_t depth) {
  enum { DEEPEST = 256 };
  if (depth > DEEPEST) {
    qsort_r(order->places + first, count, sizeof *order->places, compare_places,
            (void *)order->interner);
    return true;
  }
  for (size_t i = first; i < first + count; i++) {
    const entry *next = entry_at(order->interner, order->places[i]);
    uint64_t key = 0;
    if (next->size > depth)
      memcpy(&key, next->text + depth, gmr_min(sizeof key, next->size - depth));
    order->keys[i] = __builtin_bswap64(key);
  }
  bool ok = sort_range(order, first, count);
  for (size_t run = first, next = first; ok && run < first + count; run = next) {
    while (next < first + count && order->keys[next] == order->keys[run]) next++;
    ok = next - run == 1 || order_as_bytes(order, run, next - run, depth + sizeof(uint64_t));
  }
  return ok;
}

// If every text is a plain integer, stores each as its key, with the negative ones first.
static bool key_as_integers(const ordering *order, size_t count, size_t *negatives) {
  for (size_t i = 0; i < count; i++) {
    uint64_t key = 0;
    uint64_t place = order->places[i];
    bool negative = false;
    if (!gmr_parse_plain_integer(text_of(entry_at(order->interner, place)), &key, &negative))
      return false;
    size_t at = negative ? (*negatives)++ : i;
    order->keys[i] = key;
    order->keys[i] = order->keys[at];
    order->places[i] = order->places[at];
    order->keys[at] = key;
    order->places[at] = place;
  }
  return true;
}

static bool sort_entries(const ordering *order, bool numeric, gmr_ids *ids) {
  size_t negatives = 0;
  if (!numeric || !key_as_integers(order, ids->count, &negatives)) {
    ids->kind = GMR_IDS_TEXT;
    return order_as_bytes(order, 0, ids->count, 0);
  }
  if (!sort_range(order, 0, negatives) || !sort_range(order, negatives, ids->count - negatives))
    return false;
  bool has_large = ids->count > negatives && order->keys[ids->count - 1] > INT64_MAX;
  ids->kind = !negatives ? GMR_IDS_UNSIGNED : has_large ? GMR_IDS_WIDE : GMR_IDS_SIGNED;
  return true;
}

uint32_t *gmr_interner_order(gmr_interner *interner, gmr_cluster *cluster, bool numeric,
                             gmr_ids *ids) {
  if (!learn_from_all_ranks(interner, cluster)) return NULL;
  free(interner->slots);
  interner->slots = NULL;
  uint32_t count = ids->count = (uint32_t)interner->count;
  ordering order = {interner,
                    gmr_allocate(count, 8),
                    gmr_allocate(count, 8),
                    {gmr_allocate(count, 8), gmr_allocate(count, 8)}};
  bool ok = order.keys && order.places && order.spare.keys && order.spare.values;
  for (uint64_t i = 0, place = 1; ok && i < count; i++) {
    order.places[i] = place;
    place += words_for(entry_at(interner, place)->size);
  }
  ok = ok && sort_entries(&order, numeric, ids);
  free(order.spare.keys);
  free(order.spare.values);
  ids->numbers = order.keys;
  if (ok && gmr_ids_are_text(ids)) {
    free(ids->numbers);
    ids->numbers = NULL;
    ok = gmr_texts_create(&ids->texts, count, ordered_text, &order);
  }
  uint32_t *positions = ok ? gmr_allocate(count, sizeof *positions) : NULL;
  if (positions) {
#pragma omp parallel for num_threads(gmr_threads_for(count))
    for (uint32_t i = 0; i < count; i++) positions[entry_at(interner, order.places[i])->number] = i;
  }
  free(order.places);
  return positions;
}
