// Words what the checker finds, and looks its line up.
#include <dlfcn.h>
#include <omp.h>
#include <stdio.h>

#include "graphmr/hash.h"
#include "host/checker/checker.h"
#include "host/jobs/process.h"
#include "host/jobs/warnings.h"

_Thread_local gmr_checker *gmr_current_checker;

// addr2line comes with the compiler. It lists the calls that were inlined, from the innermost.
static void put_line_of(gmr_buffer *text, const void *code) {
  Dl_info object;
  if (!dladdr(code, &object)) return;
  char address[32];
  snprintf(address, sizeof address, "%tx", (const char *)code - 1 - (const char *)object.dli_fbase);
  gmr_error before = *gmr_thread_error();
  gmr_buffer printed = {0};
  bool found = false;
  gmr_run_process("addr2line", (const char *[]){"-i", "-e", object.dli_fname, address, NULL}, NULL,
                  &printed, &found);
  gmr_span rest = gmr_buffer_span(&printed);
  for (gmr_span place; found && gmr_take_line(&rest, &place);) {
    const char *colon = memrchr(place.begin, ':', gmr_span_size(place));
    unsigned long line = colon ? strtoul(colon + 1, NULL, 10) : 0;
    if (!line || gmr_names_our_header(place) || gmr_span_starts(place, "addr2line")) continue;
    const char *slash = memrchr(place.begin, '/', (size_t)(colon - place.begin));
    const char *name = slash ? slash + 1 : place.begin;
    gmr_put_format(text, "%.*s:%lu: ", (int)(colon - name), name, line);
    break;
  }
  free(printed.data);
  *gmr_thread_error() = before;
}

void gmr_put_finding(gmr_buffer *text, const gmr_finding *found) {
  gmr_site site = found->site;
  if (site.file && !gmr_names_our_header(gmr_span_of(site.file))) {
    const char *slash = strrchr(site.file, '/');
    gmr_put_format(text, "%s:%u: ", slash ? slash + 1 : site.file, site.line);
  } else if (site.code) {
    put_line_of(text, site.code);
  }
  gmr_put_format(text, "%s %s", found->op, found->deed);
}

static const char *culprit(const gmr_checker *checker) {
  return checker->round.op ? checker->round.op->name : "the schedule";
}

__attribute__((format(printf, 3, 0))) static gmr_finding word(const gmr_checker *checker,
                                                              gmr_site site, const char *format,
                                                              va_list arguments) {
  gmr_finding found = {culprit(checker), site, format};
  vsnprintf(found.deed, sizeof found.deed, format, arguments);
  return found;
}

// ---- The three kinds ----

static void add_fault(gmr_checker *checker, const gmr_finding *fault) {
  if (!gmr_ok(checker->job)) return;
  gmr_buffer text = {0};
  gmr_put_finding(&text, fault);
  gmr_sound(&checker->job->memory, gmr_fail(GMR_ERROR_VERIFY, "verification failed: %.*s",
                                            (int)text.size, gmr_buffer_span(&text).begin));
  free(text.data);
}

static bool is_new(gmr_checker *checker, const gmr_finding *doubt) {
  uint64_t hash =
      gmr_hash(gmr_hash((uintptr_t)doubt->op, (uintptr_t)doubt->format), doubt->site.line) | 1;
  for (size_t i = 0; i < GMR_DOUBTS && checker->doubts[i] != hash; i++) {
    if (checker->doubts[i]) continue;
    checker->doubts[i] = hash;
    return true;
  }
  return false;
}

static void add_doubt(gmr_checker *checker, const gmr_finding *doubt) {
  if (checker->trial != GMR_FORWARDS || !gmr_ok(checker->job) || !is_new(checker, doubt)) return;
  gmr_buffer text = {0};
  gmr_put_finding(&text, doubt);
  if (gmr_sound(&checker->job->memory, !text.failed)) {
    gmr_warn(&checker->job->context->runtime, "%.*s", (int)text.size, text.data);
  }
  free(text.data);
}

static bool has_room_for_suspicion(const gmr_checker *checker) {
  for (size_t i = 0; i < checker->suspicion_count; i++) {
    if (checker->suspicions[i].op == culprit(checker)) return false;
  }
  return checker->suspicion_count < GMR_SUSPICIONS;
}

static void confirm_pending(gmr_checker *checker) {
  gmr_finding *pending = &checker->round.pending;
  if (!pending->op) return;
  (checker->round.is_fault_pending ? add_fault : add_doubt)(checker, pending);
  if (has_room_for_suspicion(checker)) checker->suspicions[checker->suspicion_count++] = *pending;
  pending->op = NULL;
}

// What is pending came first, and has probably caused it.
void gmr_note_fault(gmr_checker *checker, gmr_site site, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  gmr_finding fault = word(checker, site, format, arguments);
  va_end(arguments);
  confirm_pending(checker);
  add_fault(checker, &fault);
}

void gmr_note_doubt(gmr_checker *checker, gmr_site site, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  gmr_finding doubt = word(checker, site, format, arguments);
  va_end(arguments);
  add_doubt(checker, &doubt);
}

void gmr_suspect(gmr_checker *checker, gmr_site site, const char *format, ...) {
  if (!has_room_for_suspicion(checker)) return;
  va_list arguments;
  va_start(arguments, format);
  checker->suspicions[checker->suspicion_count++] = word(checker, site, format, arguments);
  va_end(arguments);
}

void gmr_leave_job(const gmr_checker *checker) {
  bool in_merge = checker->role == GMR_IN_SCHEDULE && checker->round.op;
  if (checker->escape && !in_merge && omp_get_level() == checker->level) {
    longjmp(*checker->escape, 1);
  }
}

// ---- What may be thrown away ----

void gmr_probe_excuse(bool excused) {
  if (gmr_current_checker) gmr_current_checker->round.excused = excused;
}

void gmr_probe_use(bool used) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker || !checker->round.pending.op) return;
  if (used) confirm_pending(checker);
  checker->round.pending.op = NULL;
  if (!gmr_ok(checker->job)) gmr_leave_job(checker);
}

void gmr_note_if_used(gmr_checker *checker, bool is_fault, gmr_site site, const char *format, ...) {
  gmr_checked_round *round = &checker->round;
  if (!round->pending.op || !round->excused) {
    va_list arguments;
    va_start(arguments, format);
    round->pending = word(checker, site, format, arguments);
    va_end(arguments);
    round->is_fault_pending = is_fault;
  }
  if (!round->excused) gmr_probe_use(true);
}
