// A counting sort by target. Each pass over the edges fills one stretch of the file, so that few of
// its pages are in use at once.
#include "host/engine/transpose.h"

#include "base/sort.h"
#include "base/temporary.h"
#include "graphmr/detail/search.h"

enum { MOST_PASSES = 16, LEAST_STRETCH = 1 << 20 };

// Places the edges to the vertices [first, end). Each row's offset moves from its start to its end.
static void place_edges(const gmr_csr *csr, uint64_t first, uint64_t end, const gmr_csr *to) {
  uint64_t *next = to->offsets + 1;
  for (uint32_t source = 0; source < csr->vertex_count; source++) {
    for (uint64_t edge = csr->offsets[source]; edge < csr->offsets[source + 1]; edge++) {
      if (csr->targets[edge] - first >= end - first) continue;
      uint64_t at = next[csr->targets[edge]]++;
      to->targets[at] = source;
      if (to->weight_size) {
        gmr_set_weight(to->weights, to->weight_size, at, gmr_csr_weight(csr, edge));
      }
    }
  }
}

bool gmr_transpose_to_file(const gmr_csr *csr, bool weights, gmr_csr *transposed) {
  const uint64_t n = csr->vertex_count;
  gmr_csr to = {csr->vertex_count, weights ? csr->weight_size : 0, csr->edge_count};
  to.offsets = gmr_map_temporary(gmr_csr_bytes(&to));
  if (!to.offsets) return false;
  to.weights = to.offsets + n + 1;
  to.targets = (uint32_t *)((char *)to.weights + to.edge_count * to.weight_size);
  uint64_t *starts = to.offsets + 1;
  for (uint64_t edge = 0; edge < csr->edge_count; edge++) starts[csr->targets[edge]]++;
  gmr_exclusive_sum(starts, n);
  uint64_t stretch = gmr_max(LEAST_STRETCH, csr->edge_count / MOST_PASSES);
  for (uint64_t first = 0, end = 0; first < n; first = end) {
    end = gmr_row_of(starts, first, n, starts[first] + stretch) + 1;
    place_edges(csr, first, end, &to);
    gmr_drop_pages(to.offsets, gmr_csr_bytes(&to));
  }
  *transposed = to;
  return true;
}
