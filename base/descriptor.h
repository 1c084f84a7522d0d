// Writing to a descriptor. A closed pipe, or a limit on the size of files, is an error and not a
// signal. `name` is for messages.
#ifndef GMR_BASE_DESCRIPTOR_H
#define GMR_BASE_DESCRIPTOR_H

#include "base/span.h"

// Writes from the start of `rest`, which is left empty unless a pipe stays full for a moment.
bool gmr_write_some(int descriptor, gmr_span *rest, const char *name);

bool gmr_write_all(int descriptor, const void *bytes, size_t size, const char *name);

// Fills an empty file with zeros, and takes the disk's space for them now.
bool gmr_write_zeros(int descriptor, uint64_t size, const char *name);

#endif
