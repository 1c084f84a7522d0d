#include "kernels/tiles.h"

#include "base/memory.h"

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
  if (from->weight_size)
    gmr_set_word(tiler->weights, from->weight_size, to,
                 gmr_word_at(from->weights, from->weight_size, at));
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
      if (input.weight_size)
        __builtin_prefetch((const char *)input.weights + soon * input.weight_size);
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

static void filter(gmr_tiler *tiler, gmr_input *tile) {
  const gmr_input *input = tiler->input;
  const gmr_input all = *tile;
  tile->count = 0;
  for (uint64_t at = 0; at < all.count; at++) {
    uint32_t sender = input->reversed ? all.targets[at] : all.sources[at];
    bool wanted = !(input->skips_loops && all.sources[at] == all.targets[at]) &&
                  (!input->only || input->only[sender / 32] >> sender % 32 & 1);
    tiler->sources[tile->count] = all.sources[at];
    copy_edge(tiler, tile->count, &all, at);
    tile->count += wanted;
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
  if (input->weight_size)
    gmr_drop_pages((const char *)input->weights + first * input->weight_size,
                   count * input->weight_size);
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
                      .prefetch_size = input->prefetch_size};
  point_at_copies(tiler, tile);
  if (input->members) {
    list_frontier(tiler, count);
  } else if (!input->offsets) {
    for (uint64_t at = 0; input->sample_shift && at < count; at++)
      tiler->sources[at] = input->sources[(first + at) << input->sample_shift];
    if (!input->sample_shift) tile->sources = input->sources + first;
  } else if (input->offsets[input->row_count] >> input->sample_shift < 3 * input->row_count) {
    list_sources(tiler, count, 4);
  } else {
    list_sources(tiler, count, GMR_TILER_SLACK);
  }
  if (input->sample_shift) {
    const gmr_input from = *input;
    for (uint64_t at = 0; at < count; at++)
      copy_edge(tiler, at, &from, (first + at) << from.sample_shift);
  } else if (!input->members) {
    tile->targets = input->targets + first;
    if (input->weight_size)
      tile->weights = (const char *)input->weights + first * input->weight_size;
    if (input->origins) tile->origins = input->origins + first;
  }
  if (input->only || (input->skips_loops && has_loops(tile))) filter(tiler, tile);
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
