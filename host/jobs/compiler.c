#include "host/jobs/compiler.h"

#include <inttypes.h>
#include <libgen.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/installation.h"
#include "base/output.h"

// Follows `#include "name"` to the files beside the job, so that editing one recompiles it.
static bool hash_with_includes(const char *path, gmr_span text, int depth, uint64_t *hash) {
  enum { DEEPEST = 8 };
  *hash = gmr_hash_bytes(text.begin, gmr_span_size(text), *hash);
  int folder = strrchr(path, '/') ? (int)(strrchr(path, '/') + 1 - path) : 0;
  bool ok = true;
  for (gmr_span line; ok && depth < DEEPEST && gmr_take_line(&text, &line);) {
    line = gmr_trim(line);
    if (!gmr_span_starts(line, "#") ||
        !gmr_span_starts(gmr_trim((gmr_span){line.begin + 1, line.end}), "include")) {
      continue;
    }
    const char *name = memchr(line.begin, '"', gmr_span_size(line));
    if (!name++) continue;
    char *included = gmr_format_text("%.*s%.*s", *name == '/' ? 0 : folder, path,
                                     (int)strcspn(name, "\"\r\n"), name);
    gmr_buffer bytes = {0};
    ok = included && (access(included, F_OK) != 0 ||
                      (gmr_read_whole(included, &bytes) &&
                       hash_with_includes(included, gmr_buffer_span(&bytes), depth + 1, hash)));
    free(included);
    free(bytes.data);
  }
  return ok;
}

bool gmr_read_origin(struct gmr_origin *origin, const char *path) {
  origin->path =
      gmr_format_text("%s%s", *path == '-' || *path == '@' ? "./" : "", path);  // not an option
  return origin->path && gmr_read_whole(path, &origin->text) &&
         hash_with_includes(path, gmr_buffer_span(&origin->text), 0, &origin->hash);
}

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

static const char *compiler_for(int architecture) {
  const char *chosen = getenv(architecture ? "CUDACXX" : "CC");
  if (chosen && *chosen) return chosen;
  if (!architecture) return "cc";
  return access(GMR_NVCC, X_OK) == 0 ? GMR_NVCC : "nvcc";
}

// The GPU gets what stands above GMR_MAIN, under the name and line numbers of the user's file.
static bool write_device_part(const struct gmr_origin *origin, const char *path,
                              const gmr_runtime *runtime) {
  gmr_buffer text = {0};
  gmr_put_text(&text, "#line 1 ");
  gmr_put_json(&text, origin->path);
  gmr_put_char(&text, '\n');
  gmr_span rest = gmr_buffer_span(&origin->text);
  if (gmr_span_starts(rest, "\xEF\xBB\xBF")) rest.begin += 3;
  for (gmr_span line;
       gmr_take_line(&rest, &line) && !gmr_span_starts(gmr_trim(line), "GMR_MAIN");) {
    gmr_put_bytes(&text, line.begin, gmr_span_size(line));
    gmr_put_char(&text, '\n');
  }
  gmr_output output;
  bool ok = gmr_output_open(&output, path, runtime) && gmr_output_flush(&output, &text);
  free(text.data);
  return gmr_output_close(&output, ok);
}

static bool run_compiler(const char *const *arguments, const char *folder, const char *path,
                         const char *variable, const gmr_runtime *runtime) {
  gmr_buffer printed = {0};
  bool compiled = false;
  bool ok = gmr_progress(runtime, "compiling", 0, 0) &&
            (gmr_run_process(arguments, folder, &printed, &compiled) ||
             gmr_fail(strcmp(variable, "CC") == 0 ? GMR_ERROR_JOB : GMR_ERROR_DEVICE,
                      "%s; a job needs this compiler: install it, or name one in %s",
                      gmr_last_error(), variable));
  while (ok && printed.size > 0 && gmr_is_line_end(printed.data[printed.size - 1])) {
    printed.data[--printed.size] = '\0';
  }
  if (ok && !compiled) {
    ok = gmr_fail(GMR_ERROR_JOB, "%s does not compile with %s:\n%s", path, arguments[0],
                  printed.data);
  }
  if (ok && printed.size > 0) gmr_warn(runtime, "%s", printed.data);
  free(printed.data);
  return ok;
}

