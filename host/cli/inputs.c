// Guards the input files: against being the output, and against being changed while in use.
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/cli/cli.h"

#define WHILE_IN_USE " while in use; run again, and change it only by renaming another"
#define CUT_SHORT " was cut short" WHILE_IN_USE

static struct {
  const char *const *paths;
  struct stat *before;
  size_t count;
  bool is_image;  // text may grow, as a log does, but a .gmr file that grows is another one
} watched;

static bool is_same_file(const char *path, const struct stat *file, struct stat *found) {
  return path && stat(path, found) == 0 && found->st_dev == file->st_dev &&
         found->st_ino == file->st_ino;
}

// Of an option that takes ID[,ID] or @FILE.
static const char *file_of(const char *value) {
  return value && *value == '@' ? value + 1 : NULL;
}

bool check_output_is_no_input(const request *asked) {
  struct stat old;
  struct stat other;
  if (strcmp(asked->output, "-") == 0 || stat(asked->output, &old) != 0 || !S_ISREG(old.st_mode)) {
    return true;
  }
  bool is_input = is_same_file(asked->start, &old, &other) ||
                  is_same_file(file_of(asked->sources), &old, &other) ||
                  is_same_file(file_of(asked->personalize), &old, &other) ||
                  is_same_file(asked->read.vertices, &old, &other);
  for (size_t i = 0; i < asked->operand_count; i++) {
    is_input |= is_same_file(asked->operands[i], &old, &other);
  }
  return !is_input || complain("%s is an input, and will not be overwritten; choose another name",
                               asked->output);
}

void warn_of_output_among_inputs(const request *asked) {
  const char *slash = strrchr(asked->output, '/');
  const char *name = slash ? slash + 1 : asked->output;
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%.*s.", (int)(name - asked->output), asked->output);
  struct stat folder;
  if (strcmp(asked->output, "-") == 0 || *name == '.' || stat(path, &folder) != 0) return;
  for (size_t i = 0; i < asked->operand_count; i++) {
    struct stat input;
    if (!is_same_file(asked->operands[i], &folder, &input)) continue;
    show_warning(NULL,
                 "the output goes into a folder that is an input, whose next reading may take it "
                 "for data; move it elsewhere");
    return;
  }
}

const char *find_stream(const char *const *inputs, size_t count) {
  for (size_t i = 0; i < count; i++) {
    struct stat file;
    if (strcmp(inputs[i], "-") == 0 ||
        (stat(inputs[i], &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode))) {
      return inputs[i];
    }
  }
  return NULL;
}

bool check_inputs_can_be_read_again(const char *const *inputs, size_t count) {
  const char *stream = find_stream(inputs, count);
  return !stream || complain("--repeat reads a job's lines again, so %s must be a file", stream);
}

// ---- In a signal handler, which can use neither stdio nor the heap ----

static uintptr_t take_address(const char **text) {
  uintptr_t address = 0;
  for (; **text && **text != '-' && **text != ' '; ++*text) {
    address = address * 16 + (uintptr_t)(**text <= '9' ? **text - '0' : **text - 'a' + 10);
  }
  *text += **text != '\0';
  return address;
}

// The path that ends the address's line in /proc/self/maps, with '?' for all but printable ASCII.
static const char *find_mapped_file(uintptr_t address, char *line, size_t room) {
  int maps = open("/proc/self/maps", O_RDONLY | O_CLOEXEC);
  size_t length = 0;
  for (char c = 0; maps >= 0 && read(maps, &c, 1) == 1;) {
    if (c != '\n') {
      if (length + 1 < room) line[length++] = (char)(c >= ' ' && c <= '~' ? c : '?');
      continue;
    }
    line[length] = '\0';
    length = 0;
    const char *rest = line;
    if (take_address(&rest) <= address && address < take_address(&rest)) return strchr(rest, '/');
  }
  return "an input";
}

static void report_lost_page(int number, siginfo_t *cause, void *unused) {
  static atomic_flag reported = ATOMIC_FLAG_INIT;
  static char line[4096];
  static char message[sizeof line + 256];
  while (atomic_flag_test_and_set(&reported)) pause();  // until the first thread ends the process
  const char *path = cause->si_code == BUS_ADRERR
                         ? find_mapped_file((uintptr_t)cause->si_addr, line, sizeof line)
                         : NULL;
  if (!path) {
    signal(number, SIG_DFL);
    raise(number);
    return;
  }
  const char *end = stpcpy(stpcpy(stpcpy(message, "graphmr: "), path), CUT_SHORT "\n");
  while (write(STDERR_FILENO, message, (size_t)(end - message)) == 0) continue;
  _exit(STATUS_FAILED);
}

// ---- No signal tells of a file that loses only part of a page, or is filled again, as by cp ----

bool watch_inputs(const char *const *inputs, size_t count) {
  sigaction(SIGBUS, &(struct sigaction){.sa_sigaction = report_lost_page, .sa_flags = SA_SIGINFO},
            NULL);
  watched.before = calloc(count, sizeof *watched.before);
  if (!watched.before) return complain("out of memory");
  watched.paths = inputs;
  watched.count = count;
  for (size_t i = 0; i < count; i++) {
    struct stat file;
    if (stat(inputs[i], &file) == 0 && S_ISREG(file.st_mode)) watched.before[i] = file;
  }
  return true;
}

bool check_inputs_are_whole(void) {
  for (size_t i = 0; i < watched.count; i++) {
    const struct stat *before = &watched.before[i];
    struct stat now;
    if (!is_same_file(watched.paths[i], before, &now)) continue;
    if (now.st_size < before->st_size) return complain("%s" CUT_SHORT, watched.paths[i]);
    bool written = now.st_mtim.tv_sec != before->st_mtim.tv_sec ||
                   now.st_mtim.tv_nsec != before->st_mtim.tv_nsec;
    if (written && (watched.is_image || now.st_size == before->st_size)) {
      return complain("%s was modified" WHILE_IN_USE, watched.paths[i]);
    }
  }
  return true;
}

void keep_watching_if_image(const gmr_graph *graph) {
  watched.is_image = strcmp(gmr_graph_format(graph), "gmr") == 0;
  if (!watched.is_image) forget_inputs();
}

void forget_inputs(void) {
  free(watched.before);
  watched.before = NULL;
  watched.count = 0;
  watched.is_image = false;
}
