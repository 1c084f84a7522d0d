#include "base/temporary.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/descriptor.h"
#include "base/memory.h"

const char *gmr_temporary_folder(void) {
  const char *folder = getenv("TMPDIR");
  return folder && *folder ? folder : access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

static bool advise(void) {
  return gmr_fail(GMR_ERROR_IO, "%s; set TMPDIR to a folder that has room for temporary files",
                  gmr_last_error());
}

// Some file systems have no O_TMPFILE.
static int open_and_unlink(const char *folder) {
  char *path = gmr_format_text("%s/graphmr-XXXXXX", folder);
  int descriptor = path ? mkostemp(path, O_CLOEXEC) : -1;
  if (descriptor >= 0) unlink(path);
  free(path);
  return descriptor;
}

int gmr_open_temporary(void) {
  const char *folder = gmr_temporary_folder();
  int descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor < 0) descriptor = open_and_unlink(folder);
  if (descriptor >= 0) return descriptor;
  gmr_record_system_error("make a file in", folder);
  advise();
  return -1;
}

bool gmr_write_temporary(int descriptor, const void *bytes, size_t size) {
  return gmr_write_all(descriptor, bytes, size, gmr_temporary_folder()) || advise();
}

// The disk's space is taken at once, since a store to a mapping cannot fail politely.
void *gmr_map_temporary(uint64_t bytes) {
  int descriptor = gmr_open_temporary();
  if (descriptor < 0) return NULL;
  void *block = MAP_FAILED;
  if (gmr_write_zeros(descriptor, bytes, gmr_temporary_folder()) || advise()) {
    block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (block == MAP_FAILED) gmr_record_system_error("map a file in", gmr_temporary_folder());
  }
  close(descriptor);
  return block == MAP_FAILED ? NULL : block;
}
