// The public call that sorts a result, within its context.
#include "host/engine/execute.h"
#include "host/results/sort.h"

gmr_status gmr_result_sort(gmr_context *context, const gmr_result *result, const char *column,
                           gmr_result **sorted) {
  int entered = gmr_enter(context);
  uint64_t limit = context->options.memory_limit;
  uint64_t bytes =
      limit ? limit / 2 : gmr_host_memory() / 3 / (uint64_t)context->cluster.local_size;
  return gmr_leave_with(context, entered, gmr_sort_result(result, column, bytes, &context->runtime),
                        sorted);
}
