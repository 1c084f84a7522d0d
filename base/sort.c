// Most significant digit first, on the bits in which keys differ. All threads share a large range;
// the buckets then fit a cache, and each is finished by one thread, from the lowest digit if few
// are left.
#include "base/sort.h"

#include <string.h>

#include "base/memory.h"

enum {
  INSERTION_MAX = 32,
  CACHED_MAX = 1 << 16,  // pairs that one thread sorts alone
  SHARED_BITS = 10,
  CACHED_BITS = 11,
  UPWARD_BITS = 12,
  MOST_PASSES = 4,
};

typedef struct {
  int shift;
  uint64_t mask;
} digit;

static digit digit_below(int top, int bits) {
  int shift = top > bits ? top - bits : 0;
  return (digit){shift, (1ULL << (top - shift)) - 1};
}

static gmr_sortable advance(gmr_sortable pairs, size_t count, size_t size) {
  return (gmr_sortable){pairs.keys + count, (char *)pairs.values + count * size};
}

GMR_SPECIALISED void move_pair(gmr_sortable to, size_t i, gmr_sortable from, size_t j,
                               size_t size) {
  to.keys[i] = from.keys[j];
  memcpy((char *)to.values + i * size, (char *)from.values + j * size, size);
}

static void copy_pairs(gmr_sortable to, gmr_sortable from, size_t count, size_t size) {
  memcpy(to.keys, from.keys, count * sizeof *to.keys);
  memcpy(to.values, from.values, count * size);
}

static uint64_t differing_bits(const uint64_t *keys, size_t count, uint64_t reference) {
  uint64_t bits = 0;
  for (size_t i = 0; i < count; i++) bits |= keys[i] ^ reference;
  return bits;
}

static bool is_sorted(const uint64_t *keys, size_t count) {
  size_t rising = 1;
  while (rising < count && keys[rising - 1] <= keys[rising]) rising++;
  return rising >= count;
}

static void count_digits(const uint64_t *keys, size_t count, digit by, size_t *tally) {
  memset(tally, 0, (by.mask + 1) * sizeof *tally);
  for (size_t i = 0; i < count; i++) tally[keys[i] >> by.shift & by.mask]++;
}

GMR_SPECIALISED void scatter_sized(gmr_sortable to, gmr_sortable from, size_t count, digit by,
                                   size_t *next, size_t size) {
  for (size_t i = 0; i < count; i++) {
    move_pair(to, next[from.keys[i] >> by.shift & by.mask]++, from, i, size);
  }
}

static void scatter(gmr_sortable to, gmr_sortable from, size_t count, digit by, size_t *next,
                    size_t size) {
  if (size == 4) {
    scatter_sized(to, from, count, by, next, 4);
  } else {
    scatter_sized(to, from, count, by, next, 8);
  }
}

// `to` may be `from`.
GMR_SPECIALISED void insert_sized(gmr_sortable to, gmr_sortable from, size_t count, size_t size) {
  uint64_t key = 0;
  uint64_t value = 0;
  gmr_sortable held = {&key, &value};
  for (size_t i = 0; i < count; i++) {
    move_pair(held, 0, from, i, size);
    size_t j = i;
    for (; j > 0 && to.keys[j - 1] > key; j--) move_pair(to, j, to, j - 1, size);
    move_pair(to, j, held, 0, size);
  }
}

static void insert(gmr_sortable to, gmr_sortable from, size_t count, size_t size) {
  if (size == 4) {
    insert_sized(to, from, count, 4);
  } else {
    insert_sized(to, from, count, 8);
  }
}

static uint64_t sum_from(uint64_t sum, uint64_t *items, size_t count) {
  for (size_t i = 0; i < count; i++) {
    uint64_t item = items[i];
    items[i] = sum;
    sum += item;
  }
  return sum;
}

// One counting pass. Leaves in `ends` where each digit's bucket ends.
static void distribute(gmr_sortable to, gmr_sortable from, size_t count, digit by, size_t *ends,
                       size_t size) {
  count_digits(from.keys, count, by, ends);
  sum_from(0, ends, by.mask + 1);
  scatter(to, from, count, by, ends, size);
}

