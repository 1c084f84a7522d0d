// Compiles a user's job for a device: the CPU if `architecture` is 0, and otherwise that GPU.
#ifndef GMR_HOST_JOBS_COMPILER_H
#define GMR_HOST_JOBS_COMPILER_H

#include "base/runtime.h"

// In place of an architecture: the CPU, with the probes that --verify needs.
enum { GMR_CHECKED_CPU = -1 };

typedef struct {
  char *path;
  gmr_buffer text;
  uint64_t hash;  // of the text and its own headers, once it has been compiled for the CPU
} gmr_job_source;

bool gmr_read_job_source(gmr_job_source *source, const char *path);

// Appends all that the outcome depends on, other than files.
void gmr_put_recipe(gmr_buffer *recipe, const gmr_job_source *source, int architecture);

typedef struct {
  uint64_t source_hash;     // for the CPU; it is the same on any machine, wherever the files are
  gmr_buffer dependencies;  // records of all that the compiler read
  bool reusable;            // whether those can be relied on
  gmr_buffer warnings;      // the compiler's
} gmr_compilation;

// Writes `output`. The caller frees the buffers, whether or not this succeeds.
bool gmr_compile(const gmr_job_source *source, int architecture, const char *output,
                 const gmr_runtime *runtime, gmr_compilation *made);

#endif
