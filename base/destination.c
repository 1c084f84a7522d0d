#include "base/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <poll.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "base/descriptor.h"
#include "base/number.h"
#include "base/temporary.h"

// ---- What a path names --------------------------------------------------------------------------

typedef struct {
  char text[PATH_MAX];
} path_text;

static const char *last_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static path_text folder_of(const char *path) {
  path_text folder;
  snprintf(folder.text, sizeof folder.text, "%.*s.", (int)(last_name(path) - path), path);
  return folder;
}

static path_text link_to(int descriptor) {
  path_text link;
  snprintf(link.text, sizeof link.text, "/proc/self/fd/%d", descriptor);
  return link;
}

// A link there stands for a file that is open, and not for the name that it shows.
static bool is_in_proc(const char *path) {
  struct statfs system;
  return statfs(folder_of(path).text, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

// The name at the end of any links, which need not exist.
static char *follow_links(const char *path) {
  enum { MOST_LINKS = 40 };
  char *at = gmr_copy_text(path);
  for (int i = 0; at && i < MOST_LINKS && !is_in_proc(at); i++) {
    char target[PATH_MAX];
    ssize_t size = readlink(at, target, sizeof target);
    if (size <= 0) break;
    int kept = *target == '/' ? 0 : (int)(last_name(at) - at);
    char *next = gmr_format_text("%.*s%.*s", kept, at, (int)size, target);
    free(at);
    at = next;
  }
  return at;
}

static bool is_same_place(const char *a, const char *b) {
  char real_a[PATH_MAX];
  char real_b[PATH_MAX];
  return strcmp(a, b) == 0 ||
         (realpath(a, real_a) && realpath(b, real_b) && strcmp(real_a, real_b) == 0);
}

// Which of this process's descriptors the path names, or -1.
static int descriptor_named(const char *path) {
  static const char *const folders[] = {"/dev/fd/.", "/proc/self/fd/.", "/proc/thread-self/fd/."};
  uint64_t number = 0;
  if (!gmr_parse_unsigned(gmr_span_of(last_name(path)), &number) || number > INT_MAX) return -1;
  for (size_t i = 0; i < GMR_LENGTH(folders); i++) {
    if (is_same_place(folder_of(path).text, folders[i])) return (int)number;
  }
  return -1;
}

// ---- Streams ------------------------------------------------------------------------------------

// A copy writes where the descriptor would. A pipe is opened again instead, so that it can be made
// not to block without affecting the others who write to it.
static bool share_descriptor(gmr_destination *to, int descriptor) {
  int flags = fcntl(descriptor, F_GETFL);
  if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) {
    return gmr_fail(GMR_ERROR_IO, "cannot write %s: descriptor %d is not open for writing",
                    to->name, descriptor);
  }
  struct stat status;
  if (fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode)) {
    to->descriptor = open(link_to(descriptor).text, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
  }
  if (to->descriptor < 0) to->descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  return to->descriptor >= 0 || gmr_fail_system("write", to->name);
}

// A named pipe is waited on until it has a reader, or the caller cancels.
static bool open_stream(gmr_destination *to, mode_t mode, const gmr_runtime *runtime) {
  enum { POLL_MILLISECONDS = 10 };
  int flags = S_ISFIFO(mode) ? O_NONBLOCK : S_ISREG(mode) ? O_APPEND : O_NOCTTY;
  while ((to->descriptor = open(to->name, O_WRONLY | O_CLOEXEC | flags)) < 0) {
    if (errno != ENXIO || !S_ISFIFO(mode)) return gmr_fail_system("write", to->name);
    if (!gmr_progress(runtime, "writing", 0, 0)) return false;
    poll(NULL, 0, POLL_MILLISECONDS);
  }
  return true;
}

// ---- Files --------------------------------------------------------------------------------------

// A file with no name leaves nothing behind, even after a kill. Not every file system has them.
static bool open_draft(gmr_destination *to, const char *folder) {
  mode_t mode = to->replaces ? 0600 : 0666;
  free(to->temporary);
  to->temporary =
      gmr_format_text("%s/%.200s.%d.partial", folder, last_name(to->path), (int)gettid());
  if (!to->temporary) return false;
  unlink(to->temporary);  // left by a killed process that had our number
  if (access("/proc/self/fd", X_OK) == 0) {
    to->descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
  }
  if (to->descriptor < 0) {
    to->descriptor = open(to->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
    to->named = to->descriptor >= 0;
  }
  return to->descriptor >= 0 || gmr_fail_system("write", to->name);
}

// Access lists are among them. Security labels are left to the system.
static bool copy_attributes(const char *from, int to) {
  char names[4096];
  char value[4096];
  ssize_t size = listxattr(from, names, sizeof names);
  if (size < 0) return errno != ERANGE;
  fremovexattr(to, "system.posix_acl_access");  // that the folder may have handed down
  for (const char *name = names; name < names + size; name += strlen(name) + 1) {
    if (gmr_span_starts(gmr_span_of(name), "security.")) continue;
    ssize_t length = getxattr(from, name, value, sizeof value);
    if (length < 0 || fsetxattr(to, name, value, (size_t)length, 0) != 0) return false;
  }
  return true;
}

// Whether the draft can be made to pass for the older file.
static bool take_after(const gmr_destination *to, const struct stat *old) {
  bool same = fchown(to->descriptor, old->st_uid, old->st_gid) == 0 ||
              (old->st_uid == geteuid() && old->st_gid == getegid());
  same &= copy_attributes(to->path, to->descriptor);
  fchmod(to->descriptor, old->st_mode & 0777);  // some file systems have no modes
  return same && old->st_nlink == 1;
}

static bool open_file(gmr_destination *to, const struct stat *old) {
  path_text folder = folder_of(to->path);
  if (!old) return open_draft(to, folder.text);
  if (access(to->path, W_OK) != 0) return gmr_fail_system("write", to->name);
  to->replaces = true;
  // A container is often given one file, in a folder that it cannot write.
  bool beside = access(folder.text, W_OK) == 0;
  if (!open_draft(to, beside ? folder.text : gmr_temporary_folder())) return false;
  to->in_place = !beside || !take_after(to, old);
  return true;
}

bool gmr_destination_open(gmr_destination *to, const char *path, const gmr_runtime *runtime) {
  *to = (gmr_destination){.name = path, .descriptor = -1};
  if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
    to->name = "standard output";
    return share_descriptor(to, STDOUT_FILENO);
  }
  // This also fails for a loop of links, and for one that the system forbids us to follow.
  struct stat old;
  bool exists = stat(path, &old) == 0;
  if (!exists && errno != ENOENT) return gmr_fail_system("write", path);
  char *end = follow_links(path);
  if (!end) return false;
  int descriptor = descriptor_named(end);
  if (descriptor < 0 && (!exists || (S_ISREG(old.st_mode) && !is_in_proc(end)))) {
    to->path = end;
    return open_file(to, exists ? &old : NULL);
  }
  free(end);
  return descriptor >= 0 ? share_descriptor(to, descriptor) : open_stream(to, old.st_mode, runtime);
}

static bool synchronise(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL;
}

// Room is set aside first, so that a full disk leaves the file as it was.
static bool copy_into(int file, const gmr_destination *to) {
  enum { WINDOW = 1 << 20 };
  off_t size = lseek(to->descriptor, 0, SEEK_END);
  if (size < 0 || (size > 0 && fallocate(file, FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
                   (errno == ENOSPC || errno == EDQUOT))) {
    return gmr_fail_system("write", to->name);
  }
  char *window = gmr_allocate(WINDOW, 1);
  bool ok = window != NULL;
  for (off_t at = 0; ok && at < size;) {
    ssize_t got = pread(to->descriptor, window, WINDOW, at);
    ok = got > 0 ? gmr_write_all(file, window, (size_t)got, to->name)
                 : gmr_fail_system("read the draft of", to->name);
    at += got;
  }
  free(window);
  return ok &&
         ((ftruncate(file, size) == 0 && synchronise(file)) || gmr_fail_system("write", to->name));
}

static bool overwrite(const gmr_destination *to) {
  int file = open(to->path, O_WRONLY | O_CLOEXEC);
  if (file < 0) return gmr_fail_system("write", to->name);
  bool ok = copy_into(file, to);
  return close(file) == 0 ? ok : ok && gmr_fail_system("write", to->name);
}

// Data must reach the disk before it displaces an older file. A network's file system may report a
// failed write only when a descriptor is closed.
static bool settle_draft(const gmr_destination *to) {
  if (to->replaces) return synchronise(to->descriptor);
  int copy = fcntl(to->descriptor, F_DUPFD_CLOEXEC, 0);
  return copy >= 0 && close(copy) == 0;
}

static bool put_in_place(gmr_destination *to) {
  if (to->in_place) return overwrite(to);
  if (!settle_draft(to)) return gmr_fail_system("write", to->name);
  to->named = to->named || linkat(AT_FDCWD, link_to(to->descriptor).text, AT_FDCWD, to->temporary,
                                  AT_SYMLINK_FOLLOW) == 0;
  if (to->named && rename(to->temporary, to->path) == 0) {
    to->named = false;
    return true;
  }
  // The name may be fixed, as that of a mounted file is.
  bool is_fixed = errno == EBUSY || errno == EXDEV || errno == EPERM || errno == EACCES;
  return to->replaces && is_fixed ? overwrite(to) : gmr_fail_system("write", to->name);
}

bool gmr_destination_close(gmr_destination *to, bool ok) {
  ok = ok && (!to->path || put_in_place(to));
  if (to->descriptor >= 0 && close(to->descriptor) != 0 && ok) {
    ok = gmr_fail_system("write", to->name);
  }
  if (to->named) unlink(to->temporary);
  free(to->path);
  free(to->temporary);
  return ok;
}
