// Operators for PageRank. Ranks are scaled so that all of them sum to under 2^62, and messages are
// cut to integers, whose sum does not depend on their order.
#ifndef GMR_KERNELS_OPS_PAGERANK_H
#define GMR_KERNELS_OPS_PAGERANK_H

#include <math.h>

#include "graphmr/operator.h"

typedef struct {
  double *rank;
  void *share;  // what a vertex sends along each edge: a double, or a float if `single`
  void *next_share;
  uint32_t *degree;
  // For weighted edges: each vertex's heaviest, and the sum of all, in units of that.
  double *heaviest;
  uint64_t *out_weight;
  const double *personalization;
  double teleported;  // the rank that teleports: in all if personalised, else to each vertex
  double damping;
  double scale;
  bool single;
  bool measures;  // the round stores ranks and sums their change
} ranking;

enum { DANGLING_RANK, RANK_CHANGE };

// The largest power of two at which a vertex's weights, each at most 1, sum within 64 bits.
GMR_MAP double weight_unit(const ranking *s, uint32_t vertex) {
  double degree = s->degree[vertex];
  uint64_t exponent = (uint64_t)(2 * 1023 + 61) - (gmr_bits_of(&degree, 8) >> 52);
  double unit = 0;
  exponent <<= 52;
  memcpy(&unit, &exponent, sizeof unit);
  return unit;
}

GMR_MAP void find_heaviest(const ranking *s, gmr_edge edge, gmr_max_f64 *out) {
  gmr_emit(out, edge.source, edge.weight);
}
GMR_EDGE_MAP(find_heaviest, ranking, gmr_max_f64);

GMR_MAP void sum_weights(const ranking *s, gmr_edge edge, gmr_sum_u64 *out) {
  if (edge.weight > 0)
    gmr_emit(out, edge.source,
             (uint64_t)(edge.weight / s->heaviest[edge.source] * weight_unit(s, edge.source)));
}
GMR_EDGE_MAP(sum_weights, ranking, gmr_sum_u64);

GMR_MAP void share_out(const ranking *s, uint32_t vertex, double rank, gmr_plain *out) {
  double outflow = s->degree[vertex];
  if (s->heaviest && outflow > 0)
    outflow = (double)(int64_t)s->out_weight[vertex] / weight_unit(s, vertex);
  int64_t dangling = -(int64_t)(outflow == 0);  // a mask, since a branch would be mispredicted
  gmr_count(out, DANGLING_RANK, (int64_t)rank & dangling);
  double share = rank / (outflow > 1 ? outflow : 1);
  if (s->single) {
    ((float *)s->next_share)[vertex] = (float)share;
  } else {
    ((double *)s->next_share)[vertex] = share;
  }
}

GMR_MAP void start_ranks(const ranking *s, uint32_t vertex, gmr_plain *out) {
  s->rank[vertex] *= s->scale;
  share_out(s, vertex, s->rank[vertex], out);
}
GMR_VERTEX_MAP(start_ranks, ranking, gmr_plain);

GMR_MAP void unscale_ranks(const ranking *s, uint32_t vertex, gmr_plain *out) {
  s->rank[vertex] /= s->scale;
}
GMR_VERTEX_MAP(unscale_ranks, ranking, gmr_plain);

// rank = teleported rank + damping * sum of the shares that arrive
GMR_MAP void update_rank(const ranking *s, uint32_t vertex, int64_t arrived, gmr_plain *out) {
  double teleported =
      s->personalization ? s->teleported * s->personalization[vertex] : s->teleported;
  double rank = teleported + s->damping * (double)arrived;
  share_out(s, vertex, rank, out);
  if (!s->measures) return;
  gmr_count(out, RANK_CHANGE, (int64_t)fabs(rank - s->rank[vertex]));
  s->rank[vertex] = rank;
}

GMR_MAP int64_t double_share(const ranking *s, uint32_t source, double weight) {
  return (int64_t)((const double *)s->share)[source];
}
GMR_PLANNED_ROUND(spread_rank, ranking, gmr_sum_i64, double_share, update_rank);

GMR_MAP int64_t single_share(const ranking *s, uint32_t source, double weight) {
  return (int64_t)((const float *)s->share)[source];
}
GMR_PLANNED_ROUND(spread_single, ranking, gmr_sum_i64, single_share, update_rank);

GMR_MAP int64_t weighted_share(const ranking *s, uint32_t source, double weight) {
  double share = s->single ? ((const float *)s->share)[source] : ((const double *)s->share)[source];
  return weight > 0 ? (int64_t)(share * (weight / s->heaviest[source])) : 0;
}
GMR_PLANNED_ROUND(spread_weighted, ranking, gmr_sum_i64, weighted_share, update_rank);

#endif
