// A round in progress: its map's way over the input, which every shuffle shares.
#ifndef GMR_HOST_ENGINE_PASS_H
#define GMR_HOST_ENGINE_PASS_H

#include "host/engine/job.h"

typedef struct {
  gmr_job *job;
  const gmr_operator *op;
  const void *state;
  gmr_round round;
  gmr_round_input input;
  gmr_adjacency *adjacency;  // if the map sees neighbours
  gmr_group_reader groups;   // of a stored table
  gmr_text_room texts;       // of the piece of lines
  gmr_sink sink;
  gmr_set *building;  // gets the kept vertices or the changed keys; it may be the spare set
  gmr_set *postponing;
  bool shared;  // each rank maps only its share of the items
  gmr_tally tally;
  gmr_round_stats stats;
} gmr_pass;

static inline bool gmr_exchanges(const gmr_pass *pass) {
  return pass->shared && pass->job->cluster->size > 1;
}

// Where statistics want the size of the largest group, or NULL.
static inline uint64_t *gmr_largest_input(gmr_pass *pass) {
  return gmr_has_stats(pass->job) ? &pass->tally.largest : NULL;
}

// False if the caller cancels.
bool gmr_report_progress(gmr_job *job);

// Finds the round's items. If `exact`, it finds how many they are, and not only a bound.
bool gmr_find_items(gmr_pass *pass, bool exact);

// Lines and stored tables come in pieces. This puts the next in the first feed, or is false.
bool gmr_next_piece(gmr_pass *pass);
void gmr_free_items(gmr_pass *pass);

// These fail the job, for a map that has no way to emit text, or emits both texts and numbers.
bool gmr_refuse_text(gmr_job *job, const gmr_operator *op);
bool gmr_refuse_mixed_keys(gmr_pass *pass);

// Whether one launch will map them all.
bool gmr_is_one_launch(const gmr_pass *pass);

// The round's sink, with its sets as they now stand. A wait must follow its use, or be deferred.
gmr_sink gmr_open_sink(gmr_pass *pass);

// Maps some of a feed's items, in shards if it is streamed.
bool gmr_map_range(gmr_pass *pass, const gmr_feed *feed, uint64_t first, uint64_t count,
                   const gmr_sink *sink);

// Takes in what launches reported. The second first waits for it.
bool gmr_take_in(gmr_pass *pass, const gmr_tally *reported);
bool gmr_settle(gmr_pass *pass, gmr_tally *reported);

#endif
