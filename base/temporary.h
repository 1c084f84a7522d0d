// Temporary files. They have no names, so nothing is left however the process ends.
#ifndef GMR_BASE_TEMPORARY_H
#define GMR_BASE_TEMPORARY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// TMPDIR, or else /var/tmp, or else /tmp.
const char *gmr_temporary_folder(void);

// Returns a descriptor, which is negative if it fails.
int gmr_open_temporary(void);

// Appends to one, with a message that says where it is.
bool gmr_write_temporary(int descriptor, const void *bytes, size_t size);

// Memory that the system may write out and drop. It starts as zeros. gmr_drop_pages() loses none of
// it, and munmap() frees it. NULL if it fails.
void *gmr_map_temporary(uint64_t bytes);

#endif
