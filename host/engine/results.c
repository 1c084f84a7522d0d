// The public call that sorts a result, within its context.
#include "host/engine/execute.h"

gmr_status gmr_result_sort(gmr_context *context, const gmr_result *result, const char *column,
                           gmr_result **sorted) {
  int entered = gmr_enter(context);
  return gmr_leave_with(context, entered, gmr_sort_result(result, column), sorted);
}
