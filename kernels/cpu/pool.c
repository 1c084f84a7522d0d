// The CPU's memory. A fresh page costs as much as several passes over it, and rounds ask for the
// same sizes again and again. So a job keeps its large blocks, as far as that raises no peak.
#include <malloc.h>

#include "kernels/cpu/cpu.h"

static void *take_spare(gmr_cpu *cpu, size_t place) {
  gmr_spare_block spare = cpu->spares[place];
  cpu->spare_bytes -= spare.bytes;
  memmove(cpu->spares + place, cpu->spares + place + 1,
          (--cpu->spare_count - place) * sizeof *cpu->spares);
  return spare.block;
}

// The least spare block that will do and is not twice too large, less the pages that it has too
// many.
static void *reuse(gmr_cpu *cpu, uint64_t bytes) {
  size_t best = cpu->spare_count;
  uint64_t least = 2 * bytes;
  for (size_t i = 0; i < cpu->spare_count; i++) {
    uint64_t capacity = malloc_usable_size(cpu->spares[i].block);
    if (capacity < bytes || capacity >= least) continue;
    best = i;
    least = capacity;
  }
  if (best == cpu->spare_count) return NULL;
  uint64_t kept = gmr_divide_up(bytes, GMR_HUGE_PAGE) * GMR_HUGE_PAGE;
  uint64_t touched = cpu->spares[best].bytes / GMR_HUGE_PAGE * GMR_HUGE_PAGE;
  char *block = take_spare(cpu, best);
  if (touched > kept) gmr_drop_pages(block + kept, touched - kept);
  return block;
}

void *gmr_cpu_allocate(gmr_device *device, uint64_t bytes) {
  gmr_cpu *cpu = (gmr_cpu *)device;
  void *block = reuse(cpu, bytes);
  while (cpu->spare_count && device->used + bytes + cpu->spare_bytes > device->peak) {
    free(take_spare(cpu, 0));
  }
  return block ? block : gmr_allocate(bytes, 1);
}

void gmr_cpu_release(gmr_device *device, void *block, uint64_t bytes) {
  gmr_cpu *cpu = (gmr_cpu *)device;
  if (!cpu->keeps_spares || bytes < 2 * (uint64_t)GMR_HUGE_PAGE) {
    free(block);
    return;
  }
  if (cpu->spare_count == GMR_LENGTH(cpu->spares)) free(take_spare(cpu, 0));
  cpu->spares[cpu->spare_count++] = (gmr_spare_block){block, bytes};
  cpu->spare_bytes += bytes;
}

void gmr_cpu_free_spares(gmr_cpu *cpu) {
  while (cpu->spare_count) free(take_spare(cpu, 0));
}
