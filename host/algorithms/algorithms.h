// What the algorithms' files share.
#ifndef GMR_HOST_ALGORITHMS_ALGORITHMS_H
#define GMR_HOST_ALGORITHMS_ALGORITHMS_H

#include "host/engine/job.h"
#include "kernels/ops/mst.h"

// The place of `name` among the names, which end with NULL; 0 if it is NULL. Fails, listing them,
// if it is none of them.
bool gmr_choose_variant(const char *name, const char *const *names, size_t *place);

// A hash of the options that shape an answer.
GMR_PRINTF(1) uint64_t gmr_hash_options(const char *format, ...);

// The .sample_shift that leaves a few thousand of so many edges.
uint32_t gmr_sample_shift(uint64_t edge_count);

// The root that most of a sample of the vertices have, among trees of parent pointers.
uint32_t gmr_guess_giant(gmr_job *job, uint32_t *parent);

// Adds that tree's vertices to a set, and points every vertex at its root.
void gmr_mark_giant(gmr_job *job, uint32_t *parent, gmr_set *giant);

// ---- Spanning forests. Each function fills a collection with weights, keyed by their ends. ----

typedef struct {
  gmr_job *job;
  forest state;
  gmr_set *roots;    // that may still have an edge to choose
  gmr_set *giant;    // the largest tree that the light edges make
  gmr_set *pending;  // only for random-mate
} gmr_forester;

gmr_forester gmr_new_forester(gmr_job *job, const gmr_mst_options *options, bool random_mate);

// Hooks each root of `roots` (NULL: any) along its chosen edge, and contracts the trees.
void gmr_contract(gmr_forester *trees, const gmr_set *roots);

// Grows the forest of `count` edges. Only a job that does nothing else can be `resumable`.
void gmr_boruvka(gmr_forester *trees, gmr_edges *edges, uint64_t count, bool resumable);

// Collects the forest, and frees the forester as it goes.
void gmr_harvest(gmr_forester *trees, gmr_collection *found);

// Collects ends, keyed by key_of_weight(), in the order of the edges.
void gmr_sort_edges(gmr_job *job, const forest *state, gmr_edges *edges, uint32_t sample_shift,
                    gmr_collection *sorted);

void gmr_mst_filter(gmr_job *job, const gmr_mst_options *options, gmr_collection *found);
void gmr_mst_partition(gmr_job *job, const gmr_mst_options *options, gmr_collection *found);
void gmr_mst_round_robin(gmr_job *job, const gmr_mst_options *options, gmr_collection *found);
void gmr_mst_kruskal(gmr_job *job, const gmr_mst_options *options, gmr_collection *found);

#endif
