// Stands in for the CUDA back end in a build without the toolkit.
#include "kernels/backend.h"
#include "kernels/cuda/presence.h"

#if GMR_IN_WHEEL
#define REMEDY \
  "have pip install it again with CMAKE_ARGS=-DGRAPHMR_CUDA=ON, which says what it lacks"
#else
#define REMEDY "install the CUDA toolkit (12.0 or later) and build graphmr again"
#endif

bool gmr_may_have_gpu(void) {
  return gmr_fail(GMR_ERROR_DEVICE, "this graphmr was built without CUDA%s",
                  gmr_has_nvidia_device()
                      ? ", although there is an NVIDIA driver; to use the GPU, " REMEDY
                      : "");
}

bool gmr_count_gpus(int *count) {
  *count = 0;
  return gmr_may_have_gpu();
}

bool gmr_describe_gpu(int index, gmr_device_info *info, int *architecture) {
  (void)index;
  (void)info;
  return gmr_count_gpus(architecture);
}

gmr_device *gmr_open_gpu(int index) {
  gmr_count_gpus(&index);
  return NULL;
}

void gmr_begin_range(const char *name) {}

void gmr_end_range(void) {}
