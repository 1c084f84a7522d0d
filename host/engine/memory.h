// What a job holds, on its device and on the host, and whether it has failed. Every other part of
// the engine allocates, so the first failure sticks here: from then on calls do nothing.
#ifndef GMR_HOST_ENGINE_MEMORY_H
#define GMR_HOST_ENGINE_MEMORY_H

#include "base/buffer.h"
#include "graphmr/job.h"
#include "kernels/backend.h"

// The least room that rounds need beside the job's state, for shards and for sorting.
enum { GMR_LEAST_WORKSPACE = 128 << 10 };

// The test for what stays on a device from round to round, and could be streamed instead.
static inline bool gmr_leaves_as_much_again(uint64_t room, uint64_t bytes) {
  return 2 * bytes + GMR_LEAST_WORKSPACE <= room;
}

// A piece of device memory. The job's arrays are those with an item size.
typedef struct {
  void *block;
  uint64_t bytes;
  size_t item_size;
  gmr_c_type type;  // as GMR_NEW was given it, on this line
  int line;
  gmr_kind kind;                // of its items, since they were last set through a cast
  const gmr_operator *doubted;  // it put real numbers in an array of integers
  uint64_t mixed_rounds;        // those that went into it with values of another kind
  bool guarded;                 // its block is the checker's, and not from malloc()
} gmr_holding;

typedef struct {
  gmr_device *device;
  // Gives up all that only makes rounds faster, and more if that leaves less room than `bytes`.
  void (*reclaim)(void *user, uint64_t bytes);
  void *user;
  bool in_round;  // that is in use, and what is asked for is workspace
  bool failed;
  uint64_t wanted;  // if the job's state did not fit, how much it has asked for

  gmr_holding *holdings;  // from the oldest
  size_t holding_count;
  size_t holding_capacity;
  gmr_buffer host_blocks;
} gmr_memory;

// Makes a failure stick. Returns whether the job is still sound.
static inline bool gmr_sound(gmr_memory *memory, bool ok) {
  memory->failed |= !ok;
  return !memory->failed;
}

// Fails the job for its misuse of the engine.
void gmr_misuse(gmr_memory *memory, const char *message);

// Frees all that is held.
void gmr_close_memory(gmr_memory *memory);

// ---- On the device ----

// Memory that the job needs, or could do without. Only the first reclaims any, and only the first
// fails the job for want of room.
void *gmr_hold(gmr_memory *memory, uint64_t bytes);
void *gmr_hold_if_room(gmr_memory *memory, uint64_t bytes);
void gmr_let_go(gmr_memory *memory, void *block);

// The same for the job's state, which the CPU should not keep for later rounds.
void gmr_let_go_for_good(gmr_memory *memory, void *block);

// Fails the job unless there is this much room, or can be.
bool gmr_make_room(gmr_memory *memory, uint64_t bytes);

void *gmr_hold_array(gmr_memory *memory, uint64_t count, size_t size);

// The array that starts at this address, or NULL. The second then fails the job. A holding stays
// where it is only until another is made or let go.
gmr_holding *gmr_array_at(const gmr_memory *memory, const void *array);
gmr_holding *gmr_find_array(gmr_memory *memory, const void *array);

bool gmr_fill(gmr_memory *memory, void *array, uint64_t count, uint32_t size, uint64_t word);
bool gmr_copy_in(gmr_memory *memory, void *to, const void *host, uint64_t bytes);
bool gmr_copy_out(gmr_memory *memory, void *host, const void *from, uint64_t bytes);

// Items of an array on the device: in place if that is the host, and otherwise in `scratch`.
const void *gmr_fetch(gmr_memory *memory, const void *array, uint64_t first, uint64_t count,
                      size_t size, gmr_buffer *scratch);

// Moves a block to the host, for the caller to free.
void *gmr_bring_home(gmr_memory *memory, void *block, uint64_t bytes);

// ---- On the host ----

// Zeros that last as long as the job.
void *gmr_hold_on_host(gmr_memory *memory, size_t bytes);

// Gives a block to the job, and takes one back for the caller to free.
bool gmr_adopt_on_host(gmr_memory *memory, void *block);
void *gmr_keep_on_host(gmr_memory *memory, void *block);
// The same for a collection's values. An empty collection gives a block too, so NULL is a failure.
void *gmr_keep_values(gmr_memory *memory, const gmr_collection *collection);

// Frees a collection's pairs, and empties it.
void gmr_free_collection(gmr_memory *memory, gmr_collection *collection);

#endif
