// A GPU as a device: finding it, its streams and memory pool, and its table of functions.
#include <cstdio>

#include "kernels/cuda/gpu.cuh"

bool gmr_check(cudaError_t error, const char *action) {
  if (error == cudaSuccess) return true;
  cudaGetLastError();  // so that a later call does not report it again
  return gmr_fail(error == cudaErrorMemoryAllocation ? GMR_ERROR_MEMORY : GMR_ERROR_DEVICE,
                  "CUDA failed to %s: %s", action, cudaGetErrorString(error));
}

namespace {

// Memory comes from a stream-ordered pool that keeps what is released, so that rounds reuse it.
void *allocate(gmr_device *device, uint64_t bytes) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  void *block = nullptr;
  return gmr_check(cudaMallocFromPoolAsync(&block, gmr_max(bytes, 1), gpu->pool, gpu->stream),
                   "allocate device memory")
             ? block
             : nullptr;
}

void release(gmr_device *device, void *block, uint64_t) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  gmr_note_lost(gpu, cudaFreeAsync(block, gpu->stream));
}

bool wait(gmr_device *device) {
  return gmr_check(cudaStreamSynchronize(gmr_as_gpu(device)->stream), "finish a round");
}

// The runtime has read pageable memory by the time that this returns.
bool upload(gmr_device *device, void *to, const void *from, uint64_t bytes) {
  return !bytes || gmr_check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice,
                                             gmr_as_gpu(device)->stream),
                             "copy to the device");
}

bool download(gmr_device *device, void *to, const void *from, uint64_t bytes) {
  return !bytes || gmr_check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost,
                                             gmr_as_gpu(device)->stream),
                             "copy from the device");
}

bool copy(gmr_device *device, void *to, const void *from, uint64_t bytes) {
  return !bytes || gmr_check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice,
                                             gmr_as_gpu(device)->stream),
                             "copy on the device");
}

bool clear_tally(gmr_gpu *gpu) {
  return gmr_check(cudaMemsetAsync(gpu->device.tally, 0, sizeof(gmr_tally), gpu->stream),
                   "clear the counters");
}

bool read_tally(gmr_device *device, gmr_tally *tally) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  if (!download(device, gpu->pinned_tally, device->tally, sizeof *tally) || !wait(device)) {
    return false;
  }
  *tally = *gpu->pinned_tally;
  return clear_tally(gpu);
}

bool select(gmr_gpu *gpu) {
  return gmr_check(cudaGetDevice(&gpu->callers_index), "find the current device") &&
         gmr_check(cudaSetDevice(gpu->index), "select the device");
}

// Sets the limit from what is free now, and grows the pool in one step to what the job may need.
bool size_pool(gmr_gpu *gpu, uint64_t expected) {
  gmr_device *device = &gpu->device;
  size_t free = 0;
  size_t total = 0;
  uint64_t pooled = 0;
  if (!gmr_check(cudaMemGetInfo(&free, &total), "measure free memory") ||
      !gmr_check(cudaMemPoolGetAttribute(gpu->pool, cudaMemPoolAttrReservedMemCurrent, &pooled),
                 "measure the pool")) {
    return false;
  }
  device->limit = gmr_min(device->limit, (free + pooled) / 16 * 15);
  uint64_t wanted = gmr_min(expected, gmr_device_room(device));
  if (device->used + wanted <= pooled) return true;
  void *block = allocate(device, wanted);
  if (block) release(device, block, wanted);
  return block != nullptr;
}

bool begin(gmr_device *device, const void *image, uint64_t expected) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  gpu->lost = cudaSuccess;
  return select(gpu) && size_pool(gpu, expected) && clear_tally(gpu) &&
         (!image || gmr_check(cudaLibraryLoadData(&gpu->library, image, nullptr, nullptr, 0,
                                                  nullptr, nullptr, 0),
                              "load the job's kernels"));
}

bool end(gmr_device *device) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  gmr_gpu_reserve_shards(device, 0);
  if (gpu->library) {
    gmr_note_lost(gpu, cudaStreamSynchronize(gpu->stream));
    gmr_note_lost(gpu, cudaLibraryUnload(gpu->library));
    gpu->library = nullptr;
  }
  gmr_note_lost(gpu, cudaSetDevice(gpu->callers_index));
  return gmr_check(gpu->lost, "clean up");
}

// No one is left to hear of a failure here.
void close_gpu(gmr_device *device) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  if (device->tally) release(device, device->tally, sizeof(gmr_tally));
  if (gpu->stream) gmr_note_lost(gpu, cudaStreamSynchronize(gpu->stream));
  if (gpu->stream) gmr_note_lost(gpu, cudaStreamDestroy(gpu->stream));
  if (gpu->copy_stream) gmr_note_lost(gpu, cudaStreamDestroy(gpu->copy_stream));
  if (gpu->pool) gmr_note_lost(gpu, cudaMemPoolDestroy(gpu->pool));
  if (gpu->pinned_tally) gmr_note_lost(gpu, cudaFreeHost(gpu->pinned_tally));
  free(gpu);
}

