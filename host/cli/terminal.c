// Messages and progress on standard error, and text that is safe to show.
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "host/cli/cli.h"

enum { SECONDS_FOR_SPEAKER = 5 };

static char latest_complaint[4096];
static bool progress_is_shown;

bool complain(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(latest_complaint, sizeof latest_complaint, format, arguments);
  va_end(arguments);
  return false;
}

const char *complaint(void) {
  return latest_complaint;
}

// This is asked before MPI has started, and after it has ended.
bool is_speaker(void) {
  static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    const char *rank = getenv(names[i]);
    if (rank) return strcmp(rank, "0") == 0;
  }
  return true;
}

static int print_escaped(FILE *stream, const char *text, bool keeps_lines) {
  int width = 0;
  for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
    bool upper_control = at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0;
    at += upper_control;
    bool control = upper_control || *at == 0x7F || (*at < ' ' && !(keeps_lines && *at == '\n'));
    if (stream) fprintf(stream, control ? "\\x%02x" : "%c", *at);
    width += control ? 4 : (*at & 0xC0) != 0x80;
  }
  return width;
}

int print_safely(FILE *stream, const char *text) {
  return print_escaped(stream, text, false);
}

static void print_message(const char *prefix, const char *message) {
  clear_progress();
  fputs(prefix, stderr);
  print_escaped(stderr, message, true);
  fputc('\n', stderr);
  fflush(stderr);
}

void print_complaint(const char *message) {
  if (is_speaker()) print_message("graphmr: ", message);
}

// A launcher ends all ranks when one fails, so the others must not exit before the speaker has
// spoken. One that is still running after that has failed alone.
void print_early_complaint(const char *message) {
  if (!is_speaker()) sleep(SECONDS_FOR_SPEAKER);
  print_message("graphmr: ", message);
}

void show_warning(void *user, const char *message) {
  (void)user;
  if (is_speaker()) print_message("graphmr: warning: ", message);
}

void print_json_text(FILE *stream, const char *text) {
  fputc('"', stream);
  for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
    fprintf(stream, *at < ' ' ? "\\u%04x" : *at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
  }
  fputc('"', stream);
}

double seconds_now(void) {
  struct timespec now = {0};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

// Shows nothing in the first half second, and then ten updates a second.
bool show_progress(void *user, const char *stage, uint64_t done, uint64_t total) {
  static double due;
  (void)user;
  double now = seconds_now();
  if (due == 0) due = now + 0.5;
  if (now < due) return true;
  due = now + 0.1;
  fprintf(stderr, "\r%s", stage);
  if (total) fprintf(stderr, " %d%%", (int)(100.0 * (double)done / (double)total));
  if (!total && done && strcmp(stage, "computing") == 0) {
    fprintf(stderr, ", round %llu", (unsigned long long)done);
  }
  fputs("\033[K", stderr);
  fflush(stderr);
  progress_is_shown = true;
  return true;
}

void clear_progress(void) {
  if (!progress_is_shown) return;
  fputs("\r\033[K", stderr);
  fflush(stderr);
  progress_is_shown = false;
}
