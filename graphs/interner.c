// An open-addressed table over an arena of entries. Threads insert by compare-and-swap under a
// shared lock, which is taken alone only to grow.
#include "graphs/interner.h"

#include <pthread.h>
#include <stdatomic.h>

#include "base/checksum.h"
#include "base/number.h"
#include "base/sort.h"
#include "graphmr/detail/call.h"

typedef struct {
  uint32_t number;
  uint32_t size;
  char text[];
} entry;

// A text of up to 12 bytes is its own key, so finding it costs one cache miss. A longer one's key
// has the top of a hash above the place of its entry, and a `tail` that no UTF-8 has.
typedef struct {
  uint64_t head;
  uint32_t tail;
  _Atomic uint32_t state;  // EMPTY, or CLAIMED, or else the text's number plus FIRST_NUMBER
} slot;

enum { EMPTY, CLAIMED, FIRST_NUMBER };
enum { SHORT_TEXT = 12, PLACE_BITS = 34, FIRST_SLOT_BITS = 10, STAGE_GAP = 16 };
static const uint32_t LONG_TAIL = UINT32_MAX;
static const uint64_t PLACE_MASK = (1ULL << PLACE_BITS) - 1;  // in words of the arena

struct gmr_interner {
  slot *slots;
  int slot_bits;
  uint32_t *arena;
  uint64_t arena_words;
  char apart[64];  // keeps what changes off the cache line of what is only read
  pthread_rwlock_t lock;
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
  return interner;
}

void gmr_interner_free(gmr_interner *interner) {
  if (!interner) return;
  free(interner->slots);
  free(interner->arena);
  free(interner);
}

static uint64_t slot_room(int bits) {
  return bits ? (1ULL << bits) / 4 * 3 : 0;
}

// The seed is an address, so that no file can be made to collide.
GMR_SPECIALISED slot key_of(const gmr_interner *interner, gmr_span text) {
  size_t size = gmr_span_size(text);
  const unsigned char *at = (const unsigned char *)text.begin;
  if (size > SHORT_TEXT) {
    return (slot){gmr_hash_bytes(at, size, (uintptr_t)interner) & ~PLACE_MASK, LONG_TAIL};
  }
  if (size < 4) {
    return (slot){size ? at[0] | at[size / 2] << 8 * (size / 2) | at[size - 1] << 8 * (size - 1)
                       : 0};
  }
  // Three words that may overlap, and that shifts cut down to the text's own bytes.
  size_t middle = gmr_min(4, size - 4);
  return (slot){gmr_bits_of(at, 4) | gmr_bits_of(at + middle, 4) << 8 * middle,
                (uint32_t)(gmr_bits_of(at + size - 4, 4) >> 8 * gmr_min(4, SHORT_TEXT - size))};
}

GMR_SPECIALISED uint64_t home_of(const gmr_interner *interner, const slot *key, int bits) {
  uint64_t hash = gmr_mix(gmr_mix(key->head + (uintptr_t)interner) + key->tail);
  return (key->tail == LONG_TAIL ? key->head & ~PLACE_MASK : hash) >> (64 - bits);
}

static bool grow_slots(gmr_interner *interner) {
  int bits = (int)gmr_max(FIRST_SLOT_BITS, interner->slot_bits + 1);
  slot *slots = gmr_allocate_zeroed(1ULL << bits, sizeof *slots);
  if (!slots) return false;
  for (uint64_t old = 0; interner->slots && old < 1ULL << interner->slot_bits; old++) {
    if (interner->slots[old].state == EMPTY) continue;
    uint64_t at = home_of(interner, &interner->slots[old], bits);
    while (slots[at].state != EMPTY) at = (at + 1) & ((1ULL << bits) - 1);
    memcpy(&slots[at], &interner->slots[old], sizeof *slots);
  }
  free(interner->slots);
  interner->slots = slots;
  interner->slot_bits = bits;
  return true;
}

static bool grow(gmr_interner *interner) {
  uint64_t words = interner->promised_words;
  if (words >= PLACE_MASK) {
    return gmr_fail(GMR_ERROR_INPUT, "the distinct ids take more than 64 GiB");
  }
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
  count += atomic_fetch_add(&interner->promised_count, count);
  words += atomic_fetch_add(&interner->promised_words, words);
  pthread_rwlock_rdlock(&interner->lock);
  if (count <= slot_room(interner->slot_bits) && words <= interner->arena_words) return true;
  pthread_rwlock_unlock(&interner->lock);
  pthread_rwlock_wrlock(&interner->lock);
  bool ok = grow(interner);
  pthread_rwlock_unlock(&interner->lock);
  if (ok) pthread_rwlock_rdlock(&interner->lock);
  return ok;
}

// A batch on its way through the table.
typedef struct {
  slot keys[GMR_INTERN_BATCH];
  uint64_t homes[GMR_INTERN_BATCH];
  uint64_t spare_count;  // of what was promised
  uint64_t spare_words;
} search;

static uint32_t add(gmr_interner *interner, slot *claimed, const slot *key, gmr_span text,
                    search *all) {
  size_t size = gmr_span_size(text);
  uint64_t place = atomic_fetch_add(&interner->used_words, words_for(size));
  entry *made = entry_at(interner, place);
  *made = (entry){(uint32_t)interner->count++, (uint32_t)size};
  memcpy(made->text, text.begin, size);
  claimed->head = key->head | (key->tail == LONG_TAIL ? place : 0);
  claimed->tail = key->tail;
  atomic_store_explicit(&claimed->state, made->number + FIRST_NUMBER, memory_order_release);
  all->spare_count--;
  all->spare_words -= words_for(size);
  return made->number;
}

