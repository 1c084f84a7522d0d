// Compressed sparse rows. An undirected edge is stored once, in either direction.
#ifndef GMR_GRAPHS_CSR_H
#define GMR_GRAPHS_CSR_H

#include "graphs/blocks.h"

typedef struct {
  uint32_t vertex_count;
  uint32_t weight_size;
  uint64_t edge_count;
  uint64_t *offsets;  // vertex v's edges are those from offsets[v] to offsets[v + 1]
  uint32_t *targets;
  void *weights;
} gmr_csr;

static inline double gmr_csr_weight(const gmr_csr *csr, uint64_t edge) {
  return gmr_weight_at(csr->weights, csr->weight_size, edge);
}

static inline uint64_t gmr_csr_bytes(const gmr_csr *csr) {
  return ((uint64_t)csr->vertex_count + 1) * sizeof *csr->offsets +
         csr->edge_count * (sizeof *csr->targets + csr->weight_size);
}

// Builds the rows, keeping the edges' order within each, and uses up the chain. Unless it is NULL,
// `numbers` turns the chain's ends into vertices.
bool gmr_csr_build(gmr_csr *csr, uint32_t vertex_count, gmr_chain *chain, const uint32_t *numbers);

// The weights that an edge may have and stay.
typedef struct {
  double least;
  double greatest;
  bool drops_zeros;
} gmr_bounds;

static inline bool gmr_is_beyond(const gmr_bounds *bounds, double weight) {
  return weight < bounds->least || weight > bounds->greatest ||
         (bounds->drops_zeros && weight == 0);
}

// Which edges to copy, and how.
typedef struct {
  const gmr_csr *csr;
  enum { GMR_AS_STORED, GMR_REVERSED, GMR_LOWER_FIRST } turn;
  bool drops_loops;
  bool drops_weights;
  const gmr_bounds *bounds;  // NULL if there are none
  const uint32_t *numbers;   // the new number of each vertex, or GMR_NO_END; NULL if they stay
} gmr_edge_copy;

bool gmr_csr_copy(gmr_edge_copy copy, gmr_chain *chain);

// The same edges, reversed. Loops are dropped unless `loops` is set, and likewise weights.
bool gmr_csr_transpose(const gmr_csr *csr, bool loops, bool weights, gmr_csr *transposed);

// The lightest of each set of parallel edges, whichever ranks they are on.
bool gmr_csr_simplify(const gmr_csr *csr, bool directed, gmr_cluster *cluster, gmr_csr *simple);

// One edge, with no weight, for each set of parallel edges whose weights add up to more than 0.
bool gmr_csr_net(const gmr_csr *csr, bool directed, gmr_cluster *cluster, gmr_csr *net);

// The edges of all ranks, on each of them.
bool gmr_csr_gather(const gmr_csr *csr, gmr_cluster *cluster, gmr_csr *whole);

// The vertex whose row holds an edge.
uint32_t gmr_csr_source(const gmr_csr *csr, uint64_t edge);

void gmr_csr_free(gmr_csr *csr);

#endif
