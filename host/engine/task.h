// A job to be run: its schedule, its input, and how to check its answer.
#ifndef GMR_HOST_ENGINE_TASK_H
#define GMR_HOST_ENGINE_TASK_H

#include "graphmr/job.h"
#include "graphs/lines/files.h"
#include "host/results/result.h"

// How a task's checkpoints differed in version 1.
typedef struct {
  uint64_t options_hash;  // 0: as now
  size_t giant_set;       // a set that they may have besides: its place, from 1 for the oldest
} gmr_version_one;

typedef struct {
  const char *algorithm;
  void (*schedule)(gmr_job *job, const void *options);
  const void *options;
  const gmr_graph *graph;  // one of these two
  const gmr_lines *lines;
  uint64_t wanted_words;  // a bit for each of detail/wanted.h's marks
  const char *const *parameters;

  double nanoseconds;     // that one CPU thread needs for each vertex and edge, roughly
  uint64_t options_hash;  // of all that shapes the rounds, to tell whose a checkpoint is
  uint64_t stop_hash;     // of options that only say when to stop, and may change on resuming
  gmr_version_one version_one;
  gmr_drawing drawing;

  // Finds a user's kernels for a GPU. The image must outlast the job.
  bool (*find_kernels)(const void *options, int architecture, const void **image);

  // Checks an answer against the whole graph.
  bool (*verify)(const gmr_csr *csr, bool directed, const void *options, const gmr_result *result);
} gmr_task;

#endif
