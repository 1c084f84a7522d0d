// Operators for connected components.
#ifndef GMR_KERNELS_OPS_COMPONENTS_H
#define GMR_KERNELS_OPS_COMPONENTS_H

#include "kernels/ops/trees.h"

typedef struct {
  uint32_t *parent;
  uint32_t *spare;  // for choices of mate, and then for sizes
  uint32_t giant;
  uint32_t round;
  uint64_t seed;
} components;

GMR_MAP void isolate(const components *s, uint32_t vertex, gmr_plain *out) {
  s->parent[vertex] = vertex;
}
GMR_VERTEX_MAP(isolate, components, gmr_plain);

// ---- hook ----

// The larger root hooks on the smaller, so a tree's root is its least vertex. If it has been hooked
// meanwhile, its new parent takes its place.
GMR_MAP void hook_roots(const components *s, gmr_edge edge, gmr_min_u32 *out) {
  uint32_t a = edge.source;
  uint32_t b = edge.target;
  uint32_t larger = 0;
  do {
    larger = a < b ? b : a;
    b = a < b ? a : b;
    a = larger;
  } while (gmr_try_claim(out, larger, &a, b) == GMR_LOST && a != b);
}
GMR_CROSSING_MAP(hook_roots, components, gmr_min_u32, parent);

// ---- propagate ----

GMR_MAP void send_label(const components *s, gmr_edge edge, gmr_min_u32 *out) {
  gmr_emit(out, edge.target, gmr_load(&s->parent[edge.source]));
}
GMR_EDGE_MAP(send_label, components, gmr_min_u32);

// ---- random-mate ----

// A root that tossed tails asks to join a neighbour that tossed heads. `spare` holds its choice.
GMR_MAP void propose(const components *s, gmr_edge edge, gmr_min_u32 *out) {
  bool heads = is_heads(s->seed, s->round, edge.source);
  gmr_emit_if(out, heads != is_heads(s->seed, s->round, edge.target),
              heads ? edge.target : edge.source, heads ? edge.source : edge.target);
  gmr_keep_edge(out, true, edge);
}
GMR_CROSSING_MAP(propose, components, gmr_min_u32, parent);

GMR_MAP void join_mate(const components *s, uint32_t root, gmr_plain *out) {
  s->parent[root] = s->spare[root];
}
GMR_VERTEX_MAP(join_mate, components, gmr_plain);

// Those roots are arbitrary, as are strong components'. These two give each tree its least vertex
// as its root.
GMR_MAP void offer_vertex(const components *s, uint32_t vertex, gmr_min_u32 *out) {
  gmr_emit(out, gmr_find_root(s->parent, vertex), vertex);
}
GMR_VERTEX_MAP(offer_vertex, components, gmr_min_u32);

GMR_MAP void take_least(const components *s, uint32_t vertex, gmr_plain *out) {
  gmr_store(&s->spare[vertex], gmr_load(&s->spare[gmr_find_root(s->parent, vertex)]));
}
GMR_VERTEX_MAP(take_least, components, gmr_plain);

// ---- results ----

enum { COMPONENT_COUNT, GIANT_SIZE };

// Points each vertex at its root. On the way it moves only its own pointer, so that no thread
// undoes another's last step, while all still jump ahead by each other's progress.
GMR_MAP void take_label(const components *s, uint32_t vertex, gmr_plain *out) {
  uint32_t root = gmr_peek(&s->parent[vertex]);
  for (uint32_t above = 0; (above = gmr_peek(&s->parent[root])) != root; root = above) {
    gmr_store(&s->parent[vertex], above);
  }
  gmr_count(out, COMPONENT_COUNT, root == vertex);
  gmr_count(out, GIANT_SIZE, root == s->giant);
}
GMR_VERTEX_MAP(take_label, components, gmr_plain);

GMR_MAP void count_member(const components *s, uint32_t vertex, gmr_sum_u32 *out) {
  gmr_emit(out, s->parent[vertex], 1);
}
GMR_VERTEX_MAP(count_member, components, gmr_sum_u32);

GMR_MAP void list_size(const components *s, uint32_t vertex, gmr_sum_u32 *out) {
  gmr_emit_if(out, s->spare[vertex] > 0, vertex, s->spare[vertex]);
}
GMR_VERTEX_MAP(list_size, components, gmr_sum_u32);

#endif
