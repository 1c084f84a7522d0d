#include "host/engine/crash.h"

// A crash may be on any of a round's threads, so these are the whole process's.
static const char *_Atomic running_job;
static const char *_Atomic running_operator;
static _Atomic bool running_without_state;

void gmr_note_schedule(const char *name) {
  running_job = name;
  gmr_note_operator(NULL, false);
}

void gmr_note_operator(const char *name, bool lacks_state) {
  running_operator = name;
  running_without_state = lacks_state;
}

// The room that is left keeps a place for the terminator.
static void append(char **end, size_t *room, const char *text) {
  for (; *text && *room > 1; text++, --*room) {
    *(*end)++ = (char)((unsigned char)*text < ' ' ? '?' : *text);
  }
  **end = '\0';
}

bool gmr_describe_crash(char *text, size_t size) {
  const char *job = running_job;
  const char *op = running_operator;
  if (!job || size == 0) return false;
  append(&text, &size, job);
  append(&text, &size, " crashed in ");
  append(&text, &size, op ? op : "its schedule");
  if (op && running_without_state) append(&text, &size, ", whose round was given no state");
  return true;
}
