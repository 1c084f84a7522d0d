// What --verify does for a user's job.
#ifndef GMR_HOST_CHECKER_VERDICT_H
#define GMR_HOST_CHECKER_VERDICT_H

#include "host/engine/execute.h"
#include "host/jobs/compiler.h"

// As gmr_execute(), but if the context verifies, the job must first pass the checker, and then give
// the rows that it gave there. `source` is NULL for a job that was built into the program.
gmr_result *gmr_execute_checked(gmr_context *context, const gmr_task *task,
                                const gmr_job_source *source);

#endif
