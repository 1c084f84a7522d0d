// What the files of the CUDA back end share.
#ifndef GMR_KERNELS_CUDA_GPU_CUH
#define GMR_KERNELS_CUDA_GPU_CUH

#include <cuda_runtime.h>

#include "kernels/backend.h"

// One of the two buffers that shards take turns in.
struct gmr_shard_slot {
  char *pinned;
  char *device;
  cudaEvent_t copied;
  cudaEvent_t mapped;
};

struct gmr_gpu {
  gmr_device device;
  int index;
  int callers_index;  // the current device before a job, and again after it
  int blocks;         // that keep it busy
  cudaStream_t stream;
  cudaStream_t copy_stream;
  cudaMemPool_t pool;
  cudaLibrary_t library;  // a user's kernels
  gmr_tally *pinned_tally;
  cudaError_t lost;  // the first error of a call that could not report one
  gmr_shard_slot slots[2];
  uint64_t slot_bytes;
  int turn;
};

inline gmr_gpu *gmr_as_gpu(gmr_device *device) {
  return reinterpret_cast<gmr_gpu *>(device);
}

// Records what went wrong, if anything did.
bool gmr_check(cudaError_t error, const char *action);

// For clean-up, which goes on whatever happens. The job's end reports it.
inline void gmr_note_lost(gmr_gpu *gpu, cudaError_t error) {
  if (gpu->lost == cudaSuccess) gpu->lost = error;
}

// Launches enough blocks for `items`, up to as many as keep the GPU busy.
bool gmr_gpu_launch(gmr_gpu *gpu, const void *kernel, uint64_t items, uint64_t per_block,
                    void **arguments);

bool gmr_gpu_fill(gmr_device *device, void *array, uint64_t count, uint32_t size, uint64_t word);
bool gmr_gpu_map(gmr_device *device, const gmr_kernel *kernel, const void *state,
                 const gmr_input *input, const gmr_sink *sink);
cudaError_t gmr_gpu_probe_kernels();

// Sorts on bits [low, high) of the keys. With a value_size of 0 there are no values.
bool gmr_gpu_sort_bits(gmr_gpu *gpu, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
                       uint32_t value_size, int low, int high);
bool gmr_gpu_sort(gmr_device *device, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
                  uint32_t value_size, int bits);
bool gmr_gpu_exclusive_sum(gmr_device *device, uint64_t *items, uint64_t count);

bool gmr_gpu_reserve_shards(gmr_device *device, uint64_t bytes);
bool gmr_gpu_stream(gmr_device *device, const gmr_input *host, gmr_input *shard);

bool gmr_gpu_plan(gmr_device *device, const gmr_input *inputs, size_t count, uint32_t key_count,
                  gmr_plan **made);
void gmr_gpu_free_plan(gmr_device *device, gmr_plan *plan);
bool gmr_gpu_gather(gmr_device *device, const gmr_plan *plan, const gmr_operator *op,
                    const void *state, void *totals, bool finish);

#endif
