// Loads users' jobs, and runs them as the built-in algorithms are run.
#include <dlfcn.h>
#include <omp.h>
#include <pthread.h>

#include "base/checksum.h"
#include "host/checker/verdict.h"
#include "host/jobs/cache.h"
#include "host/jobs/process.h"

enum { MAX_PARAMETERS = 64, MAX_ARCHITECTURES = 8 };

struct gmr_origin {
  gmr_job_source source;
  gmr_buffer files;  // it and its headers, which no output may replace
  pthread_mutex_t lock;
  struct {
    int architecture;
    gmr_buffer bytes;
  } images[MAX_ARCHITECTURES];
};

// A job's undefined names are this library's, which may have been loaded privately.
static bool open_job(const char *object, const char *path, gmr_program *program) {
  Dl_info library;
  if (dladdr(gmr_version(), &library)) {
    dlopen(library.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
  }
  void *handle = dlopen(object, RTLD_NOW | RTLD_LOCAL);
  if (!handle) return gmr_fail(GMR_ERROR_JOB, "cannot load %s: %s", path, dlerror());
  const gmr_program *found = dlsym(handle, "gmr_loaded_program");
  if (found) *program = *found;
  return found ||
         gmr_fail(GMR_ERROR_JOB, "%s has no GMR_MAIN; docs/jobs.md shows how to write a job", path);
}

static bool load(gmr_context *context, const char *path, gmr_program *program) {
  struct gmr_origin *origin = program->origin = gmr_allocate_zeroed(1, sizeof *origin);
  if (!origin) return false;
  origin->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  gmr_job_source *source = &origin->source;
  char *object =
      gmr_read_job_source(source, path)
          ? gmr_find_compiled(source, 0, &context->runtime, &source->hash, &origin->files)
          : NULL;
  bool ok = object && open_job(object, path, program);
  free(object);
  program->origin = origin;
  program->name = source->path;
  return ok;
}

gmr_status gmr_program_load(gmr_context *context, const char *path, gmr_program **program) {
  int entered = gmr_enter(context);
  gmr_program *made = gmr_allocate_zeroed(1, sizeof *made);
  gmr_status status = gmr_leave(context, entered, made && load(context, path, made));
  *program = status == GMR_OK ? made : NULL;
  if (!*program) gmr_program_free(made);
  return status;
}

void gmr_program_free(gmr_program *program) {
  if (program && program->origin) {
    for (int i = 0; i < MAX_ARCHITECTURES; i++) free(program->origin->images[i].bytes.data);
    free(program->origin->files.data);
    free(program->origin->source.path);
    free(program->origin->source.text.data);
    free(program->origin);
  }
  free(program);
}

bool gmr_program_reads_lines(const gmr_program *program) {
  return program->reads_lines;
}

typedef struct {
  const gmr_program *program;
  const gmr_runtime *runtime;
} invocation;

static bool find_kernels(const void *options, int architecture, const void **image) {
  const invocation *call = options;
  struct gmr_origin *origin = call->program->origin;
  *image = call->program->device_image;
  if (!origin) {
    return *image || gmr_fail(GMR_ERROR_DEVICE, "%s was built without CUDA", call->program->name);
  }
  pthread_mutex_lock(&origin->lock);
  int slot = 0;
  while (slot < MAX_ARCHITECTURES - 1 && origin->images[slot].architecture &&
         origin->images[slot].architecture != architecture) {
    slot++;
  }
  if (!origin->images[slot].architecture) {
    char *path =
        gmr_find_compiled(&origin->source, architecture, call->runtime, &(uint64_t){0}, NULL);
    origin->images[slot].bytes =
        (gmr_buffer){origin->images[slot].bytes.data, 0, origin->images[slot].bytes.capacity};
    if (path && gmr_read_whole(path, &origin->images[slot].bytes)) {
      origin->images[slot].architecture = architecture;
    }
    free(path);
  }
  if (origin->images[slot].architecture) *image = origin->images[slot].bytes.data;
  pthread_mutex_unlock(&origin->lock);
  return *image != NULL;
}

static void schedule(gmr_job *job, const void *options) {
  ((const invocation *)options)->program->schedule(job);
}

static bool check_call(const gmr_program *program, bool lines, const char *const *parameters) {
  if (program->layout != GMR_JOB_LAYOUT) {
    return gmr_fail(GMR_ERROR_JOB,
                    "this job was compiled for another version of graphmr; compile it again");
  }
  if (program->reads_lines != lines) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "%s takes %s", program->name,
                    lines ? "a graph" : "lines of text");
  }
  for (size_t i = 0; parameters && parameters[i]; i++) {
    if (i == MAX_PARAMETERS) {
      return gmr_fail(GMR_ERROR_ARGUMENT, "a job takes at most %d parameters", MAX_PARAMETERS);
    }
    if (!strchr(parameters[i], '=')) {
      return gmr_fail(GMR_ERROR_ARGUMENT, "the parameter '%s' should be NAME=VALUE",
                      gmr_excerpt_of(gmr_span_of(parameters[i])).text);
    }
  }
  return true;
}

