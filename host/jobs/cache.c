// An entry is named by a hash of the recipe. It has the compiler's warnings, lists the files that
// it read, and names the compiled file by a hash of its bytes. One that is stale or damaged is made
// again.
#include "host/jobs/cache.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/output.h"
#include "host/jobs/dependencies.h"
#include "host/jobs/process.h"

// The warnings and the dependencies follow it.
typedef struct {
  uint64_t checksum;
  uint64_t compiled_hash;
  uint64_t source_hash;
  uint64_t warnings_size;
} entry_head;

// What is in the cache gets loaded and run, so no one else may be able to write there.
static char *open_cache(void) {
  const char *base = getenv("XDG_CACHE_HOME");
  const char *home = getenv("HOME");
  char *folder = base && *base == '/'   ? gmr_format_text("%s/graphmr", base)
                 : home && *home == '/' ? gmr_format_text("%s/.cache/graphmr", home)
                                        : gmr_format_text("/tmp/graphmr-%u", (unsigned)geteuid());
  struct stat status;
  bool ok = folder && gmr_make_folder(folder, 0700) &&
            (stat(folder, &status) == 0 || gmr_fail_system("open", folder)) &&
            ((status.st_uid == geteuid() && !(status.st_mode & (S_IWGRP | S_IWOTH))) ||
             gmr_fail(GMR_ERROR_IO, "others can write to the cache folder %s", folder));
  if (ok) return folder;
  gmr_record_error(gmr_thread_error()->status, "%s; XDG_CACHE_HOME names another place",
                   gmr_last_error());
  free(folder);
  return NULL;
}

static char *entry_path(const gmr_job_source *source, int architecture) {
  gmr_buffer recipe = {0};
  gmr_put_recipe(&recipe, source, architecture);
  char *folder = !recipe.failed || gmr_fail_memory() ? open_cache() : NULL;
  char *path = folder ? gmr_format_text("%s/%016" PRIx64 "-%d", folder,
                                        gmr_hash_bytes(recipe.data, recipe.size, 0), architecture)
                      : NULL;
  free(folder);
  free(recipe.data);
  return path;
}

// New code has a new name, since the loader takes a name that it knows for the same code.
static char *compiled_path(const char *entry, const entry_head *head, int architecture) {
  return gmr_format_text("%s-%016" PRIx64 ".%s", entry, head->compiled_hash,
                         architecture > 0 ? "fatbin" : "so");
}

static uint64_t checksum_of(const entry_head *head, gmr_span warnings, gmr_span dependencies) {
  uint64_t hash = gmr_hash_bytes(&head->source_hash, sizeof head->source_hash, head->compiled_hash);
  hash = gmr_hash_bytes(warnings.begin, gmr_span_size(warnings), hash);
  return gmr_hash_bytes(dependencies.begin, gmr_span_size(dependencies), hash);
}

static void show(gmr_span warnings, const gmr_runtime *runtime) {
  if (gmr_span_empty(warnings)) return;
  gmr_warn(runtime, "%.*s", (int)gmr_min(gmr_span_size(warnings), GMR_MESSAGE_SIZE),
           warnings.begin);
}

static char *look_up(const char *entry, int architecture, const gmr_runtime *runtime,
                     entry_head *head, gmr_buffer *files) {
  gmr_buffer bytes = {0};
  gmr_span warnings = {0};
  bool fresh = gmr_read_whole(entry, &bytes) && bytes.size >= sizeof *head;
  if (fresh) {
    memcpy(head, bytes.data, sizeof *head);
    warnings.begin = bytes.data + sizeof *head;
    warnings.end = warnings.begin + gmr_min(head->warnings_size, bytes.size - sizeof *head);
    gmr_span dependencies = {warnings.end, bytes.data + bytes.size};
    fresh = head->checksum == checksum_of(head, warnings, dependencies) &&
            gmr_dependencies_hold(dependencies) &&
            (!files || gmr_identify_dependencies(dependencies, files));
  }
  char *path = fresh ? compiled_path(entry, head, architecture) : NULL;
  uint64_t hash = 0;
  fresh = path && gmr_hash_file(path, &hash) && hash == head->compiled_hash;
  if (fresh) show(warnings, runtime);
  free(bytes.data);
  if (fresh) return path;
  free(path);
  return NULL;
}

static bool write_entry(const char *entry, entry_head *head, const gmr_compilation *made,
                        const gmr_runtime *runtime) {
  gmr_span warnings = gmr_buffer_span(&made->warnings);
  gmr_span dependencies = gmr_buffer_span(&made->dependencies);
  head->warnings_size = made->warnings.size;
  head->checksum = checksum_of(head, warnings, dependencies);
  gmr_output output;
  bool ok = gmr_output_open(&output, entry, runtime) &&
            gmr_output_write(&output, head, sizeof *head) &&
            gmr_output_write(&output, warnings.begin, gmr_span_size(warnings)) &&
            gmr_output_write(&output, dependencies.begin, gmr_span_size(dependencies));
  return gmr_output_close(&output, ok);
}

// Compiles under another name first, so that no other process meets half a file.
static char *make_entry(const char *entry, const gmr_job_source *source, int architecture,
                        const gmr_runtime *runtime, entry_head *head, gmr_buffer *files) {
  char host[64] = "";
  gethostname(host, sizeof host - 1);
  char *partial = gmr_format_text("%s.%s.%d", entry, host, (int)gettid());
  if (!partial) return NULL;
  gmr_compilation made;
  bool ok = gmr_compile(source, architecture, partial, runtime, &made);
  *head = (entry_head){.source_hash = made.source_hash};
  ok = ok && gmr_hash_file(partial, &head->compiled_hash) &&
       (!files || gmr_identify_dependencies(gmr_buffer_span(&made.dependencies), files));
  char *path = ok ? compiled_path(entry, head, architecture) : NULL;
  ok = path && (rename(partial, path) == 0 || gmr_fail_system("write", path)) &&
       (!made.reusable || write_entry(entry, head, &made, runtime));
  if (!ok) unlink(partial);
  if (ok) show(gmr_buffer_span(&made.warnings), runtime);
  free(made.warnings.data);
  free(made.dependencies.data);
  free(partial);
  if (ok) return path;
  free(path);
  return NULL;
}

char *gmr_find_compiled(const gmr_job_source *source, int architecture, const gmr_runtime *runtime,
                        uint64_t *source_hash, gmr_buffer *files) {
  char *entry = entry_path(source, architecture);
  if (!entry) return NULL;
  entry_head head = {0};
  char *path = look_up(entry, architecture, runtime, &head, files);
  if (!path) path = make_entry(entry, source, architecture, runtime, &head, files);
  *source_hash = head.source_hash;
  free(entry);
  return path;
}
