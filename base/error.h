// Failure. An internal function returns false (or NULL), having recorded the cause for its thread.
#ifndef GMR_BASE_ERROR_H
#define GMR_BASE_ERROR_H

#include <stdarg.h>

#include "graphmr/graphmr.h"

#define GMR_PRINTF(position) __attribute__((format(printf, position, (position) + 1)))

enum { GMR_MESSAGE_SIZE = 4096 };

typedef struct {
  gmr_status status;
  char message[GMR_MESSAGE_SIZE];
} gmr_error;

// Whatever the arguments hold, such as a file's name, the message is UTF-8 that is safe to show.
__attribute__((format(printf, 2, 0))) void gmr_format_message(char message[GMR_MESSAGE_SIZE],
                                                              const char *format,
                                                              va_list arguments);

// This thread's record.
gmr_error *gmr_thread_error(void);

// The arguments may include gmr_last_error(), to add to the message.
GMR_PRINTF(2) void gmr_record_error(gmr_status status, const char *format, ...);

// Records a failure and is false. As a macro, it shows that value to static analysis.
#define gmr_fail(...) (gmr_record_error(__VA_ARGS__), false)

// Records "cannot ACTION PATH: " and errno's text.
void gmr_record_system_error(const char *action, const char *path);
#define gmr_fail_system(action, path) (gmr_record_system_error(action, path), false)
#define gmr_fail_memory() gmr_fail(GMR_ERROR_MEMORY, "out of memory")

// What a public function returns.
static inline gmr_status gmr_status_of(bool ok) {
  return ok ? GMR_OK : gmr_thread_error()->status;
}

// Lays the caller's options, which may come from an older header, over the defaults in `options`.
// Padding is copied too, so a new field must start at or past the struct's released size.
bool gmr_adopt_options(void *options, const void *given);

#endif
