// Messages and progress on standard error.
#include <stdarg.h>
#include <string.h>
#include <time.h>

#include "host/cli/cli.h"

static char latest_complaint[4096];
static bool progress_is_shown;
static bool speaker = true;
static uint64_t warnings;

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

bool is_speaker(void) {
  return speaker;
}

void set_speaker(bool speaks) {
  speaker = speaks;
}

static void print_message(const char *prefix, const char *message) {
  clear_progress();
  fputs(prefix, stderr);
  print_lines_safely(stderr, message);
  fputc('\n', stderr);
  fflush(stderr);
}

void print_complaint(const char *message) {
  if (is_speaker()) print_message("graphmr: ", message);
}

void show_warning(void *user, const char *message) {
  (void)user;
  warnings++;
  if (is_speaker()) print_message("graphmr: warning: ", message);
}

uint64_t warnings_so_far(void) {
  return warnings;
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
