#include "base/failure.h"

void gmr_keep_failure(gmr_failure *failure, uint64_t part, bool ok) {
  if (ok) return;
#pragma omp critical(gmr_failure)
  if (!failure->happened || part < failure->part) {
    *failure = (gmr_failure){true, part, *gmr_thread_error()};
  }
}

bool gmr_pass_failure(const gmr_failure *failure) {
  if (failure->happened) *gmr_thread_error() = failure->error;
  return !failure->happened;
}
