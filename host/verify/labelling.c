// Checks components against a breadth-first search from each vertex that has no label yet, or
// strong ones against Tarjan's search.
#include "host/verify/verify.h"

static bool label_weakly(const gmr_neighbours *lists, uint32_t n, uint32_t *labels) {
  uint32_t *queue = gmr_allocate(n, sizeof *queue);
  if (!queue) return false;
  for (uint32_t v = 0; v < n; v++) labels[v] = UINT32_MAX;
  for (uint32_t v = 0, next = 0, size = 0; v < n; v++) {
    if (labels[v] == UINT32_MAX) labels[queue[size++] = v] = v;
    for (; next < size; next++) {
      for (uint64_t arc = lists->first[queue[next]]; arc < lists->first[queue[next] + 1]; arc++) {
        uint32_t target = lists->arcs[arc].target;
        if (labels[target] == UINT32_MAX) labels[queue[size++] = target] = v;
      }
    }
  }
  free(queue);
  return true;
}

// `members` starts as zeros.
static bool compare(const uint32_t *labels, uint32_t *members, uint32_t n, bool sizes,
                    const gmr_result *result) {
  const uint32_t *firsts = gmr_result_column(result, 0)->data;
  const uint32_t *seconds = gmr_result_column(result, 1)->data;
  uint64_t rows = gmr_result_row_count(result);
  uint32_t count = 0;
  uint32_t largest = 0;
  for (uint32_t v = 0; v < n; v++) members[labels[v]]++;
  for (uint32_t v = 0; v < n; v++) {
    if (!sizes && seconds[v] != labels[v]) {
      return gmr_wrong_row(result, v, "in the component of vertex number %u", labels[v]);
    }
    if (members[v] == 0) continue;
    if (sizes && count < rows && (firsts[count] != v || seconds[count] != members[v])) {
      return gmr_wrong_row(result, count, "vertex number %u, with size %u", v, members[v]);
    }
    count++;
    largest = members[v] > largest ? members[v] : largest;
  }
  return gmr_expect_rows(result, sizes ? count : n) &&
         gmr_expect_fact(result, "components", count, 0) &&
         gmr_expect_fact(result, "largest", largest, 0);
}

bool gmr_verify_cc(const gmr_csr *csr, bool directed, const void *options,
                   const gmr_result *result) {
  const gmr_cc_options *asked = options;
  uint32_t n = csr->vertex_count;
  gmr_neighbours lists = {0};
  uint32_t *labels = gmr_allocate_zeroed(n, 2 * sizeof *labels);
  bool ok = labels && (asked->sizes || gmr_expect_rows(result, n)) &&
            gmr_list_neighbours(csr, !(asked->strong && directed), &lists) &&
            (asked->strong ? gmr_label_strongly : label_weakly)(&lists, n, labels) &&
            compare(labels, labels + n, n, asked->sizes, result);
  gmr_free_neighbours(&lists);
  free(labels);
  return ok;
}
