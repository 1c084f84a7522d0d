#include "graphs/text/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/output.h"

enum { HELD_MAX = 1 << 22 };

gmr_spool gmr_spool_start(const gmr_runtime *runtime) {
  return (gmr_spool){.runtime = runtime, .descriptor = -1};
}

static bool spill(gmr_spool *spool) {
  if (spool->descriptor < 0 && !spool->has_no_file) {
    const char *folder = getenv("TMPDIR");
    spool->descriptor = open(folder ? folder : "/var/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    spool->has_no_file = spool->descriptor < 0;
  }
  if (spool->has_no_file) return true;
  size_t size = spool->held.size;
  spool->held.size = 0;
  spool->spilled += size;
  return gmr_write_all(spool->descriptor, spool->held.data, size,
                       "a temporary copy of the input (TMPDIR says where)") &&
         gmr_progress(spool->runtime, "unpacking", spool->spilled, 0);
}

char *gmr_spool_room(gmr_spool *spool) {
  if (spool->held.size >= HELD_MAX && !spill(spool)) return NULL;
  return gmr_buffer_room(&spool->held, GMR_SPOOL_STEP);
}

bool gmr_spool_drain(gmr_spool *spool, int descriptor, const char *name) {
  for (char *room = NULL; (room = gmr_spool_room(spool));) {
    ssize_t got = read(descriptor, room, GMR_SPOOL_STEP);
    if (got == 0) return true;
    if (got > 0) {
      spool->held.size += (size_t)got;
    } else if (errno != EINTR) {
      return gmr_fail_system("read", name);
    } else if (!gmr_progress(spool->runtime, "reading", 0, 0)) {
      return false;
    }
  }
  return false;
}

bool gmr_spool_finish(gmr_spool *spool, bool ok, gmr_source *source) {
  if (spool->descriptor >= 0) {
    ok = ok && spill(spool) && gmr_source_map(source, spool->descriptor, spool->spilled);
    close(spool->descriptor);
  } else if (ok) {
    gmr_source_release(source);
    source->memory = spool->held.data;
    source->text = gmr_buffer_span(&spool->held);
    return true;
  }
  free(spool->held.data);
  return ok;
}

bool gmr_source_map(gmr_source *source, int descriptor, size_t size) {
  char *mapping = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  if (mapping == MAP_FAILED) return gmr_fail_system("map", gmr_source_name(source));
  gmr_source_release(source);
  source->mapping = mapping;
  source->mapped_size = size;
  source->text = (gmr_span){mapping, mapping + size};
  return true;
}

void gmr_source_release(gmr_source *source) {
  if (source->mapping) munmap(source->mapping, source->mapped_size);
  free(source->memory);
  source->mapping = source->memory = NULL;
}