GMR_SPECIALISED bool holds(const gmr_interner *interner, const slot *held, const slot *key,
                           gmr_span text) {
  if (key->tail != LONG_TAIL) return (held->head == key->head) & (held->tail == key->tail);
  if (held->tail != LONG_TAIL || (held->head & ~PLACE_MASK) != key->head) return false;
  const entry *found = entry_at(interner, held->head);
  return found->size == gmr_span_size(text) && memcmp(found->text, text.begin, found->size) == 0;
}

GMR_SPECIALISED uint32_t find_or_add(gmr_interner *interner, gmr_span text, search *all, size_t i) {
  uint64_t mask = (1ULL << interner->slot_bits) - 1;
  for (uint64_t at = all->homes[i];; at = (at + 1) & mask) {
    slot *held = &interner->slots[at];
    uint32_t state = atomic_load_explicit(&held->state, memory_order_acquire);
    if (state == EMPTY && atomic_compare_exchange_strong(&held->state, &state, CLAIMED)) {
      return add(interner, held, &all->keys[i], text, all);
    }
    while (state == CLAIMED) state = atomic_load_explicit(&held->state, memory_order_acquire);
    if (holds(interner, held, &all->keys[i], text)) return state - FIRST_NUMBER;
  }
}

GMR_SPECIALISED void fetch_entry(const gmr_interner *interner, const slot *key, uint64_t at) {
  for (; key->tail == LONG_TAIL; at = (at + 1) & ((1ULL << interner->slot_bits) - 1)) {
    const slot *held = &interner->slots[at];
    if (atomic_load_explicit(&held->state, memory_order_acquire) < FIRST_NUMBER) return;
    if ((held->head & ~PLACE_MASK) != key->head) continue;
    __builtin_prefetch(entry_at(interner, held->head));
    __builtin_prefetch(entry_at(interner, held->head)->text + SHORT_TEXT);
    return;
  }
}

// Three stages run a few texts apart: fetch the slot, fetch any entry, and compare.
static void number_batch(gmr_interner *interner, const gmr_intern_batch *batch, size_t count,
                         search *all) {
  for (size_t lead = 0; lead < count + 2 * (size_t)STAGE_GAP; lead++) {
    if (lead < count) {
      slot key = key_of(interner, batch->texts[lead]);
      all->keys[lead].head = key.head;
      all->keys[lead].tail = key.tail;
      all->homes[lead] = home_of(interner, &key, interner->slot_bits);
      __builtin_prefetch(&interner->slots[all->homes[lead]]);
      __builtin_prefetch(&interner->slots[all->homes[lead]] + 2);
    }
    size_t i = lead - STAGE_GAP;
    if (i < count) fetch_entry(interner, &all->keys[i], all->homes[i]);
    i -= STAGE_GAP;
    if (i < count) *batch->numbers[i] = find_or_add(interner, batch->texts[i], all, i);
  }
}

bool gmr_intern_flush(gmr_interner *interner, gmr_intern_batch *batch) {
  size_t count = batch->count;
  batch->count = 0;
  if (!count) return true;
  search all;
  all.spare_count = count;
  all.spare_words = 0;
  for (size_t i = 0; i < count; i++) all.spare_words += words_for(gmr_span_size(batch->texts[i]));
  if (!enter(interner, all.spare_count, all.spare_words)) return false;
  number_batch(interner, batch, count, &all);
  pthread_rwlock_unlock(&interner->lock);
  interner->promised_words -= all.spare_words;
  interner->promised_count -= all.spare_count;
  return interner->promised_count <= GMR_MAX_VERTICES ||
         gmr_fail(GMR_ERROR_INPUT, "there are more than %u distinct ids", GMR_MAX_VERTICES);
}

static bool learn_from_all_ranks(gmr_interner *interner, gmr_cluster *cluster) {
  if (cluster->size == 1) return true;
  gmr_buffer entries = {0};
  if (interner->arena) {
    gmr_put_bytes(&entries, interner->arena, interner->used_words * sizeof(uint32_t));
  }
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

// For loops that go through the order.
static const entry *ordered_entry(const ordering *order, size_t index) {
  size_t ahead = gmr_min(index + STAGE_GAP, order->interner->count - 1);
  __builtin_prefetch(entry_at(order->interner, order->places[ahead]));
  return entry_at(order->interner, order->places[index]);
}

static gmr_span ordered_text(const void *order, uint32_t index) {
  return text_of(ordered_entry(order, index));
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
    const entry *next = ordered_entry(order, i);
    uint64_t key = 0;
    if (next->size > depth) {
      memcpy(&key, next->text + depth, gmr_min(sizeof key, next->size - depth));
    }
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
    if (!gmr_parse_plain_integer(text_of(entry_at(order->interner, place)), &key, &negative)) {
      return false;
    }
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
  if (!sort_range(order, 0, negatives) || !sort_range(order, negatives, ids->count - negatives)) {
    return false;
  }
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
  for (uint64_t i = 0, place = 0; ok && i < count; i++) {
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
    for (uint32_t i = 0; i < count; i++) positions[ordered_entry(&order, i)->number] = i;
  }
  free(order.places);
  return positions;
}
