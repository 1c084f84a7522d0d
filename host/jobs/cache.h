// Keeps compiled jobs in the user's cache folder, for as long as what they were made from stands.
#ifndef GMR_HOST_JOBS_CACHE_H
#define GMR_HOST_JOBS_CACHE_H

#include "host/jobs/compiler.h"

// The path of the job's shared object or, given an architecture, its kernels. The caller frees it.
// `source_hash` is as gmr_compile() gives it. The compiler's warnings are given each time.
// `files`, unless it is NULL, gets the gmr_file_id of all that the compiler read.
char *gmr_find_compiled(const gmr_job_source *source, int architecture, const gmr_runtime *runtime,
                        uint64_t *source_hash, gmr_buffer *files);

#endif
