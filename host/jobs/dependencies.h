// The files that a compiler read, and whether they still hold what they did.
#ifndef GMR_HOST_JOBS_DEPENDENCIES_H
#define GMR_HOST_JOBS_DEPENDENCIES_H

#include <time.h>

#include "base/buffer.h"

// Appends the prerequisites of a rule that a compiler wrote for make, each with a terminator.
void gmr_parse_rule(gmr_span rule, gmr_buffer *paths);

// Takes the next of those paths, or NULL.
const char *gmr_take_path(gmr_span *paths);

typedef enum { GMR_SETTLED, GMR_ABSENT, GMR_CHANGED } gmr_file_state;

// Adds a record of a file's bytes, or of which headers a folder has. GMR_CHANGED says that it was
// written after `since`.
gmr_file_state gmr_record_dependency(gmr_buffer *records, const char *path, struct timespec since);

bool gmr_dependencies_hold(gmr_span records);

// Appends the gmr_file_id of each that is a file.
bool gmr_identify_dependencies(gmr_span records, gmr_buffer *files);

#endif
