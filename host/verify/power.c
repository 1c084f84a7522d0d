// Checks ranks against plain power iteration in double precision, for as many iterations.
#include <math.h>

#include "host/verify/verify.h"

// `values` scaled to sum to `total`, or an even spread of that.
static void spread(const double *values, uint32_t n, double total, double *vector) {
  double sum = 0;
  for (uint32_t v = 0; values && v < n; v++) sum += values[v];
  for (uint32_t v = 0; v < n; v++) vector[v] = values ? values[v] / sum * total : total / n;
}

// Returns the summed absolute change.
static double iterate(const gmr_neighbours *lists, uint32_t n, const gmr_pagerank_options *options,
                      const double *teleport, double *rank, double *next) {
  double dangling = 0;
  for (uint32_t v = 0; v < n; v++) next[v] = 0;
  for (uint32_t v = 0; v < n; v++) {
    const gmr_arc *first = lists->arcs + lists->first[v];
    const gmr_arc *last = lists->arcs + lists->first[v + 1];
    long double outflow = 0;
    for (const gmr_arc *arc = first; arc < last; arc++) {
      outflow += options->weighted ? arc->weight : 1;
    }
    if (outflow == 0 && !options->classic) dangling += rank[v];
    for (const gmr_arc *arc = first; outflow > 0 && arc < last; arc++) {
      next[arc->target] += rank[v] * (double)((options->weighted ? arc->weight : 1) / outflow);
    }
  }
  double change = 0;
  for (uint32_t v = 0; v < n; v++) {
    double updated = (1 - options->damping) * teleport[v] +
                     options->damping * (next[v] + dangling * teleport[v]);
    change += fabs(updated - rank[v]);
    rank[v] = updated;
  }
  return change;
}

static bool compare(const gmr_neighbours *lists, uint32_t n, const gmr_pagerank_options *options,
                    const gmr_result *result, double *vectors) {
  double *teleport = vectors;
  double *rank = vectors + n;
  double total = options->classic ? n : 1;
  spread(options->personalization, n, total, teleport);
  spread(options->start, n, total, rank);
  for (uint32_t v = 0; options->classic && options->start && v < n; v++) {
    total += rank[v] = options->start[v];
  }
  uint32_t iterations =
      options->iterations ? options->iterations : (uint32_t)gmr_result_value(result, "iterations");
  double change = 0;
  for (uint32_t i = 0; i < iterations; i++) {
    change = iterate(lists, n, options, teleport, rank, rank + n);
  }
  // Each message is rounded to its precision, and then cut to a multiple of 2^-60 of the total.
  double relative = 1e-9 + (options->single ? 1.2e-7 * iterations : 0);
  double absolute = total * 0x1p-60 * (double)(lists->first[n] + 1) * iterations;
  const double *ranks = gmr_result_column(result, 1)->data;
  for (uint32_t v = 0; v < n; v++) {
    if (!(fabs(ranks[v] - rank[v]) <= relative * rank[v] + absolute)) {
      return gmr_wrong_row(result, v, "%.17g", rank[v]);
    }
  }
  return gmr_expect_fact(result, "residual", change, 2 * (relative * total + absolute)) &&
         gmr_expect_fact(result, "converged",
                         gmr_result_value(result, "residual") < options->tolerance, 0);
}

bool gmr_verify_pagerank(const gmr_csr *csr, bool directed, const void *options,
                         const gmr_result *result) {
  gmr_neighbours lists = {0};
  double *vectors = gmr_allocate(csr->vertex_count, 3 * sizeof *vectors);
  bool ok = vectors && gmr_expect_rows(result, csr->vertex_count) &&
            gmr_list_neighbours(csr, !directed, &lists) &&
            compare(&lists, csr->vertex_count, options, result, vectors);
  gmr_free_neighbours(&lists);
  free(vectors);
  return ok;
}
