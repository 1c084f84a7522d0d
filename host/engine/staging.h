// A round's input: gets its edges to where its map runs, staged once if they fit, and
// otherwise in shards.
#ifndef GMR_HOST_ENGINE_STAGING_H
#define GMR_HOST_ENGINE_STAGING_H

#include "graphs/graph.h"
#include "host/engine/lists.h"
#include "host/engine/sets.h"

typedef struct {
  gmr_sets *sets;
  gmr_cache *cache;
  const gmr_graph *graph;
  uint64_t *spilled;  // the job's count of bytes in files
  bool frugal;        // a mapped file's pages are dropped after use
  uint64_t scanned;   // edges, by frontiers that had no room for rows of their own
  uint32_t scans;     // their rounds, since the rows were last turned
  double seconds;
} gmr_staging;

// A round has two feeds if it follows edges both ways.
typedef struct {
  gmr_feed feeds[2];
  size_t count;
  void *on_device[4];  // what was allocated for them
  size_t device_count;
  void *on_host[8];
  size_t host_count;
} gmr_round_input;

// What is known of the map that the edges are for.
typedef struct {
  gmr_lookups lookups;
  const gmr_sink *reaching;  // its sink, if it is a reaching map
  bool exact;                // a frontier's feed must count its items, and not give a bound
} gmr_edge_map;

bool gmr_stage_edges(gmr_staging *staging, const gmr_round *round, gmr_edge_map map,
                     gmr_round_input *input);
void gmr_free_input(gmr_memory *memory, gmr_round_input *input);

#endif
