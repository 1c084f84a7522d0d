// Checks components against a breadth-first search from each vertex that has no label yet.
#include "host/verify/verify.h"

static bool compare(const gmr_neighbours *lists, uint32_t n, bool sizes, const gmr_result *result,
                    uint32_t *hops, uint32_t *queue) {
  const uint32_t *firsts = gmr_result_column(result, 0)->data;
  const uint32_t *seconds = gmr_result_column(result, 1)->data;
  uint64_t rows = gmr_result_row_count(result);
  uint32_t count = 0;
  uint32_t largest = 0;
  for (uint32_t v = 0; v < n; v++) hops[v] = UINT32_MAX;
  for (uint32_t v = 0; v < n; v++) {
    if (hops[v] != UINT32_MAX) continue;
    uint32_t size = gmr_search(lists, v, hops, queue);
    if (sizes && count < rows && (firsts[count] != v || seconds[count] != size)) {
      return gmr_wrong_row(result, count, "vertex number %u, with size %u", v, size);
    }
    for (uint32_t i = 0; !sizes && i < size; i++) {
      if (seconds[queue[i]] != v) {
        return gmr_wrong_row(result, queue[i], "in the component of vertex number %u", v);
      }
    }
    count++;
    largest = size > largest ? size : largest;
  }
  return gmr_expect_rows(result, sizes ? count : n) &&
         gmr_expect_fact(result, "components", count, 0) &&
         gmr_expect_fact(result, "largest", largest, 0);
}

bool gmr_verify_cc(const gmr_csr *csr, bool directed, const void *options,
                   const gmr_result *result) {
  (void)directed;
  uint32_t n = csr->vertex_count;
  bool sizes = ((const gmr_cc_options *)options)->sizes;
  gmr_neighbours lists = {0};
  uint32_t *hops = gmr_allocate(n, 2 * sizeof *hops);
  bool ok = hops && (sizes || gmr_expect_rows(result, n)) &&
            gmr_list_neighbours(csr, true, &lists) &&
            compare(&lists, n, sizes, result, hops, hops + n);
  gmr_free_neighbours(&lists);
  free(hops);
  return ok;
}
