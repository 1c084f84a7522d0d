// Strongly connected components, for cc.
#ifndef GMR_HOST_ALGORITHMS_STRONG_H
#define GMR_HOST_ALGORITHMS_STRONG_H

#include "graphmr/job.h"

// Points every vertex's `root` at one vertex of its component. It overwrites `spare`, which also
// has an item for each vertex.
void gmr_find_strong(gmr_job *job, uint32_t *root, uint32_t *spare, uint64_t seed);

#endif