static bool compile_for_cpu(const struct gmr_origin *origin, const char *headers,
                            const char *output, const gmr_runtime *runtime) {
  // clang-format off
  const char *arguments[] = {
      compiler_for(0), "-std=gnu11", "-O3", "-shared", "-fPIC", "-fvisibility=hidden",
      "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing", "-Wall",
      "-Werror=incompatible-pointer-types", "-Werror=implicit-function-declaration",
      "-Werror=int-conversion", "-I", headers, "-o", output, "-x", "c", origin->path, "-lm", NULL};
  // clang-format on
  return run_compiler(arguments, NULL, origin->path, "CC", runtime);
}

// nvcc hands its arguments to a shell of its own. So it runs in the job's folder, whose name it
// never sees, and is given no other path that a shell would act on.
static bool is_safe_for_nvcc(const char *path) {
  return !strpbrk(path, "$`\"\\") ||
         gmr_fail(GMR_ERROR_DEVICE, "nvcc cannot take the path %s; use one without $ ` \" or \\",
                  path);
}

static bool compile_for_gpu(const struct gmr_origin *origin, int architecture, const char *headers,
                            const char *output, const gmr_runtime *runtime) {
  char target[32];
  snprintf(target, sizeof target, "-arch=sm_%d", architecture);
  char *source = gmr_format_text("%s.cu", output);
  char *folder = gmr_copy_text(origin->path);
  bool ok = source && folder && is_safe_for_nvcc(headers) && is_safe_for_nvcc(output) &&
            write_device_part(origin, source, runtime);
  if (ok) {
    // clang-format off
    const char *arguments[] = {
        compiler_for(architecture), "-fatbin", "-std=c++20", "--no-compress", "--fmad=false",
        "-diag-suppress=177", target, "-I", headers, "-I", ".", "-o", output, source, NULL};
    // clang-format on
    ok = run_compiler(arguments, dirname(folder), origin->path, "CUDACXX", runtime);
    unlink(source);
  }
  free(source);
  free(folder);
  return ok;
}

// Compiles under another name first, so that a file in the cache is always whole.
static bool compile_to(const struct gmr_origin *origin, int architecture, const char *path,
                       const gmr_runtime *runtime) {
  char host[64] = "";
  gethostname(host, sizeof host - 1);
  char *partial = gmr_format_text("%s.%s.%d", path, host, (int)gettid());
  char *headers = gmr_installed_path(GMR_HEADERS);
  bool ok = partial && headers &&
            (architecture ? compile_for_gpu(origin, architecture, headers, partial, runtime)
                          : compile_for_cpu(origin, headers, partial, runtime)) &&
            (rename(partial, path) == 0 || gmr_fail_system("write", path));
  if (!ok && partial) unlink(partial);
  free(partial);
  free(headers);
  return ok;
}

char *gmr_compile(const struct gmr_origin *origin, int architecture, const gmr_runtime *runtime) {
  struct utsname system;
  if (uname(&system) != 0) *system.machine = '\0';
  char *folder = open_cache();
  char *recipe = gmr_format_text("%s %s %s %s", GMR_VERSION, GMR_HEADERS_HASH, system.machine,
                                 compiler_for(architecture));
  char *path = folder && recipe
                   ? gmr_format_text("%s/%016" PRIx64 "%016" PRIx64 "-%d.%s", folder, origin->hash,
                                     gmr_hash_bytes(recipe, strlen(recipe), 0), architecture,
                                     architecture ? "fatbin" : "so")
                   : NULL;
  free(folder);
  free(recipe);
  if (path && (access(path, R_OK) == 0 || compile_to(origin, architecture, path, runtime))) {
    return path;
  }
  free(path);
  return NULL;
}
