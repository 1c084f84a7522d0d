// Checks distances and routes against breadth-first search, or Dijkstra's algorithm. The options
// are as a schedule gets them, with a list of sources and a cutoff.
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

static bool dijkstra(const gmr_neighbours *lists, uint32_t n, const gmr_path_options *options,
                     double *distance) {
  gmr_arc *heap = gmr_allocate(lists->first[n] + n + 2, sizeof *heap);
  if (!heap) return false;
  uint64_t size = 0;
  for (uint32_t v = 0; v < n; v++) distance[v] = INFINITY;
  for (size_t i = 0; i < options->source_count; i++) {
    uint32_t source = options->sources[i];
    if (distance[source] > 0) push(heap, &size, (gmr_arc){source, distance[source] = 0});
  }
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

typedef struct {
  double *distance;
  uint32_t *hops;
  uint32_t *parent;
} routes;

// Searches breadth first: over all edges, or only over those that fit the distances.
static bool count_hops(const gmr_neighbours *lists, uint32_t n, const gmr_path_options *options,
                       const double *distance, routes *found) {
  uint32_t *queue = gmr_allocate(n, sizeof *queue);
  if (!queue) return false;
  uint32_t size = 0;
  for (uint32_t v = 0; v < n; v++) found->hops[v] = found->parent[v] = UINT32_MAX;
  for (size_t i = 0; i < options->source_count; i++) {
    if (found->hops[options->sources[i]]) found->hops[queue[size++] = options->sources[i]] = 0;
  }
  for (uint32_t next = 0; next < size; next++) {
    uint32_t u = queue[next];
    for (uint64_t i = lists->first[u]; i < lists->first[u + 1]; i++) {
      uint32_t v = lists->arcs[i].target;
      if (distance && (isinf(distance[v]) || distance[u] + lists->arcs[i].weight != distance[v])) {
        continue;
      }
      if (found->hops[v] == UINT32_MAX) found->hops[queue[size++] = v] = found->hops[u] + 1;
      if (found->hops[v] == found->hops[u] + 1 && u < found->parent[v]) found->parent[v] = u;
    }
  }
  free(queue);
  return true;
}

static bool find_routes(const gmr_csr *csr, bool directed, const gmr_path_options *options,
                        bool weighted, routes *found) {
  uint32_t n = csr->vertex_count;
  gmr_neighbours lists = {0};
  bool ok = gmr_list_neighbours(csr, !directed, &lists) &&
            (!weighted || dijkstra(&lists, n, options, found->distance)) &&
            count_hops(&lists, n, options, weighted ? found->distance : NULL, found);
  gmr_free_neighbours(&lists);
  for (uint32_t v = 0; ok && v < n; v++) {
    if (!weighted) found->distance[v] = found->hops[v];
    if (found->hops[v] < UINT32_MAX && found->distance[v] <= *options->cutoff) continue;
    found->distance[v] = INFINITY;
    found->parent[v] = UINT32_MAX;
  }
  return ok;
}

static bool check_row(const gmr_result *result, uint64_t row, uint32_t v, const routes *expected) {
  const uint32_t *vertices = gmr_result_column(result, 0)->data;
  const double *distances = gmr_result_column(result, 1)->data;
  const gmr_column *parents = gmr_result_column(result, 2);
  if (vertices && vertices[row] != v) return gmr_wrong_row(result, row, "vertex number %u", v);
  if (distances[row] != expected->distance[v]) {
    return gmr_wrong_row(result, row, "%.17g", expected->distance[v]);
  }
  return !parents || ((const uint32_t *)parents->data)[row] == expected->parent[v] ||
         gmr_wrong_row(result, row, "vertex number %u as its parent", expected->parent[v]);
}

static bool check_rows(const gmr_result *result, uint32_t n, const uint32_t *target,
                       const routes *expected) {
  uint64_t count = !target                              ? n
                   : isinf(expected->distance[*target]) ? 0
                                                        : expected->hops[*target] + 1;
  bool ok = gmr_expect_rows(result, count) &&
            (!target || gmr_expect_fact(result, "distance", expected->distance[*target], 0));
  for (uint64_t row = 0; ok && !target && row < n; row++) {
    ok = check_row(result, row, (uint32_t)row, expected);
  }
  for (uint32_t v = target ? *target : 0; ok && target && count-- > 0; v = expected->parent[v]) {
    ok = check_row(result, count, v, expected);
  }
  return ok;
}

static bool verify(const gmr_csr *csr, bool directed, const gmr_path_options *options,
                   const gmr_result *result, bool weighted) {
  const uint32_t n = csr->vertex_count;
  routes expected = {gmr_allocate(n, sizeof(double)), gmr_allocate(n, sizeof(uint32_t)),
                     gmr_allocate(n, sizeof(uint32_t))};
  bool ok = expected.distance && expected.hops && expected.parent &&
            find_routes(csr, directed, options, weighted, &expected) &&
            check_rows(result, n, options->target, &expected);
  uint32_t reached = 0;
  for (uint32_t v = 0; ok && v < n; v++) reached += expected.distance[v] < INFINITY;
  free(expected.distance);
  free(expected.hops);
  free(expected.parent);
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
