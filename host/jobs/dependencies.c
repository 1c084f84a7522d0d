#include "host/jobs/dependencies.h"

#include <dirent.h>
#include <sys/stat.h>

#include "base/checksum.h"
#include "graphs/text/source.h"
#include "host/jobs/process.h"

// ---- The compiler's list ------------------------------------------------------------------------

static bool is_separator(char c) {
  return gmr_is_blank(c) || gmr_is_line_end(c) || !c;
}

// A backslash continues a line, or escapes a blank, # or colon. Those before a blank are doubled.
static const char *take_backslashes(const char *at, const char *end, gmr_buffer *paths) {
  size_t count = 0;
  while (at + count < end && at[count] == '\\') count++;
  const char *next = at + count;
  bool blank = next < end && gmr_is_blank(*next);
  bool mark = next < end && gmr_is_one_of(*next, "#:");
  bool continues = next < end && gmr_is_line_end(*next);
  size_t kept = blank ? count / 2 : count - (mark || continues);
  gmr_put_bytes(paths, at, kept);
  if (mark || (blank && count % 2)) gmr_put_char(paths, *next++);
  return next;
}

void gmr_parse_rule(gmr_span rule, gmr_buffer *paths) {
  const char *at = rule.begin;
  while (at < rule.end && *at++ != ':') continue;
  while (at < rule.end) {
    size_t before = paths->size;
    while (at < rule.end && !is_separator(*at)) {
      if (*at == '\\') {
        at = take_backslashes(at, rule.end, paths);
      } else {
        gmr_put_char(paths, *at);
        at += *at == '$' && at + 1 < rule.end && at[1] == '$' ? 2 : 1;
      }
    }
    if (paths->size > before) gmr_put_char(paths, '\0');
    if (at < rule.end) at++;
  }
}

const char *gmr_take_path(gmr_span *paths) {
  const char *path = paths->begin;
  const char *end = gmr_span_empty(*paths) ? NULL : memchr(path, '\0', gmr_span_size(*paths));
  if (!end) return NULL;
  paths->begin = end + 1;
  return path;
}

// ---- Records ------------------------------------------------------------------------------------

// A path follows it. A file whose stamp is unchanged need not be read; another machine that shares
// the cache has other stamps for the same contents.
typedef struct {
  uint64_t stamp;
  uint64_t contents;  // 0 if it cannot be read
} record;

static uint64_t stamp_of(const struct stat *status) {
  const int64_t fields[] = {(int64_t)status->st_ino, status->st_size,
                            status->st_mtim.tv_sec,  status->st_mtim.tv_nsec,
                            status->st_ctim.tv_sec,  status->st_ctim.tv_nsec};
  return gmr_hash_bytes(fields, sizeof fields, 0);
}

// A new header may hide one that the compiler found elsewhere, or answer __has_include.
static uint64_t hash_header_names(const char *path) {
  DIR *folder = opendir(path);
  if (!folder) return 0;
  uint64_t sum = 1;
  for (const struct dirent *entry; (entry = readdir(folder));) {
    const char *dot = strrchr(entry->d_name, '.');
    if (dot && gmr_span_among(gmr_span_of(dot), ".h .hh .hpp .cuh .inc .def")) {
      sum += gmr_hash_bytes(entry->d_name, strlen(entry->d_name), 0);
    }
  }
  closedir(folder);
  return sum;
}

static uint64_t hash_contents(const char *path, const struct stat *status) {
  if (S_ISDIR(status->st_mode)) return hash_header_names(path);
  uint64_t hash = 0;
  return S_ISREG(status->st_mode) && gmr_hash_file(path, &hash) ? hash : 0;
}

static bool is_before(struct timespec a, struct timespec b) {
  return a.tv_sec != b.tv_sec ? a.tv_sec < b.tv_sec : a.tv_nsec < b.tv_nsec;
}

gmr_file_state gmr_record_dependency(gmr_buffer *records, const char *path, struct timespec since) {
  enum { COARSEST_SECONDS = 2 };  // of file systems' clocks, within which an edit leaves no stamp
  struct stat status;
  record made = {0};
  if (stat(path, &status) == 0) made.contents = hash_contents(path, &status);
  gmr_file_state state = GMR_ABSENT;
  if (made.contents && stat(path, &status) == 0) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (status.st_ctim.tv_sec + COARSEST_SECONDS < since.tv_sec) made.stamp = stamp_of(&status);
    bool changed = is_before(since, status.st_ctim) && !is_before(now, status.st_ctim);
    state = changed ? GMR_CHANGED : GMR_SETTLED;
  }
  gmr_put_bytes(records, &made, sizeof made);
  gmr_put_bytes(records, path, strlen(path) + 1);
  return state;
}

static bool holds(const char *path, record then) {
  struct stat status;
  if (stat(path, &status) != 0) return then.contents == 0;
  return stamp_of(&status) == then.stamp || hash_contents(path, &status) == then.contents;
}

bool gmr_dependencies_hold(gmr_span records) {
  while (gmr_span_size(records) > sizeof(record)) {
    record then;
    memcpy(&then, records.begin, sizeof then);
    records.begin += sizeof then;
    const char *path = gmr_take_path(&records);
    if (!path || !holds(path, then)) return false;
  }
  return gmr_span_empty(records);
}

bool gmr_identify_dependencies(gmr_span records, gmr_buffer *files) {
  gmr_sources sources = {0};
  bool ok = true;
  while (ok && gmr_span_size(records) > sizeof(record)) {
    records.begin += sizeof(record);
    const char *path = gmr_take_path(&records);
    struct stat status;
    if (path && stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
      ok = gmr_sources_add(&sources, path, files);
    }
  }
  gmr_sources_free(&sources);
  return ok;
}
