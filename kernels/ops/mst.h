// Operators for minimum spanning forests. Edges are ordered by (weight, lower end, higher end).
#ifndef GMR_KERNELS_OPS_MST_H
#define GMR_KERNELS_OPS_MST_H

#include <math.h>

#include "kernels/ops/trees.h"

#define NO_EDGE UINT64_MAX

// A root's `lightest` and `ends` gather its tree's least edge. Once it hooks, they keep that edge,
// so the forest is what the other vertices hold.
typedef struct {
  uint32_t *parent;
  uint32_t *partner;  // the root that a root's least edge leads to
  double *lightest;
  uint64_t *ends;
  double sign;  // -1 for the maximum forest
  // The last edge that counts for now.
  double limit;
  uint64_t limit_ends;
  uint64_t seed;
  uint32_t round;
} forest;

GMR_MAP uint64_t ends_of(gmr_edge edge) {
  return gmr_unordered_pair(gmr_first(edge.origin), gmr_second(edge.origin));
}

GMR_MAP void forget_edge(const forest *s, uint32_t root) {
  s->lightest[root] = INFINITY;
  s->ends[root] = NO_EDGE;
}

GMR_MAP void plant(const forest *s, uint32_t vertex, gmr_plain *out) {
  s->parent[vertex] = vertex;
  forget_edge(s, vertex);
}
GMR_VERTEX_MAP(plant, forest, gmr_plain);

GMR_MAP void keep_light(const forest *s, gmr_edge edge, gmr_plain *out) {
  double weight = s->sign * edge.weight;
  gmr_keep_edge(
      out, (weight < s->limit) | ((weight == s->limit) & (ends_of(edge) <= s->limit_ends)), edge);
}
GMR_EDGE_MAP(keep_light, forest, gmr_plain);

// Renames the edge's ends to their roots. True if it joins two trees, and counts for now.
GMR_MAP bool crosses(const forest *s, gmr_edge *edge) {
  double weight = s->sign * edge->weight;
  if (weight >= s->limit && (weight > s->limit || ends_of(*edge) > s->limit_ends)) return false;
  edge->source = find_root(s->parent, edge->source);
  edge->target = find_root(s->parent, edge->target);
  return edge->source != edge->target;
}

// Find-min has two rounds, because an edge's place in the order takes 128 bits.
GMR_MAP void find_min(const forest *s, gmr_edge edge, gmr_min_f64 *out) {
  bool crossing = crosses(s, &edge);
  gmr_emit_if(out, crossing, edge.source, s->sign * edge.weight);
  gmr_emit_if(out, crossing, edge.target, s->sign * edge.weight);
  gmr_keep_edge(out, crossing, edge);
}
GMR_EDGE_MAP(find_min, forest, gmr_min_f64);

GMR_MAP void break_ties(const forest *s, gmr_edge edge, gmr_min_u64 *out) {
  if (!crosses(s, &edge)) return;
  gmr_emit_if(out, s->sign * edge.weight == s->lightest[edge.source], edge.source, ends_of(edge));
  gmr_emit_if(out, s->sign * edge.weight == s->lightest[edge.target], edge.target, ends_of(edge));
}
GMR_EDGE_MAP(break_ties, forest, gmr_min_u64);

GMR_MAP bool has_chosen(const forest *s, uint32_t vertex) {
  return gmr_load(&s->parent[vertex]) == vertex && s->ends[vertex] != NO_EDGE;
}

// Where two roots chose the same edge, the lower stays a root.
GMR_MAP void hook(const forest *s, uint32_t root, gmr_plain *out) {
  if (!has_chosen(s, root)) return;
  uint64_t ends = s->ends[root];
  uint32_t other =
      find_root(s->parent, gmr_first(ends)) ^ find_root(s->parent, gmr_second(ends)) ^ root;
  s->partner[root] = (s->ends[other] == ends) & (root < other) ? root : other;
}
GMR_VERTEX_MAP(hook, forest, gmr_plain);