static void warn_of_namesakes(const gmr_result *result, const gmr_runtime *runtime) {
  for (size_t i = 0; i < result->column_count; i++) {
    for (size_t earlier = 0; earlier < i; earlier++) {
      if (strcmp(result->columns[earlier].name, result->columns[i].name) != 0) continue;
      gmr_warn(runtime, "two columns are named '%s', so a reader that goes by names will lose one",
               result->columns[i].name);
      return;
    }
  }
}

static gmr_result *run(gmr_context *context, const gmr_program *program, gmr_task task) {
  const char *slash = strrchr(program->name, '/');
  task.algorithm = slash ? slash + 1 : program->name;
  task.schedule = schedule;
  task.options = &(invocation){program, &context->runtime};
  task.find_kernels = find_kernels;
  for (const uint8_t *mark = program->wanted[0]; mark < program->wanted[1]; mark++) {
    if (*mark <= GMR_WANTS_DICTIONARY) task.wanted_words |= 1ULL << *mark;
  }
  task.nanoseconds = 20;
  task.options_hash = program->origin ? program->origin->source.hash
                                      : gmr_hash_bytes(task.algorithm, strlen(task.algorithm), 0);
  for (const char *const *parameter = task.parameters; parameter && *parameter; parameter++) {
    task.options_hash += gmr_hash_bytes(*parameter, strlen(*parameter), 0);
  }
  gmr_result *result =
      gmr_execute_checked(context, &task, program->origin ? &program->origin->source : NULL);
  if (result) warn_of_namesakes(result, &context->runtime);
  if (!result || !program->origin) return result;
  gmr_put_bytes(&result->files, program->origin->files.data, program->origin->files.size);
  if (!result->files.failed) return result;
  gmr_result_free(result);
  return NULL;
}

gmr_status gmr_program_run(gmr_context *context, const gmr_program *program, const gmr_graph *graph,
                           const char *const *parameters, gmr_result **result) {
  int entered = gmr_enter(context);
  bool ok = check_call(program, false, parameters);
  return gmr_leave_with(
      context, entered,
      ok ? run(context, program, (gmr_task){.graph = graph, .parameters = parameters}) : NULL,
      result);
}

static gmr_job_dialect dialect_of(const gmr_program *program) {
  size_t marks = (size_t)(program->wanted[1] - program->wanted[0]);
  return (gmr_job_dialect){program->delimiter,
                           marks && memchr(program->wanted[0], GMR_WANTS_DIALECT, marks)};
}

gmr_status gmr_program_run_lines(gmr_context *context, const gmr_program *program,
                                 const char *const *inputs, size_t count,
                                 const gmr_read_options *options, const char *const *parameters,
                                 gmr_result **result) {
  double started = omp_get_wtime();
  int entered = gmr_enter(context);
  gmr_read_options own = GMR_READ_DEFAULTS;
  gmr_lines lines = {0};
  gmr_before_reading(context);
  bool ok = check_call(program, true, parameters) && gmr_adopt_options(&own, options) &&
            gmr_open_lines(&lines, inputs, count, dialect_of(program), &own, &context->runtime);
  double read_seconds = omp_get_wtime() - started;
  gmr_after_reading(context);
  gmr_result *made =
      ok ? run(context, program, (gmr_task){.lines = &lines, .parameters = parameters}) : NULL;
  if (made) made->report.read_seconds = read_seconds;
  gmr_close_lines(&lines);
  return gmr_leave_with(context, entered, made, result);
}