// Covers the bits with up to MOST_PASSES digits, from the highest, and passes over those between
// that are clear. Returns how many that takes, or 0 if more.
static int cover(uint64_t bits, int width, digit *digits) {
  int count = 0;
  for (; bits && count < MOST_PASSES; count++) {
    digits[count] = digit_below(gmr_bit_width(bits), width);
    bits &= (1ULL << digits[count].shift) - 1;
  }
  return bits ? 0 : count;
}

// A pass for each digit, from the lowest, with nothing to mispredict. Returns where the pairs are.
GMR_SPECIALISED gmr_sortable pass_upwards(gmr_sortable from, gmr_sortable to, size_t count,
                                          const digit *digits, int passes, size_t size) {
  uint32_t next[MOST_PASSES][1 << UPWARD_BITS];
  for (int pass = 0; pass < passes; pass++) {
    memset(next[pass], 0, (digits[pass].mask + 1) * sizeof **next);
  }
  for (size_t i = 0; i < count; i++) {
    uint64_t key = from.keys[i];
    if (i % 8 == 0) {  // scattering would wait for each of these lines in turn
      __builtin_prefetch(&to.keys[i], true);
      __builtin_prefetch((char *)to.values + i * size, true);
      __builtin_prefetch((char *)from.values + i * size);
    }
#pragma GCC unroll 4
    for (int pass = 0; pass < MOST_PASSES; pass++) {
      if (pass < passes) next[pass][key >> digits[pass].shift & digits[pass].mask]++;
    }
  }
  for (int pass = passes - 1; pass >= 0; pass--) {
    const digit by = digits[pass];
    uint32_t *places = next[pass];
    for (uint32_t bucket = 0, sum = 0; bucket <= by.mask; bucket++) {
      uint32_t held = places[bucket];
      places[bucket] = sum;
      sum += held;
    }
    for (size_t i = 0; i < count; i++) {
      move_pair(to, places[from.keys[i] >> by.shift & by.mask]++, from, i, size);
    }
    gmr_sortable emptied = from;
    from = to;
    to = emptied;
  }
  return from;
}

// False if the keys differ in too many bits. It is not inlined, so that its tables do not add up
// on the stack as sort_alone() recurs.
__attribute__((noinline)) static bool sort_upwards(gmr_sortable data, gmr_sortable other,
                                                   size_t count, size_t size, uint64_t differing,
                                                   gmr_sortable home) {
  digit digits[MOST_PASSES] = {{0}};
  int width = (int)gmr_min(UPWARD_BITS, gmr_bit_width(count));
  int passes = count <= CACHED_MAX ? cover(differing, width, digits) : 0;
  if (passes == 0) return false;
  while (width > 1 && cover(differing, width - 1, digits) == passes) width--;
  cover(differing, width, digits);
  gmr_sortable sorted = size == 4 ? pass_upwards(data, other, count, digits, passes, 4)
                                  : pass_upwards(data, other, count, digits, passes, 8);
  if (sorted.keys != home.keys) copy_pairs(home, sorted, count, size);
  return true;
}

// Sorts the pairs in `data`, and leaves them there or, if `move` is set, in `other`.
static void sort_alone(gmr_sortable data, gmr_sortable other, size_t count, size_t size,
                       bool move) {
  gmr_sortable home = move ? other : data;
  if (count <= INSERTION_MAX) {
    insert(home, data, count, size);
    return;
  }
  if (is_sorted(data.keys, count)) {
    if (move) copy_pairs(other, data, count, size);
    return;
  }
  uint64_t differing = differing_bits(data.keys, count, data.keys[0]);
  if (sort_upwards(data, other, count, size, differing, home)) return;
  size_t ends[1 << CACHED_BITS];
  int top = gmr_bit_width(differing);
  int bits = (int)gmr_min(CACHED_BITS, gmr_bit_width(count > CACHED_MAX ? count >> 12 : count));
  digit by = digit_below(top, bits);
  distribute(other, data, count, by, ends, size);
  size_t start = 0;
  for (size_t bucket = 0; by.shift && bucket <= by.mask; start = ends[bucket++]) {
    if (ends[bucket] - start <= INSERTION_MAX) continue;
    sort_alone(advance(other, start, size), advance(data, start, size), ends[bucket] - start, size,
               false);
  }
  insert(home, other, count, size);  // finishes all the small buckets in one sweep
}

