// Carries a task out, from the choice of a device to the check of the answer.
#ifndef GMR_HOST_ENGINE_EXECUTE_H
#define GMR_HOST_ENGINE_EXECUTE_H

#include "host/engine/context.h"
#include "host/engine/task.h"

// Chooses a device, runs the task, and checks it if the context says so. NULL on failure.
gmr_result *gmr_execute(gmr_context *context, const gmr_task *task);

// Runs the task on the CPU with the usual shuffles, and with no checkpoints, statistics or check.
gmr_result *gmr_rehearse(gmr_context *context, const gmr_task *task);

// Ends a public call that made a result.
gmr_status gmr_leave_with(gmr_context *context, int entered, gmr_result *made, gmr_result **result);

#endif
