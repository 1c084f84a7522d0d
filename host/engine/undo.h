// A map over vertices may add to its vertex's state, so in effect it must run once. Where the
// engine has to map some vertices again, it first takes back what they wrote.
#ifndef GMR_HOST_ENGINE_UNDO_H
#define GMR_HOST_ENGINE_UNDO_H

#include "host/engine/pass.h"

typedef struct {
  gmr_pass *pass;
  const uint32_t *members;  // NULL: the vertices are `first` and those after it
  uint64_t first;
  uint64_t count;
  struct gmr_saved_items *saved;
  size_t saved_count;
  size_t saved_capacity;
} gmr_undo;

// Saves what the round's map may write for these items of the feed, in any room that the device has
// left or else on the host. Only a user's map over vertices costs anything.
gmr_undo gmr_begin_undo(gmr_pass *pass, const gmr_feed *feed, uint64_t first, uint64_t count);

// Frees that, having put it back if the items are to be mapped `again`. Returns gmr_ok().
bool gmr_end_undo(gmr_undo *undo, bool again);

// Whether the combine shuffle would map the round's vertices twice, so that it must sort instead.
bool gmr_must_sort(const gmr_pass *pass);

#endif
