#include "host/engine/execute.h"

#include <omp.h>
#include <stdio.h>

#include "base/checksum.h"
#include "host/engine/crash.h"
#include "host/engine/output.h"
#include "host/engine/types.h"
#include "host/results/words.h"

static uint64_t item_count(const gmr_task *task) {
  if (task->graph) return task->graph->csr.edge_count + task->graph->ids.count;
  return task->lines ? task->lines->bytes / 8 : 0;
}

// With no limit given, a job on the CPU keeps within the memory that the graph leaves.
static uint64_t choose_limit(const gmr_job *job) {
  if (job->context->options.memory_limit) return job->context->options.memory_limit;
  if (!job->memory.device->is_host) return UINT64_MAX;
  const gmr_graph *graph = job->task->graph;
  uint64_t memory = gmr_host_memory() / (uint64_t)job->cluster->local_size;
  uint64_t taken = graph && !gmr_graph_is_mapped(graph) ? gmr_csr_bytes(&graph->csr) : 0;
  return gmr_max(memory / 8, memory / 8 * 7 - gmr_min(taken, memory / 8 * 7));
}

// A GPU's number says nothing, since each rank may be shown different ones.
static bool count_sharers(gmr_cluster *cluster, gmr_device *device) {
  const size_t size = sizeof device->identity;
  gmr_buffer all = {0};
  gmr_put_bytes(&all, device->identity, size);
  bool ok = !all.failed && gmr_cluster_gather(cluster, &all);
  device->sharers = 0;
  for (size_t at = 0; ok && at < all.size; at += size) {
    device->sharers += memcmp(all.data + at, device->identity, size) == 0;
  }
  free(all.data);
  return ok;
}

static bool begin(gmr_job *job) {
  const gmr_task *task = job->task;
  gmr_device *device = job->memory.device;
  const void *image = NULL;
  if (!device->is_host && task->find_kernels &&
      !task->find_kernels(task->options, device->architecture, &image)) {
    return false;
  }
  uint64_t serial = task->graph ? task->graph->serial : 0;
  gmr_cache *cache = job->staging.cache;
  if (cache->serial != serial) gmr_empty_cache(cache);
  cache->jobs = cache->serial == serial ? cache->jobs + 1 : 1;
  cache->serial = serial;
  device->limit = choose_limit(job);
  device->peak = device->used;
  return count_sharers(job->cluster, device) && device->backend->begin(device, image);
}

// A GPU tells of a crash only at some later call.
static void name_unawaited(const gmr_job *job) {
  const char *const *names = job->unawaited;
  gmr_record_error(
      GMR_ERROR_DEVICE,
      "%s; if the job crashed, that was in %s%s%s%s%s, and --verify will find the cause",
      gmr_last_error(), names[0], names[1] ? " or " : "", names[1] ? names[1] : "",
      names[2] ? " or " : "", names[2] ? names[2] : "");
}

static void check_ending(gmr_job *job) {
  const gmr_context *context = job->context;
  if (!gmr_ok(job) && gmr_thread_error()->status == GMR_ERROR_DEVICE && *job->unawaited) {
    name_unawaited(job);
  }
  if (job->memory.wanted) {
    gmr_record_error(GMR_ERROR_MEMORY,
                     "this job needs at least %s of working memory on %s, and may use %s; %s",
                     gmr_size_text(job->memory.wanted).text, job->memory.device->name,
                     gmr_size_text(job->memory.device->limit).text,
                     job->memory.device->limit == context->options.memory_limit
                         ? "raise --memory-limit"
                         : "run it on a device with more");
  }
  for (size_t i = 0; i < job->memory.holding_count; i++) {
    gmr_check_no_doubt(job, &job->memory.holdings[i]);
  }
  gmr_check_halves(job);
  const char *const *parameters = job->task->parameters;
  for (size_t i = 0; gmr_ok(job) && parameters && parameters[i]; i++) {
    gmr_sound(&job->memory, job->used_parameters >> i & 1 ||
                                gmr_fail(GMR_ERROR_ARGUMENT,
                                         "the job does not use the parameter '%s'; check its name",
                                         gmr_excerpt_of(gmr_span_of(parameters[i])).text));
  }
  if (gmr_ok(job) && !job->is_rerun && context->options.checkpoint && !job->checkpoints.called) {
    gmr_warn(&context->runtime, "%s saves no checkpoints, and always runs from the start",
             job->task->algorithm);
  }
}

static gmr_result *run_on(gmr_context *context, const gmr_task *task, gmr_cache *cache,
                          gmr_shuffle shuffle, bool is_rerun) {
  gmr_device *device = cache->device;
  gmr_result *result =
      gmr_result_create(task->algorithm, device->name, task->graph, task->lines, task->drawing);
  if (!result) return NULL;
  gmr_job job = {context, task, result, shuffle, is_rerun};
  gmr_open_job(&job, cache);
  bool began = gmr_sound(&job.memory, begin(&job));
  double started = omp_get_wtime();
  uint64_t sent = context->cluster.bytes_sent;
  if (gmr_is_users(task)) gmr_note_schedule(task->algorithm);
  if (began) task->schedule(&job, task->options);
  if (gmr_is_users(task)) gmr_note_schedule(NULL);
  gmr_catch_up(&job.launcher);
  gmr_end_output(&job);
  check_ending(&job);
  gmr_error first = *gmr_thread_error();
  gmr_close_job(&job);
  if (job.memory.failed) gmr_empty_cache(cache);
  bool ok = device->backend->end(device) && !job.memory.failed;
  if (job.memory.failed) *gmr_thread_error() = first;
  result->report.stage_seconds = job.staging.seconds + job.lines.seconds;
  result->report.compute_seconds = omp_get_wtime() - started - result->report.stage_seconds;
  result->report.bytes_spilled = job.host.allowance.spilled;
  result->report.peak_memory = device->peak;
  result->report.bytes_exchanged = context->cluster.bytes_sent - sent;
  if (ok) return result;
  gmr_result_free(result);
  return NULL;
}

