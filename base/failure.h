// Carries a failure out of a parallel loop. That of the lowest part is kept, so the message does
// not depend on which thread came first.
#ifndef GMR_BASE_FAILURE_H
#define GMR_BASE_FAILURE_H

#include "base/error.h"

// It starts as zeros.
typedef struct {
  bool happened;
  uint64_t part;
  gmr_error error;
} gmr_failure;

// Unless the part is `ok`, offers this thread's latest error. Threads may call it at once.
void gmr_keep_failure(gmr_failure *failure, uint64_t part, bool ok);

// After the loop, makes any failure this thread's. True if there was none.
bool gmr_pass_failure(const gmr_failure *failure);

#endif
