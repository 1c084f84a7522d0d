// A compiler's warnings, made fit to show at every run.
#ifndef GMR_HOST_JOBS_WARNINGS_H
#define GMR_HOST_JOBS_WARNINGS_H

#include "base/buffer.h"

// Appends what a compiler printed. An operator is inlined into several loops, through several
// macros, so each of its warnings comes many times and tells of all that. This keeps one, at the
// job's own line.
void gmr_put_warnings(gmr_buffer *warnings, gmr_span printed);

// Whether a path, or a line that starts with one, is of graphmr's own headers.
bool gmr_names_our_header(gmr_span text);

#endif
