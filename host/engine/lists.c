// Work lists of edges.
#include "host/engine/job.h"

gmr_edges *gmr_new_edges(gmr_job *job) {
  gmr_edges *edges = gmr_hold_on_host(job, sizeof *edges);
  if (!edges) return NULL;
  edges->next = job->lists;
  return job->lists = edges;
}

// One block holds all four arrays, the origins first.
void gmr_free_list(gmr_job *job, gmr_edge_list *list) {
  gmr_let_go(job, list->origins);
  *list = (gmr_edge_list){0};
}

// It may take half the room, which leaves enough for the shorter list that follows it.
gmr_edge_list gmr_start_list(gmr_job *job, const gmr_input *input) {
  uint64_t edge_bytes = sizeof(uint64_t) + input->weight_size + 2 * sizeof(uint32_t);
  uint64_t room = gmr_device_room(job->device);
  uint64_t capacity =
      gmr_min(input->count, (room - gmr_min(room, GMR_LEAST_WORKSPACE)) / 2 / edge_bytes);
  uint64_t *block = gmr_hold_if_room(job, capacity * edge_bytes);
  if (!block) return (gmr_edge_list){0};
  uint32_t *ends = (uint32_t *)((char *)(block + capacity) + capacity * input->weight_size);
  return (gmr_edge_list){ends, ends + capacity, block + capacity,  block,
                         0,    capacity,        input->weight_size};
}

void gmr_edges_reset(gmr_job *job, gmr_edges *edges) {
  if (!job->failed) gmr_free_list(job, &edges->list);
}

void gmr_unload_edges(gmr_job *job, gmr_edges *edges) {
  gmr_free_list(job, &edges->list);
  gmr_unstage_stock(job->device, &edges->own);
  free((void *)edges->own.host.weights);
  edges->own = (gmr_stock){0};
}

void gmr_edges_load(gmr_job *job, gmr_edges *edges, const gmr_collection *collection) {
  if (job->failed) return;
  gmr_unload_edges(job, edges);
  uint64_t first = gmr_share(collection->count, job->cluster->rank, job->cluster->size);
  uint64_t count = gmr_share(collection->count, job->cluster->rank + 1, job->cluster->size) - first;
  double *weights = gmr_allocate(count, sizeof *weights + 2 * sizeof(uint32_t));
  if (!gmr_sound(job, weights != NULL) || !weights) return;
  uint32_t *ends = (uint32_t *)(weights + count);
#pragma omp parallel for num_threads(gmr_threads_for(count))
  for (uint64_t i = 0; i < count; i++) {
    ends[i] = gmr_first(collection->keys[first + i]);
    ends[count + i] = gmr_second(collection->keys[first + i]);
    weights[i] = ((const double *)collection->values)[first + i];
  }
  edges->own.host = (gmr_input){.count = count,
                                .sources = ends,
                                .targets = ends + count,
                                .weights = weights,
                                .weight_size = sizeof *weights};
}
