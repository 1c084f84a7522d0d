#include "base/installation.h"

#include <dlfcn.h>
#include <libgen.h>

#include "base/memory.h"

char *gmr_installed_path(const char *relative) {
  static const char anchor = 0;
  Dl_info library;
  char *path = dladdr(&anchor, &library) ? realpath(library.dli_fname, NULL) : NULL;
  if (!path) {
    gmr_record_system_error("find", "the folder of libgraphmr");
    return NULL;
  }
  char *joined = gmr_format_text("%s/%s", dirname(path), relative);
  free(path);
  return joined;
}
