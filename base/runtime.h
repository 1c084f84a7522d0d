// What long work needs from its caller: someone to tell, and the other ranks.
#ifndef GMR_BASE_RUNTIME_H
#define GMR_BASE_RUNTIME_H

#include "base/cluster.h"

typedef struct {
  gmr_progress_fn *progress;
  gmr_warning_fn *warning;
  void *user;
  gmr_cluster *cluster;
  bool frugal;  // memory is limited: drop the pages of mapped files after use
} gmr_runtime;

// False if the caller cancels. Only the calling thread reaches the callback.
bool gmr_progress(const gmr_runtime *runtime, const char *stage, uint64_t done, uint64_t total);

GMR_PRINTF(2) void gmr_warn(const gmr_runtime *runtime, const char *format, ...);

#endif
