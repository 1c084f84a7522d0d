// Maps that see sorted neighbours. Include <graphmr/job.h>, not this.
//
// A vertex's neighbours are the other ends of the edges that leave it in the round's .direction.
// Each is listed once, the vertex itself never, and there are no weights. With GMR_ONCE, two joined
// vertices are listed only under one of them: that with fewer edges, if either has many. No list is
// then much longer than the root of twice the edge count.
#ifndef GRAPHMR_NEIGHBOURS_H
#define GRAPHMR_NEIGHBOURS_H

#include "graphmr/operator.h"

// The ways in which the edges that a round follows join a vertex to a neighbour, as bits. An
// undirected edge has both.
enum { GMR_OUTWARD = 1, GMR_INWARD = 2 };

typedef struct gmr_neighbourhood {
  uint32_t vertex;
  uint32_t count;
  const uint32_t *neighbours;  // rising
  const uint8_t *ways;         // for gmr_ways()
} gmr_neighbourhood;

GMR_OP uint32_t gmr_ways(gmr_neighbourhood around, uint32_t place) {
  return around.ways ? around.ways[place] : GMR_OUTWARD | GMR_INWARD;
}

// How many arcs those ways stand for: 1 or 2.
GMR_OP uint32_t gmr_arcs(uint32_t ways) {
  return (ways + 1) / 2;
}

// The first place, from `place` on, whose neighbour is no less than `vertex`; `count` if there is
// none. It takes the logarithm of how far that is.
GMR_OP uint32_t gmr_seek(gmr_neighbourhood around, uint32_t place, uint32_t vertex) {
  uint64_t step = 1;
  for (; place + step <= around.count && around.neighbours[place + step - 1] < vertex; step *= 2) {
    place += (uint32_t)step;
  }
  while (step /= 2) {
    if (place + step <= around.count && around.neighbours[place + step - 1] < vertex) {
      place += (uint32_t)step;
    }
  }
  return place;
}

// A vertex and one of its neighbours.
typedef struct gmr_link {
  gmr_neighbourhood source;
  gmr_neighbourhood target;
  uint32_t ways;              // from the source
  struct gmr_places *places;  // for gmr_next_common()
} gmr_link;

// A neighbour that both ends of a link have.
typedef struct gmr_common {
  uint32_t vertex;
  uint32_t source_ways;
  uint32_t target_ways;
  uint32_t source_next;  // the places after it
  uint32_t target_next;
} gmr_common;

#include "graphmr/detail/common.h"
#ifdef __CUDACC__
#include "graphmr/detail/links.cuh"
#else
#include "graphmr/detail/links.h"
#endif

// Steps through the common neighbours, rising, in about the time that the shorter list takes:
//   for (gmr_common third = {0}; gmr_next_common(link, &third);) ...
GMR_OP bool gmr_next_common(gmr_link link, gmr_common *common) {
  uint32_t at_source = common->source_next;
  uint32_t at_target = common->target_next;
  if (!gmr_find_common(link, &at_source, &at_target)) return false;
  gmr_common found = {link.target.neighbours[at_target], gmr_ways(link.source, at_source),
                      gmr_ways(link.target, at_target), at_source + 1, at_target + 1};
  *common = found;
  return true;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types

// void map(const State *state, gmr_neighbourhood around, Channel *out)
// A map over vertices, which may take a .direction. One thread has all of a vertex's neighbours, so
// where there are hubs and much to do for each, map over links.
#define GMR_NEIGHBOURS_MAP(map, State, Channel)                                   \
  GMR_MAP void map##_around(const State *state_, uint32_t vertex_, Channel *out_, \
                            const gmr_neighbour_rows *rows_) {                    \
    if (!gmr_has_row(rows_, vertex_)) return;                                     \
    gmr_neighbourhood around_ = gmr_row_around(rows_, vertex_);                   \
    GMR_PROBE_NEIGHBOURS(GMR_NEIGHBOUR_LIST, around_)                             \
    map(state_, around_, out_);                                                   \
  }                                                                               \
  GMR_VERTEX_LOOP(map, State, Channel, map##_around GMR_WITH_ROWS)                \
  GMR_OPERATOR(map, State, Channel, GMR_OVER_VERTICES, .sees_neighbours = true)

// void map(const State *state, gmr_link link, Channel *out)
// It runs for each neighbour of each vertex. Like a map over edges, it writes no state, and may
// take a .direction and a .prefetch.
#define GMR_LINK_MAP(map, State, Channel) \
  GMR_LINK_LOOP(map, State, Channel)      \
  GMR_OPERATOR(map, State, Channel, GMR_OVER_LINKS, .sees_neighbours = true)

// NOLINTEND(bugprone-macro-parentheses)

#endif
