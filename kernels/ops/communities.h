// Operators for label propagation.
#ifndef GMR_KERNELS_OPS_COMMUNITIES_H
#define GMR_KERNELS_OPS_COMMUNITIES_H

#include "graphmr/neighbours.h"

typedef struct {
  uint32_t *label;
  uint32_t *last_label;
  uint64_t *best;  // gmr_pair(votes, ~label): the greatest has most votes, and then the least label
} election;

GMR_MAP void label_self(const election *s, uint32_t vertex, gmr_plain *out) {
  s->label[vertex] = s->last_label[vertex] = vertex;
}
GMR_VERTEX_MAP(label_self, election, gmr_plain);

enum { FEW_VOTERS = 32 };

// A neighbour has a vote for each way in which it is joined. A few are counted by comparing all
// pairs, over a round number of places: the spare ones repeat the first, and have no votes.
GMR_MAP uint64_t compare_votes(const election *s, gmr_neighbourhood around, uint32_t places) {
  uint32_t labels[FEW_VOTERS];
  uint32_t votes[FEW_VOTERS];
  for (uint32_t i = 0; i < places; i++) {
    uint32_t is_voter = i < around.count;
    labels[i] = s->label[around.neighbours[i * is_voter]];
    votes[i] = gmr_arcs(gmr_ways(around, i * is_voter)) * is_voter;
  }
  uint64_t best = 0;
  for (uint32_t i = 0; i < places; i++) {
    uint32_t total = 0;
    for (uint32_t j = 0; j < places; j++) total += votes[j] & -(uint32_t)(labels[j] == labels[i]);
    best = gmr_pair(total, ~labels[i]) > best ? gmr_pair(total, ~labels[i]) : best;
  }
  return best;
}

enum { CROWDED };

GMR_MAP void poll_few(const election *s, gmr_neighbourhood around, gmr_plain *out) {
  s->best[around.vertex] = around.count == 0 || around.count > FEW_VOTERS ? 0
                           : around.count <= 4
                               ? compare_votes(s, around, 4)
                               : compare_votes(s, around, (around.count + 7) / 8 * 8);
  gmr_count(out, CROWDED, around.count > FEW_VOTERS);
}
GMR_NEIGHBOURS_MAP(poll_few, election, gmr_plain);

// The others' votes are shuffled.
GMR_MAP void vote(const election *s, gmr_link link, gmr_sum_u32 *out) {
  if (link.source.count <= FEW_VOTERS) return;
  gmr_emit(out, gmr_pair(link.source.vertex, s->label[link.target.vertex]), gmr_arcs(link.ways));
}
GMR_LINK_MAP(vote, election, gmr_sum_u32);

GMR_MAP void nominate(const election *s, uint64_t vertex_and_label, const uint32_t *votes,
                      uint64_t count, gmr_max_u64 *out) {
  gmr_emit(out, gmr_first(vertex_and_label), gmr_pair(*votes, ~gmr_second(vertex_and_label)));
}
GMR_REDUCE(nominate, election, gmr_sum_u32, gmr_max_u64);

enum { UNSETTLED };  // not back at the label of two iterations ago

// A vertex with no neighbours keeps its label.
GMR_MAP void elect(const election *s, uint32_t vertex, gmr_plain *out) {
  uint32_t winner = s->best[vertex] ? ~gmr_second(s->best[vertex]) : s->label[vertex];
  gmr_count(out, UNSETTLED, winner != s->last_label[vertex]);
  s->last_label[vertex] = s->label[vertex];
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
