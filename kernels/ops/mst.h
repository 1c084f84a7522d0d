// Operators for minimum spanning forests. Edges are ordered by (weight, lower end, higher end).
#ifndef GMR_KERNELS_OPS_MST_H
#define GMR_KERNELS_OPS_MST_H

#include <math.h>

#include "kernels/ops/trees.h"

#define NO_EDGE UINT64_MAX

// A root's `least` gathers its tree's least edge. Once it hooks, it keeps that edge, so the forest
// is what the other vertices hold.
typedef struct {
  uint32_t *parent;
  uint32_t *contracted;  // `parent`, once some tree has more than one vertex; else NULL
  uint32_t *partner;     // the root that a root's least edge leads to; GMR_NO_VERTEX if none
  gmr_u128 *least;
  gmr_u128 limit;  // the last edge that counts for now
  double sign;     // -1 for the maximum forest
  uint64_t seed;
  uint32_t round;
} forest;

// A key that sorts as the weight does, and the way back.
GMR_OP uint64_t key_of_weight(const forest *s, double weight) {
  uint64_t bits = gmr_real_bits(s->sign * weight + 0.0);
  return bits ^ ((uint64_t)((int64_t)bits >> 63) | 1ULL << 63);
}

GMR_OP double weight_of_key(const forest *s, uint64_t key) {
  return s->sign * gmr_bits_real(key >> 63 ? key ^ 1ULL << 63 : ~key) + 0.0;
}

GMR_MAP uint64_t ends_of(gmr_edge edge) {
  uint64_t swapped = gmr_turned_pair(edge.origin);
  return swapped < edge.origin ? swapped : edge.origin;
}

// An edge's place in the order.
GMR_MAP gmr_u128 place_of(const forest *s, gmr_edge edge) {
  gmr_u128 place = {key_of_weight(s, edge.weight), ends_of(edge)};
  return place;
}

GMR_MAP uint32_t tree_of(const forest *s, uint32_t vertex) {
  return s->contracted ? gmr_find_root(s->contracted, vertex) : vertex;
}

GMR_MAP void forget_edge(const forest *s, uint32_t root) {
  s->least[root].high = s->least[root].low = NO_EDGE;
}

GMR_MAP void plant(const forest *s, uint32_t vertex, gmr_plain *out) {
  s->parent[vertex] = vertex;
  forget_edge(s, vertex);
}
GMR_VERTEX_MAP(plant, forest, gmr_plain);

GMR_MAP void keep_light(const forest *s, gmr_edge edge, gmr_plain *out) {
  gmr_keep_edge(out, !gmr_is_less(s->limit, place_of(s, edge)), edge);
}
GMR_EDGE_MAP(keep_light, forest, gmr_plain);

// An edge between two trees is offered to both.
GMR_MAP void find_min(const forest *s, gmr_edge edge, gmr_min_u128 *out) {
  gmr_u128 place = place_of(s, edge);
  if (place.high >= s->limit.high && gmr_is_less(s->limit, place)) return;
  gmr_emit(out, edge.source, place);
  gmr_emit(out, edge.target, place);
}
GMR_CROSSING_MAP(find_min, forest, gmr_min_u128, contracted);

GMR_MAP bool has_chosen(const forest *s, uint32_t vertex) {
  return gmr_peek(&s->parent[vertex]) == vertex && s->least[vertex].low != NO_EDGE;
}

// Where two roots chose the same edge, the lower stays a root.
GMR_MAP void hook(const forest *s, uint32_t root, gmr_plain *out) {
  if (!has_chosen(s, root)) {
    s->partner[root] = GMR_NO_VERTEX;
    return;
  }
  uint64_t ends = s->least[root].low;
  uint32_t other = tree_of(s, gmr_first(ends)) ^ tree_of(s, gmr_second(ends)) ^ root;
  uint32_t stays = -(uint32_t)((s->least[other].low == ends) & (root < other));
  s->partner[root] = (root & stays) | (other & ~stays);
}
GMR_VERTEX_MAP(hook, forest, gmr_plain);

// A root that stays one starts the next step with no edge.
GMR_MAP void jump(const forest *s, uint32_t root, gmr_plain *out) {
  uint32_t partner = gmr_peek(&s->partner[root]);
  if (partner == GMR_NO_VERTEX) return;
  s->parent[root] = gmr_climb(s->partner, root, partner);
  if (partner == root) forget_edge(s, root);
  gmr_keep_vertex(out, partner == root);
}
GMR_VERTEX_MAP(jump, forest, gmr_plain);

// ---- random-mate: tails joins its partner's tree if that tossed heads ----

GMR_MAP void follow_partner(const forest *s, uint32_t root, gmr_plain *out) {
  if (!has_chosen(s, root) || s->partner[root] == root) return;
  s->partner[root] = gmr_find_root(s->parent, s->partner[root]);
  gmr_keep_vertex(out, true);
}
GMR_VERTEX_MAP(follow_partner, forest, gmr_plain);

GMR_MAP void mate(const forest *s, uint32_t root, gmr_plain *out) {
  if (!is_heads(s->seed, s->round, root) && is_heads(s->seed, s->round, s->partner[root])) {
    s->parent[root] = s->partner[root];
  }
}
GMR_VERTEX_MAP(mate, forest, gmr_plain);

GMR_MAP void renew(const forest *s, uint32_t vertex, gmr_plain *out) {
  bool stays = has_chosen(s, vertex);
  if (stays) forget_edge(s, vertex);
  gmr_keep_vertex(out, stays);
}
GMR_VERTEX_MAP(renew, forest, gmr_plain);

// ---- Edges for the host, keyed by their ends ----

GMR_MAP void list_forest(const forest *s, uint32_t vertex, gmr_min_f64 *out) {
  gmr_u128 edge = s->least[vertex];
  gmr_emit_if(out, s->parent[vertex] != vertex, edge.low, weight_of_key(s, edge.high));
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

GMR_MAP void list_by_weight(const forest *s, gmr_edge edge, gmr_min_u64 *out) {
  gmr_emit_if(out, edge.source != edge.target, key_of_weight(s, edge.weight), ends_of(edge));
}
GMR_EDGE_MAP(list_by_weight, forest, gmr_min_u64);

#endif