GMR_MAP void renew(const forest *s, uint32_t vertex, gmr_plain *out) {
  bool stays = has_chosen(s, vertex);
  if (stays) forget_edge(s, vertex);
  gmr_keep_vertex(out, stays);
}
GMR_VERTEX_MAP(renew, forest, gmr_plain);

GMR_MAP void jump(const forest *s, uint32_t root, gmr_plain *out) {
  if (!has_chosen(s, root)) return;
  s->parent[root] = find_root(s->partner, root);
  renew(s, root, out);
}
GMR_VERTEX_MAP(jump, forest, gmr_plain);

GMR_MAP void flatten(const forest *s, uint32_t vertex, gmr_plain *out) {
  gmr_store(&s->parent[vertex], find_root(s->parent, vertex));
}
GMR_VERTEX_MAP(flatten, forest, gmr_plain);

// ---- random-mate: tails joins its partner's tree if that tossed heads ----

GMR_MAP void court(const forest *s, uint32_t root, gmr_plain *out) {
  if (!has_chosen(s, root) || s->partner[root] == root) return;
  s->partner[root] = find_root(s->parent, s->partner[root]);
  gmr_keep_vertex(out, true);
}
GMR_VERTEX_MAP(court, forest, gmr_plain);

GMR_MAP void mate(const forest *s, uint32_t root, gmr_plain *out) {
  if (!is_heads(s->seed, s->round, root) && is_heads(s->seed, s->round, s->partner[root]))
    s->parent[root] = s->partner[root];
}
GMR_VERTEX_MAP(mate, forest, gmr_plain);

// ---- Edges for the host, keyed by their ends ----

GMR_MAP void list_forest(const forest *s, uint32_t vertex, gmr_min_f64 *out) {
  gmr_emit_if(out, s->parent[vertex] != vertex, s->ends[vertex],
              s->sign * s->lightest[vertex] + 0.0);
}
GMR_VERTEX_MAP(list_forest, forest, gmr_min_f64);

// One of `count` parts of the edges: by a hash of the edge or, if `by_vertex`, those between two
// groups of vertices. Edges within a group go with the group after it.
typedef struct {
  uint64_t seed;
  uint32_t count;
  uint32_t first;
  uint32_t second;
  bool by_vertex;
} edge_part;

GMR_MAP uint32_t part_of(const edge_part *s, uint64_t item) {
  return (uint32_t)((gmr_hash(s->seed, item) >> 32) * s->count >> 32);
}

GMR_MAP void list_part(const edge_part *s, gmr_edge edge, gmr_min_f64 *out) {
  uint32_t a = part_of(s, s->by_vertex ? edge.source : ends_of(edge));
  uint32_t b = s->by_vertex ? part_of(s, edge.target) : a;
  if (s->by_vertex && a == b) b = a + 1 == s->count ? 0 : a + 1;
  gmr_emit_if(
      out,
      (edge.source != edge.target) & (gmr_unordered_pair(a, b) == gmr_pair(s->first, s->second)),
      ends_of(edge), edge.weight);
}
GMR_EDGE_MAP(list_part, edge_part, gmr_min_f64);

// A key that sorts as the weight does, and the way back.
GMR_MAP uint64_t key_of_weight(double weight) {
  return gmr_precedence(GMR_LEAST | GMR_REAL, 8, gmr_bits_of(&weight, 8));
}

GMR_OP double weight_of_key(uint64_t key) {
  uint64_t bits = key >> 63 ? key ^ 1ULL << 63 : ~key;
  double weight = 0;
  memcpy(&weight, &bits, sizeof weight);
  return weight;
}

GMR_MAP void list_by_weight(const forest *s, gmr_edge edge, gmr_min_u64 *out) {
  gmr_emit_if(out, edge.source != edge.target, key_of_weight(s->sign * edge.weight + 0.0),
              ends_of(edge));
}
GMR_EDGE_MAP(list_by_weight, forest, gmr_min_u64);

#endif
