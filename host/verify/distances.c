// Checks distances against breadth-first search, or Dijkstra's algorithm.
#include <math.h>

#include "host/verify/verify.h"

// A binary heap of (vertex, distance), from index 1. A vertex may be in it more than once.
static void push(gmr_arc *heap, uint64_t *size, gmr_arc item) {
  uint64_t at = ++*size;
  for (; at > 1 && heap[at / 2].weight > item.weight; at /= 2) heap[at] = heap[at / 2];
  heap[at] = item;
}

static gmr_arc pop(gmr_arc *heap, uint64_t *size) {
  gmr_arc top = heap[1];
  gmr_arc last = heap[(*size)--];
  uint64_t at = 1;
  for (uint64_t child = 2; child <= *size; at = child, child *= 2) {
    child += child < *size && heap[child + 1].weight < heap[child].weight;
    if (heap[child].weight >= last.weight) break;
    heap[at] = heap[child];
  }
  heap[at] = last;
  return top;
}

static bool dijkstra(const gmr_neighbours *lists, uint32_t n, uint32_t source, double *distance) {
  gmr_arc *heap = gmr_allocate(lists->first[n] + 2, sizeof *heap);
  if (!heap) return false;
  uint64_t size = 0;
  for (uint32_t v = 0; v < n; v++) distance[v] = INFINITY;
  push(heap, &size, (gmr_arc){source, distance[source] = 0});
  while (size > 0) {
    gmr_arc near = pop(heap, &size);
    for (uint64_t i = lists->first[near.target];
         near.weight == distance[near.target] && i < lists->first[near.target + 1]; i++) {
      gmr_arc arc = {lists->arcs[i].target, near.weight + lists->arcs[i].weight};
      if (arc.weight >= distance[arc.target]) continue;
      distance[arc.target] = arc.weight;
      push(heap, &size, arc);
    }
  }
  free(heap);
  return true;
}

static bool count_hops(const gmr_neighbours *lists, uint32_t n, uint32_t source, double *distance) {
  uint32_t *hops = gmr_allocate(n, 2 * sizeof *hops);
  if (!hops) return false;
  for (uint32_t v = 0; v < n; v++) hops[v] = UINT32_MAX;
  gmr_search(lists, source, hops, hops + n);
  for (uint32_t v = 0; v < n; v++) distance[v] = hops[v] == UINT32_MAX ? INFINITY : (double)hops[v];
  free(hops);
  return true;
}

static bool verify(const gmr_csr *csr, bool directed, const gmr_path_options *options,
                   const gmr_result *result, bool weighted) {
  uint32_t n = csr->vertex_count;
  gmr_neighbours lists = {0};
  double *expected = gmr_allocate(n, sizeof *expected);
  bool ok = expected && gmr_expect_rows(result, n) && gmr_list_neighbours(csr, !directed, &lists) &&
            (weighted ? dijkstra : count_hops)(&lists, n, (uint32_t)options->source, expected);
  const double *distances = gmr_result_column(result, 1)->data;
  uint32_t reached = 0;
  for (uint32_t v = 0; ok && v < n; v++) {
    ok = distances[v] == expected[v] || gmr_wrong_row(result, v, "%.17g", expected[v]);
    reached += expected[v] < INFINITY;
  }
  gmr_free_neighbours(&lists);
  free(expected);
  return ok && gmr_expect_fact(result, "reached", reached, 0);
}

bool gmr_verify_bfs(const gmr_csr *csr, bool directed, const void *options,
                    const gmr_result *result) {
  return verify(csr, directed, options, result, false);
}

bool gmr_verify_sssp(const gmr_csr *csr, bool directed, const void *options,
                     const gmr_result *result) {
  return verify(csr, directed, options, result, true);
}
