// Each vertex's sorted neighbours. Every rank has all the rows: in host memory, or in a temporary
// file if that has no room. A device that cannot hold them is shown a window of rows at a time.
#ifndef GMR_HOST_ENGINE_ADJACENCY_H
#define GMR_HOST_ENGINE_ADJACENCY_H

#include "host/engine/launcher.h"

typedef struct {
  gmr_neighbour_rows rows;  // of the vertices that have been appended
  uint64_t link_count;
  bool complete;
  bool in_use;  // by a round, so only the device's copy can be given up
  char *block;  // that holds the rows' arrays
  uint64_t bytes;
  bool in_file;
  uint64_t charged;  // to the device, where that is the host
  char *staged;
  uint64_t staged_bytes;
} gmr_adjacency;

// Makes room for the rows of so many vertices, with up to so many neighbours in all.
bool gmr_open_adjacency(gmr_device *device, gmr_adjacency *adjacency, uint32_t vertex_count,
                        uint64_t most_links, bool directed);
void gmr_drop_adjacency(gmr_device *device, gmr_adjacency *adjacency);

// Appends the rows of the vertices before `end`. Keys are gmr_pair(vertex, neighbour) and may
// repeat; values are ways.
void gmr_append_rows(gmr_adjacency *adjacency, const gmr_collection *links, uint32_t end);

// Called before a round, it reclaims the room that the rows need, or fails saying how much that is.
void gmr_make_room_for_rows(gmr_memory *memory, const gmr_adjacency *adjacency);

// Finds or copies all the rows where the device can read them. False if they have no room there.
bool gmr_stage_rows(gmr_memory *memory, gmr_adjacency *adjacency, gmr_neighbour_rows *rows);

// Launches a kernel on vertices or links whose rows are not staged. Links take a launch for each
// window of sources and each of targets.
bool gmr_map_windows(gmr_launcher *launcher, const gmr_adjacency *adjacency,
                     const gmr_kernel *kernel, const void *state, const gmr_input *input,
                     const gmr_sink *sink);

#endif
