#include "base/mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/store.h"

// The disk's space is taken at once, since a store to a mapping cannot fail politely.
void *gmr_map_temporary(uint64_t bytes) {
  int descriptor = gmr_open_temporary();
  if (descriptor < 0) return NULL;
  errno = posix_fallocate(descriptor, 0, (off_t)bytes);
  void *block =
      errno ? MAP_FAILED : mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (block == MAP_FAILED) gmr_record_system_error("write", "a temporary file (TMPDIR says where)");
  close(descriptor);
  return block == MAP_FAILED ? NULL : block;
}
