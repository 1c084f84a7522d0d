#include "graphs/interner/table.h"

#include <sched.h>
#include <string.h>
#include <time.h>

#include "graphmr/hash.h"

// A search wraps round within its segment, so each segment can be moved alone. The table is at most
// six sevenths full, which leaves a segment 55 standard deviations of room. Just after it doubles,
// a key then takes 38 bytes, which with the edges is within the bound on the memory for loading.
enum { FIRST_BUCKETS = 1 << 8, SEGMENT_BUCKETS = GMR_HUGE_PAGE / sizeof(gmr_bucket) };

enum { FETCH_AHEAD = 32, HANDFUL_BUCKETS = FIRST_BUCKETS };

typedef uint32_t lanes __attribute__((vector_size(GMR_BUCKET_SLOTS * sizeof(uint32_t))));

GMR_SPECIALISED lanes lanes_at(const uint32_t *words) {
  lanes loaded;
  memcpy(&loaded, words, sizeof loaded);
  return loaded;
}

GMR_SPECIALISED int slots_used(const gmr_bucket *bucket) {
  lanes vacant = (lanes)(lanes_at(bucket->values) == GMR_VACANT);  // each is 0 or -1
  vacant += __builtin_shufflevector(vacant, vacant, 2, 3, 0, 1);
  return (int)(GMR_BUCKET_SLOTS + vacant[0] + vacant[1]);
}

GMR_SPECIALISED void publish(gmr_bucket *bucket, int slot, gmr_key key, uint32_t value) {
  bucket->lows[slot] = (uint32_t)key.head;
  bucket->highs[slot] = (uint32_t)(key.head >> 32);
  __atomic_store_n(&bucket->values[slot], value, __ATOMIC_RELEASE);
}

// A slot that is not yet published may match by chance, but its value is then all ones.
GMR_SPECIALISED uint32_t value_in(const gmr_bucket *bucket, gmr_key key) {
  lanes values = lanes_at(bucket->values);
  atomic_thread_fence(memory_order_acquire);
  values |= (lanes) ~((lanes_at(bucket->lows) == (uint32_t)key.head) &
                      (lanes_at(bucket->highs) == (uint32_t)(key.head >> 32)) &
                      (lanes_at(bucket->tails) == key.tail));
  values &= __builtin_shufflevector(values, values, 2, 3, 0, 1);
  return values[0] & values[1];
}

GMR_SPECIALISED uint64_t home_of(gmr_key key, uint64_t bucket_count) {
  return key.hash * bucket_count >> 32;
}

static uint64_t segment_size(uint64_t bucket_count) {
  return gmr_min(bucket_count, SEGMENT_BUCKETS);
}

static uint64_t bucket_after(const gmr_key_table *table, uint64_t at) {
  uint64_t mask = segment_size(table->bucket_count) - 1;
  return (at & ~mask) | ((at + 1) & mask);
}

static void vacate(gmr_bucket *buckets, uint64_t count) {
  memset(buckets, 0xFF, count * sizeof *buckets);
}

// A full-sized segment shares its page with nothing.
static void give_back(const gmr_bucket *segment, uint64_t size) {
  if (size == SEGMENT_BUCKETS) gmr_drop_pages(segment, GMR_HUGE_PAGE);
}

bool gmr_key_table_create(gmr_key_table *table) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  uint64_t seed = gmr_hash((uintptr_t)table, (uint64_t)now.tv_nsec);
  *table = (gmr_key_table){.seeds = {seed, gmr_mix(seed)},
                           .buckets = gmr_allocate(FIRST_BUCKETS, sizeof(gmr_bucket)),
                           .bucket_count = FIRST_BUCKETS,
                           .lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP};
  if (table->buckets) vacate(table->buckets, FIRST_BUCKETS);
  return table->buckets != NULL;
}

void gmr_key_table_free(gmr_key_table *table) {
  free(table->buckets);
  table->buckets = NULL;
}

// The keys of some neighbouring buckets, each with its tail above its value.
typedef struct {
  size_t count;
  uint64_t heads[HANDFUL_BUCKETS * GMR_BUCKET_SLOTS];
  uint64_t words[HANDFUL_BUCKETS * GMR_BUCKET_SLOTS];
} handful;

// Vacant slots are copied too, and then overwritten, which is quicker than a branch.
static void take_handful(const gmr_bucket *buckets, handful *taken) {
  size_t count = 0;
  for (const gmr_bucket *bucket = buckets; bucket < buckets + HANDFUL_BUCKETS; bucket++) {
    for (int slot = 0; slot < GMR_BUCKET_SLOTS; slot++) {
      taken->heads[count + slot] = (uint64_t)bucket->highs[slot] << 32 | bucket->lows[slot];
      taken->words[count + slot] = (uint64_t)bucket->tails[slot] << 32 | bucket->values[slot];
    }
    count += slots_used(bucket);
  }
  taken->count = count;
}

// ---- Growing ----

