#include "host/engine/neighbours.h"

#include "kernels/ops/engine.h"

// What collecting and sorting a link takes.
enum { LINK_COST = 2 * (sizeof(uint64_t) + sizeof(uint32_t)) + 1 };

// The links are collected in parts, each a range of vertices, that the host has room to sort.
static uint64_t count_parts(gmr_job *job, uint64_t links) {
  const gmr_device *device = job->memory.device;
  uint64_t room = device->is_host ? gmr_device_room(device)
                                  : gmr_host_memory() / 2 / (uint64_t)job->cluster->local_size;
  uint64_t parts = 1 + links * LINK_COST / gmr_max(room, GMR_LEAST_WORKSPACE);
  return gmr_over_ranks(job, gmr_min(parts, gmr_max(1, gmr_vertex_count(job))), GMR_REDUCE_MAX);
}

static void build(gmr_job *job, gmr_adjacency *adjacency, gmr_direction direction) {
  uint32_t n = gmr_vertex_count(job);
  uint64_t most_links = gmr_edge_count(job) * (direction == GMR_BOTH_WAYS ? 2 : 1);
  bool directed = job->task->graph->directed;
  listing s = {direction != GMR_AGAINST, direction != GMR_ALONG};
  if (direction == GMR_ONCE) {
    s.degree = GMR_NEW(job, uint32_t, n);
    GMR_FILL(job, s.degree, 0);
    GMR_RUN(job, count_ends, NULL, .direction = GMR_ONCE, .unweighted = true, .into = s.degree);
  }
  adjacency->in_use =
      gmr_ok(job) && gmr_sound(&job->memory, gmr_open_adjacency(job->memory.device, adjacency, n,
                                                                most_links, directed));
  gmr_collection links = {0};
  for (uint64_t part = 0, parts = count_parts(job, most_links); part < parts; part++) {
    s.first = (uint32_t)gmr_share(n, part, parts);
    s.count = (uint32_t)gmr_share(n, part + 1, parts) - s.first;
    GMR_RUN(job, list_links, &s, .direction = GMR_ONCE, .unweighted = true, .prefetch = s.degree,
            .fan_out = direction == GMR_BOTH_WAYS ? 2 : 1, .collect = &links);
    if (gmr_ok(job)) gmr_append_rows(adjacency, &links, s.first + s.count);
    gmr_free_collection(&job->memory, &links);
  }
  gmr_free_array(job, s.degree);
  if (adjacency->in_file) job->host.allowance.spilled += adjacency->bytes;
  adjacency->complete = gmr_ok(job);
}

gmr_adjacency *gmr_list_adjacency(gmr_job *job, gmr_direction direction) {
  if (!job->task->graph) {
    gmr_stop(job, "a job on lines has no neighbours");
    return NULL;
  }
  if (!job->task->graph->directed && direction != GMR_ONCE) direction = GMR_BOTH_WAYS;
  gmr_adjacency *adjacency = &job->staging.cache->neighbours[direction];
  // Making them takes all the ranks, though one alone may have had to give its own up.
  if (gmr_over_ranks(job, !adjacency->complete, GMR_REDUCE_OR)) {
    gmr_drop_adjacency(job->memory.device, adjacency);
    build(job, adjacency, direction);
  }
  adjacency->in_use = true;
  gmr_make_room_for_rows(&job->memory, adjacency);
  adjacency->in_use = gmr_ok(job);
  return gmr_ok(job) ? adjacency : NULL;
}