const gmr_backend cuda_backend = {
    close_gpu,
    begin,
    end,
    allocate,
    release,
    upload,
    download,
    wait,
    copy,
    gmr_gpu_fill,
    gmr_gpu_map,
    read_tally,
    gmr_gpu_sort,
    gmr_gpu_exclusive_sum,
    gmr_gpu_reserve_shards,
    gmr_gpu_stream,
    gmr_gpu_plan,
    gmr_gpu_free_plan,
    gmr_gpu_gather,
};

bool prepare(gmr_gpu *gpu) {
  cudaMemPoolProps pool = {};
  pool.allocType = cudaMemAllocationTypePinned;
  pool.location = {cudaMemLocationTypeDevice, gpu->index};
  uint64_t keep_all = UINT64_MAX;
  int processors = 0;
  bool ok =
      gmr_check(gmr_gpu_probe_kernels(),
                "find kernels for this GPU (build with CMAKE_CUDA_ARCHITECTURES=native)") &&
      gmr_check(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, gpu->index),
                "describe the device") &&
      gmr_check(cudaStreamCreateWithFlags(&gpu->stream, cudaStreamNonBlocking),
                "create a stream") &&
      gmr_check(cudaStreamCreateWithFlags(&gpu->copy_stream, cudaStreamNonBlocking),
                "create a stream") &&
      gmr_check(cudaMemPoolCreate(&gpu->pool, &pool), "create a memory pool") &&
      gmr_check(cudaMemPoolSetAttribute(gpu->pool, cudaMemPoolAttrReleaseThreshold, &keep_all),
                "set up the memory pool") &&
      gmr_check(cudaMallocHost(&gpu->pinned_tally, sizeof(gmr_tally)), "pin host memory");
  gpu->blocks = 8 * processors;
  gpu->device.tally =
      ok ? static_cast<gmr_tally *>(allocate(&gpu->device, sizeof(gmr_tally))) : nullptr;
  return gpu->device.tally != nullptr;
}

}  // namespace

bool gmr_count_gpus(int *count) {
  *count = 0;
  cudaError_t error = cudaGetDeviceCount(count);
  if (error == cudaErrorNoDevice || (error == cudaSuccess && *count == 0)) {
    return gmr_fail(GMR_ERROR_DEVICE, "there is no NVIDIA GPU");
  }
  if (error != cudaErrorInsufficientDriver) return gmr_check(error, "start");
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0) {
    return gmr_fail(GMR_ERROR_DEVICE, "there is no NVIDIA driver");
  }
  return gmr_fail(
      GMR_ERROR_DEVICE,
      "the NVIDIA driver supports CUDA %d.%d, and this build needs %d; update the driver",
      driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000);
}

bool gmr_describe_gpu(int index, gmr_device_info *info, int *architecture) {
  int count = 0;
  cudaDeviceProp properties;
  if (!gmr_count_gpus(&count)) return false;
  if (index >= count) {
    return gmr_fail(GMR_ERROR_DEVICE, "there is no cuda:%d; `graphmr devices` lists the GPUs",
                    index);
  }
  if (!gmr_check(cudaGetDeviceProperties(&properties, index), "describe the device")) return false;
  *architecture = 10 * properties.major + properties.minor;
  info->memory = properties.totalGlobalMem;
  snprintf(info->description, sizeof info->description, "%.200s, sm_%d", properties.name,
           *architecture);
  info->usable = *architecture >= 75 && properties.memoryPoolsSupported;
  return info->usable ||
         gmr_fail(GMR_ERROR_DEVICE,
                  "%s is unsupported: graphmr needs sm_75 or later, with memory pools",
                  info->description);
}

gmr_device *gmr_open_gpu(int index) {
  gmr_device_info info;
  int architecture = 0;
  if (!gmr_describe_gpu(index, &info, &architecture)) return nullptr;
  auto *gpu = static_cast<gmr_gpu *>(gmr_allocate_zeroed(1, sizeof(gmr_gpu)));
  if (!gpu) return nullptr;
  gpu->device.backend = &cuda_backend;
  gpu->device.architecture = architecture;
  gpu->index = index;
  snprintf(gpu->device.name, sizeof gpu->device.name, "cuda:%d", index);
  if (select(gpu) && prepare(gpu) &&
      gmr_check(cudaSetDevice(gpu->callers_index), "select the device")) {
    return &gpu->device;
  }
  close_gpu(&gpu->device);
  return nullptr;
}
