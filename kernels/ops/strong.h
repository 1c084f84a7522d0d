// Operators for strongly connected components.
#ifndef GMR_KERNELS_OPS_STRONG_H
#define GMR_KERNELS_OPS_STRONG_H

#include "graphmr/operator.h"

// No vertex has this as its priority.
#define NO_COLOUR UINT32_MAX

typedef struct {
  uint32_t *root;    // a vertex of the same component, or GMR_NO_VERTEX while that is not settled
  uint32_t *part;    // no cycle leaves a part. NO_COLOUR for a vertex that is settled.
  uint32_t *colour;  // the least priority in the part that reaches the vertex
  uint32_t *arcs;    // that leave the vertex, or enter it from its part
  uint32_t odd;      // chooses the priorities
  // The priorities that start_colour() keeps.
  uint32_t least;
  uint32_t greatest;
} strong;

// A random order of the vertices: a bijection that leaves GMR_NO_VERTEX where it is.
GMR_OP uint32_t priority(const strong *s, uint32_t vertex) {
  uint32_t word = ~vertex * s->odd;
  word = (word ^ word >> 16) * 0x9E3779B1U;
  word = (word ^ word >> 15) * 0x85EBCA6BU;
  return ~(word ^ word >> 16);
}

// ---- Graphs whose ids are in a topological order ----

enum { RISING_ARCS, FALLING_ARCS };

GMR_MAP void compare_ends(const gmr_stateless *s, gmr_edge edge, gmr_plain *out) {
  gmr_count(out, RISING_ARCS, edge.source < edge.target);
  gmr_count(out, FALLING_ARCS, edge.source > edge.target);
}
GMR_EDGE_MAP(compare_ends, gmr_stateless, gmr_plain);

GMR_MAP void own_root(const strong *s, uint32_t vertex, gmr_plain *out) {
  s->root[vertex] = vertex;
}
GMR_VERTEX_MAP(own_root, strong, gmr_plain);

// ---- The first search ----

GMR_MAP void offer_hub(const strong *s, gmr_edge edge, gmr_max_u64 *out) {
  gmr_emit(out, 0, gmr_pair(s->arcs[edge.target], edge.target));
}
GMR_EDGE_MAP(offer_hub, strong, gmr_max_u64);

GMR_MAP void colour_hub(const strong *s, uint32_t hub, gmr_plain *out) {
  s->colour[hub] = priority(s, hub);
}
GMR_VERTEX_MAP(colour_hub, strong, gmr_plain);

GMR_MAP void reach_from_hub(const strong *s, gmr_edge edge, gmr_min_u32 *out) {
  gmr_emit(out, edge.target, s->colour[edge.source]);
}
GMR_REACHING_MAP(reach_from_hub, strong, gmr_min_u32);

GMR_MAP void keep_coloured(const strong *s, uint32_t vertex, gmr_plain *out) {
  gmr_keep_vertex(out, s->colour[vertex] != NO_COLOUR);
}
GMR_VERTEX_MAP(keep_coloured, strong, gmr_plain);

// ---- Trim ----

// Each colour becomes a part, as does all that has none.
GMR_MAP void split_parts(const strong *s, uint32_t vertex, gmr_plain *out) {
  bool open = s->root[vertex] == GMR_NO_VERTEX;
  uint32_t part = s->colour[vertex] == NO_COLOUR ? 0 : s->colour[vertex];
  s->part[vertex] = open ? part : NO_COLOUR;
  gmr_keep_vertex(out, open);
}
GMR_VERTEX_MAP(split_parts, strong, gmr_plain);

GMR_OP bool is_within_part(const strong *s, gmr_edge edge) {
  return (s->part[edge.source] == s->part[edge.target]) & (edge.source != edge.target);
}

GMR_MAP void add_arc(const strong *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit_if(out, is_within_part(s, edge), edge.target, 1);
}
GMR_EDGE_MAP(add_arc, strong, gmr_sum_u32);

GMR_MAP void remove_arc(const strong *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit_if(out, is_within_part(s, edge), edge.target, -1U);
}
GMR_EDGE_MAP(remove_arc, strong, gmr_sum_u32);

// A vertex that no arc enters is on no cycle.
GMR_MAP void trim_vertex(const strong *s, uint32_t vertex, gmr_plain *out) {
  s->root[vertex] = s->arcs[vertex] == 0 ? vertex : GMR_NO_VERTEX;
  gmr_keep_vertex(out, s->arcs[vertex] == 0);
}
GMR_VERTEX_MAP(trim_vertex, strong, gmr_plain);

// ---- Forward ----

GMR_MAP void own_colour(const strong *s, uint32_t vertex, gmr_plain *out) {
  bool open = s->root[vertex] == GMR_NO_VERTEX;
  s->colour[vertex] = open ? priority(s, vertex) : NO_COLOUR;
  if (!open) s->part[vertex] = NO_COLOUR;
  gmr_keep_vertex(out, open);
}
GMR_VERTEX_MAP(own_colour, strong, gmr_plain);

GMR_MAP void start_colour(const strong *s, uint32_t vertex, gmr_plain *out) {
  uint32_t colour = s->colour[vertex];
  gmr_keep_vertex(out, (colour >= s->least) & (colour <= s->greatest));
}
GMR_VERTEX_MAP(start_colour, strong, gmr_plain);

GMR_MAP void send_colour(const strong *s, gmr_edge edge, gmr_min_u32 *out) {
  gmr_emit_if(out, is_within_part(s, edge), edge.target, gmr_load(&s->colour[edge.source]));
}
GMR_EDGE_MAP(send_colour, strong, gmr_min_u32);

// ---- Backward ----

// A vertex that has kept its own colour reaches all of that colour. Its component is those of them
// that reach it.
GMR_MAP void start_root(const strong *s, uint32_t vertex, gmr_plain *out) {
  bool is_root = s->colour[vertex] == priority(s, vertex);
  if (is_root) s->root[vertex] = vertex;
  gmr_keep_vertex(out, is_root);
}
GMR_VERTEX_MAP(start_root, strong, gmr_plain);

// Along the arcs, from the vertices that have no root.
GMR_MAP void fetch_root(const strong *s, gmr_edge edge, gmr_min_u32 *out) {
  uint32_t root = gmr_load(&s->root[edge.target]);
  gmr_emit_if(out, priority(s, root) == s->colour[edge.source], edge.source, root);
  gmr_count(out, 0, 1);
}
GMR_EDGE_MAP(fetch_root, strong, gmr_min_u32);

// Against the arcs, from the vertices that have just got one.
GMR_MAP void send_root(const strong *s, gmr_edge edge, gmr_min_u32 *out) {
  gmr_emit_if(out, s->colour[edge.target] == s->colour[edge.source], edge.target,
              s->root[edge.source]);
}
GMR_EDGE_MAP(send_root, strong, gmr_min_u32);

GMR_MAP void keep_rootless(const strong *s, uint32_t vertex, gmr_plain *out) {
  gmr_keep_vertex(out, s->root[vertex] == GMR_NO_VERTEX);
}
GMR_VERTEX_MAP(keep_rootless, strong, gmr_plain);

#endif
