#include "base/error.h"

#include <errno.h>
#include <stdio.h>

#include "base/span.h"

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

void gmr_format_message(char message[GMR_MESSAGE_SIZE], const char *format, va_list arguments) {
  char raw[GMR_MESSAGE_SIZE];
  vsnprintf(raw, sizeof raw, format, arguments);
  gmr_escape(gmr_span_of(raw), "\n\t", message, GMR_MESSAGE_SIZE);
}

void gmr_record_error(gmr_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  gmr_format_message(latest.message, format, arguments);
  va_end(arguments);
  latest.status = status;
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
