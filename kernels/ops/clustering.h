// Operators for clustering coefficients. Their rounds list each pair of neighbours GMR_ONCE.
#ifndef GMR_KERNELS_OPS_CLUSTERING_H
#define GMR_KERNELS_OPS_CLUSTERING_H

#include "graphmr/neighbours.h"

typedef struct {
  uint32_t *degree;
  uint64_t *arcs;  // between a vertex's neighbours
  double *coefficient;
  bool ignores_direction;
} closure;

GMR_MAP void count_neighbours(const closure *s, gmr_neighbourhood around, gmr_sum_u32 *out) {
  gmr_emit(out, around.vertex, around.count);
  for (uint32_t i = 0; i < around.count; i++) gmr_emit(out, around.neighbours[i], 1);
}
GMR_NEIGHBOURS_MAP(count_neighbours, closure, gmr_sum_u32);

GMR_MAP uint32_t arcs_in(const closure *s, uint32_t ways) {
  return s->ignores_direction ? 2 : gmr_arcs(ways);
}

enum { TRIANGLE_COUNT };

// Each corner of a triangle gets the arcs of the side that is opposite.
GMR_MAP void close_triangles(const closure *s, gmr_link link, gmr_sum_u64 *out) {
  uint64_t for_source = 0;
  uint64_t for_target = 0;
  for (gmr_common third = {0}; gmr_next_common(link, &third);) {
    gmr_count(out, TRIANGLE_COUNT, 1);
    gmr_emit(out, third.vertex, arcs_in(s, link.ways));
    for_source += arcs_in(s, third.target_ways);
    for_target += arcs_in(s, third.source_ways);
  }
  if (for_source == 0) return;
  gmr_emit(out, link.source.vertex, for_source);
  gmr_emit(out, link.target.vertex, for_target);
}
GMR_LINK_MAP(close_triangles, closure, gmr_sum_u64);

// The coefficients' sum, in units of 2^-31 and 2^-62, so that its order does not matter.
enum { SUM_HIGH, SUM_LOW, ARC_COUNT };

GMR_MAP void find_coefficient(const closure *s, uint32_t vertex, gmr_plain *out) {
  double degree = s->degree[vertex];
  double coefficient = s->arcs[vertex] ? (double)s->arcs[vertex] / (degree * (degree - 1)) : 0;
  s->coefficient[vertex] = coefficient;
  gmr_count(out, ARC_COUNT, s->arcs[vertex]);
  uint64_t fixed = gmr_to_fixed(coefficient * 0x1p62);
  gmr_count(out, SUM_HIGH, fixed >> 31);
  gmr_count(out, SUM_LOW, fixed % (1U << 31));
}
GMR_VERTEX_MAP(find_coefficient, closure, gmr_plain);

// Where direction is ignored, each triangle has given a corner two arcs.
GMR_MAP void halve_arcs(const closure *s, uint32_t vertex, gmr_plain *out) {
  s->arcs[vertex] /= 2;
}
GMR_VERTEX_MAP(halve_arcs, closure, gmr_plain);

#endif
