// Components as trees of parent pointers, which the MST and components operators share.
#ifndef GMR_KERNELS_OPS_TREES_H
#define GMR_KERNELS_OPS_TREES_H

#include "graphmr/operator.h"

// Pointer jumping: each vertex on the way is pointed at its grandparent. That changes no root, so
// any map may do it.
GMR_MAP uint32_t find_root(uint32_t *parent, uint32_t vertex) {
  uint32_t above = gmr_load(&parent[vertex]);
  for (uint32_t next = 0; (next = gmr_load(&parent[above])) != above; above = next) {
    gmr_store(&parent[vertex], next);
    vertex = above;
  }
  return above;
}

GMR_MAP bool is_heads(uint64_t seed, uint32_t round, uint32_t vertex) {
  return gmr_hash(seed, gmr_pair(round, vertex)) & 1;
}

// ---- The giant: the tree that most vertices are in ----

typedef struct {
  uint32_t *parent;
  uint32_t vertex_count;
  uint32_t root;
} giant_search;

GMR_MAP void sample_roots(const giant_search *s, uint32_t index, gmr_sum_u32 *out) {
  uint32_t vertex = (uint32_t)((gmr_hash(0, index) >> 32) * s->vertex_count >> 32);
  gmr_emit(out, find_root(s->parent, vertex), 1);
}
GMR_VERTEX_MAP(sample_roots, giant_search, gmr_sum_u32);

GMR_MAP void mark_giant(const giant_search *s, uint32_t vertex, gmr_plain *out) {
  uint32_t root = find_root(s->parent, vertex);
  gmr_store(&s->parent[vertex], root);
  gmr_keep_vertex(out, root == s->root);
}
GMR_VERTEX_MAP(mark_giant, giant_search, gmr_plain);

#endif
