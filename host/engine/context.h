// A context: the options, the ranks, and the devices with the graph that each has staged.
#ifndef GMR_HOST_ENGINE_CONTEXT_H
#define GMR_HOST_ENGINE_CONTEXT_H

#include "graphs/graph.h"
#include "host/engine/devices.h"

struct gmr_context {
  gmr_context_options options;  // without `device`, and with its own copy of `checkpoint`
  int threads;
  gmr_cluster cluster;
  gmr_runtime runtime;
  gmr_devices devices;
};

// Every public call that does work starts with the first of these, and returns the second.
int gmr_enter(gmr_context *context);
gmr_status gmr_leave(gmr_context *context, int entered, bool ok);

// The same for a call that has made a graph since `started`. It hands that over, or frees it.
gmr_status gmr_leave_with_graph(gmr_context *context, int entered, bool ok, gmr_graph *made,
                                double started, gmr_graph **graph);

// Around the reading of an input. The second may wait for a GPU to open, so time the reading first.
void gmr_before_reading(gmr_context *context);
void gmr_after_reading(gmr_context *context);

#endif