static bool verify_serially(gmr_context *context, const gmr_task *task, const gmr_result *result) {
  gmr_graph whole;
  bool ok = gmr_gather_graph(&context->cluster, task->graph, &whole) &&
            task->verify(&whole.csr, whole.directed, task->options, result);
  gmr_free_gathered(&whole);
  return ok;
}

// A GPU's rows must be the CPU's. A user's job on the CPU has nothing else to be checked against,
// so it runs again with the other shuffle.
static bool verify(gmr_context *context, const gmr_task *task, const gmr_cache *cache,
                   gmr_result *result) {
  uint32_t on_gpu = !cache->device->is_host;
  if (!gmr_progress(&context->runtime, "verifying", 0, 0) ||
      !gmr_cluster_reduce(&context->cluster, &on_gpu, 1, GMR_TYPE_UINT32, GMR_REDUCE_OR)) {
    return false;
  }
  if (task->verify && !verify_serially(context, task, result)) return false;
  result->report.verified = true;
  if (task->verify && !on_gpu) return true;
  bool sort = !on_gpu && context->options.shuffle != GMR_SHUFFLE_SORT;
  gmr_result *again = run_on(context, task, &context->devices.cpu,
                             sort ? GMR_SHUFFLE_SORT : GMR_SHUFFLE_AUTO, true);
  bool ok = again && (gmr_same_rows(result, again) ||
                      gmr_fail(GMR_ERROR_VERIFY, "verification failed: %s gives other rows",
                               on_gpu ? "the CPU" : "the other shuffle"));
  gmr_result_free(again);
  return ok;
}

// Edges that the GPU already has cost nothing.
static gmr_work estimate(const gmr_context *context, const gmr_task *task) {
  const gmr_graph *graph = task->graph;
  bool staged =
      graph && context->devices.gpu.serial == graph->serial && context->devices.gpu.forward.targets;
  uint64_t bytes = graph ? gmr_csr_bytes(&graph->csr) : item_count(task) * sizeof(uint64_t);
  return (gmr_work){(double)item_count(task) * task->nanoseconds * 1e-9 / context->threads,
                    staged ? 0 : bytes};
}

// The ranks may differ in device, threads and memory limit, but in nothing that shapes the rounds.
static bool ranks_agree(gmr_context *context, const gmr_task *task) {
  const gmr_context_options *options = &context->options;
  uint64_t parts[] = {task->options_hash, task->stop_hash, options->shuffle,
                      options->verify,    options->stats,  options->checkpoint != NULL};
  return (!task->graph || gmr_check_ranks(&context->cluster, task->graph)) &&
         gmr_cluster_same(&context->cluster, gmr_hash_bytes(parts, sizeof parts, 0),
                          "algorithm, job or options");
}

gmr_result *gmr_execute(gmr_context *context, const gmr_task *task) {
  if (!ranks_agree(context, task)) return NULL;
  char reason[GMR_REASON_SIZE] = "";
  gmr_cache *cache =
      gmr_choose_device(&context->devices, estimate(context, task), reason, sizeof reason);
  if (!cache) return NULL;
  gmr_result *result = run_on(context, task, cache, context->options.shuffle, false);
  // One rank cannot start again on its own.
  gmr_status status = gmr_status_of(result != NULL);
  if (cache == &context->devices.gpu && gmr_may_fall_back(&context->devices) &&
      context->cluster.size == 1 && (status == GMR_ERROR_DEVICE || status == GMR_ERROR_MEMORY)) {
    snprintf(reason, sizeof reason, "%.250s", gmr_last_error());
    if (status == GMR_ERROR_DEVICE) gmr_abandon_gpu(&context->devices);
    cache = &context->devices.cpu;
    result = run_on(context, task, cache, context->options.shuffle, false);
  }
  if (!result) return NULL;
  result->report.startup_seconds = context->devices.startup_seconds;
  context->devices.startup_seconds = 0;
  gmr_review_reason(&context->devices, result->report.compute_seconds, reason, sizeof reason);
  memcpy(result->device_reason, reason, sizeof reason);
  if (!context->options.verify || verify(context, task, cache, result)) return result;
  gmr_result_free(result);
  return NULL;
}

gmr_result *gmr_rehearse(gmr_context *context, const gmr_task *task) {
  if (!ranks_agree(context, task)) return NULL;
  return run_on(context, task, &context->devices.cpu, GMR_SHUFFLE_AUTO, true);
}

gmr_status gmr_leave_with(gmr_context *context, int entered, gmr_result *made,
                          gmr_result **result) {
  gmr_status status = gmr_leave(context, entered, made != NULL);
  *result = status == GMR_OK ? made : NULL;
  if (!*result) gmr_result_free(made);
  return status;
}