// Hashes are in order along the table, so a segment's keys all go to a stretch twice as long.
static void move_segment(gmr_key_table *table, uint64_t segment) {
  uint64_t size = segment_size(table->bucket_count / 2);
  const gmr_bucket *old = table->old_buckets + segment * size;
  gmr_bucket *buckets = table->buckets;
  uint64_t bucket_count = table->bucket_count;
  uint64_t first = 2 * segment * size;
  vacate(buckets + first, 2 * size);
  uint8_t used[2 * SEGMENT_BUCKETS];  // a bucket that was just written is slow to read
  memset(used, 0, 2 * size);
  handful taken;
  for (uint64_t from = 0; from < size; from += HANDFUL_BUCKETS) {
    take_handful(old + from, &taken);
    for (size_t i = 0; i < taken.count; i++) {
      gmr_key key = gmr_key_of(table, taken.heads[i], taken.words[i] >> 32);
      uint64_t at = home_of(key, bucket_count);
      while (used[at - first] == GMR_BUCKET_SLOTS) at = bucket_after(table, at);
      int slot = used[at - first]++;
      buckets[at].tails[slot] = key.tail;
      publish(&buckets[at], slot, key, (uint32_t)taken.words[i]);
    }
  }
  give_back(old, size);
}

static bool is_moving(const gmr_key_table *table) {
  return table->segments_moved < table->old_segments;
}

void gmr_key_table_enter(gmr_key_table *table) {
  pthread_rwlock_rdlock(&table->lock);
  while (is_moving(table)) {
    uint64_t segment = table->segments_taken++;
    if (segment >= table->old_segments) {
      sched_yield();
      continue;
    }
    move_segment(table, segment);
    if (++table->segments_moved < table->old_segments) continue;
    free(table->old_buckets);
    return;
  }
}

void gmr_key_table_leave(gmr_key_table *table) {
  pthread_rwlock_unlock(&table->lock);
}

static bool start_doubling(gmr_key_table *table) {
  gmr_bucket *buckets = gmr_allocate(2 * table->bucket_count, sizeof *buckets);
  if (!buckets) return false;
  table->old_buckets = table->buckets;
  table->old_segments = gmr_divide_up(table->bucket_count, SEGMENT_BUCKETS);
  table->segments_taken = 0;
  table->segments_moved = 0;
  table->buckets = buckets;
  table->bucket_count *= 2;
  return true;
}

static bool has_room(const gmr_key_table *table, uint64_t count) {
  return count <= table->bucket_count * GMR_BUCKET_SLOTS / 7 * 6;
}

bool gmr_key_table_reserve(gmr_key_table *table, uint64_t count) {
  bool ok = true;
  while (ok && !has_room(table, count)) {
    gmr_key_table_leave(table);
    pthread_rwlock_wrlock(&table->lock);
    ok = has_room(table, count) || is_moving(table) || start_doubling(table);
    pthread_rwlock_unlock(&table->lock);
    gmr_key_table_enter(table);
  }
  return ok;
}

// ---- Searching ----

void gmr_key_table_glance(const gmr_key_table *table, const gmr_key *keys, size_t count,
                          uint32_t *values) {
  const gmr_bucket *buckets = table->buckets;
  uint64_t bucket_count = table->bucket_count;
  for (size_t lead = 0; lead < count + FETCH_AHEAD; lead++) {
    if (lead < count) __builtin_prefetch(&buckets[home_of(keys[lead], bucket_count)]);
    size_t i = lead - FETCH_AHEAD;
    if (i < count) values[i] = value_in(&buckets[home_of(keys[i], bucket_count)], keys[i]);
  }
}

void gmr_key_table_fetch(const gmr_key_table *table, gmr_key key) {
  const gmr_bucket *home = &table->buckets[home_of(key, table->bucket_count)];
  uint32_t last = __atomic_load_n(&home->values[GMR_BUCKET_SLOTS - 1], __ATOMIC_RELAXED);
  __builtin_prefetch(home + (last != GMR_VACANT));
}

uint32_t gmr_key_table_insert(gmr_key_table *table, gmr_key key, uint32_t offered) {
  for (uint64_t at = home_of(key, table->bucket_count);;) {
    gmr_bucket *bucket = &table->buckets[at];
    // Slots are published in order, so the search below sees each one before `slot`.
    int slot = slots_used(bucket);
    atomic_thread_fence(memory_order_acquire);
    uint32_t value = value_in(bucket, key);
    if (value != GMR_VACANT) return value;
    uint32_t vacant = GMR_VACANT;
    if (slot == GMR_BUCKET_SLOTS) {
      at = bucket_after(table, at);
    } else if (__atomic_compare_exchange_n(&bucket->tails[slot], &vacant, key.tail, false,
                                           __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
      publish(bucket, slot, key, offered);
      return offered;
    }
  }
}

size_t gmr_key_table_list(const gmr_key_table *table, uint64_t *heads, uint64_t *words,
                          bool draining) {
  uint64_t size = segment_size(table->bucket_count);
  _Atomic size_t listed = 0;
#pragma omp parallel for num_threads(gmr_threads_for(table->bucket_count))
  for (uint64_t first = 0; first < table->bucket_count; first += size) {
    const gmr_bucket *segment = table->buckets + first;
    handful taken;
    for (uint64_t from = 0; from < size; from += HANDFUL_BUCKETS) {
      take_handful(segment + from, &taken);
      size_t at = atomic_fetch_add(&listed, taken.count);
      memcpy(heads + at, taken.heads, taken.count * sizeof *heads);
      memcpy(words + at, taken.words, taken.count * sizeof *words);
    }
    if (draining) give_back(segment, size);
  }
  return listed;
}
