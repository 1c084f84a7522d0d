// Most graphs have one giant component, and most edges lie within it. Once a few edges have found
// it, rounds skip the rest, as in Afforest (Sutton, Ben-Nun and Barak, 2018).
#include "host/algorithms/algorithms.h"

uint32_t gmr_guess_giant(gmr_job *job, uint32_t *parent) {
  enum { SAMPLE = 256 };
  giant_search search = {parent, gmr_vertex_count(job)};
  gmr_collection roots = {0};
  if (search.vertex_count > 0) {
    GMR_RUN(job, sample_roots, &search, .items = SAMPLE, .collect = &roots);
  }
  for (uint64_t i = 0, run = 0, longest = 0; i < roots.count; i++) {
    run = i > 0 && roots.keys[i] == roots.keys[i - 1] ? run + 1 : 1;
    if (run > longest) search.root = (uint32_t)roots.keys[i];
    longest = gmr_max(longest, run);
  }
  gmr_free_collection(job, &roots);
  return search.root;
}

void gmr_mark_giant(gmr_job *job, uint32_t *parent, gmr_set *giant) {
  giant_search search = {parent, .root = gmr_guess_giant(job, parent)};
  GMR_RUN(job, mark_giant, &search, .keep = giant);
}
