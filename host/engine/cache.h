// The device cache: a graph's edges, as they stay on a device from job to job.
#ifndef GMR_HOST_ENGINE_CACHE_H
#define GMR_HOST_ENGINE_CACHE_H

#include "graphs/csr.h"
#include "host/engine/adjacency.h"

// Rows or a list of edges, and those of their arrays that are on the device.
typedef struct {
  gmr_input host;  // with no arrays if the edges were made on the device
  uint64_t *offsets;
  uint32_t *sources;
  uint32_t *targets;
  void *weights;
  uint64_t unused;  // at the end of the arrays, where the device left loops out
  bool measured;
  bool has_short_rows;
} gmr_staged_edges;

// The graph's edges in other rows, for frontiers that go against them or both ways.
typedef struct {
  gmr_staged_edges edges;
  gmr_csr csr;       // if the host made them
  uint64_t charged;  // to the device, where that is the host
  bool has_weights;
  bool in_file;
} gmr_turned_edges;

typedef struct {
  gmr_device *device;
  uint64_t serial;  // of the graph
  uint64_t jobs;    // that have started on it
  gmr_staged_edges forward;
  gmr_turned_edges backward;
  gmr_turned_edges both_ways;
  gmr_adjacency neighbours[GMR_ONCE + 1];  // for each direction
} gmr_cache;

// Edges to map over. If they are `streamed`, they are in host memory and the device is not.
typedef struct {
  gmr_input input;
  bool streamed;
} gmr_feed;

// What a round would like of edges.
typedef struct {
  bool weights;
  bool listed;  // a source for each, and not rows
} gmr_needs;

gmr_input gmr_input_of(const gmr_csr *csr);

// Copies edges to the device if they leave it room to work in. Only a device's failure is one.
bool gmr_stage(gmr_device *device, gmr_staged_edges *edges, gmr_needs needs, gmr_feed *feed);
void gmr_unstage(gmr_device *device, gmr_staged_edges *edges);

// Finds or makes the rows of `csr`, which `forward` holds, reversed or both ways. `turned` is left
// NULL if there is no room for them.
bool gmr_turn_edges(gmr_cache *cache, const gmr_csr *csr, bool both_ways, bool weights,
                    gmr_staged_edges **turned);

// Makes the reversed rows in a temporary file, for gmr_turn_edges() to find.
bool gmr_turn_edges_in_file(gmr_cache *cache, const gmr_csr *csr, bool weights);

void gmr_empty_cache(gmr_cache *cache);

#endif
