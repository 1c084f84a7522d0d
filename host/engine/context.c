#include "host/engine/context.h"

#include <omp.h>

#include "base/cores.h"

static bool check_options(const gmr_context_options *options) {
  if (options->threads < 0 || options->threads > GMR_MAX_THREADS) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "threads must be from 1 to %d, or 0 for one on each core",
                    GMR_MAX_THREADS);
  }
  if (options->shuffle != GMR_SHUFFLE_AUTO && options->shuffle != GMR_SHUFFLE_SORT) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "the shuffle must be auto or sort");
  }
  return (options->checkpoint_interval >= 0 && options->gpu_threshold >= 0) ||
         gmr_fail(GMR_ERROR_ARGUMENT,
                  "the checkpoint interval and the GPU threshold must be 0 or more seconds");
}

static bool choose_threads(gmr_context *context) {
  int asked = context->options.threads;
  int usual = 0;
  if (!gmr_share_threads(&context->cluster, &usual)) return false;
  context->threads = gmr_affordable_threads(asked ? asked : usual);
  if (context->threads < asked) {
    gmr_warn(&context->runtime,
             "using %d of the %d threads, since more would fill the memory that ulimit allows",
             context->threads, asked);
  }
  return true;
}

static bool set_up(gmr_context *context, const gmr_context_options *given) {
  gmr_context_options options = GMR_CONTEXT_DEFAULTS;
  context->cluster.size = 1;
  if (!gmr_adopt_options(&options, given) || !gmr_cluster_join(&context->cluster, options.mpi)) {
    return false;
  }
  context->options = options;
  context->options.device = NULL;
  context->options.checkpoint = options.checkpoint ? gmr_copy_text(options.checkpoint) : NULL;
  context->runtime = (gmr_runtime){options.progress, options.warning, options.user,
                                   &context->cluster, options.memory_limit > 0};
  return (!options.checkpoint || context->options.checkpoint) && check_options(&options) &&
         choose_threads(context) &&
         gmr_open_devices(&context->devices, &options, context->cluster.local_rank);
}

gmr_status gmr_context_create(const gmr_context_options *options, gmr_context **context) {
  gmr_context *made = gmr_allocate_zeroed(1, sizeof *made);
  bool ok = made && gmr_cluster_finish(&made->cluster, set_up(made, options));
  *context = ok ? made : NULL;
  if (!ok) gmr_context_free(made);
  return gmr_status_of(ok);
}

void gmr_context_free(gmr_context *context) {
  if (!context) return;
  gmr_close_devices(&context->devices);
  gmr_cluster_leave(&context->cluster);
  free((char *)context->options.checkpoint);
  free(context);
}

int gmr_context_rank(const gmr_context *context) {
  return context->cluster.rank;
}

int gmr_context_rank_count(const gmr_context *context) {
  return context->cluster.size;
}

gmr_status gmr_context_agree(gmr_context *context, gmr_status status, const char *message) {
  if (status != GMR_OK) gmr_record_error(status, "%s", message);
  return gmr_status_of(gmr_cluster_finish(&context->cluster, status == GMR_OK));
}

int gmr_enter(gmr_context *context) {
  return gmr_use_threads(context->threads);
}

gmr_status gmr_leave(gmr_context *context, int entered, bool ok) {
  gmr_restore_threads(entered);
  return gmr_status_of(gmr_cluster_finish(&context->cluster, ok));
}

gmr_status gmr_leave_with_graph(gmr_context *context, int entered, bool ok, gmr_graph *made,
                                double started, gmr_graph **graph) {
  gmr_status status = gmr_leave(context, entered, ok);
  *graph = status == GMR_OK ? made : NULL;
  if (*graph) {
    made->read_seconds = omp_get_wtime() - started;
  } else {
    gmr_graph_free(made);
  }
  return status;
}

void gmr_before_reading(gmr_context *context) {
  gmr_begin_range("reading");
  if (context->options.opens_while_reading) gmr_start_opening(&context->devices);
}

void gmr_after_reading(gmr_context *context) {
  gmr_finish_opening(&context->devices);
  gmr_end_range();
}
