#include "host/verify/verify.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

bool gmr_list_neighbours(const gmr_csr *csr, bool both_ways, gmr_neighbours *lists) {
  uint32_t n = csr->vertex_count;
  uint64_t *first = lists->first = gmr_allocate_zeroed((size_t)n + 2, sizeof *first);
  lists->arcs = gmr_allocate(csr->edge_count * (1 + both_ways), sizeof(gmr_arc));
  if (!first || !lists->arcs) return false;
  for (uint32_t v = 0; v < n; v++) {
    for (uint64_t edge = csr->offsets[v]; edge < csr->offsets[v + 1]; edge++) {
      first[v + 2ULL]++;
      first[csr->targets[edge] + 2ULL] += both_ways && csr->targets[edge] != v;
    }
  }
  for (uint32_t v = 0; v < n; v++) first[v + 2ULL] += first[v + 1];
  for (uint32_t v = 0; v < n; v++) {
    for (uint64_t edge = csr->offsets[v]; edge < csr->offsets[v + 1]; edge++) {
      gmr_arc arc = {csr->targets[edge], gmr_csr_weight(csr, edge)};
      lists->arcs[first[v + 1]++] = arc;
      if (both_ways && arc.target != v) {
        lists->arcs[first[arc.target + 1]++] = (gmr_arc){v, arc.weight};
      }
    }
  }
  return true;
}

void gmr_free_neighbours(gmr_neighbours *lists) {
  free(lists->first);
  free(lists->arcs);
}

bool gmr_expect_rows(const gmr_result *result, uint64_t count) {
  return gmr_result_row_count(result) == count ||
         gmr_fail(GMR_ERROR_VERIFY,
                  "verification failed: there are %" PRIu64 " rows, and should be %" PRIu64,
                  gmr_result_row_count(result), count);
}

bool gmr_expect_fact(const gmr_result *result, const char *name, double expected,
                     double tolerance) {
  double value = gmr_result_value(result, name);
  return value == expected || fabs(value - expected) <= tolerance ||
         (isnan(value) && isnan(expected)) ||
         gmr_fail(GMR_ERROR_VERIFY, "verification failed: %s is %.17g, and should be %.17g", name,
                  value, expected);
}

bool gmr_wrong_row(const gmr_result *result, uint64_t row, const char *format, ...) {
  char expected[128];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(expected, sizeof expected, format, arguments);
  va_end(arguments);
  gmr_scratch cells[2];
  return gmr_fail(
      GMR_ERROR_VERIFY,
      "verification failed: row %" PRIu64 ", which starts '%s' '%s', should be %s", row + 1,
      gmr_excerpt_of(gmr_span_of(gmr_result_text(result, row, 0, &cells[0]))).text,
      gmr_excerpt_of(gmr_span_of(gmr_result_text(result, row, 1, &cells[1]))).text, expected);
}
