#include "graphs/text/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <dlfcn.h>
#include <locale.h>
#include <pthread.h>

#include "graphs/text/spool.h"

// libarchive brings in a dozen other libraries, which would slow every start. So it is loaded when
// the first archive is met.
static const char LIBRARY[] = "libarchive.so.13";

// clang-format off
#define CALLS(call) \
  call(read_new) call(read_free) call(read_open_memory) call(read_next_header) \
  call(read_support_format_tar) call(read_support_format_zip_seekable) call(read_data_block) \
  call(entry_pathname) call(entry_filetype) call(entry_hardlink) call(entry_is_encrypted) \
  call(error_string)
// clang-format on

#define DECLARE(name) __typeof__(archive_##name) *(name);
#define FIND(name) found = found && (*(void **)&library.name = dlsym(handle, "archive_" #name));

static struct {
  CALLS(DECLARE)
  locale_t utf8;  // libarchive gives names in the encoding of the thread's locale
  bool loaded;
} library;

static void load_library(void) {
  void *handle = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);
  bool found = handle != NULL;
  CALLS(FIND)
  library.utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
  library.loaded = found;
}

static bool is_zip(gmr_span bytes) {
  return gmr_has_magic(bytes, 0, "PK\3\4", 4) || gmr_has_magic(bytes, 0, "PK\5\6", 4);
}

bool gmr_is_archive(gmr_span bytes) {
  return is_zip(bytes) ||
         (gmr_has_magic(bytes, 257, "ustar", 5) && gmr_span_has(gmr_head_of(bytes), '\0'));
}

typedef struct {
  const gmr_source *source;
  struct archive *handle;
  struct archive_entry *entry;
  const char *path;  // of the entry
  bool failed;
} walk;

static bool refuse(walk *now, const char *damage) {
  now->failed = true;
  return gmr_fail_archive(now->source, is_zip(now->source->text) ? "zip" : "tar", damage);
}

static bool refuse_damage(walk *now) {
  const char *cause = library.error_string(now->handle);
  if (cause && strcasestr(cause, "truncated")) return refuse(now, NULL);
  return refuse(now, gmr_excerpt_of(gmr_span_of(cause ? cause : "bad data")).text);
}

// Call library.read_free() on the handle if there is one.
static walk start_walk(const gmr_source *source) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_library);
  walk now = {source, library.loaded ? library.read_new() : NULL, .failed = true};
  bool zip = is_zip(source->text);
  if (!library.loaded) {
    gmr_record_error(GMR_ERROR_IO,
                     "%s is an archive, and %s cannot be loaded; install libarchive, or unpack it",
                     gmr_source_name(source), LIBRARY);
  } else if (!now.handle || (zip ? library.read_support_format_zip_seekable
                                 : library.read_support_format_tar)(now.handle) != ARCHIVE_OK) {
    gmr_record_error(GMR_ERROR_MEMORY, "out of memory");
  } else if (library.read_open_memory(now.handle, source->text.begin,
                                      gmr_span_size(source->text)) != ARCHIVE_OK) {
    refuse(&now, zip ? NULL : "bad header");  // a zip archive's directory is at its end
  } else {
    now.failed = false;
  }
  return now;
}

// An archive may be larger than memory, so the pages that have been read are let go.
static void rest(const walk *now) {
  if (now->source->mapping) gmr_drop_pages(now->source->mapping, now->source->mapped_size);
}

// Goes on to the next regular file. False at the end, or after a failure.
static bool next_file(walk *now) {
  while (!now->failed) {
    locale_t before = uselocale(library.utf8);
    int status = library.read_next_header(now->handle, &now->entry);
    bool read = status == ARCHIVE_OK || status == ARCHIVE_WARN;
    now->path = read ? library.entry_pathname(now->entry) : NULL;
    bool linked = read && library.entry_hardlink(now->entry);
    uselocale(before);
    rest(now);
    if (status == ARCHIVE_EOF) break;
    if (!now->path) return refuse_damage(now);
    while (strncmp(now->path, "./", 2) == 0 || *now->path == '/') now->path++;
    if (library.entry_filetype(now->entry) == AE_IFREG && !linked) return true;
  }
  return false;
}

bool gmr_archive_list(const gmr_source *archive, gmr_listing *listing) {
  walk now = start_walk(archive);
  while (next_file(&now)) now.failed = !gmr_listing_add(listing, gmr_copy_text(now.path));
  if (now.handle) library.read_free(now.handle);
  return !now.failed;
}

static bool copy_file(walk *now, gmr_spool *spool) {
  if (library.entry_is_encrypted(now->entry)) {
    return gmr_fail(GMR_ERROR_INPUT, "%s is encrypted; unpack it with its password",
                    gmr_source_name(spool->source));
  }
  for (la_int64_t copied = 0;;) {
    const void *bytes = NULL;
    size_t size = 0;
    la_int64_t offset = copied;
    int status = library.read_data_block(now->handle, &bytes, &size, &offset);
    if (status != ARCHIVE_OK && status != ARCHIVE_EOF) return refuse_damage(now);
    if (offset > copied) {
      return gmr_fail(GMR_ERROR_INPUT, "%s is stored as a sparse file; unpack it",
                      gmr_source_name(spool->source));
    }
    if (status == ARCHIVE_EOF) return true;
    for (size_t done = 0; done < size; done += GMR_HUGE_PAGE) {
      if (!gmr_spool_put(spool, (const char *)bytes + done, gmr_min(size - done, GMR_HUGE_PAGE))) {
        return false;
      }
      if (size > GMR_HUGE_PAGE || (size_t)copied % GMR_HUGE_PAGE + size >= GMR_HUGE_PAGE) rest(now);
    }
    copied += (la_int64_t)size;
  }
}

bool gmr_archive_extract(const gmr_source *archive, const gmr_listing *listing, gmr_source *members,
                         const gmr_runtime *runtime) {
  walk now = start_walk(archive);
  while (next_file(&now)) {
    size_t place = gmr_listing_find(listing, now.path);
    if (place == listing->count) continue;
    gmr_spool spool = gmr_spool_start(&members[place], runtime);
    now.failed = !gmr_spool_finish(&spool, copy_file(&now, &spool));
  }
  if (now.handle) library.read_free(now.handle);
  return !now.failed;
}
