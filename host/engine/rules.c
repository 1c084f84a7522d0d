#include "host/engine/rules.h"

#include "host/engine/crash.h"
#include "host/engine/types.h"

static const char *check_input(const gmr_job *job, const gmr_operator *op, const gmr_round *round) {
  bool edges = op->over == GMR_OVER_EDGES;
  if (edges && !job->task->graph) return "a job on lines has no edges";
  if (op->over == GMR_OVER_LINES && !job->task->lines) {
    return "a map over lines needs GMR_MAIN_ON_LINES";
  }
  if ((op->over == GMR_OVER_GROUPS) != (round->groups != NULL)) {
    return "a reduce, and only a reduce, takes .groups";
  }
  if (round->groups && round->groups->group_count &&
      round->groups->pairs.queue.value_size != op->group_value_size) {
    return "its .groups were filled by a channel with other values";
  }
  if (op->sees_neighbours && round->items) return "a map that sees neighbours takes no .items";
  if (!edges &&
      (round->edges || round->shrink || (round->direction && !op->sees_neighbours) ||
       round->sample_shift || round->except || (round->prefetch && op->over != GMR_OVER_LINKS))) {
    return ".edges, .shrink, .direction, .sample_shift, .except and .prefetch are for a map over "
           "edges";
  }
  if (op->over != GMR_OVER_VERTICES && (round->items || round->keep)) {
    return ".items and .keep are for a map over vertices";
  }
  if (round->from && !edges && op->over != GMR_OVER_VERTICES) {
    return ".from is for a map over vertices or edges";
  }
  if (round->items > UINT32_MAX || (round->items && (round->from || round->keep))) {
    return ".items must be under 2^32, and goes with no set";
  }
  if (round->direction > GMR_ONCE || round->sample_shift > 48 ||
      (round->sample_shift && round->from)) {
    return "its .direction or .sample_shift is out of range, or it samples a frontier";
  }
  if (op->crosses && round->edges && (round->from || round->except)) {
    return "a crossing map renames the ends on its .edges, so it takes no .from or .except there";
  }
  if (round->shrink &&
      (!round->edges || round->direction != GMR_ONCE || round->from || round->sample_shift)) {
    return ".shrink needs .edges and .direction = GMR_ONCE, and no .from or .sample_shift";
  }
  return NULL;
}

static const char *check_output(const gmr_operator *op, const gmr_round *round) {
  int destinations = (round->into != NULL) + (round->table != NULL) + (round->collect != NULL);
  if (op->gather.name) {
    bool plain = !destinations && !round->changed && !round->from && !round->edges &&
                 !round->sample_shift && !round->except;
    return plain ? NULL : "a planned round takes only .direction and .unweighted";
  }
  if (op->combiner == GMR_NO_VALUES && destinations) {
    return "its channel is gmr_plain, so it has no pairs for .into, .table or .collect";
  }
  if (op->combiner != GMR_NO_VALUES && destinations != 1) {
    return "its pairs need one of .into, .table and .collect";
  }
  if (round->into && !(op->combiner & (GMR_BUILT_IN | GMR_REAL_SUM))) {
    return "only a built-in channel goes .into an array; use a .table";
  }
  if (round->collect && op->value_size != 4 && op->value_size != 8) {
    return ".collect takes values of 4 or 8 bytes";
  }
  if (round->postponed && (!round->changed || !(op->combiner & GMR_LEAST) || op->value_size > 8 ||
                           isnan(round->bound) || round->postponed == round->changed ||
                           round->postponed == round->from || round->postponed == round->except)) {
    return ".postponed needs .changed, a .bound, a min channel of up to 64 bits, and a set that "
           "the round has no other use for";
  }
  if (round->changed && (!round->into || round->keep)) {
    return ".changed needs .into, and cannot go with .keep";
  }
  return NULL;
}

static bool is_live(const gmr_job *job, const gmr_set *set) {
  const gmr_set *live = job->sets.newest;
  while (live && live != set) live = live->next;
  return live == set;
}

static const char *check_arrays(gmr_job *job, const gmr_operator *op, const gmr_round *round) {
  const gmr_holding *into = gmr_array_at(&job->memory, round->into);
  if (round->into && !into) return ".into must be an array as GMR_NEW returned it";
  if (!is_live(job, round->from) || !is_live(job, round->except) || !is_live(job, round->changed) ||
      !is_live(job, round->keep) || !is_live(job, round->postponed)) {
    return "one of its sets has been freed";
  }
  if (round->except && round->except == round->changed) {
    return ".except and .changed must be two sets";
  }
  if (!into) return NULL;
  uint64_t keys = into->bytes / into->item_size;
  if (into->item_size != op->value_size) {
    return "the items of .into are not the size of its channel's values";
  }
  if (keys > UINT32_MAX) return ".into must have under 2^32 items";
  return (round->changed || op->reaches) && keys != gmr_vertex_count(job)
             ? "with .changed or a reaching map, .into must have an item for each vertex"
             : NULL;
}

bool gmr_check_round(gmr_job *job, const gmr_operator *op, const gmr_round *round) {
  const char *problem = check_input(job, op, round);
  if (!problem) problem = check_output(op, round);
  if (!problem) problem = check_arrays(job, op, round);
  if (!gmr_ok(job)) return false;
  if (problem) {
    return gmr_sound(&job->memory, gmr_fail(GMR_ERROR_JOB, "cannot run %s: %s", op->name, problem));
  }
  if (!gmr_check_types_before(job, op, round)) return false;
  return op->over != GMR_OVER_EDGES || round->unweighted ||
         gmr_sound(&job->memory, gmr_graph_refuse_weights(job->task->graph, GMR_NOTE_UNREADABLE,
                                                          job->task->algorithm));
}

// A round may run others of the engine's own.
static bool is_users_own(const gmr_job *job) {
  return gmr_is_users(job->task) && job->round_depth == 1;
}

static void note_unawaited(gmr_job *job, const char *name) {
  const char **names = job->unawaited;
  if (job->launcher.deferred_count == 0) memset((void *)names, 0, sizeof job->unawaited);
  while (names < job->unawaited + GMR_LENGTH(job->unawaited) - 1 && *names && *names != name) {
    names++;
  }
  *names = name;
}

void gmr_begin_round(gmr_job *job, const gmr_operator *op, const void *state,
                     const gmr_round *round) {
  job->round_depth++;
  if (!is_users_own(job)) return;
  note_unawaited(job, op->name);
  gmr_note_operator(op->name, !state && op->state_size);
  if (job->task->observer) job->task->observer->begin_round(job, op, state, round);
}

void gmr_end_round(gmr_job *job, const gmr_operator *op, const gmr_round *round) {
  if (is_users_own(job)) {
    if (job->task->observer) job->task->observer->end_round(job, round);
    gmr_note_operator(NULL, false);
  }
  job->round_depth--;
  if (round->table) round->table->filler = op;
  gmr_check_types_after(job, op, round);
}
