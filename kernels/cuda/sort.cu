// The device-wide steps of the sort shuffle, from CUB.
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>
#include <utility>

#include "kernels/cuda/gpu.cuh"

namespace {

// Calls a CUB algorithm twice: to learn how much scratch memory it needs, and then with that.
template <typename Algorithm>
bool with_scratch(gmr_gpu *gpu, const char *action, Algorithm algorithm) {
  size_t bytes = 0;
  if (!gmr_check(algorithm(nullptr, bytes), action)) return false;
  size_t allocated = bytes;
  void *scratch = gmr_device_allocate(&gpu->device, allocated);
  bool ok = scratch && gmr_check(algorithm(scratch, bytes), action);
  gmr_device_release(&gpu->device, scratch, allocated);
  return ok;
}

template <typename Value>
bool sort_as(gmr_gpu *gpu, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count, int low,
             int high) {
  cub::DoubleBuffer<uint64_t> keys(pairs->keys, spare->keys);
  cub::DoubleBuffer<Value> values(static_cast<Value *>(pairs->values),
                                  static_cast<Value *>(spare->values));
  bool ok = with_scratch(gpu, "sort", [&](void *scratch, size_t &bytes) {
    return cub::DeviceRadixSort::SortPairs(scratch, bytes, keys, values, count, low, high,
                                           gpu->stream);
  });
  if (keys.selector) std::swap(pairs->keys, spare->keys);
  if (values.selector) std::swap(pairs->values, spare->values);
  return ok;
}

// CUB takes about a byte in a pass.
uint64_t passes(uint64_t bits) {
  return bits ? gmr_divide_up(gmr_bit_width(bits) - __builtin_ctzll(bits), 8) : 0;
}

}  // namespace

bool gmr_gpu_sort_bits(gmr_gpu *gpu, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
                       uint32_t value_size, int low, int high) {
  if (count < 2 || low == high) return true;
  if (value_size == 0) return sort_as<cub::NullType>(gpu, pairs, spare, count, low, high);
  return value_size == 4 ? sort_as<uint32_t>(gpu, pairs, spare, count, low, high)
                         : sort_as<uint64_t>(gpu, pairs, spare, count, low, high);
}

// A gmr_pair() of small numbers has clear bits in the middle. Its halves are sorted apart if that
// saves a pass.
bool gmr_gpu_sort(gmr_device *device, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
                  uint32_t value_size, uint64_t bits) {
  auto sort = [&](uint64_t some) {
    return !some || gmr_gpu_sort_bits(gmr_as_gpu(device), pairs, spare, count, value_size,
                                      __builtin_ctzll(some), gmr_bit_width(some));
  };
  uint64_t low = bits & UINT32_MAX;
  uint64_t high = bits - low;
  return passes(low) + passes(high) < passes(bits) ? sort(low) && sort(high) : sort(bits);
}

bool gmr_gpu_exclusive_sum(gmr_device *device, uint64_t *items, uint64_t count) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  return with_scratch(gpu, "scan", [&](void *scratch, size_t &bytes) {
    return cub::DeviceScan::ExclusiveSum(scratch, bytes, items, items, count, gpu->stream);
  });
}
