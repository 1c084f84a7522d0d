#include "base/quota.h"

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/arithmetic.h"
#include "base/number.h"

static FILE *open_in(const char *folder, const char *name) {
  char path[PATH_MAX];
  bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
  return fits ? fopen(path, "re") : NULL;
}

static bool next_line(FILE *file, char **line, size_t *capacity) {
  if (!file || getline(line, capacity, file) < 0) return false;
  (*line)[strcspn(*line, "\n")] = '\0';
  return true;
}

// Word `index` of the first line that starts with `key`. "max" and -1 give UINT64_MAX, as does a
// missing file.
static uint64_t read_number(const char *folder, const char *name, const char *key, int index) {
  FILE *file = open_in(folder, name);
  char *line = NULL;
  size_t capacity = 0;
  uint64_t number = 0;
  bool found = false;
  while (!found && next_line(file, &line, &capacity)) {
    gmr_span rest = gmr_span_of(line);
    if (!gmr_span_starts(rest, key)) continue;
    for (int i = 0; i < index; i++) gmr_take_word(&rest);
    found = gmr_parse_unsigned(gmr_take_word(&rest), &number);
  }
  free(line);
  if (file) fclose(file);
  return found ? number : UINT64_MAX;
}

static void lower(uint64_t *limit, uint64_t to) {
  *limit = gmr_min(*limit, to);
}

static void lower_cores(gmr_quota *quota, uint64_t time, uint64_t period) {
  if (time == UINT64_MAX || period == UINT64_MAX || !period) return;
  lower(&quota->cores, gmr_max(1, gmr_divide_up(time, period)));
}

static void read_unified(const char *group, gmr_quota *quota) {
  lower_cores(quota, read_number(group, "cpu.max", "", 0), read_number(group, "cpu.max", "", 1));
  lower(&quota->memory, read_number(group, "memory.max", "", 0));
  lower(&quota->swap, read_number(group, "memory.swap.max", "", 0));
}

static void read_cpu(const char *group, gmr_quota *quota) {
  lower_cores(quota, read_number(group, "cpu.cfs_quota_us", "", 0),
              read_number(group, "cpu.cfs_period_us", "", 0));
}

// The statistics also tell of the groups above a container's, which it cannot see.
static void read_memory(const char *group, gmr_quota *quota) {
  lower(&quota->memory, read_number(group, "memory.limit_in_bytes", "", 0));
  lower(&quota->memory, read_number(group, "memory.stat", "hierarchical_memory_limit ", 1));
  lower(&quota->memory_and_swap, read_number(group, "memory.memsw.limit_in_bytes", "", 0));
}

typedef struct {
  const char *file_system;
  const char *controller;  // version 2 names none
  void (*read)(const char *group, gmr_quota *quota);
} hierarchy;

static const hierarchy HIERARCHIES[] = {
    {"cgroup2", "", read_unified},
    {"cgroup", "cpu", read_cpu},
    {"cgroup", "memory", read_memory},
};

static bool lists(const char *with_commas, const char *word) {
  for (const char *at = with_commas;; at++) {
    size_t size = strcspn(at, ",");
    if (size == strlen(word) && strncmp(at, word, size) == 0) return true;
    at += size;
    if (!*at) return false;
  }
}

// From the lines "NUMBER:CONTROLLERS:GROUP".
static bool find_group(const char *root, const hierarchy *in, char group[PATH_MAX]) {
  FILE *file = open_in(root, "proc/self/cgroup");
  char *line = NULL;
  size_t capacity = 0;
  bool found = false;
  while (!found && next_line(file, &line, &capacity)) {
    char *rest = line;
    strsep(&rest, ":");
    const char *controllers = strsep(&rest, ":");
    found = rest && lists(controllers, in->controller) &&
            snprintf(group, PATH_MAX, "%s", rest) < PATH_MAX;
  }
  free(line);
  if (file) fclose(file);
  return found;
}

// Takes a column of a mount, in which a blank or a backslash is written as \ and three octal
// digits.
static const char *take_column(char **rest) {
  char *field = strsep(rest, " ");
  if (!field) return "";
  char *to = field;
  for (const char *at = field; *at; to++) {
    bool escaped = *at == '\\' && strspn(at + 1, "01234567") >= 3;
    *to = (char)(escaped ? (at[1] - '0') << 6 | (at[2] - '0') << 3 | (at[3] - '0') : *at);
    at += escaped ? 4 : 1;
  }
  *to = '\0';
  return field;
}

// The rest of a group's path after `top`, or NULL if it is not there or below.
static const char *path_below(const char *top, const char *group) {
  size_t size = strcmp(top, "/") == 0 ? 0 : strlen(top);
  if (strncmp(group, top, size) != 0 || (group[size] && group[size] != '/')) return NULL;
  if (strncmp(group + size, "/..", 3) == 0) return NULL;  // outside our namespace
  return strcmp(group + size, "/") == 0 ? "" : group + size;
}

// A mount is "ID PARENT DEVICE TOP PLACE OPTIONS... - TYPE SOURCE CONTROLLERS". A container's shows
// only the groups from TOP down.
static void read_mount(const char *root, char *mount, const hierarchy *in, const char *group,
                       gmr_quota *quota) {
  for (int i = 0; i < 3; i++) take_column(&mount);
  const char *below = path_below(take_column(&mount), group);
  const char *place = take_column(&mount);
  while (mount && strcmp(take_column(&mount), "-") != 0) continue;
  if (!below || strcmp(take_column(&mount), in->file_system) != 0) return;
  take_column(&mount);
  if (*in->controller && !lists(take_column(&mount), in->controller)) return;
  char folder[PATH_MAX];
  if (snprintf(folder, sizeof folder, "%s%s%s/", root, place, below) >= (int)sizeof folder) return;
  for (char *slash; (slash = strrchr(folder + strlen(root) + strlen(place), '/'));) {
    *slash = '\0';
    in->read(folder, quota);
  }
}

gmr_quota gmr_read_quota(const char *root) {
  gmr_quota quota = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
  char *line = NULL;
  size_t capacity = 0;
  for (const hierarchy *in = HIERARCHIES; in < HIERARCHIES + GMR_LENGTH(HIERARCHIES); in++) {
    char group[PATH_MAX];
    FILE *mounts = find_group(root, in, group) ? open_in(root, "proc/self/mountinfo") : NULL;
    while (next_line(mounts, &line, &capacity)) read_mount(root, line, in, group, &quota);
    if (mounts) fclose(mounts);
  }
  free(line);
  return quota;
}

static gmr_quota own;

static void read_own(void) {
  own = gmr_read_quota("");
}

const gmr_quota *gmr_own_quota(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, read_own);
  return &own;
}

uint64_t gmr_memory_within(const gmr_quota *quota, uint64_t ram, uint64_t swap) {
  return gmr_min(gmr_min(ram, quota->memory) + gmr_min(swap, quota->swap), quota->memory_and_swap);
}
