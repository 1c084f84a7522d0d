// What the files of the CPU back end share.
#ifndef GMR_KERNELS_CPU_CPU_H
#define GMR_KERNELS_CPU_CPU_H

#include "base/vectors.h"
#include "graphmr/detail/cpu.h"
#include "kernels/backend.h"
#include "kernels/cpu/ranges.h"
#include "kernels/tiles.h"

_Static_assert((int)GMR_TILER_EDGES <= (int)GMR_TILE, "a lane keeps up to a tile of edges");

// One thread's part in a launch.
typedef struct {
  _Alignas(64) gmr_lane lane;
  uint64_t next;  // of its share of the items, which others may take too
  gmr_tiler tiler;
  void *into;          // the sink's array, or this thread's own copy of it
  gmr_owners *owners;  // if threads take turns with its ranges, and use no atomics
  bool alone;          // no other thread writes `into`
} gmr_worker;

typedef struct {
  void *block;
  uint64_t bytes;  // that were in use
} gmr_spare_block;

typedef struct {
  gmr_device device;
  gmr_tally tallies[GMR_TALLIES];
  gmr_worker *workers;
  int worker_count;
  gmr_owners *owners;         // in the workers' block
  bool keeps_spares;          // as it does during a job
  gmr_spare_block spares[8];  // from the oldest
  size_t spare_count;
  uint64_t spare_bytes;
} gmr_cpu;

void *gmr_cpu_allocate(gmr_device *device, uint64_t bytes);
void gmr_cpu_release(gmr_device *device, void *block, uint64_t bytes);
void gmr_cpu_free_spares(gmr_cpu *cpu);

// Readies a worker for each of `threads`, and afterwards adds up their tallies.
bool gmr_cpu_start_workers(gmr_cpu *cpu, int threads, const gmr_sink *sink);
void gmr_cpu_stop_workers(gmr_cpu *cpu, int threads, gmr_tally *tally);

static inline uint64_t gmr_take_places(uint64_t *taken, uint64_t count) {
  return __atomic_fetch_add(taken, count, __ATOMIC_RELAXED);
}

// Adds those of the vertices that are not members yet. It overwrites `vertices`.
void gmr_cpu_join(const gmr_members *set, uint32_t *vertices, size_t count);

// Combines the first `count` pairs of the worker's lane into its array.
void gmr_cpu_combine(gmr_worker *worker, size_t count);

// Moves what a loop left in the lane to the sink.
void gmr_cpu_drain_pairs(gmr_lane *lane, size_t count);
void gmr_cpu_drain_edges(gmr_lane *lane);
void gmr_cpu_drain_vertices(gmr_lane *lane);

bool gmr_cpu_map(gmr_device *device, const gmr_kernel *kernel, const void *state,
                 const gmr_input *input, const gmr_sink *sink);
bool gmr_cpu_plan(gmr_device *device, const gmr_input *inputs, size_t count, uint32_t key_count,
                  gmr_plan **made);
void gmr_cpu_free_plan(gmr_device *device, gmr_plan *plan);
bool gmr_cpu_gather(gmr_device *device, const gmr_plan *plan, const gmr_operator *op,
                    const void *state, void *totals, bool finish, gmr_tally *tally);

#endif
