// Compiles a user's job for a device, and keeps what comes out in the user's cache folder.
#ifndef GMR_HOST_JOBS_COMPILER_H
#define GMR_HOST_JOBS_COMPILER_H

#include <pthread.h>

#include "base/runtime.h"

enum { GMR_MAX_ARCHITECTURES = 8 };

struct gmr_origin {
  char *path;
  gmr_buffer text;
  uint64_t hash;  // of the text, and of the files that it includes in quotes
  pthread_mutex_t lock;
  struct {
    int architecture;
    gmr_buffer bytes;
  } images[GMR_MAX_ARCHITECTURES];
};

// Reads and hashes a job's file.
bool gmr_read_origin(struct gmr_origin *origin, const char *path);

// The path of the job's shared object or, given an architecture, its kernels. The caller frees it.
char *gmr_compile(const struct gmr_origin *origin, int architecture, const gmr_runtime *runtime);

bool gmr_read_whole(const char *path, gmr_buffer *bytes);

// Runs a program in a folder, without a shell, and collects what it prints. Fails only if it cannot
// be run.
bool gmr_run_process(const char *const *arguments, const char *folder, gmr_buffer *printed,
                     bool *succeeded);

#endif
