// A job's memory on the host, where its tables go when the device is full and its texts always do.
#ifndef GMR_HOST_ENGINE_HOST_SIDE_H
#define GMR_HOST_ENGINE_HOST_SIDE_H

#include "host/engine/memory.h"
#include "host/spill/merged.h"

typedef struct {
  gmr_memory *memory;
  const gmr_runtime *runtime;
  uint64_t workspace;       // for a collector's tables; a quarter of it for a merge's buffers
  gmr_allowance allowance;  // for stores, beyond which they go to TMPDIR
  gmr_words words;
} gmr_host_side;

static inline uint64_t gmr_merge_bytes(const gmr_host_side *host) {
  return host->workspace / 4;
}

#endif
