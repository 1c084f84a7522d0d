// A job to be run: its schedule, its input, and how to check its answer.
#ifndef GMR_HOST_ENGINE_TASK_H
#define GMR_HOST_ENGINE_TASK_H

#include "graphmr/job.h"
#include "graphs/lines.h"
#include "host/results/result.h"

typedef struct {
  const char *algorithm;
  void (*schedule)(gmr_job *job, const void *options);
  const void *options;
  const gmr_graph *graph;  // one of these two
  const gmr_lines *lines;
  const char *const *parameters;

  double nanoseconds;     // that one CPU thread needs for each vertex and edge, roughly
  uint64_t options_hash;  // of all that shapes the answer, to tell whose a checkpoint is
  gmr_drawing drawing;

  // Finds a user's kernels for a GPU. The image must outlast the job.
  bool (*find_kernels)(const void *options, int architecture, const void **image);

  // Checks an answer against the whole graph.
  bool (*verify)(const gmr_csr *csr, bool directed, const void *options, const gmr_result *result);
} gmr_task;

// Chooses a device, runs the task, and checks it if the context says so. NULL on failure.
gmr_result *gmr_execute(gmr_context *context, const gmr_task *task);

// Ends a public call that made a result.
gmr_status gmr_leave_with(gmr_context *context, int entered, gmr_result *made, gmr_result **result);

#endif
