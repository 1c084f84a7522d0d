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

#endif
