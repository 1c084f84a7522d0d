// Checks clustering coefficients by their definition, an edge at a time: the arcs between two
// vertices count for each neighbour that both have.
#include <inttypes.h>

#include "host/verify/verify.h"

typedef struct {
  uint64_t degree;
  uint64_t arcs;  // between its neighbours
  uint64_t triangles;
  uint32_t beside;  // 1 more than the last vertex that it was marked as a neighbour of
} tally;

// Leaves each neighbour once, at the start of a vertex's arcs, and no loops.
static void drop_repeats(const gmr_neighbours *lists, uint32_t n, tally *of) {
  for (uint32_t v = 0; v < n; v++) {
    of[v].beside = v + 1;
    for (uint64_t arc = lists->first[v]; arc < lists->first[v + 1]; arc++) {
      uint32_t target = lists->arcs[arc].target;
      if (of[target].beside != v + 1) lists->arcs[lists->first[v] + of[v].degree++].target = target;
      of[target].beside = v + 1;
    }
  }
}

static int compare_words(const void *a, const void *b) {
  return (*(const uint64_t *)a > *(const uint64_t *)b) -
         (*(const uint64_t *)a < *(const uint64_t *)b);
}

// Each edge as one number, sorted.
static uint64_t *list_edges(const gmr_csr *csr) {
  uint64_t *edges = gmr_allocate(csr->edge_count, sizeof *edges);
  for (uint64_t v = 0; edges && v < csr->vertex_count; v++) {
    uint64_t first = csr->offsets[v];
    uint64_t end = csr->offsets[v + 1];
    for (uint64_t edge = first; edge < end; edge++) edges[edge] = v << 32 | csr->targets[edge];
    qsort(edges + first, end - first, sizeof *edges, compare_words);
  }
  return edges;
}

static bool has_edge(const gmr_csr *csr, const uint64_t *edges, uint64_t source, uint64_t target) {
  uint64_t edge = source << 32 | target;
  return bsearch(&edge, edges + csr->offsets[source],
                 csr->offsets[source + 1] - csr->offsets[source], sizeof edge,
                 compare_words) != NULL;
}

// Of two neighbours, the one with more marks its own, and the other's are looked through.
static void count_from(const gmr_csr *csr, const uint64_t *directed_edges,
                       const gmr_neighbours *lists, uint32_t v, tally *of) {
  const gmr_arc *own = lists->arcs + lists->first[v];
  for (uint64_t i = 0; i < of[v].degree; i++) of[own[i].target].beside = v + 1;
  of[v].beside = 0;
  for (uint64_t i = 0; i < of[v].degree; i++) {
    uint32_t u = own[i].target;
    if (of[u].degree > of[v].degree || (of[u].degree == of[v].degree && u > v)) continue;
    uint64_t arcs = !directed_edges
                        ? 2
                        : has_edge(csr, directed_edges, u, v) + has_edge(csr, directed_edges, v, u);
    for (uint64_t j = 0; j < of[u].degree; j++) {
      tally *third = &of[lists->arcs[lists->first[u] + j].target];
      if (third->beside != v + 1) continue;
      third->arcs += arcs;
      third->triangles++;
    }
  }
}

static bool compare_coefficients(const tally *of, uint32_t n, bool with_triangles,
                                 const gmr_result *result) {
  const double *coefficients = gmr_result_column(result, 1)->data;
  const uint64_t *triangles = with_triangles ? gmr_result_column(result, 2)->data : NULL;
  long double sum = 0;
  uint64_t corners = 0;
  for (uint32_t v = 0; v < n; v++) {
    uint64_t possible = of[v].degree * (of[v].degree - 1);
    double expected = possible ? (double)of[v].arcs / (double)possible : 0;
    if (coefficients[v] != expected) return gmr_wrong_row(result, v, "%.17g", expected);
    if (triangles && triangles[v] != of[v].triangles) {
      return gmr_wrong_row(result, v, "in %" PRIu64 " triangles", of[v].triangles);
    }
    sum += expected;
    corners += of[v].triangles;
  }
  return gmr_expect_fact(result, "average", n ? (double)(sum / n) : 0, 1e-10) &&
         gmr_expect_fact(result, "triangles", (double)corners / 3, 0);
}

bool gmr_verify_clustering(const gmr_csr *csr, bool directed, const void *options,
                           const gmr_result *result) {
  uint32_t n = csr->vertex_count;
  gmr_neighbours lists = {0};
  tally *of = gmr_allocate_zeroed(n, sizeof *of);
  uint64_t *edges = directed ? list_edges(csr) : NULL;
  bool ok = of && (edges || !directed) && gmr_expect_rows(result, n) &&
            gmr_list_neighbours(csr, true, &lists);
  if (ok) drop_repeats(&lists, n, of);
  for (uint32_t v = 0; ok && v < n; v++) count_from(csr, edges, &lists, v, of);
  ok = ok &&
       compare_coefficients(of, n, ((const gmr_clustering_options *)options)->triangles, result);
  gmr_free_neighbours(&lists);
  free(edges);
  free(of);
  return ok;
}
