// Operators for label propagation.
#ifndef GMR_KERNELS_OPS_COMMUNITIES_H
#define GMR_KERNELS_OPS_COMMUNITIES_H

#include "graphmr/operator.h"

typedef struct {
  uint32_t *label;
  uint64_t *best;  // gmr_pair(votes, ~label): the greatest has most votes, and then the least label
} election;

GMR_MAP void label_self(const election *s, uint32_t vertex, gmr_plain *out) {
  s->label[vertex] = vertex;
}
GMR_VERTEX_MAP(label_self, election, gmr_plain);

GMR_MAP void vote(const election *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit(out, gmr_pair(edge.source, s->label[edge.target]), 1);
}
GMR_EDGE_MAP(vote, election, gmr_sum_u32);

GMR_MAP void nominate(const election *s, uint64_t vertex_and_label, const uint32_t *votes,
                      uint64_t count, gmr_max_u64 *out) {
  gmr_emit(out, gmr_first(vertex_and_label), gmr_pair(*votes, ~gmr_second(vertex_and_label)));
}
GMR_REDUCE(nominate, election, gmr_sum_u32, gmr_max_u64);

enum { RELABELLED };

// A vertex with no edges keeps its label.
GMR_MAP void elect(const election *s, uint32_t vertex, gmr_plain *out) {
  uint32_t winner = s->best[vertex] ? ~gmr_second(s->best[vertex]) : s->label[vertex];
  gmr_count(out, RELABELLED, winner != s->label[vertex]);
  s->label[vertex] = winner;
}
GMR_VERTEX_MAP(elect, election, gmr_plain);

// ---- results ----

typedef struct {
  const uint32_t *label;
  const uint64_t *size;
} census;

GMR_MAP void count_resident(const census *s, uint32_t vertex, gmr_sum_u64 *out) {
  gmr_emit(out, s->label[vertex], 1);
}
GMR_VERTEX_MAP(count_resident, census, gmr_sum_u64);

enum { COMMUNITY_COUNT };

GMR_MAP void offer_size(const census *s, uint32_t label, gmr_max_u64 *out) {
  gmr_count(out, COMMUNITY_COUNT, s->size[label] > 0);
  gmr_emit_if(out, s->size[label] > 0, 0, s->size[label]);
}
GMR_VERTEX_MAP(offer_size, census, gmr_max_u64);

#endif
