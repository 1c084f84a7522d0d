#include "host/jobs/compiler.h"

#include <libgen.h>
#include <stdio.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/installation.h"
#include "base/output.h"
#include "host/jobs/dependencies.h"
#include "host/jobs/nvcc.h"
#include "host/jobs/process.h"
#include "host/jobs/warnings.h"

// clang-format off
#define CPU_FLAGS "-std=gnu11", "-O3", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off", \
    "-fno-math-errno", "-fno-strict-aliasing", "-Wall", "-Wno-psabi", "-Werror=incompatible-pointer-types", \
    "-Werror=implicit-function-declaration", "-Werror=int-conversion"
#define CHECKED_FLAGS "-DGMR_CHECKED", "-w", "-O1", "-g", "-U_FORTIFY_SOURCE", \
    "-fsanitize=thread,bounds,signed-integer-overflow,integer-divide-by-zero,shift-exponent", \
    "-fsanitize=float-cast-overflow", "-fsanitize-recover=all", \
    "-fno-builtin-memmove", "-fno-builtin-memset", "-fno-builtin-memcmp", "-fno-builtin-malloc", \
    "-fno-builtin-free", "-nodefaultlibs", "-Wl,--wrap=memcpy,--wrap=memmove,--wrap=memset", \
    "-Wl,--wrap=memcmp,--wrap=qsort,--wrap=fread,--wrap=fwrite,--wrap=malloc,--wrap=calloc", \
    "-Wl,--wrap=realloc,--wrap=free"
#define GPU_FLAGS "-fatbin", "-std=c++20", "--no-compress", "--fmad=false", "-diag-suppress=177"
// clang-format on

// The variables that list folders of headers, and the others that steer a compiler.
static const char *const SEARCH_PATHS[] = {"CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"};
static const char *const SETTINGS[] = {"NVCC_PREPEND_FLAGS", "NVCC_APPEND_FLAGS", "NVCC_CCBIN"};

// One job's compilation for one device.
typedef struct {
  const gmr_job_source *source;
  int architecture;
  const gmr_runtime *runtime;
  const char *output;
  char *folder;   // the job's
  char *headers;  // ours
  char *rule;     // the file in which the compiler lists what it reads
  gmr_buffer *warnings;
} build;

bool gmr_read_job_source(gmr_job_source *source, const char *path) {
  source->path =
      gmr_format_text("%s%s", *path == '-' || *path == '@' ? "./" : "", path);  // not an option
  return source->path && gmr_read_whole(path, &source->text);
}

static const char *compiler_for(int architecture) {
  const char *chosen = getenv(architecture > 0 ? "CUDACXX" : "CC");
  if (chosen && *chosen) return chosen;
  return architecture > 0 ? gmr_default_nvcc() : "cc";
}

static void put_words(gmr_buffer *recipe, const char *const *words, size_t count) {
  for (size_t i = 0; i < count; i++) gmr_put_bytes(recipe, words[i], strlen(words[i]) + 1);
}

static void put_variables(gmr_buffer *recipe, const char *const *names, size_t count) {
  for (size_t i = 0; i < count; i++) {
    const char *value = getenv(names[i]);
    put_words(recipe, (const char *[]){value ? value : ""}, 1);
  }
}

void gmr_put_recipe(gmr_buffer *recipe, const gmr_job_source *source, int architecture) {
  struct utsname system;
  if (uname(&system) != 0) *system.machine = '\0';
  const char *words[] = {GMR_VERSION, GMR_HEADERS_HASH, CPU_FLAGS,   CHECKED_FLAGS,
                         GPU_FLAGS,   system.machine,   source->path};
  put_words(recipe, words, GMR_LENGTH(words));
  gmr_split_command(compiler_for(architecture), recipe);
  put_variables(recipe, SEARCH_PATHS, GMR_LENGTH(SEARCH_PATHS));
  put_variables(recipe, SETTINGS, GMR_LENGTH(SETTINGS));
  gmr_put_bytes(recipe, &source->hash, sizeof source->hash);
  gmr_put_bytes(recipe, source->text.data, source->text.size);
}

// ---- Running the compilers ----------------------------------------------------------------------

