// A running job: its task, and the state of each part of the engine.
#ifndef GMR_HOST_ENGINE_JOB_H
#define GMR_HOST_ENGINE_JOB_H

#include "host/engine/context.h"
#include "host/engine/lines.h"
#include "host/engine/plans.h"
#include "host/engine/spilling.h"
#include "host/engine/task.h"

// For statistics: each key's number of pairs. They carry their round's number, so need no clearing.
typedef struct {
  uint64_t *counts;
  uint64_t key_count;
  uint64_t epoch;
} gmr_loads;

// How many pairs an item of the last map that was sorted emitted, rounded up.
typedef struct {
  const char *name;
  uint64_t pairs;
} gmr_fan_out;

typedef struct {
  bool called;
  double saved_at;
  uint64_t input_hash;  // before the first call, of the attributes that the job has read
  uint32_t word_count;  // when the loop began
} gmr_checkpoints;

struct gmr_job {
  gmr_context *context;
  const gmr_task *task;
  gmr_result *result;
  gmr_shuffle shuffle;
  bool is_rerun;  // to check an answer: it has no checkpoints and no statistics
  gmr_cluster *cluster;
  uint64_t used_parameters;  // a bit for each
  int round_depth;
  uint64_t warned[8];             // hashes of its warnings about types
  const gmr_operator *halved[2];  // whose values have lost their high half in a column, or kept it
  const char *unawaited[3];       // some of a user's operators since the device was last waited for

  gmr_memory memory;
  gmr_launcher launcher;
  gmr_sets sets;
  gmr_staging staging;
  gmr_host_side host;
  gmr_line_reader lines;
  gmr_edges *lists;
  gmr_table *tables;
  gmr_plans plans;
  gmr_loads loads;
  gmr_fan_out fan_out;
  gmr_checkpoints checkpoints;
};

// Sets the parts up, once the fields before them are set. The job must then stay where it is.
void gmr_open_job(gmr_job *job, gmr_cache *cache);
void gmr_close_job(gmr_job *job);

static inline bool gmr_has_stats(const gmr_job *job) {
  return job->context->options.stats && !job->is_rerun;
}

// Asks now for the totals that planned rounds need under a limit, so that a message on too little
// memory counts them.
void gmr_expect_plan(gmr_job *job);

// Reduce words over all the ranks: in place, or one that comes back as 0 if the job fails.
bool gmr_reduce_words(gmr_job *job, void *words, uint64_t count, gmr_reduction reduction);
uint64_t gmr_over_ranks(gmr_job *job, uint64_t word, gmr_reduction reduction);

#endif
