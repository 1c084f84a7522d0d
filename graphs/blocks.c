#include "graphs/blocks.h"

#include "base/failure.h"
#include "base/sort.h"
#include "graphmr/hash.h"

enum { LEAST_CAPACITY = 64, GREATEST_CAPACITY = 1 << 20 };

// The header takes the room of a few edges, so that a large block is whole huge pages.
enum { HEADER_EDGES = sizeof(gmr_block) / sizeof(uint32_t) };

void gmr_block_renumber(const gmr_block *block, const uint32_t *numbers) {
  uint32_t *sources = block->sources;
  uint32_t *targets = block->targets;
  for (uint32_t i = 0, count = block->count; i < count; i++) {
    sources[i] = numbers[sources[i]];
    targets[i] = numbers[targets[i]];
  }
}

bool gmr_chain_extend(gmr_chain *chain, uint32_t weight_size) {
  uint64_t capacity = gmr_max(LEAST_CAPACITY, chain->expected);
  if (chain->last) {
    weight_size = (uint32_t)gmr_max(weight_size, chain->last->weight_size);
    capacity = gmr_max(capacity, 2 * (uint64_t)chain->last->count);
  }
  capacity = gmr_min(capacity, GREATEST_CAPACITY - HEADER_EDGES);
  gmr_block *block = gmr_allocate(HEADER_EDGES + capacity, 2 * sizeof(uint32_t) + weight_size);
  if (!block) return false;
  uint32_t *ends = (uint32_t *)(block + 1);
  *block = (gmr_block){.capacity = (uint32_t)capacity,
                       .weight_size = weight_size,
                       .undirected = chain->undirected,
                       .sources = ends,
                       .targets = ends + capacity,
                       .weights = ends + 2 * capacity};
  gmr_chain_append(chain, &(gmr_chain){.first = block, .last = block});
  return true;
}

void gmr_chain_append(gmr_chain *chain, gmr_chain *tail) {
  if (!tail->first) return;
  *(chain->last ? &chain->last->next : &chain->first) = tail->first;
  chain->last = tail->last;
  tail->first = tail->last = NULL;
}

void gmr_chain_free(gmr_chain *chain) {
  while (chain->first) {
    gmr_block *block = chain->first;
    chain->first = block->next;
    gmr_release(block);
  }
  chain->last = NULL;
}

uint64_t gmr_chain_count(const gmr_chain *chain) {
  uint64_t count = 0;
  for (const gmr_block *block = chain->first; block; block = block->next) count += block->count;
  return count;
}

gmr_block **gmr_chain_blocks(const gmr_chain *chain, size_t *count) {
  *count = 0;
  for (const gmr_block *block = chain->first; block; block = block->next) ++*count;
  gmr_block **blocks = gmr_allocate(*count, sizeof(gmr_block *));
  gmr_block **at = blocks;
  for (gmr_block *block = chain->first; at && block; block = block->next) *at++ = block;
  return blocks;
}

bool gmr_chain_fill(gmr_chain *chain, uint64_t expected, gmr_chain_filler *fill, const void *from) {
  int parts = gmr_threads_for(expected);
  gmr_failure failure = {0};
#pragma omp parallel for ordered schedule(static, 1) num_threads(parts)
  for (int part = 0; part < parts; part++) {
    gmr_chain own = {.expected = gmr_divide_up(expected, parts)};
    gmr_keep_failure(&failure, part, fill(from, part, parts, &own));
#pragma omp ordered
    gmr_chain_append(chain, &own);
  }
  return gmr_pass_failure(&failure);
}

bool gmr_chain_mirror(gmr_chain *chain) {
  gmr_chain reversed = {0};
  bool ok = true;
  for (const gmr_block *block = chain->first; block; block = block->next) {
    for (uint32_t i = 0; ok && block->undirected && i < block->count; i++) {
      if (block->sources[i] == block->targets[i]) continue;
      ok = gmr_chain_add(&reversed, block->targets[i], block->sources[i],
                         gmr_weight_at(block->weights, block->weight_size, i));
    }
  }
  gmr_chain_append(chain, &reversed);
  return ok;
}

bool gmr_chain_unpack(gmr_chain *chain, const gmr_parcel *edges, uint64_t count) {
  bool ok = true;
  for (uint64_t i = 0; ok && i < count; i++) {
    ok = gmr_chain_add(chain, edges[i].source, edges[i].target, edges[i].weight);
  }
  return ok;
}

static size_t owner(const gmr_block *block, uint32_t i, const gmr_cluster *cluster) {
  return gmr_hash(block->sources[i], block->targets[i]) % (uint64_t)cluster->size;
}

// Sends the edges of one block, which may be NULL, and adds those that arrive.
static bool deal_block(const gmr_block *block, gmr_cluster *cluster, gmr_chain *dealt) {
  uint32_t count = block ? block->count : 0;
  uint64_t *starts = gmr_allocate_zeroed(cluster->size + 1, sizeof *starts);
  gmr_parcel *sent = gmr_allocate(count, sizeof *sent);
  gmr_parcel *heard = NULL;
  uint64_t heard_count = 0;
  if (starts && sent) {
    for (uint32_t i = 0; i < count; i++) starts[owner(block, i, cluster) + 1]++;
    gmr_exclusive_sum(starts + 1, cluster->size);
    for (uint32_t i = 0; i < count; i++) {
      sent[starts[owner(block, i, cluster) + 1]++] =
          (gmr_parcel){block->sources[i], block->targets[i],
                       gmr_weight_at(block->weights, block->weight_size, i)};
    }
    heard = gmr_cluster_exchange(cluster, sent, starts, sizeof *sent, &heard_count);
  }
  bool ok = heard && gmr_chain_unpack(dealt, heard, heard_count);
  free(starts);
  free(sent);
  free(heard);
  return ok;
}

bool gmr_chain_deal(gmr_chain *chain, gmr_cluster *cluster) {
  if (cluster->size == 1) return true;
  uint64_t turns = 0;
  for (const gmr_block *block = chain->first; block; block = block->next) turns++;
  gmr_chain dealt = {0};
  bool ok = gmr_cluster_reduce(cluster, &turns, 1, GMR_TYPE_UINT64, GMR_REDUCE_MAX);
  for (; ok && turns > 0; turns--) {
    gmr_block *block = chain->first;
    if (block) chain->first = block->next;
    ok = deal_block(block, cluster, &dealt);
    gmr_release(block);
  }
  gmr_chain_free(chain);
  *chain = dealt;
  return ok;
}
