// A counting sort in two passes: edges go to buckets of consecutive sources, and each bucket is
// then sorted within the cache.
#include "graphs/csr.h"

#include "base/sort.h"
#include "graphmr/detail/search.h"

enum { BUCKET_COUNT_BITS = 8, BUCKET_WIDTH_BITS = 16 };

typedef struct {
  gmr_csr *csr;
  int shift;  // a source's bucket is source >> shift
  size_t bucket_count;
  uint64_t *bucket_starts;
  uint16_t *rows;  // each edge's source, within its bucket
} layout;

GMR_SPECIALISED void scatter_sized(const layout *to, const gmr_block *block,
                                   uint64_t *restrict next, uint32_t size, uint32_t block_size) {
  const gmr_block from = *block;
  const gmr_csr csr = *to->csr;
  uint16_t *rows = to->rows;
  int shift = to->shift;
  for (uint32_t i = 0; i < from.count; i++) {
    uint64_t at = next[from.sources[i] >> shift]++;
    rows[at] = (uint16_t)(from.sources[i] & ((1U << shift) - 1));
    csr.targets[at] = from.targets[i];
    gmr_set_weight(csr.weights, size, at, gmr_weight_at(from.weights, block_size, i));
  }
}

static void scatter(const layout *to, const gmr_block *block, uint64_t *next) {
  uint32_t size = to->csr->weight_size;
  if (size == 0) {
    scatter_sized(to, block, next, 0, 0);
  } else if (size == sizeof(float) && block->weight_size == size) {
    scatter_sized(to, block, next, sizeof(float), sizeof(float));
  } else {
    scatter_sized(to, block, next, size, block->weight_size);
  }
}

// Frees each block once it is scattered, so that the edges are never held twice.
static bool fill_buckets(const layout *to, gmr_chain *chain, const uint32_t *numbers) {
  int threads = gmr_threads_for(to->csr->edge_count);
  size_t count = 0;
  gmr_block **blocks = gmr_chain_blocks(chain, &count);
  size_t *firsts = gmr_allocate(threads + 1, sizeof *firsts);
  uint64_t *next = gmr_allocate_zeroed(threads * to->bucket_count, sizeof *next);
  bool ok = blocks && firsts && next;
  if (ok) {
    for (uint64_t thread = 0, block = 0, before = 0; thread <= (uint64_t)threads; thread++) {
      uint64_t share = gmr_share(to->csr->edge_count, thread, threads);
      while (block < count && before + blocks[block]->count / 2 <= share && thread > 0) {
        before += blocks[block++]->count;
      }
      firsts[thread] = block;
    }
#pragma omp parallel for num_threads(threads)
    for (int thread = 0; thread < threads; thread++) {
      uint64_t *tally = next + thread * to->bucket_count;
      for (size_t b = firsts[thread]; b < firsts[thread + 1]; b++) {
        const gmr_block block = *blocks[b];
        if (numbers) gmr_block_renumber(&block, numbers);
        for (uint32_t i = 0; i < block.count; i++) tally[block.sources[i] >> to->shift]++;
      }
    }
    gmr_place_buckets(next, threads, to->bucket_count, to->bucket_starts);
#pragma omp parallel for num_threads(threads)
    for (int thread = 0; thread < threads; thread++) {
      for (size_t b = firsts[thread]; b < firsts[thread + 1]; b++) {
        scatter(to, blocks[b], next + thread * to->bucket_count);
        gmr_release(blocks[b]);
      }
    }
    *chain = (gmr_chain){0};
  }
  free(blocks);
  free(firsts);
  free(next);
  return ok;
}

// Moves a bucket's items to their rows, through `copy`. `next` starts as the rows' offsets.
GMR_SPECIALISED void permute(char *items, size_t size, const uint16_t *rows, uint64_t start,
                             uint64_t end, uint64_t *restrict next, char *copy) {
  memcpy(copy, items + start * size, (end - start) * size);
  for (uint64_t i = start; i < end; i++) {
    memcpy(items + next[rows[i]]++ * size, copy + (i - start) * size, size);
  }
}

