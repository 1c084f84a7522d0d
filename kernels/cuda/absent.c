// Stands in for the CUDA back end in a build without the toolkit.
#include "kernels/backend.h"

bool gmr_count_gpus(int *count) {
  *count = 0;
  return gmr_fail(GMR_ERROR_DEVICE, "this graphmr was built without CUDA");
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
