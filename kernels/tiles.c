#include "kernels/tiles.h"

#include "base/memory.h"
#include "base/vectors.h"
#include "graphmr/detail/cpu.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

void gmr_start_tiles(gmr_tiler *tiler, const gmr_input *input, uint64_t first, uint64_t end) {
  const uint64_t *starts = input->members ? input->starts : input->offsets;
  tiler->input = input;
  tiler->first = tiler->started_at = first;
  tiler->end = end;
  tiler->row = starts ? gmr_row_of(starts, 0, input->row_count, first << input->sample_shift) : 0;
}

// Writes `width` copies of each row's number at a time, whatever its length, and lets the next row
// overwrite the excess. Most rows then take no branch.
GMR_SPECIALISED void list_sources(gmr_tiler *tiler, uint64_t count, int width) {
  const uint64_t *offsets = tiler->input->offsets;
  uint32_t shift = tiler->input->sample_shift;
  uint64_t before = (tiler->first << shift) - ((1ULL << shift) - 1);
  uint64_t row = tiler->row;
  for (uint64_t at = 0;; row++) {
    uint64_t end = (offsets[row + 1] - before) >> shift;
    uint64_t stop = gmr_min(end, count);
    do {
      for (int i = 0; i < width; i++) tiler->sources[at + i] = (uint32_t)row;
      at += width;
    } while (at < stop);
    if (end >= count) break;
    at = end;
  }
  tiler->row = row;
}

GMR_SPECIALISED void copy_edge(gmr_tiler *tiler, uint64_t to, const gmr_input *from, uint64_t at) {
  tiler->targets[to] = from->targets[at];
  if (from->weight_size) {
    gmr_set_word(tiler->weights, from->weight_size, to,
                 gmr_word_at(from->weights, from->weight_size, at));
  }
  if (from->origins) tiler->origins[to] = from->origins[at];
}

static void list_frontier(gmr_tiler *tiler, uint64_t count) {
  enum { AHEAD = 8 };
  const gmr_input input = *tiler->input;
  for (uint64_t at = 0, row = tiler->row;; row++) {
    if (row + 2 * (uint64_t)AHEAD < input.row_count) {
      __builtin_prefetch(&input.offsets[input.members[row + 2 * (uint64_t)AHEAD]]);
      uint64_t soon = input.offsets[input.members[row + AHEAD]];
      __builtin_prefetch(&input.targets[soon]);
      if (input.weight_size) {
        __builtin_prefetch((const char *)input.weights + soon * input.weight_size);
      }
    }
    uint32_t source = input.members[row];
    uint64_t base = input.offsets[source] + tiler->first - input.starts[row];
    for (uint64_t stop = gmr_min(input.starts[row + 1] - tiler->first, count); at < stop; at++) {
      tiler->sources[at] = source;
      copy_edge(tiler, at, &input, base + at);
    }
    tiler->row = row;
    if (at == count) return;
  }
}

static void point_at_copies(gmr_tiler *tiler, gmr_input *tile) {
  tile->sources = tiler->sources;
  tile->targets = tiler->targets;
  tile->weights = tiler->weights;
  if (tile->origins) tile->origins = tiler->origins;
}

// Lists the places of the edges from `at` on that are wanted, after `count` others.
static uint64_t choose(const gmr_input *given, const gmr_input *tile, uint64_t at, uint16_t *places,
                       uint64_t count) {
  const gmr_input input = *given;
  for (; at < tile->count; at++) {
    uint32_t source = tile->sources[at];
    uint32_t target = tile->targets[at];
    bool dropped = input.skips_loops && source == target;
    dropped |=
        input.except && gmr_has_bit(input.except, source) && gmr_has_bit(input.except, target);
    dropped |= input.only && !gmr_has_bit(input.only, input.reversed ? target : source);
    places[count] = (uint16_t)at;
    count += !dropped;
  }
  return count;
}

#ifdef __x86_64__
// A bit for each of eight vertices.
GMR_VECTOR_CODE static inline uint32_t look_up(const uint32_t *bitmap, const uint32_t *vertices) {
  __m256i all = _mm256_loadu_si256((const __m256i *)vertices);
  __m256i words = _mm256_i32gather_epi32((const int *)bitmap, _mm256_srli_epi32(all, 5), 4);
  __m256i signs = _mm256_sllv_epi32(words, _mm256_andnot_si256(all, _mm256_set1_epi32(31)));
  return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(signs));
}

