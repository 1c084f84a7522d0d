// Makes a copy of a result whose rows are in the order of a column.
#ifndef GMR_HOST_RESULTS_SORT_H
#define GMR_HOST_RESULTS_SORT_H

#include "host/results/result.h"

// If that would take more than `bytes` of memory, it goes through temporary files.
gmr_result *gmr_sort_result(const gmr_result *result, const char *column, uint64_t bytes,
                            const gmr_runtime *runtime);

#endif
