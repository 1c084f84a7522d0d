#include "host/checker/verdict.h"

#include <dlfcn.h>

#include "host/checker/checker.h"
#include "host/jobs/cache.h"
#include "host/results/words.h"

static const gmr_program *load_checked(const gmr_job_source *source, const gmr_runtime *runtime) {
  if (!source) {
    gmr_record_error(GMR_ERROR_JOB, "it was built into this program, so load it from its file");
    return NULL;
  }
  uint64_t hash = 0;
  char *object = gmr_find_compiled(source, GMR_CHECKED_CPU, runtime, &hash, NULL);
  bool same = object && (hash == source->hash ||
                         gmr_fail(GMR_ERROR_JOB, "it has been edited since it was loaded"));
  void *handle = same ? dlopen(object, RTLD_NOW | RTLD_LOCAL) : NULL;
  const gmr_program *program = handle ? dlsym(handle, "gmr_loaded_program") : NULL;
  if (same && !program) gmr_record_error(GMR_ERROR_JOB, "%s", dlerror());
  free(object);
  return program;
}

// Where there is no checked build, the checker runs the usual one, and sees less.
static bool find_program(gmr_context *context, gmr_checker *checker, const gmr_job_source *source) {
  checker->program = load_checked(source, &context->runtime);
  if (checker->program) return true;
  if (gmr_thread_error()->status != GMR_ERROR_JOB) return false;
  gmr_warn(&context->runtime,
           "verifying cannot check how %s uses memory, and only compares its rows in other orders; "
           "that takes compiling it with GCC's or Clang's -fsanitize=thread, and %s",
           checker->task->algorithm, gmr_last_error());
  return true;
}

// Beside rows, a fact may be such as a count of rounds, which need not be the same.
static bool same_answer(const gmr_result *a, const gmr_result *b) {
  bool same = gmr_same_rows(a, b) && (a->column_count > 0 || a->fact_count == b->fact_count);
  for (size_t i = 0; same && a->column_count == 0 && i < a->fact_count; i++) {
    same = gmr_real_bits(a->facts[i].value) == gmr_real_bits(b->facts[i].value);
  }
  return same;
}

static bool compare(const gmr_result *checked, const gmr_result *other) {
  return other && (same_answer(checked, other) ||
                   gmr_fail(GMR_ERROR_VERIFY,
                            "verification failed: the answer changes with the order of the items, "
                            "or from run to run"));
}

static void name_suspects(const gmr_checker *checker) {
  gmr_buffer text = {0};
  for (size_t i = 0; i < checker->suspicion_count; i++) {
    const gmr_suspicion *suspicion = &checker->suspicions[i];
    gmr_put_char(&text, '\n');
    gmr_put_site(&text, suspicion->site);
    gmr_put_format(&text, "%s %s", suspicion->op, suspicion->deed);
  }
  if (checker->suspicion_count == 0) {
    gmr_put_text(&text, "; look for a variable that is never set, a random number or the time");
  }
  gmr_record_error(GMR_ERROR_VERIFY, "%s%.*s", gmr_last_error(), (int)text.size,
                   gmr_buffer_span(&text).begin);
  free(text.data);
}

// The checked runs come first, since a fault might crash any other.
static gmr_result *judge(gmr_context *context, gmr_checker *checker) {
  gmr_result *forwards = gmr_run_checked(context, checker);
  uint32_t doubted = checker->suspicion_count > 0 || checker->suspects_unseen;
  bool ran = forwards &&
             gmr_cluster_reduce(&context->cluster, &doubted, 1, GMR_TYPE_UINT32, GMR_REDUCE_OR);
  checker->backwards = true;
  gmr_result *backwards = ran && doubted ? gmr_run_checked(context, checker) : NULL;
  ran = ran && (!doubted || backwards);
  bool ok = ran && (!doubted || compare(forwards, backwards));
  gmr_result_free(backwards);
  gmr_result *result = ok ? gmr_execute(context, checker->task) : NULL;
  ok = ok && compare(forwards, result);
  gmr_result_free(forwards);
  if (ok) return result;
  if (ran && gmr_thread_error()->status == GMR_ERROR_VERIFY) name_suspects(checker);
  gmr_result_free(result);
  return NULL;
}

gmr_result *gmr_execute_checked(gmr_context *context, const gmr_task *task,
                                const gmr_job_source *source) {
  if (!context->options.verify) return gmr_execute(context, task);
  gmr_checker *checker = gmr_allocate_zeroed(1, sizeof *checker);
  if (!checker) return NULL;
  checker->task = task;
  bool ready =
      find_program(context, checker, source) && gmr_progress(&context->runtime, "verifying", 0, 0);
  gmr_result *result = ready ? judge(context, checker) : NULL;
  free(checker);
  return result;
}
