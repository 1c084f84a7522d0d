#include "graphs/text/spool.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "base/temporary.h"

enum { HELD_MAX = 1 << 22, PATIENCE_MS = 100 };

gmr_spool gmr_spool_start(gmr_source *source, const gmr_runtime *runtime) {
  return (gmr_spool){source, runtime, .descriptor = -1};
}

static bool spill(gmr_spool *spool) {
  if (spool->descriptor < 0 && !spool->has_no_file) {
    spool->descriptor = gmr_open_temporary();
    spool->has_no_file = spool->descriptor < 0;
  }
  if (spool->has_no_file) return true;
  size_t size = spool->held.size;
  spool->held.size = spool->gauged = 0;
  spool->spilled += size;
  return gmr_write_temporary(spool->descriptor, spool->held.data, size);
}

// Passes on what has gathered. A line that is too long is refused here, before the rest is made.
static bool advance(gmr_spool *spool) {
  gmr_span fresh = gmr_buffer_span(&spool->held);
  fresh.begin += spool->gauged;
  spool->gauged = spool->held.size;
  if (spool->runtime->frugal && spool->source->mapping) {  // which is being unpacked
    gmr_drop_pages(spool->source->mapping, spool->source->mapped_size);
  }
  return gmr_gauge_lines(&spool->gauge, fresh, spool->source) && spill(spool) &&
         gmr_progress(spool->runtime, "unpacking", spool->spilled + spool->held.size, 0);
}

char *gmr_spool_room(gmr_spool *spool) {
  if (spool->held.size - spool->gauged >= HELD_MAX && !advance(spool)) return NULL;
  return gmr_buffer_room(&spool->held, GMR_SPOOL_STEP);
}

bool gmr_spool_put(gmr_spool *spool, const char *bytes, size_t size) {
  for (size_t done = 0; done < size; done += GMR_SPOOL_STEP) {
    char *room = gmr_spool_room(spool);
    if (!room) return false;
    size_t step = gmr_min(size - done, GMR_SPOOL_STEP);
    memcpy(room, bytes + done, step);
    spool->held.size += step;
  }
  return true;
}

bool gmr_spool_drain(gmr_spool *spool, int descriptor) {
  for (char *room = NULL; (room = gmr_spool_room(spool));) {
    int ready = poll(&(struct pollfd){descriptor, POLLIN}, 1, PATIENCE_MS);
    ssize_t got = ready > 0 ? read(descriptor, room, GMR_SPOOL_STEP) : -1;
    if (got == 0) return true;
    if (got > 0) {
      spool->held.size += (size_t)got;
    } else if (ready != 0 && errno != EINTR && errno != EAGAIN) {
      return gmr_fail_system("read", gmr_source_name(spool->source));
    }
    if (!gmr_progress(spool->runtime, "reading", spool->spilled + spool->held.size, 0)) break;
  }
  return false;
}

bool gmr_spool_finish(gmr_spool *spool, bool ok) {
  gmr_source *source = spool->source;
  // Many small inputs would add up.
  if (spool->descriptor >= 0 || (spool->runtime->frugal && spool->held.size > GMR_HEAD_SIZE)) {
    ok = ok && spill(spool);
  }
  if (spool->descriptor >= 0) {
    ok = ok && gmr_source_map(source, spool->descriptor, spool->spilled);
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
