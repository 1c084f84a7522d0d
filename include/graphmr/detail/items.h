// Not for direct use: see <graphmr/job.h>. How both back ends hand items to a map.
#ifndef GRAPHMR_DETAIL_ITEMS_H
#define GRAPHMR_DETAIL_ITEMS_H

#include "graphmr/detail/call.h"
#include "graphmr/items.h"
#include "graphmr/sum.h"

// What one call of a map asks for, besides pairs.
typedef struct gmr_requests {
  uint64_t counters[GMR_COUNTERS];
  uint64_t order[GMR_ORDER_WORDS];  // of the next pair
  uint64_t rejected;
  uint64_t text_pairs;
  uint64_t text_at;  // this thread's room for new text
  uint32_t text_left;
  uint32_t keeps;  // 0 or 1: a GPU has no registers narrower than this
  uint32_t sends;
  bool reports;  // some call has added to the round's totals
} gmr_requests;

GMR_OP void gmr_start_item(gmr_requests *requests, uint64_t item, double weight) {
  requests->order[0] = item;
  requests->order[1] = gmr_precedence(GMR_LEAST | GMR_REAL, 8, gmr_bits_of(&weight, 8));
  requests->order[2] = 0;
  requests->keeps = requests->sends = false;
}

GMR_OP uint64_t gmr_turned_pair(uint64_t pair) {
  return pair << 32 | pair >> 32;
}

GMR_OP gmr_edge gmr_listed_edge(const gmr_listed_edges *edges, uint64_t index) {
  uint32_t source = edges->sources[index];
  uint32_t target = edges->targets[index];
  gmr_edge edge = {source, target, gmr_weight_of(edges->weights, index),
                   edges->origins ? edges->origins[index] : gmr_pair(source, target)};
  return edge;
}

// Renames an edge's ends to their roots. True if they differ. Where there are no trees yet, every
// vertex is a root.
GMR_OP bool gmr_crosses(uint32_t *trees, gmr_edge *edge) {
  if (trees) {
    uint32_t above_source = gmr_peek(&trees[edge->source]);
    uint32_t above_target = gmr_peek(&trees[edge->target]);
#ifdef __CUDACC__  // on the CPU, a branch costs more than two loads from the cache
    if (above_source == above_target) return false;
#endif
    edge->source = gmr_climb(trees, edge->source, above_source);
    edge->target = gmr_climb(trees, edge->target, above_target);
  }
  return edge->source != edge->target;
}

GMR_OP uint64_t gmr_group_start(const gmr_groups *groups, uint64_t index) {
  return groups->starts ? groups->starts[index] : index;
}

#endif
