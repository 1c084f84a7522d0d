// Two ways to the minimum spanning forest through parts that fit one machine. An edge that is not
// in its part's forest is not in the graph's, so each pass keeps only the parts' forests.
//  - filter: Lattanzi, Moseley, Suri and Vassilvitskii, 2011. Parts are random sets of edges.
//  - partition: Karloff, Suri and Vassilvitskii, 2010. Parts are pairs of groups of vertices.
#include "host/algorithms/forests.h"

typedef struct {
  gmr_forest_job trees;
  gmr_edges *left;  // the edges that may still be in the forest
  uint64_t count;
  uint64_t part_size;
  gmr_edges *part;
} sieve;

// Parts of n^(1 + c/2) for n^(1 + c) edges, as in both papers, or fewer if memory is short. A part
// of n edges or less could be a forest already.
static sieve start(gmr_job *job, const gmr_mst_options *options) {
  enum { BYTES_PER_EDGE = 64 };
  sieve work = {gmr_start_forest(job, options, false), gmr_new_edges(job), gmr_edge_count(job)};
  uint64_t n = gmr_vertex_count(job);
  uint64_t room = gmr_over_ranks(job, gmr_device_room(job->memory.device), GMR_REDUCE_MIN);
  work.part_size = gmr_max(
      2 * n + 1, gmr_min((uint64_t)sqrt((double)n * (double)work.count), room / BYTES_PER_EDGE));
  work.part = gmr_new_edges(job);
  return work;
}

// Replaces the edges that are left with the forests of their parts. No edge is in two parts, so
// the forests hold no duplicates.
static void sift(sieve *work, edge_part part) {
  gmr_job *job = work->trees.job;
  gmr_buffer ends = {0};
  gmr_buffer weights = {0};
  gmr_collection edges = {0};
  for (part.first = 0; part.first < part.count; part.first++) {
    uint32_t last = part.by_vertex ? part.count - 1 : part.first;
    for (part.second = part.first + part.by_vertex; part.second <= last && gmr_ok(job);
         part.second++) {
      GMR_RUN(job, list_part, &part, .edges = work->left, .direction = GMR_ONCE, .collect = &edges);
      gmr_load_edges(&job->memory, job->cluster, work->part, &edges);
      gmr_boruvka(&work->trees, work->part, edges.count, false);
      GMR_RUN(job, list_forest, &work->trees.state, .collect = &edges);
      gmr_put_bytes(&ends, edges.keys, edges.count * sizeof(uint64_t));
      gmr_put_bytes(&weights, edges.values, edges.count * sizeof(double));
    }
  }
  work->count = ends.size / sizeof(uint64_t);
  gmr_sound(&job->memory, !ends.failed && !weights.failed);
  gmr_load_edges(&job->memory, job->cluster, work->left,
                 &(gmr_collection){work->count, (uint64_t *)ends.data, weights.data});
  gmr_free_collection(&job->memory, &edges);
  free(ends.data);
  free(weights.data);
}

void gmr_mst_filter(gmr_job *job, const gmr_mst_options *options, gmr_collection *found) {
  sieve work = start(job, options);
  // A pass that removes under an eighth is not worth another.
  for (uint64_t pass = 0, before = UINT64_MAX;
       work.count > work.part_size && work.count <= before - before / 8; pass++) {
    before = work.count;
    sift(&work, (edge_part){gmr_hash(options->seed, pass),
                            (uint32_t)gmr_divide_up(work.count, work.part_size)});
  }
  gmr_boruvka(&work.trees, work.left, work.count, false);
  gmr_collect_forest(&work.trees, found);
}

void gmr_mst_partition(gmr_job *job, const gmr_mst_options *options, gmr_collection *found) {
  sieve work = start(job, options);
  // k groups give k (k - 1) / 2 parts. With two groups, the one part would be everything.
  for (uint32_t k = UINT32_MAX; work.count > work.part_size && k > 3;) {
    k = (uint32_t)gmr_min(k - 1,
                          2 + (uint64_t)sqrt(2 * (double)work.count / (double)work.part_size));
    sift(&work, (edge_part){gmr_hash(options->seed, k), k, .by_vertex = true});
  }
  gmr_boruvka(&work.trees, work.left, work.count, false);
  gmr_collect_forest(&work.trees, found);
}
