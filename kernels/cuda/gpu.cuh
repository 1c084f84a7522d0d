// What the files of the CUDA back end share.
#ifndef GMR_KERNELS_CUDA_GPU_CUH
#define GMR_KERNELS_CUDA_GPU_CUH

#include <cuda.h>
#include <cuda_runtime.h>

#include "kernels/backend.h"

struct gmr_driver {
  decltype(&cuCtxGetCurrent) get_context;
  decltype(&cuCtxSetCurrent) set_context;
  decltype(&cuModuleLoadData) load_module;
  decltype(&cuModuleGetFunction) find_function;
  decltype(&cuModuleUnload) unload_module;
  decltype(&cuOccupancyMaxActiveBlocksPerMultiprocessor) count_resident_blocks;
  decltype(&cuLaunchKernel) launch;
};

// A piece of a download, which the host takes from pinned memory once it has arrived.
struct gmr_delivery {
  void *to;
  const void *from;
  uint64_t bytes;
};

enum { GMR_DELIVERIES = 16 };

// One of the two buffers that uploads and downloads take turns in.
struct gmr_copy_buffer {
  char *pinned;
  uint64_t used;
  cudaEvent_t copied;
  gmr_delivery deliveries[GMR_DELIVERIES];
  int delivery_count;
};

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
  int processors;
  uint64_t memory;
  bool integrated;
  gmr_driver driver;
  bool entered;               // its context is current, as it is throughout a job
  CUcontext callers_context;  // which is current again afterwards; it may be none
  cudaStream_t stream;
  cudaStream_t copy_stream;
  cudaMemPool_t pool;
  CUmodule module;   // a user's kernels
  cudaError_t lost;  // the first error of a call that could not report one
  gmr_copy_buffer buffers[2];
  int buffer_turn;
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
  if (error != cudaSuccess) cudaGetLastError();
  if (gpu->lost == cudaSuccess) gpu->lost = error;
}

// Whether this process was forked from one that had started CUDA. The second then fails.
bool gmr_gpu_is_forked();
bool gmr_gpu_check_process();

bool gmr_gpu_find_driver(gmr_driver *driver);

// Make the GPU's context current on this thread, and then whatever was before.
bool gmr_gpu_enter(gmr_gpu *gpu);
void gmr_gpu_leave(gmr_gpu *gpu);

// For clean-up outside a job. The thread's last error stays, and so does what a parent process
// owns.
template <typename Steps>
void gmr_gpu_clean_up(gmr_gpu *gpu, Steps steps) {
  if (gmr_gpu_is_forked()) return;
  gmr_error last = *gmr_thread_error();
  gmr_gpu_enter(gpu);
  steps();
  gmr_gpu_leave(gpu);
  *gmr_thread_error() = last;
}

bool gmr_gpu_load_kernels(gmr_gpu *gpu, const void *image);
void gmr_gpu_unload_kernels(gmr_gpu *gpu);

// A kernel that is linked in, or else the user's kernel of that name. NULL on failure.
CUfunction gmr_gpu_find_kernel(gmr_gpu *gpu, const void *linked, const char *name);

// A kernel, in blocks of GMR_BLOCK threads.
struct gmr_grid {
  CUfunction kernel;
  size_t shared_bytes;
  unsigned blocks;  // that the whole GPU runs at once
};

// Finds `blocks`. It fails, leaving the cause, if there is no kernel.
bool gmr_gpu_size_grid(gmr_gpu *gpu, gmr_grid *grid);

// Launches a block for each tile, up to that many.
bool gmr_gpu_launch(gmr_gpu *gpu, const gmr_grid &grid, uint64_t tiles, const void **arguments);

bool gmr_gpu_make_pool(gmr_gpu *gpu);
bool gmr_gpu_limit_memory(gmr_gpu *gpu);  // to this rank's share of what is free now
void gmr_gpu_trim_pool(gmr_gpu *gpu);
void *gmr_gpu_allocate(gmr_device *device, uint64_t bytes);
void gmr_gpu_release(gmr_device *device, void *block, uint64_t bytes);

bool gmr_gpu_make_buffers(gmr_gpu *gpu);
void gmr_gpu_free_buffers(gmr_gpu *gpu);
bool gmr_gpu_upload(gmr_device *device, void *to, const void *from, uint64_t bytes);
bool gmr_gpu_download(gmr_device *device, void *to, const void *from, uint64_t bytes);
bool gmr_gpu_wait(gmr_device *device);  // which is what completes a download
void gmr_gpu_cancel_downloads(gmr_gpu *gpu);

bool gmr_gpu_fill(gmr_device *device, void *array, uint64_t count, uint32_t size, uint64_t word);
bool gmr_gpu_map(gmr_device *device, const gmr_kernel *kernel, const void *state,
                 const gmr_input *input, const gmr_sink *sink);
cudaError_t gmr_gpu_probe_kernels();

// Sorts on bits [low, high) of the keys. With a value_size of 0 there are no values.
bool gmr_gpu_sort_bits(gmr_gpu *gpu, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
                       uint32_t value_size, int low, int high);
bool gmr_gpu_sort(gmr_device *device, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
                  uint32_t value_size, uint64_t bits);
bool gmr_gpu_exclusive_sum(gmr_device *device, uint64_t *items, uint64_t count);

bool gmr_gpu_reserve_shards(gmr_device *device, uint64_t bytes);
bool gmr_gpu_stream(gmr_device *device, const gmr_input *host, gmr_input *shard);

bool gmr_gpu_list_sources(gmr_device *device, const gmr_input *rows, uint32_t *sources);
bool gmr_gpu_transpose(gmr_device *device, const gmr_input *inputs, size_t input_count,
                       const gmr_csr_rows *transposed);

bool gmr_gpu_plan(gmr_device *device, const gmr_input *inputs, size_t input_count,
                  uint32_t key_count, gmr_plan **made);
void gmr_gpu_free_plan(gmr_device *device, gmr_plan *plan);
bool gmr_gpu_gather(gmr_device *device, const gmr_plan *plan, const gmr_operator *op,
                    const void *state, void *totals, bool finish, gmr_tally *tally);

#endif
