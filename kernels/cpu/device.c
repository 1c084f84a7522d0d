// The CPU as a device: its table of functions.
#include <stdio.h>

#include "base/cores.h"
#include "kernels/cpu/cpu.h"

static bool begin(gmr_device *device, const void *image) {
  (void)image;
  memset(device->tallies, 0, GMR_TALLIES * sizeof *device->tallies);
  ((gmr_cpu *)device)->keeps_spares = true;
  return true;
}

static bool end(gmr_device *device) {
  ((gmr_cpu *)device)->keeps_spares = false;
  gmr_cpu_free_spares((gmr_cpu *)device);
  return true;
}

static bool do_nothing(gmr_device *device) {
  return true;
}

static void close_cpu(gmr_device *device) {
  free(((gmr_cpu *)device)->workers);
  free(device);
}

static bool copy(gmr_device *device, void *to, const void *from, uint64_t bytes) {
  (void)device;
  gmr_copy_bytes(to, from, bytes);
  return true;
}

static bool fill(gmr_device *device, void *array, uint64_t count, uint32_t size, uint64_t word) {
  (void)device;
  gmr_fill_words(array, count, size, word);
  return true;
}

static bool read_tallies(gmr_device *device, gmr_tally *tallies, size_t count) {
  memcpy(tallies, device->tallies, count * sizeof *tallies);
  memset(device->tallies, 0, count * sizeof *tallies);
  return true;
}

static bool sort(gmr_device *device, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
                 uint32_t value_size, uint64_t bits) {
  (void)device;
  (void)bits;  // the sort finds the bits that differ, bucket by bucket
  return gmr_radix_sort(*pairs, *spare, count, value_size);
}

static bool exclusive_sum(gmr_device *device, uint64_t *items, uint64_t count) {
  (void)device;
  gmr_exclusive_sum(items, count);
  return true;
}

static const gmr_backend cpu_backend = {
    .close = close_cpu,
    .begin = begin,
    .end = end,
    .allocate = gmr_cpu_allocate,
    .release = gmr_cpu_release,
    .upload = copy,
    .download = copy,
    .wait = do_nothing,
    .copy = copy,
    .fill = fill,
    .map = gmr_cpu_map,
    .read_tallies = read_tallies,
    .sort = sort,
    .exclusive_sum = exclusive_sum,
    .plan = gmr_cpu_plan,
    .free_plan = gmr_cpu_free_plan,
    .gather = gmr_cpu_gather,
};

gmr_device *gmr_open_cpu(void) {
  gmr_cpu *cpu = gmr_allocate_zeroed(1, sizeof *cpu);
  if (!cpu) return NULL;
  cpu->device = (gmr_device){&cpu_backend, "cpu", .is_host = true, .tallies = cpu->tallies,
                             .limit = UINT64_MAX};
  return &cpu->device;
}

void gmr_describe_cpu(gmr_device_info *info) {
  *info = (gmr_device_info){"cpu", .memory = gmr_host_memory(), .usable = true};
  snprintf(info->description, sizeof info->description, "%d threads%s", gmr_default_threads(),
           gmr_has_vectors() ? ", AVX2" : "");
}