// Appends the paths of the files that it read.
static bool run_compiler(const build *job, const char *const *arguments, gmr_buffer *paths) {
  const char *compiler = compiler_for(job->architecture);
  bool gpu = job->architecture > 0;
  gmr_buffer printed = {0};
  gmr_buffer rule = {0};
  bool compiled = false;
  bool ok = gmr_progress(job->runtime, "compiling", 0, 0) &&
            (gmr_run_process(compiler, arguments, gpu ? job->folder : NULL, &printed, &compiled) ||
             gmr_fail(gpu ? GMR_ERROR_DEVICE : GMR_ERROR_JOB,
                      "%s; a job needs this compiler: %s, or name one in %s", gmr_last_error(),
                      gpu ? gmr_nvcc_advice() : "install it", gpu ? "CUDACXX" : "CC"));
  while (ok && printed.size > 0 && gmr_is_line_end(printed.data[printed.size - 1])) {
    printed.data[--printed.size] = '\0';
  }
  if (ok && !compiled) {
    ok = gmr_fail(GMR_ERROR_JOB, "%s does not compile with %s:\n%s", job->source->path, compiler,
                  printed.data);
  }
  if (ok) gmr_put_warnings(job->warnings, gmr_buffer_span(&printed));
  ok = ok && (gmr_read_whole(job->rule, &rule) ||
              gmr_fail(GMR_ERROR_JOB, "%s did not list the headers of %s: %s", compiler,
                       job->source->path, gmr_last_error()));
  gmr_parse_rule(gmr_buffer_span(&rule), paths);
  unlink(job->rule);
  free(printed.data);
  free(rule.data);
  return ok && (!paths->failed || gmr_fail_memory());
}

static bool is_our_header(const build *job, const char *path) {
  size_t size = strlen(job->headers);
  return strncmp(path, job->headers, size) == 0 && strncmp(path + size, "/graphmr/", 9) == 0;
}

// Checkpoints hold this hash: of the job's file, and then of each header that is neither ours nor
// the system's.
static bool hash_source(const build *job, uint64_t *hash) {
  const gmr_job_source *source = job->source;
  // clang-format off
  const char *arguments[] = {CPU_FLAGS, "-w", "-I", job->headers, "-MM", "-MT", "job", "-MF",
                             job->rule, "-x", "c", source->path, NULL};
  // clang-format on
  gmr_buffer paths = {0};
  bool ok = run_compiler(job, arguments, &paths);
  uint64_t of_text = *hash = gmr_hash_bytes(source->text.data, source->text.size, 0);
  gmr_span rest = gmr_buffer_span(&paths);
  for (const char *path; ok && (path = gmr_take_path(&rest));) {
    uint64_t alone = 0;
    if (is_our_header(job, path) || access(path, F_OK) != 0) continue;
    ok = gmr_hash_file(path, &alone) && (alone == of_text || gmr_hash_file(path, hash));
  }
  free(paths.data);
  return ok;
}

static bool compile_for_cpu(const build *job, gmr_buffer *paths) {
  // clang-format off
  const char *arguments[] = {CPU_FLAGS, "-shared", "-I", job->headers, "-MD", "-MT", "job", "-MF",
                             job->rule, "-o", job->output, "-x", "c", job->source->path, "-lm", NULL};
  // clang-format on
  return run_compiler(job, arguments, paths);
}

// It takes the first of these sets of options that the compiler has. Clang must be told to show the
// read in `x += 1`, and GCC to move no access out of a loop. A variable that was never set gets a
// value that no other build gives it.
static bool compile_checked(const build *job, gmr_buffer *paths) {
  static const char *const extras[][3] = {
      {"-ftrivial-auto-var-init=pattern", "-mllvm", "-tsan-instrument-read-before-write"},
      {"-ftrivial-auto-var-init=pattern", "-fno-tree-loop-im"},
      {"-fno-tree-loop-im"},
      {NULL}};
  bool ok = false;
  for (size_t i = 0; !ok && i < GMR_LENGTH(extras); i++) {
    // clang-format off
    const char *arguments[] = {CPU_FLAGS, CHECKED_FLAGS, "-shared", "-I", job->headers, "-MD",
                               "-MT", "job", "-MF", job->rule, "-o", job->output, "-x", "c",
                               job->source->path, "-lm", "-lc", "-lgcc", extras[i][0],
                               extras[i][1], extras[i][2], NULL};
    // clang-format on
    ok = run_compiler(job, arguments, paths);
    if (!ok && gmr_thread_error()->status != GMR_ERROR_JOB) break;
  }
  return ok;
}

