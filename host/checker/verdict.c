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
static bool same_facts(const gmr_result *a, const gmr_result *b) {
  bool same = a->column_count > 0 || a->fact_count == b->fact_count;
  for (size_t i = 0; same && a->column_count == 0 && i < a->fact_count; i++) {
    same = gmr_real_bits(a->facts[i].value) == gmr_real_bits(b->facts[i].value);
  }
  return same;
}

static bool same_answer(const gmr_result *a, const gmr_result *b) {
  return gmr_same_rows(a, b) && same_facts(a, b);
}

// Records the message, with a line for each suspicion.
static void explain(const gmr_checker *checker, const char *message) {
  gmr_buffer text = {0};
  for (size_t i = 0; i < checker->suspicion_count; i++) {
    gmr_put_char(&text, '\n');
    gmr_put_finding(&text, &checker->suspicions[i]);
  }
  if (checker->suspicion_count == 0) {
    gmr_put_text(&text, "; look for a variable that is never set, a random number or the time");
  }
  gmr_record_error(GMR_ERROR_VERIFY, "%s%.*s", message, (int)text.size,
                   gmr_buffer_span(&text).begin);
  free(text.data);
}

static void warn(const gmr_context *context, const gmr_checker *checker, const char *message) {
  explain(checker, message);
  gmr_warn(&context->runtime, "%s", gmr_last_error());
}

#define CHANGES " with the order of the items, or from run to run"

// Only rows must not change.
static bool agrees(const gmr_context *context, gmr_checker *checker, const gmr_result *first,
                   const gmr_result *other) {
  if (!gmr_same_rows(first, other)) {
    explain(checker, "verification failed: the answer changes" CHANGES);
    return false;
  }
  if (!checker->facts_change && !same_facts(first, other)) {
    checker->facts_change = true;
    warn(context, checker, "the facts change" CHANGES);
  }
  return true;
}

static bool on_any_rank(gmr_context *context, bool here, bool *anywhere) {
  uint32_t flag = here;
  bool ok = gmr_cluster_reduce(&context->cluster, &flag, 1, GMR_TYPE_UINT32, GMR_REDUCE_OR);
  *anywhere = flag;
  return ok;
}

static bool passes_backwards(gmr_context *context, gmr_checker *checker, const gmr_result *usual) {
  bool needed = false;
  if (!on_any_rank(context, checker->suspicion_count > 0 || checker->suspects_unseen, &needed)) {
    return false;
  }
  if (!needed) return true;
  checker->trial = GMR_BACKWARDS;
  gmr_result *result = gmr_run_checked(context, checker);
  bool same = result && agrees(context, checker, usual, result);
  gmr_result_free(result);
  return same;
}

// NULL if a reduce loops over its values, which is right but ends the run, or if `ok` is cleared.
static gmr_result *run_overcounted(gmr_context *context, gmr_checker *checker, uint64_t count,
                                   bool *ok) {
  checker->trial = GMR_OVERCOUNTED;
  checker->false_count = count;
  checker->suspicion_count = 0;
  gmr_result *result = gmr_run_checked(context, checker);
  gmr_status status = gmr_status_of(result != NULL);
  *ok = result || status == GMR_ERROR_VERIFY || status == GMR_ERROR_JOB;
  return result;
}

// This finds such as a mean that divides a total by `count`. A reduce that only asks whether that
// is 1 gives one answer for all other counts.
static bool try_false_counts(gmr_context *context, gmr_checker *checker, const gmr_result *usual) {
  bool needed = false;
  bool ok = on_any_rank(context, checker->reduces_totals, &needed);
  gmr_result *two = ok && needed ? run_overcounted(context, checker, 2, &ok) : NULL;
  gmr_result *five =
      two && !same_answer(usual, two) ? run_overcounted(context, checker, 5, &ok) : NULL;
  if (five && !same_answer(two, five)) {
    warn(context, checker,
         "the answer depends on the count of a reduce that follows a "
         "combiner; to count values, emit a 1 with each, or use GMR_VALUES");
  }
  gmr_result_free(two);
  gmr_result_free(five);
  return ok;
}

static gmr_result *run_as_usual(gmr_context *context, gmr_checker *checker,
                                const gmr_result *checked) {
  gmr_result *result = gmr_execute(context, checker->task);
  if (result && agrees(context, checker, checked, result)) return result;
  if (!result && gmr_thread_error()->status == GMR_ERROR_VERIFY) explain(checker, gmr_last_error());
  gmr_result_free(result);
  return NULL;
}

// The checked runs come first, since a fault might crash any other.
static gmr_result *judge(gmr_context *context, gmr_checker *checker) {
  gmr_result *checked = gmr_run_checked(context, checker);
  bool ok = checked && passes_backwards(context, checker, checked);
  gmr_result *result = ok ? run_as_usual(context, checker, checked) : NULL;
  ok = result && try_false_counts(context, checker, checked);
  gmr_result_free(checked);
  if (ok) return result;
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
