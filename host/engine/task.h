// A job to be run: its schedule, its input, and how to check its answer.
#ifndef GMR_HOST_ENGINE_TASK_H
#define GMR_HOST_ENGINE_TASK_H

#include "graphmr/job.h"
#include "graphs/lines/files.h"
#include "host/engine/memory.h"
#include "host/results/result.h"

// How a task's checkpoints differed in version 1.
typedef struct {
  uint64_t options_hash;  // 0: as now
  size_t giant_set;       // a set that they may have besides: its place, from 1 for the oldest
} gmr_version_one;

// One who follows a job as it runs on the CPU, and may fail it.
typedef struct {
  void (*new_array)(gmr_job *job, gmr_holding *array);
  void (*read_array)(gmr_job *job, const gmr_holding *array, uint64_t first, uint64_t count,
                     int line, gmr_type output);  // which is 0 for a download
  void (*output_table)(gmr_job *job, gmr_table *table, const char *name, gmr_type type,
                       bool of_keys);
  void (*begin_round)(gmr_job *job, const gmr_operator *op, const void *state,
                      const gmr_round *round);
  void (*end_round)(gmr_job *job, const gmr_round *round);
} gmr_observer;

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
  uint64_t stop_hash;     // of options that say when to stop or what to output: a resume may differ
  gmr_version_one version_one;
  gmr_drawing drawing;

  // Finds a user's kernels for a GPU. The image must outlast the job.
  bool (*find_kernels)(const void *options, int architecture, const void **image);

  // Checks an answer against the whole graph.
  bool (*verify)(const gmr_csr *csr, bool directed, const void *options, const gmr_result *result);

  const gmr_observer *observer;
} gmr_task;

static inline bool gmr_is_users(const gmr_task *task) {
  return task->find_kernels != NULL;
}

#endif