static bool mentions(const gmr_job_source *source, const char *text) {
  return source->text.size && memmem(source->text.data, source->text.size, text, strlen(text));
}

// The GPU gets what stands above GMR_MAIN, under the name and line numbers of the user's file.
static bool write_device_part(const gmr_job_source *source, const char *path,
                              const gmr_runtime *runtime) {
  gmr_buffer text = {0};
  // These two are at odds with the macros of detail/math.cuh.
  if (mentions(source, "<tgmath.h>")) gmr_put_text(&text, "#define GMR_GENERIC_MATH\n");
  if (mentions(source, "<complex.h>")) gmr_put_text(&text, "#include <complex>\n");
  gmr_put_text(&text, "#line 1 ");
  gmr_put_json(&text, source->path);
  gmr_put_char(&text, '\n');
  gmr_span rest = gmr_buffer_span(&source->text);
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

// nvcc hands its arguments to a shell of its own. So it runs in the job's folder, whose name it
// never sees, and is given no other path that a shell would act on.
static bool is_safe_for_nvcc(const char *path) {
  return !strpbrk(path, "$`\"\\") ||
         gmr_fail(GMR_ERROR_DEVICE, "nvcc cannot take the path %s; use one without $ ` \" or \\",
                  path);
}

static bool run_nvcc(const build *job, const char *target, const char *part, gmr_buffer *paths) {
  // clang-format off
  const char *arguments[] = {GPU_FLAGS, target, "-I", job->headers, "-I", ".", "-MD", "-MT", "job",
                             "-MF", job->rule, "-o", job->output, part, NULL};
  // clang-format on
  return run_compiler(job, arguments, paths);
}

static bool nvcc_refused_the_target(void) {
  return strstr(gmr_last_error(), "Unsupported gpu architecture") ||
         strstr(gmr_last_error(), "option 'gpu-architecture'");
}

// A GPU that is newer than nvcc gets PTX, which its driver compiles.
static bool compile_for_gpu(const build *job, gmr_buffer *paths) {
  char target[32];
  snprintf(target, sizeof target, "-arch=sm_%d", job->architecture);
  char *part = gmr_format_text("%s.cu", job->output);
  bool ok = part && is_safe_for_nvcc(job->headers) && is_safe_for_nvcc(job->output) &&
            write_device_part(job->source, part, job->runtime) &&
            (run_nvcc(job, target, part, paths) ||
             (nvcc_refused_the_target() && run_nvcc(job, "-arch=compute_75", part, paths)));
  if (part) unlink(part);
  free(part);
  return ok;
}

// ---- What they depend on ------------------------------------------------------------------------

// The path is as the compiler took it, and nvcc runs in the job's folder.
static gmr_file_state record(const build *job, gmr_span path, struct timespec since,
                             gmr_buffer *records) {
  bool empty = gmr_span_empty(path);
  const char *base = !empty && *path.begin == '/' ? "" : job->architecture > 0 ? job->folder : ".";
  char *whole =
      gmr_format_text("%s%s%.*s", base, *base ? "/" : "", (int)gmr_span_size(path), path.begin);
  gmr_file_state state = whole ? gmr_record_dependency(records, whole, since) : GMR_ABSENT;
  records->failed |= !whole;
  free(whole);
  return state;
}

// The folder that this argument names, as in "-Ifolder" or after "-I", or NULL.
static const char *folder_in(const char *before, const char *word) {
  static const char *const flags[] = {"-I", "-iquote", "-isystem"};
  for (size_t i = 0; i < GMR_LENGTH(flags); i++) {
    size_t size = strlen(flags[i]);
    if (strcmp(before, flags[i]) == 0) return word;
    if (strncmp(word, flags[i], size) == 0 && word[size]) return word + size;
  }
  return NULL;
}

// Lists the user's folders of headers, and records them and any file of arguments.
static void record_folders(const build *job, struct timespec since, gmr_buffer *folders,
                           gmr_buffer *records) {
  gmr_buffer words = {0};
  gmr_split_command(compiler_for(job->architecture), &words);
  put_words(folders, (const char *[]){job->architecture > 0 ? "." : job->folder}, 1);
  gmr_span rest = gmr_buffer_span(&words);
  for (const char *before = "", *word; (word = gmr_take_path(&rest)); before = word) {
    const char *folder = folder_in(before, word);
    if (folder) put_words(folders, &folder, 1);
    if (*word == '@') record(job, gmr_span_of(word + 1), since, records);
  }
  for (size_t i = 0; i < GMR_LENGTH(SEARCH_PATHS); i++) {
    for (const char *at = getenv(SEARCH_PATHS[i]); at && *at;) {
      size_t size = strcspn(at, ":");
      gmr_put_bytes(folders, size ? at : ".", size ? size : 1);
      gmr_put_char(folders, '\0');
      at += size + (at[size] != '\0');
    }
  }
  rest = gmr_buffer_span(folders);
  for (const char *folder; (folder = gmr_take_path(&rest));) {
    record(job, gmr_span_of(folder), since, records);
  }
  records->failed |= words.failed || folders->failed;
  free(words.data);
}

static const char *skip_dots(const char *path) {
  while (path[0] == '.' && (path[1] == '/' || !path[1])) path += 1 + strspn(path + 1, "/");
  return path;
}

// What a file is called from a folder, or NULL if it is not in there.
static const char *name_within(const char *folder, const char *path) {
  folder = skip_dots(folder);
  path = skip_dots(path);
  size_t size = strlen(folder);
  if (!size) return *path == '/' ? NULL : path;
  bool within = strncmp(path, folder, size) == 0 && (folder[size - 1] == '/' || path[size] == '/');
  return within ? path + size + strspn(path + size, "/") : NULL;
}

// A header in one of the folders may come to be hidden by one of its name, such as sub/own.h, in
// another.
static void record_namesakes(const build *job, const char *path, gmr_span folders,
                             struct timespec since, gmr_buffer *records) {
  gmr_span homes = folders;
  for (const char *home; (home = gmr_take_path(&homes));) {
    const char *name = name_within(home, path);
    gmr_span others = folders;
    for (const char *other; name && (other = gmr_take_path(&others));) {
      if (other == home) continue;
      char *namesake = gmr_format_text("%s/%s", other, name);
      if (namesake) record(job, gmr_span_of(namesake), since, records);
      records->failed |= !namesake;
      free(namesake);
    }
  }
}

// False if a file was edited while it was being compiled, or has a name that make cannot spell.
// nvcc also lists names that are no files, from #line.
static bool record_files(const build *job, gmr_span paths, gmr_span folders, struct timespec since,
                         gmr_buffer *records) {
  bool reusable = !gmr_span_empty(paths);
  for (const char *path; (path = gmr_take_path(&paths));) {
    gmr_file_state state = record(job, gmr_span_of(path), since, records);
    reusable &= state == GMR_SETTLED || (state == GMR_ABSENT && job->architecture > 0);
    record_namesakes(job, path, folders, since, records);
  }
  return reusable;
}

static bool carry_out(const build *job, gmr_compilation *made) {
  struct timespec started;
  clock_gettime(CLOCK_REALTIME, &started);
  gmr_buffer folders = {0};
  record_folders(job, started, &folders, &made->dependencies);
  gmr_buffer paths = {0};
  bool ok = job->architecture > 0
                ? compile_for_gpu(job, &paths)
                : (job->architecture == GMR_CHECKED_CPU ? compile_checked : compile_for_cpu)(
                      job, &paths) &&
                      hash_source(job, &made->source_hash);
  made->reusable = ok && record_files(job, gmr_buffer_span(&paths), gmr_buffer_span(&folders),
                                      started, &made->dependencies);
  free(folders.data);
  free(paths.data);
  return ok && ((!made->dependencies.failed && !made->warnings.failed) || gmr_fail_memory());
}

bool gmr_compile(const gmr_job_source *source, int architecture, const char *output,
                 const gmr_runtime *runtime, gmr_compilation *made) {
  *made = (gmr_compilation){0};
  char *path = gmr_copy_text(source->path);
  build job = {source,
               architecture,
               runtime,
               output,
               .folder = path ? dirname(path) : NULL,
               .headers = gmr_installed_path(GMR_HEADERS),
               .rule = gmr_format_text("%s.d", output),
               .warnings = &made->warnings};
  bool ok = path && job.headers && job.rule && carry_out(&job, made);
  free(path);
  free(job.headers);
  free(job.rule);
  return ok;
}
