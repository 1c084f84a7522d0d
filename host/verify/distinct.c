#include "host/verify/distinct.h"

// The edges between the vertex in hand and another.
typedef struct {
  uint64_t all;
  uint64_t outward;
} joins;

bool gmr_list_distinct(const gmr_csr *csr, bool directed, gmr_neighbours *lists) {
  joins *with = gmr_allocate_zeroed(csr->vertex_count, sizeof *with);
  bool ok = with && gmr_list_neighbours(csr, true, lists);
  uint64_t kept = 0;
  for (uint64_t v = 0, first = 0; ok && v < csr->vertex_count; v++) {
    uint64_t end = lists->first[v + 1];
    for (uint64_t arc = first; arc < end; arc++) with[lists->arcs[arc].target].all++;
    for (uint64_t edge = csr->offsets[v]; edge < csr->offsets[v + 1]; edge++) {
      with[csr->targets[edge]].outward++;
    }
    for (; first < end; first++) {
      uint32_t target = lists->arcs[first].target;
      bool mutual = !directed || (with[target].outward && with[target].outward < with[target].all);
      if (with[target].all && target != v) lists->arcs[kept++] = (gmr_arc){target, 1 + mutual};
      with[target] = (joins){0};
    }
    lists->first[v + 1] = kept;
  }
  free(with);
  return ok;
}
