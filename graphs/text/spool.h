// Collects a stream whose size is unknown. A large one goes to a nameless temporary file, which is
// then mapped, so that it takes no more memory than any other input.
#ifndef GMR_GRAPHS_TEXT_SPOOL_H
#define GMR_GRAPHS_TEXT_SPOOL_H

#include "graphs/text/source.h"

enum { GMR_SPOOL_STEP = 1 << 16 };

typedef struct {
  const gmr_runtime *runtime;
  gmr_buffer held;
  int descriptor;  // of the temporary file, or -1
  uint64_t spilled;
  bool has_no_file;  // none can be made, so all stays in memory
} gmr_spool;

gmr_spool gmr_spool_start(const gmr_runtime *runtime);

// Where GMR_SPOOL_STEP more bytes can go, or NULL. The caller adds what it used to held.size.
char *gmr_spool_room(gmr_spool *spool);

// Reads the descriptor to its end.
bool gmr_spool_drain(gmr_spool *spool, int descriptor, const char *name);

// If `ok`, makes what was collected the source's text. Frees the spool in any case.
bool gmr_spool_finish(gmr_spool *spool, bool ok, gmr_source *source);

// Makes an open file the source's text.
bool gmr_source_map(gmr_source *source, int descriptor, size_t size);

// Gives up the source's text.
void gmr_source_release(gmr_source *source);

#endif