static bool sort_bucket(const layout *in, size_t bucket, gmr_buffer *scratch) {
  const gmr_csr *csr = in->csr;
  uint64_t start = in->bucket_starts[bucket];
  uint64_t end = in->bucket_starts[bucket + 1];
  uint64_t *offsets = csr->offsets + (bucket << in->shift);
  size_t width = gmr_min(1ULL << in->shift, csr->vertex_count - (bucket << in->shift));
  memset(offsets, 0, width * sizeof *offsets);
  for (uint64_t i = start; i < end; i++) offsets[in->rows[i]]++;
  for (uint64_t row = 0, at = start; row < width; row++) {
    uint64_t degree = offsets[row];
    offsets[row] = at;
    at += degree;
  }
  uint64_t sorted = start + 1;
  while (sorted < end && in->rows[sorted - 1] <= in->rows[sorted]) sorted++;
  if (sorted >= end) return true;

  size_t bytes = width * sizeof *offsets;
  uint64_t *next =
      (uint64_t *)gmr_buffer_room(scratch, bytes + (end - start) * gmr_max(4, csr->weight_size));
  if (!next) return false;
  char *copy = (char *)(next + width);
  permute((char *)csr->targets, 4, in->rows, start, end, memcpy(next, offsets, bytes), copy);
  if (csr->weight_size == 4) {
    permute(csr->weights, 4, in->rows, start, end, memcpy(next, offsets, bytes), copy);
  }
  if (csr->weight_size == 8) {
    permute(csr->weights, 8, in->rows, start, end, memcpy(next, offsets, bytes), copy);
  }
  return true;
}

static bool sort_buckets(const layout *in) {
  bool ok = true;
#pragma omp parallel num_threads(gmr_threads_for(in->csr->edge_count + in->csr->vertex_count)) \
    reduction(&& : ok)
  {
    gmr_buffer scratch = {0};
#pragma omp for schedule(dynamic)
    for (size_t bucket = 0; bucket < in->bucket_count; bucket++) {
      ok = ok && sort_bucket(in, bucket, &scratch);
    }
    free(scratch.data);
  }
  in->csr->offsets[in->csr->vertex_count] = in->csr->edge_count;
  return ok || gmr_fail_memory();
}

bool gmr_csr_build(gmr_csr *csr, uint32_t vertex_count, gmr_chain *chain, const uint32_t *numbers) {
  *csr = (gmr_csr){.vertex_count = vertex_count, .edge_count = gmr_chain_count(chain)};
  for (const gmr_block *block = chain->first; block; block = block->next) {
    csr->weight_size = (uint32_t)gmr_max(csr->weight_size, block->weight_size);
  }
  csr->offsets = gmr_allocate((size_t)vertex_count + 1, sizeof *csr->offsets);
  csr->targets = gmr_allocate(csr->edge_count, sizeof *csr->targets);
  csr->weights = gmr_allocate(csr->edge_count, csr->weight_size);
  layout plan = {.csr = csr, .rows = gmr_allocate(csr->edge_count, sizeof *plan.rows)};
  plan.shift = (int)gmr_min(BUCKET_WIDTH_BITS, gmr_bit_width(vertex_count >> BUCKET_COUNT_BITS));
  plan.bucket_count = gmr_divide_up(vertex_count, 1ULL << plan.shift);
  plan.bucket_starts = gmr_allocate(plan.bucket_count + 1, sizeof *plan.bucket_starts);
  bool ok = csr->offsets && csr->targets && csr->weights && plan.rows && plan.bucket_starts &&
            fill_buckets(&plan, chain, numbers) && sort_buckets(&plan);
  gmr_release(plan.rows);
  free(plan.bucket_starts);
  gmr_chain_free(chain);
  if (!ok) gmr_csr_free(csr);
  return ok;
}

uint32_t gmr_csr_source(const gmr_csr *csr, uint64_t edge) {
  return (uint32_t)gmr_row_of(csr->offsets, 0, csr->vertex_count, edge);
}

void gmr_csr_free(gmr_csr *csr) {
  free(csr->offsets);
  free(csr->targets);
  free(csr->weights);
  *csr = (gmr_csr){0};
}
