// Not for direct use: see <graphmr/job.h>. How both back ends hand items to a map.
#ifndef GRAPHMR_DETAIL_ITEMS_H
#define GRAPHMR_DETAIL_ITEMS_H

#include "graphmr/detail/call.h"
#include "graphmr/items.h"

// What one call of a map asks for, besides pairs.
typedef struct gmr_requests {
  uint64_t counters[GMR_COUNTERS];
  uint64_t order[GMR_ORDER_WORDS];  // of the next pair
  uint64_t rejected;
  bool keeps;
} gmr_requests;

GMR_OP void gmr_start_item(gmr_requests *requests, uint64_t item, double weight) {
  requests->order[0] = item;
  requests->order[1] = gmr_precedence(GMR_LEAST | GMR_REAL, 8, gmr_bits_of(&weight, 8));
  requests->order[2] = 0;
  requests->keeps = false;
}

GMR_OP gmr_edge gmr_make_edge(const gmr_input *input, uint32_t source, uint32_t target,
                              uint64_t at) {
  gmr_edge edge = {source, target, gmr_weight_at(input->weights, input->weight_size, at),
                   input->origins ? input->origins[at] : gmr_pair(source, target)};
  return edge;
}

GMR_OP gmr_line gmr_make_line(const gmr_input *input, uint64_t index) {
  gmr_line line = {input->origins[index],
                   (uint32_t)(input->offsets[index + 1] - input->offsets[index]),
                   input->targets + input->offsets[index], input->word_starts, input->word_bytes};
  return line;
}

// With a combiner, each group has one value and there are no offsets.
GMR_OP uint64_t gmr_group_start(const gmr_input *input, uint64_t index) {
  return input->offsets ? input->offsets[index] : index;
}

#endif
