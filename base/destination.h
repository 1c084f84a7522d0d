// Where output goes: a stream, which gets bytes as they come, or a file, which gets all or none.
#ifndef GMR_BASE_DESTINATION_H
#define GMR_BASE_DESTINATION_H

#include "base/runtime.h"

typedef struct {
  const char *name;  // for messages
  int descriptor;    // of the stream, or of a draft of the file; a pipe's does not block
  char *path;        // of the file, past any links; NULL for a stream
  char *temporary;   // the name that the draft has just before it takes the file's
  bool named;        // whether `temporary` exists
  bool replaces;     // there is an older file
  bool in_place;     // and the draft will be copied into it, since a new file would lose something
} gmr_destination;

// "-" is standard output. An older file keeps its owner, mode, attributes and other names, and is
// untouched until the end. Call gmr_destination_close() whether or not this succeeds.
bool gmr_destination_open(gmr_destination *to, const char *path, const gmr_runtime *runtime);

// Puts the file in place if `ok`, and otherwise discards the draft. True if it is in place.
bool gmr_destination_close(gmr_destination *to, bool ok);

#endif
