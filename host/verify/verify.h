// Serial textbook algorithms that check the engine's answers. They share no code with it: they read
// the graph's rows and the result's columns, and use the C library.
#ifndef GMR_HOST_VERIFY_VERIFY_H
#define GMR_HOST_VERIFY_VERIFY_H

#include "graphs/csr.h"

// `options` is the algorithm's options struct. Each fails with GMR_ERROR_VERIFY, saying why.
bool gmr_verify_mst(const gmr_csr *csr, bool directed, const void *options,
                    const gmr_result *result);
bool gmr_verify_cc(const gmr_csr *csr, bool directed, const void *options,
                   const gmr_result *result);
bool gmr_verify_communities(const gmr_csr *csr, bool directed, const void *options,
                            const gmr_result *result);
bool gmr_verify_clustering(const gmr_csr *csr, bool directed, const void *options,
                           const gmr_result *result);
bool gmr_verify_pagerank(const gmr_csr *csr, bool directed, const void *options,
                         const gmr_result *result);
bool gmr_verify_bfs(const gmr_csr *csr, bool directed, const void *options,
                    const gmr_result *result);
bool gmr_verify_sssp(const gmr_csr *csr, bool directed, const void *options,
                     const gmr_result *result);

// Each vertex's arcs. With `both_ways`, every edge that is not a loop is also listed reversed.
typedef struct {
  uint32_t target;
  double weight;
} gmr_arc;

typedef struct {
  uint64_t *first;  // vertex v's arcs are those from first[v] to first[v + 1]
  gmr_arc *arcs;
} gmr_neighbours;

bool gmr_list_neighbours(const gmr_csr *csr, bool both_ways, gmr_neighbours *lists);
void gmr_free_neighbours(gmr_neighbours *lists);

// Labels each of n vertices with the least vertex of its strongly connected component.
bool gmr_label_strongly(const gmr_neighbours *lists, uint32_t n, uint32_t *labels);

bool gmr_expect_rows(const gmr_result *result, uint64_t count);
bool gmr_expect_fact(const gmr_result *result, const char *name, double expected, double tolerance);

// Fails, quoting the row and what was expected of it.
GMR_PRINTF(3) bool gmr_wrong_row(const gmr_result *result, uint64_t row, const char *format, ...);

#endif
