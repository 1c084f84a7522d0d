// Checks communities against label propagation that counts each vertex's votes in an array.
#include <string.h>

#include "host/verify/distinct.h"

// `votes` has a zero for each label, and is left so.
static uint32_t commonest(const gmr_neighbours *lists, uint32_t v, const uint32_t *labels,
                          uint64_t *votes) {
  uint32_t best = labels[v];
  for (uint64_t arc = lists->first[v]; arc < lists->first[v + 1]; arc++) {
    uint32_t label = labels[lists->arcs[arc].target];
    votes[label] += (uint64_t)lists->arcs[arc].weight;
    if (votes[label] > votes[best] || (votes[label] == votes[best] && label < best)) best = label;
  }
  for (uint64_t arc = lists->first[v]; arc < lists->first[v + 1]; arc++) {
    votes[labels[lists->arcs[arc].target]] = 0;
  }
  return best;
}

static bool compare_labels(const uint32_t *labels, uint32_t n, const gmr_result *result,
                           uint64_t *sizes) {
  const uint32_t *found = gmr_result_column(result, 1)->data;
  uint32_t count = 0;
  uint64_t largest = 0;
  for (uint32_t v = 0; v < n; v++) {
    if (found[v] != labels[v]) {
      return gmr_wrong_row(result, v, "labelled with vertex number %u", labels[v]);
    }
    count += sizes[labels[v]]++ == 0;
    if (sizes[labels[v]] > largest) largest = sizes[labels[v]];
  }
  return gmr_expect_fact(result, "communities", count, 0) &&
         gmr_expect_fact(result, "largest", (double)largest, 0);
}

bool gmr_verify_communities(const gmr_csr *csr, bool directed, const void *options,
                            const gmr_result *result) {
  uint32_t n = csr->vertex_count;
  uint32_t iterations = ((const gmr_communities_options *)options)->iterations;
  gmr_neighbours lists = {0};
  uint32_t *labels = gmr_allocate(n, 2 * sizeof *labels);
  uint64_t *votes = gmr_allocate_zeroed(n, sizeof *votes);
  bool ok =
      labels && votes && gmr_expect_rows(result, n) && gmr_list_distinct(csr, directed, &lists);
  for (uint32_t v = 0; ok && v < n; v++) labels[v] = v;
  for (uint32_t done = 0; ok && done < iterations; done++) {
    uint32_t *next = labels + n;
    for (uint32_t v = 0; v < n; v++) next[v] = commonest(&lists, v, labels, votes);
    if (memcmp(labels, next, n * sizeof *labels) == 0) break;
    memcpy(labels, next, n * sizeof *labels);
  }
  ok = ok && compare_labels(labels, n, result, votes);
  gmr_free_neighbours(&lists);
  free(labels);
  free(votes);
  return ok;
}
