// Checks clustering coefficients by their definition, an edge at a time: the arcs between two
// vertices count for each neighbour that both have.
#include <inttypes.h>

#include "host/verify/distinct.h"

typedef struct {
  uint64_t degree;
  uint64_t arcs;  // between its neighbours
  uint64_t triangles;
  uint32_t beside;  // 1 more than the last vertex that marked it as a neighbour
} tally;

// Of two neighbours, the one with more marks its own, and the other's are looked through.
static void count_from(const gmr_neighbours *lists, uint32_t v, tally *of) {
  const gmr_arc *own = lists->arcs + lists->first[v];
  for (uint64_t i = 0; i < of[v].degree; i++) of[own[i].target].beside = v + 1;
  for (uint64_t i = 0; i < of[v].degree; i++) {
    uint32_t u = own[i].target;
    if (of[u].degree > of[v].degree || (of[u].degree == of[v].degree && u > v)) continue;
    for (uint64_t arc = lists->first[u]; arc < lists->first[u + 1]; arc++) {
      tally *third = &of[lists->arcs[arc].target];
      if (third->beside != v + 1) continue;
      third->arcs += (uint64_t)own[i].weight;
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
  bool with_triangles = ((const gmr_clustering_options *)options)->triangles;
  gmr_neighbours lists = {0};
  tally *of = gmr_allocate_zeroed(n, sizeof *of);
  bool ok = of && gmr_expect_rows(result, n) && gmr_list_distinct(csr, directed, &lists);
  for (uint32_t v = 0; ok && v < n; v++) of[v].degree = lists.first[v + 1] - lists.first[v];
  for (uint32_t v = 0; ok && v < n; v++) count_from(&lists, v, of);
  ok = ok && compare_coefficients(of, n, with_triangles, result);
  gmr_free_neighbours(&lists);
  free(of);
  return ok;
}