// The same as choose(), where `except` is all that drops edges.
GMR_VECTOR_CODE static uint64_t choose_by_eights(const gmr_input *input, const gmr_input *tile,
                                                 uint16_t *places) {
  const gmr_input all = *tile;
  const uint32_t *except = input->except;
  uint64_t count = 0;
  uint64_t at = 0;
  for (; at + 8 <= all.count; at += 8) {
    uint32_t wanted =
        ~(look_up(except, all.sources + at) & look_up(except, all.targets + at)) & 0xFF;
    uint64_t packed = _pext_u64(0x0706050403020100U, _pdep_u64(wanted, 0x0101010101010101U) * 0xFF);
    __m128i some = _mm_cvtepu8_epi16(_mm_cvtsi64_si128((long long)packed));
    _mm_storeu_si128((__m128i *)(places + count), _mm_add_epi16(some, _mm_set1_epi16((short)at)));
    count += __builtin_popcount(wanted);
  }
  return choose(input, tile, at, places, count);
}
#else
#define choose_by_eights(input, tile, places) choose(input, tile, 0, places, 0)
#endif

static void filter(gmr_tiler *tiler, gmr_input *tile) {
  const gmr_input *input = tiler->input;
  const gmr_input all = *tile;
  uint16_t places[GMR_TILER_EDGES];
  uint64_t count = tile->count = gmr_has_vectors() && !input->only && !input->skips_loops
                                     ? choose_by_eights(input, &all, places)
                                     : choose(input, &all, 0, places, 0);
  for (uint64_t i = 0; i < count; i++) {
    tiler->sources[i] = all.sources[places[i]];
    copy_edge(tiler, i, &all, places[i]);
  }
  point_at_copies(tiler, tile);
}

static bool has_loops(const gmr_input *tile) {
  uint32_t loops = 0;
  for (uint64_t at = 0; at < tile->count; at++) loops |= tile->sources[at] == tile->targets[at];
  return loops;
}

static void drop_pages(const gmr_tiler *tiler) {
  const gmr_input *input = tiler->input;
  uint64_t first = tiler->started_at << input->sample_shift;
  uint64_t count = ((tiler->end - 1 - tiler->started_at) << input->sample_shift) + 1;
  gmr_drop_pages(input->targets + first, count * sizeof *input->targets);
  if (input->weight_size) {
    gmr_drop_pages((const char *)input->weights + first * input->weight_size,
                   count * input->weight_size);
  }
}

bool gmr_next_tile(gmr_tiler *tiler, gmr_input *tile) {
  const gmr_input *input = tiler->input;
  uint64_t first = tiler->first;
  uint64_t count = gmr_min(GMR_TILER_EDGES, tiler->end - first);
  if (count == 0) {
    if (input->mapped && !input->members && first > tiler->started_at) drop_pages(tiler);
    return false;
  }
  *tile = (gmr_input){.count = count,
                      .origins = input->origins,
                      .weight_size = input->weight_size,
                      .prefetch = input->prefetch,
                      .prefetch_size = input->prefetch_size,
                      .prefetch_twice = input->prefetch_twice};
  point_at_copies(tiler, tile);
  if (input->members) {
    list_frontier(tiler, count);
  } else if (!input->offsets) {
    for (uint64_t at = 0; input->sample_shift && at < count; at++) {
      tiler->sources[at] = input->sources[(first + at) << input->sample_shift];
    }
    if (!input->sample_shift) tile->sources = input->sources + first;
  } else if (input->offsets[input->row_count] >> input->sample_shift < 3 * input->row_count) {
    list_sources(tiler, count, 4);
  } else {
    list_sources(tiler, count, GMR_TILER_SLACK);
  }
  if (input->sample_shift) {
    const gmr_input from = *input;
    for (uint64_t at = 0; at < count; at++) {
      copy_edge(tiler, at, &from, (first + at) << from.sample_shift);
    }
  } else if (!input->members) {
    tile->targets = input->targets + first;
    if (input->weight_size) {
      tile->weights = (const char *)input->weights + first * input->weight_size;
    }
    if (input->origins) tile->origins = input->origins + first;
  }
  if (input->only || input->except || (input->skips_loops && has_loops(tile))) filter(tiler, tile);
  if (input->reversed) {
    const uint32_t *sources = tile->sources;
    tile->sources = tile->targets;
    tile->targets = sources;
  }
  tiler->first += count;
  return true;
}

uint64_t gmr_pack_edges(const gmr_input *input, uint32_t *sources, uint32_t *targets,
                        void *weights) {
  int threads = gmr_threads_for(input->count);
  uint64_t packed = 0;
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    gmr_tiler tiler;
    gmr_start_tiles(&tiler, input, input->first + gmr_share(input->count, thread, threads),
                    input->first + gmr_share(input->count, thread + 1, threads));
    for (gmr_input tile; gmr_next_tile(&tiler, &tile);) {
      uint64_t at = __atomic_fetch_add(&packed, tile.count, __ATOMIC_RELAXED);
      memcpy(sources + at, tile.sources, tile.count * sizeof *sources);
      memcpy(targets + at, tile.targets, tile.count * sizeof *targets);
      memcpy((char *)weights + at * tile.weight_size, tile.weights, tile.count * tile.weight_size);
    }
  }
  return packed;
}