void gmr_place_buckets(uint64_t *next, int threads, size_t buckets, uint64_t *starts) {
  uint64_t place = 0;
  for (size_t bucket = 0; bucket < buckets; bucket++) {
    starts[bucket] = place;
    for (int thread = 0; thread < threads; thread++) {
      uint64_t held = next[thread * buckets + bucket];
      next[thread * buckets + bucket] = place;
      place += held;
    }
  }
  starts[buckets] = place;
}

// Scatters on all threads, and leaves in `starts` where each bucket starts.
static bool distribute_shared(gmr_sortable to, gmr_sortable from, size_t count, digit by,
                              size_t *starts, size_t size) {
  int threads = gmr_threads_for(count);
  size_t buckets = by.mask + 1;
  size_t *next = gmr_allocate(threads * buckets, sizeof *next);
  if (!next) return false;
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    size_t first = gmr_share(count, thread, threads);
    count_digits(from.keys + first, gmr_share(count, thread + 1, threads) - first, by,
                 next + thread * buckets);
  }
  gmr_place_buckets(next, threads, buckets, starts);
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    size_t first = gmr_share(count, thread, threads);
    scatter(to, advance(from, first, size), gmr_share(count, thread + 1, threads) - first, by,
            next + thread * buckets, size);
  }
  free(next);
  return true;
}

static bool sort_shared(gmr_sortable data, gmr_sortable other, size_t count, size_t size,
                        bool move) {
  int threads = gmr_threads_for(count);
  uint64_t differing = 0;
  if (count > CACHED_MAX && !is_sorted(data.keys, count)) {
#pragma omp parallel for num_threads(threads) reduction(| : differing)
    for (size_t i = 0; i < count; i++) differing |= data.keys[i] ^ data.keys[0];
  }
  if (!differing) {
    sort_alone(data, other, count, size, move);
    return true;
  }
  int bits = (int)gmr_min(SHARED_BITS, gmr_bit_width(count) - 11);
  digit by = digit_below(gmr_bit_width(differing), bits);
  size_t starts[(1 << SHARED_BITS) + 1];
  if (!distribute_shared(other, data, count, by, starts, size)) return false;
  size_t large = gmr_max(CACHED_MAX, count / 4 / threads);
#pragma omp parallel for num_threads(threads) schedule(dynamic)
  for (size_t bucket = 0; bucket <= by.mask; bucket++) {
    size_t start = starts[bucket];
    size_t held = starts[bucket + 1] - start;
    if (held > large) continue;
    sort_alone(advance(other, start, size), advance(data, start, size), held, size, !move);
  }
  for (size_t bucket = 0; bucket <= by.mask; bucket++) {
    size_t start = starts[bucket];
    size_t held = starts[bucket + 1] - start;
    if (held <= large) continue;
    if (!sort_shared(advance(other, start, size), advance(data, start, size), held, size, !move)) {
      return false;
    }
  }
  return true;
}

bool gmr_radix_sort(gmr_sortable pairs, gmr_sortable spare, size_t count, size_t value_size) {
  return sort_shared(pairs, spare, count, value_size, false);
}

void gmr_sort_on_one_thread(gmr_sortable pairs, gmr_sortable spare, size_t count,
                            size_t value_size) {
  sort_alone(pairs, spare, count, value_size, false);
}

bool gmr_sort(gmr_sortable pairs, size_t count, size_t value_size) {
  gmr_sortable spare = {gmr_allocate(count, sizeof *spare.keys), gmr_allocate(count, value_size)};
  bool ok = spare.keys && spare.values && gmr_radix_sort(pairs, spare, count, value_size);
  free(spare.keys);
  free(spare.values);
  return ok;
}

uint64_t gmr_exclusive_sum(uint64_t *items, size_t count) {
  int threads = gmr_threads_for(count / 8);
  if (threads == 1) return sum_from(0, items, count);
  uint64_t before[GMR_MAX_THREADS];
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    uint64_t sum = 0;
    size_t last = gmr_share(count, thread + 1, threads);
    for (size_t i = gmr_share(count, thread, threads); i < last; i++) sum += items[i];
    before[thread] = sum;
  }
  uint64_t total = sum_from(0, before, threads);
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    size_t first = gmr_share(count, thread, threads);
    sum_from(before[thread], items + first, gmr_share(count, thread + 1, threads) - first);
  }
  return total;
}
