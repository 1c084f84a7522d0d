// Memory that the system may write out and drop: a mapping of a nameless file in TMPDIR.
#ifndef GMR_BASE_MAPPING_H
#define GMR_BASE_MAPPING_H

#include <stdint.h>

// It starts as zeros. gmr_drop_pages() loses none of it, and munmap() frees it. NULL if it fails.
void *gmr_map_temporary(uint64_t bytes);

#endif
