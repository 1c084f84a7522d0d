// Not for direct use: see <graphmr/job.h>.
#ifndef GRAPHMR_DETAIL_SEARCH_H
#define GRAPHMR_DETAIL_SEARCH_H

#include "graphmr/hash.h"

// The last row in [low, high) that starts at or before `position`; `low` if there is none.
GMR_OP uint64_t gmr_row_of(const uint64_t *starts, uint64_t low, uint64_t high, uint64_t position) {
  while (high - low > 1) {
    uint64_t middle = low + (high - low) / 2;
    if (starts[middle] <= position) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

#endif
