// The NAME=VALUE parameters of a job.
#include "base/number.h"
#include "host/engine/job.h"

const char *gmr_param_text(gmr_job *job, const char *name, const char *otherwise) {
  const char *const *parameters = job->task->parameters;
  size_t size = strlen(name);
  for (size_t i = 0; parameters && parameters[i]; i++) {
    if (strncmp(parameters[i], name, size) != 0 || parameters[i][size] != '=') continue;
    job->used_parameters |= 1ULL << i;
    otherwise = parameters[i] + size + 1;
  }
  return otherwise;
}

double gmr_param_number(gmr_job *job, const char *name, double otherwise) {
  const char *text = gmr_param_text(job, name, NULL);
  double value = 0;
  if (!text || !gmr_ok(job)) return otherwise;
  if (gmr_parse_real(gmr_span_of(text), '.', &value) && !isnan(value)) return value;
  gmr_sound(&job->memory, gmr_fail(GMR_ERROR_ARGUMENT, "the parameter %s takes a number, not '%s'",
                                   name, gmr_excerpt_of(gmr_span_of(text)).text));
  return otherwise;
}

uint32_t gmr_param_vertex(gmr_job *job, const char *name) {
  const char *id = gmr_param_text(job, name, NULL);
  uint32_t vertex = 0;
  if (!gmr_ok(job)) return 0;
  bool ok =
      (job->task->graph || gmr_fail(GMR_ERROR_JOB, "a job on lines has no vertices")) &&
      (id || gmr_fail(GMR_ERROR_ARGUMENT, "the job needs a vertex; give --param %s=ID", name)) &&
      gmr_graph_find(job->task->graph, id, &vertex) == GMR_OK;
  return gmr_sound(&job->memory, ok) ? vertex : 0;
}

const char *gmr_param_file(gmr_job *job, const char *name) {
  const char *path = gmr_param_text(job, name, "");
  if (gmr_ok(job) && !*path) {
    gmr_sound(&job->memory,
              gmr_fail(GMR_ERROR_ARGUMENT, "the job needs a file; give --param %s=FILE", name));
  }
  return path;
}
