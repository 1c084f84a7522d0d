// Operators for breadth-first search and shortest paths.
#ifndef GMR_KERNELS_OPS_PATHS_H
#define GMR_KERNELS_OPS_PATHS_H

#include <math.h>

#include "graphmr/operator.h"

#define UNREACHED UINT32_MAX

typedef struct {
  uint32_t *hops;
  double *distance;
  uint32_t level;
  // The distances that select_band() keeps: above `low`, and up to `high`.
  double low;
  double high;
} paths;

GMR_MAP void visit(const paths *s, gmr_edge edge, gmr_min_u32 *out) {
  gmr_emit(out, edge.target, s->level);
}
GMR_EDGE_MAP(visit, paths, gmr_min_u32);

GMR_MAP void widen_hops(const paths *s, uint32_t vertex, gmr_plain *out) {
  s->distance[vertex] = s->hops[vertex] == UNREACHED ? INFINITY : (double)s->hops[vertex];
}
GMR_VERTEX_MAP(widen_hops, paths, gmr_plain);

// The source's distance may fall while this runs. It is then in the next frontier, and sends again.
GMR_MAP void relax(const paths *s, gmr_edge edge, gmr_min_f64 *out) {
  gmr_emit(out, edge.target, *(const volatile double *)&s->distance[edge.source] + edge.weight);
}
GMR_EDGE_MAP(relax, paths, gmr_min_f64);

GMR_MAP void select_band(const paths *s, uint32_t vertex, gmr_plain *out) {
  gmr_keep_vertex(out, (s->distance[vertex] > s->low) & (s->distance[vertex] <= s->high));
}
GMR_VERTEX_MAP(select_band, paths, gmr_plain);

GMR_MAP void count_reached(const paths *s, uint32_t vertex, gmr_plain *out) {
  gmr_count(out, 0, s->distance[vertex] < INFINITY);
}
GMR_VERTEX_MAP(count_reached, paths, gmr_plain);

// Keyed by their bits, weights that are not negative sort as numbers.
GMR_MAP void sample_weights(const paths *s, gmr_edge edge, gmr_min_f64 *out) {
  gmr_emit_if(out, edge.weight > 0 && edge.weight < INFINITY, gmr_bits_of(&edge.weight, 8),
              edge.weight);
}
GMR_EDGE_MAP(sample_weights, paths, gmr_min_f64);

#endif
