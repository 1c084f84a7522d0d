// Operators for PageRank. Ranks are scaled so that all of them sum to under 2^62, and messages are
// rounded to integers, whose sum does not depend on their order.
#ifndef GMR_KERNELS_OPS_PAGERANK_H
#define GMR_KERNELS_OPS_PAGERANK_H

#include <math.h>

#include "graphmr/operator.h"

typedef struct {
  double *rank;
  void *share;  // what a vertex sends along each edge: an integer, or a float if `single`
  void *next_share;
  uint32_t *degree;
  // For weighted edges: each vertex's heaviest, and the sum of all, in units of that.
  double *heaviest;
  uint64_t *out_weight;
  const double *personalization;
  double teleported;  // the rank that teleports: in all if personalised, else to each vertex
  double damping;
  double scale;  // a power of two
  double unit;   // 1 / scale
  bool single;
  bool measures;  // the round stores ranks and sums their change
} ranking;

enum { DANGLING_RANK, RANK_CHANGE };

// The largest power of two at which a vertex's weights, each at most 1, sum within 64 bits.
GMR_MAP double weight_unit(const ranking *s, uint32_t vertex) {
  uint64_t exponent = gmr_real_bits(s->degree[vertex] | 1) >> 52;
  return gmr_bits_real((2 * 1023 + 61 - exponent) << 52);
}

GMR_MAP void find_heaviest(const ranking *s, gmr_edge edge, gmr_max_f64 *out) {
  gmr_emit(out, edge.source, edge.weight);
}
GMR_EDGE_MAP(find_heaviest, ranking, gmr_max_f64);

GMR_MAP void sum_weights(const ranking *s, gmr_edge edge, gmr_sum_u64 *out) {
  if (edge.weight > 0) {
    gmr_emit(out, edge.source,
             (uint64_t)(edge.weight / s->heaviest[edge.source] * weight_unit(s, edge.source)));
  }
}
GMR_EDGE_MAP(sum_weights, ranking, gmr_sum_u64);

// Callers pass constants for `single` and `weighted`, so that each loop has only its own case.
GMR_MAP void share_out(const ranking *s, uint32_t vertex, double rank, bool single, bool weighted,
                       gmr_plain *out) {
  uint64_t dangling = weighted ? s->out_weight[vertex] == 0 : s->degree[vertex] == 0;
  double outflow =
      weighted ? gmr_from_fixed(s->out_weight[vertex]) / weight_unit(s, vertex) + (double)dangling
               : gmr_from_fixed(s->degree[vertex] | (uint32_t)dangling);
  uint64_t share = gmr_to_fixed(rank / outflow);
  gmr_count(out, DANGLING_RANK, share & -dangling);
  if (single) {
    ((float *)s->next_share)[vertex] = (float)(rank / outflow);
  } else {
    ((uint64_t *)s->next_share)[vertex] = share;
  }
}

GMR_MAP void start_ranks(const ranking *s, uint32_t vertex, gmr_plain *out) {
  share_out(s, vertex, s->rank[vertex] * s->scale, s->single, s->heaviest, out);
}
GMR_VERTEX_MAP(start_ranks, ranking, gmr_plain);

// rank = teleported rank + damping * sum of the shares that arrive
GMR_MAP void update_rank(const ranking *s, uint32_t vertex, uint64_t arrived, bool single,
                         bool weighted, gmr_plain *out) {
  double teleported =
      s->personalization ? s->teleported * s->personalization[vertex] : s->teleported;
  double rank = teleported + s->damping * gmr_from_fixed(arrived);
  share_out(s, vertex, rank, single, weighted, out);
  if (!s->measures) return;
  gmr_count(out, RANK_CHANGE, gmr_to_fixed(fabs(rank - s->rank[vertex] * s->scale)));
  s->rank[vertex] = rank * s->unit;
}

GMR_MAP int64_t whole_share(const ranking *s, uint32_t source, double weight) {
  return ((const int64_t *)s->share)[source];
}
GMR_MAP void update_whole(const ranking *s, uint32_t vertex, int64_t arrived, gmr_plain *out) {
  update_rank(s, vertex, arrived, false, false, out);
}
GMR_PLANNED_ROUND(spread_rank, ranking, gmr_sum_i64, whole_share, update_whole);

GMR_MAP float single_share(const ranking *s, uint32_t source, double weight) {
  return ((const float *)s->share)[source];
}
GMR_MAP void update_single(const ranking *s, uint32_t vertex, int64_t arrived, gmr_plain *out) {
  update_rank(s, vertex, arrived, true, false, out);
}
GMR_PLANNED_ROUND(spread_single, ranking, gmr_sum_i64, single_share, update_single);

GMR_MAP double weighted_share(const ranking *s, uint32_t source, double weight) {
  double share = s->single ? single_share(s, source, 1) : (double)whole_share(s, source, 1);
  return weight > 0 ? share * (weight / s->heaviest[source]) : 0;
}
GMR_MAP void update_weighted(const ranking *s, uint32_t vertex, int64_t arrived, gmr_plain *out) {
  update_rank(s, vertex, arrived, s->single, true, out);
}
GMR_PLANNED_ROUND(spread_weighted, ranking, gmr_sum_i64, weighted_share, update_weighted);

#endif
