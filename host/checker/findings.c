// Words what the checker finds, and looks its line up.
#include <dlfcn.h>
#include <omp.h>
#include <stdio.h>

#include "host/checker/checker.h"
#include "host/jobs/process.h"
#include "host/jobs/warnings.h"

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

void gmr_put_site(gmr_buffer *text, gmr_site site) {
  if (site.file && !gmr_names_our_header(gmr_span_of(site.file))) {
    const char *slash = strrchr(site.file, '/');
    gmr_put_format(text, "%s:%u: ", slash ? slash + 1 : site.file, site.line);
  } else if (site.code) {
    put_line_of(text, site.code);
  }
}

static const char *culprit(const gmr_checker *checker) {
  return checker->round.op ? checker->round.op->name : "the schedule";
}

void gmr_note_fault(gmr_checker *checker, gmr_site site, const char *format, ...) {
  if (!gmr_ok(checker->job)) return;
  char deed[GMR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  gmr_format_message(deed, format, arguments);
  va_end(arguments);
  gmr_buffer place = {0};
  gmr_put_site(&place, site);
  gmr_sound(&checker->job->memory,
            gmr_fail(GMR_ERROR_VERIFY, "verification failed: %.*s%s %s", (int)place.size,
                     gmr_buffer_span(&place).begin, culprit(checker), deed));
  free(place.data);
}

void gmr_leave_job(const gmr_checker *checker) {
  bool in_merge = checker->role == GMR_IN_SCHEDULE && checker->round.op;
  if (checker->escape && !in_merge && omp_get_level() == checker->level) {
    longjmp(*checker->escape, 1);
  }
}

void gmr_suspect(gmr_checker *checker, gmr_site site, const char *format, ...) {
  if (checker->suspicion_count == GMR_SUSPICIONS) return;
  for (size_t i = 0; i < checker->suspicion_count; i++) {
    if (checker->suspicions[i].op == culprit(checker)) return;
  }
  gmr_suspicion *suspicion = &checker->suspicions[checker->suspicion_count++];
  *suspicion = (gmr_suspicion){culprit(checker), site};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(suspicion->deed, sizeof suspicion->deed, format, arguments);
  va_end(arguments);
}
