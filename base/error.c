#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local gmr_error latest;

gmr_error *gmr_thread_error(void) {
  return &latest;
}

const char *gmr_last_error(void) {
  return latest.message;
}

const char *gmr_version(void) {
  return GMR_VERSION;
}

void gmr_record_error(gmr_status status, const char *format, ...) {
  gmr_error error = {.status = status};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error.message, sizeof error.message, format, arguments);
  va_end(arguments);
  latest = error;
}

void gmr_record_system_error(const char *action, const char *path) {
  gmr_status status = errno == ENOMEM ? GMR_ERROR_MEMORY : GMR_ERROR_IO;
  gmr_record_error(status, "cannot %s %s: %m", action, path);
}

bool gmr_adopt_options(void *options, const void *given) {
  if (!given) return true;
  size_t known = *(const size_t *)options;
  size_t size = *(const size_t *)given;
  if (size <= sizeof size || size > known) {
    return gmr_fail(GMR_ERROR_ARGUMENT,
                    "the options have size %zu, where this library knows up to %zu: start them "
                    "from their GMR_..._DEFAULTS, and use a library no older than the header",
                    size, known);
  }
  memcpy((char *)options + sizeof size, (const char *)given + sizeof size, size - sizeof size);
  return true;
}
