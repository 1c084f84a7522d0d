// Keeps note of the part of a user's job that is running, for gmr_describe_crash().
#ifndef GMR_HOST_ENGINE_CRASH_H
#define GMR_HOST_ENGINE_CRASH_H

#include "graphmr/job.h"

// The name of the job whose schedule now runs, or NULL.
void gmr_note_schedule(const char *name);

// The operator that it now runs, or NULL, and whether that has a state but was not given it.
void gmr_note_operator(const char *name, bool lacks_state);

#endif
