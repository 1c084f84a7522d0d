#include "base/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <omp.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "base/error.h"

enum { MOMENT_MILLISECONDS = 100 };

typedef struct {
  sigset_t fatal;
  sigset_t before;
} held_signals;

static void hold_signals(held_signals *held) {
  sigemptyset(&held->fatal);
  sigaddset(&held->fatal, SIGPIPE);
  sigaddset(&held->fatal, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &held->fatal, &held->before);
}

// Drops the one that a failure may have raised.
static bool release_signals(const held_signals *held, bool ok) {
  if (!ok) sigtimedwait(&held->fatal, NULL, &(struct timespec){0, 0});
  pthread_sigmask(SIG_SETMASK, &held->before, NULL);
  return ok;
}

bool gmr_write_some(int descriptor, gmr_span *rest, const char *name) {
  held_signals held;
  hold_signals(&held);
  double deadline = omp_get_wtime() + MOMENT_MILLISECONDS * 1e-3;
  bool ok = true;
  while (ok && !gmr_span_empty(*rest)) {
    ssize_t written = write(descriptor, rest->begin, gmr_span_size(*rest));
    if (written >= 0) {
      rest->begin += written;
    } else if (errno == EAGAIN || errno == EINTR) {
      if (omp_get_wtime() > deadline) break;
      poll(&(struct pollfd){descriptor, POLLOUT}, 1, MOMENT_MILLISECONDS);
    } else {
      ok = gmr_fail_system("write", name);
    }
  }
  return release_signals(&held, ok);
}

bool gmr_write_all(int descriptor, const void *bytes, size_t size, const char *name) {
  gmr_span rest = {bytes, (const char *)bytes + size};
  bool ok = true;
  while (ok && !gmr_span_empty(rest)) ok = gmr_write_some(descriptor, &rest, name);
  return ok;
}

bool gmr_write_zeros(int descriptor, uint64_t size, const char *name) {
  held_signals held;
  hold_signals(&held);
  do {
    errno = posix_fallocate(descriptor, 0, (off_t)size);
  } while (errno == EINTR);
  return release_signals(&held, errno == 0 || gmr_fail_system("write", name));
}
