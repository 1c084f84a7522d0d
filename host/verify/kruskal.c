// Checks a spanning forest against Kruskal's algorithm.
#include <math.h>

#include "host/verify/verify.h"

typedef struct {
  double cost;  // the weight, negated for a maximum forest
  uint32_t low;
  uint32_t high;
} edge;

static int by_ends(const void *left, const void *right) {
  const edge *a = left;
  const edge *b = right;
  if (a->low != b->low) return a->low < b->low ? -1 : 1;
  return (a->high > b->high) - (a->high < b->high);
}

static int by_cost(const void *left, const void *right) {
  const edge *a = left;
  const edge *b = right;
  return a->cost == b->cost ? by_ends(a, b) : a->cost < b->cost ? -1 : 1;
}

static uint32_t find(uint32_t *leader, uint32_t v) {
  while (leader[v] != v) v = leader[v] = leader[leader[v]];
  return v;
}

// Leaves the forest at the start of `edges`, sorted by ends, and returns its size.
static uint64_t kruskal(const gmr_csr *csr, double sign, edge *edges, uint32_t *leader) {
  for (uint32_t v = 0; v < csr->vertex_count; v++) {
    leader[v] = v;
    for (uint64_t e = csr->offsets[v]; e < csr->offsets[v + 1]; e++) {
      uint32_t u = csr->targets[e];
      edges[e] = (edge){sign * gmr_csr_weight(csr, e), u < v ? u : v, u < v ? v : u};
    }
  }
  qsort(edges, csr->edge_count, sizeof *edges, by_cost);
  uint64_t taken = 0;
  for (uint64_t e = 0; e < csr->edge_count; e++) {
    uint32_t a = find(leader, edges[e].low);
    uint32_t b = find(leader, edges[e].high);
    leader[a] = b;
    if (a != b) edges[taken++] = edges[e];
  }
  qsort(edges, taken, sizeof *edges, by_ends);
  return taken;
}

static bool compare(const edge *forest, uint64_t count, double sign, const gmr_result *result) {
  const uint32_t *sources = gmr_result_column(result, 0)->data;
  const uint32_t *targets = gmr_result_column(result, 1)->data;
  const double *weights = gmr_result_column(result, 2)->data;
  long double total = 0;
  long double size = 0;
  for (uint64_t row = 0; row < count; row++) {
    double weight = sign * forest[row].cost;
    if (sources[row] != forest[row].low || targets[row] != forest[row].high ||
        weights[row] != weight) {
      return gmr_wrong_row(result, row, "an edge of weight %.17g between vertices number %u and %u",
                           weight, forest[row].low, forest[row].high);
    }
    total += weight;
    size += fabs(weight);
  }
  return !isfinite((double)size) ||
         gmr_expect_fact(result, "total_weight", (double)total, (double)size * 1e-12);
}

bool gmr_verify_mst(const gmr_csr *csr, bool directed, const void *options,
                    const gmr_result *result) {
  (void)directed;
  double sign = ((const gmr_mst_options *)options)->maximum ? -1 : 1;
  edge *edges = gmr_allocate(csr->edge_count, sizeof *edges);
  uint32_t *leader = gmr_allocate(csr->vertex_count, sizeof *leader);
  bool ok = edges && leader;
  uint64_t count = ok ? kruskal(csr, sign, edges, leader) : 0;
  ok = ok && gmr_expect_rows(result, count) && compare(edges, count, sign, result) &&
       gmr_expect_fact(result, "forest_edges", (double)count, 0) &&
       gmr_expect_fact(result, "components", (double)(csr->vertex_count - count), 0);
  free(edges);
  free(leader);
  return ok;
}
