// The planned shuffle. Edges are partitioned once into bins of targets whose totals fit a core's
// cache. Within a bin they stay in source order, so a round streams through the sources' state.
#include <omp.h>

#include "kernels/cpu/cpu.h"

enum { GREATEST_BIN_BITS = 16, LEAST_BIN_BITS = 10, BINS_PER_THREAD = 8 };

struct gmr_plan {
  uint64_t bytes;
  uint32_t key_count;
  uint32_t weight_size;
  int bin_bits;
  size_t bin_count;
  int threads;
  uint64_t *bin_starts;
  uint64_t *totals;  // a bin's worth for each thread
  void *weights;
  uint32_t *sources;
  uint16_t *slots;
};

// Counts this thread's share of the edges by bin or, if `place` is set, puts them at `next`.
GMR_SPECIALISED void visit_share(const gmr_plan *into, gmr_tiler *tiler, const gmr_input *input,
                                 int thread, uint64_t *restrict next, bool place) {
  const gmr_plan plan = *into;
  gmr_input tile;
  gmr_start_tiles(tiler, input, gmr_share(input->count, thread, plan.threads),
                  gmr_share(input->count, thread + 1, plan.threads));
  while (gmr_next_tile(tiler, &tile)) {
    const gmr_input edges = tile;
    for (uint64_t i = 0; i < edges.count; i++) {
      uint64_t at = next[edges.targets[i] >> plan.bin_bits]++;
      if (!place) continue;
      plan.sources[at] = edges.sources[i];
      plan.slots[at] = (uint16_t)(edges.targets[i] & ((1U << plan.bin_bits) - 1));
      if (plan.weight_size)
        gmr_set_word(plan.weights, plan.weight_size, at,
                     gmr_word_at(edges.weights, plan.weight_size, i));
    }
  }
}

static bool partition(gmr_cpu *cpu, gmr_plan *plan, const gmr_input *inputs, size_t count) {
  size_t stride = plan->bin_count + 8;  // keeps threads' counts on different cache lines
  uint64_t *next = gmr_allocate_zeroed(plan->threads * stride, sizeof *next);
  bool ok = next && gmr_cpu_start_workers(cpu, plan->threads, &(gmr_sink){0});
  for (int pass = 0; ok && pass < 2; pass++) {
#pragma omp parallel for num_threads(plan->threads)
    for (int thread = 0; thread < plan->threads; thread++) {
      for (size_t i = 0; i < count; i++) {
        if (pass == 0)
          visit_share(plan, &cpu->workers[thread].tiler, &inputs[i], thread, next + thread * stride,
                      false);
        if (pass == 1)
          visit_share(plan, &cpu->workers[thread].tiler, &inputs[i], thread, next + thread * stride,
                      true);
      }
    }
    if (pass == 0) gmr_place_buckets(next, plan->threads, stride, plan->bin_starts);
  }
  free(next);
  return ok;
}

bool gmr_cpu_plan(gmr_device *device, const gmr_input *inputs, size_t count, uint32_t key_count,
                  gmr_plan **made) {
  uint64_t edges = 0;
  for (size_t i = 0; i < count; i++) edges += inputs[i].count;
  gmr_plan shape = {.key_count = key_count,
                    .weight_size = inputs[0].weight_size,
                    .threads = gmr_threads_for(edges + key_count)};
  shape.bin_bits = (int)gmr_min(
      GREATEST_BIN_BITS,
      gmr_max(LEAST_BIN_BITS, gmr_bit_width(key_count / shape.threads / BINS_PER_THREAD)));
  shape.bin_count = gmr_divide_up(key_count, 1U << shape.bin_bits);
  size_t words = shape.bin_count + 9 + ((size_t)shape.threads << shape.bin_bits);
  shape.bytes = sizeof shape + words * sizeof(uint64_t) +
                edges * (shape.weight_size + sizeof(uint32_t) + sizeof(uint16_t));
  gmr_plan *plan = *made =
      shape.bytes <= gmr_device_room(device) ? gmr_device_allocate(device, shape.bytes) : NULL;
  if (!plan) return true;
  *plan = shape;
  plan->bin_starts = (uint64_t *)(plan + 1);
  plan->totals = plan->bin_starts + shape.bin_count + 9;
  plan->weights = plan->bin_starts + words;
  plan->sources = (uint32_t *)((char *)plan->weights + edges * shape.weight_size);
  plan->slots = (uint16_t *)(plan->sources + edges);
  return partition((gmr_cpu *)device, plan, inputs, count);
}

void gmr_cpu_free_plan(gmr_device *device, gmr_plan *plan) {
  gmr_device_release(device, plan, plan->bytes);
}

bool gmr_cpu_gather(gmr_device *device, const gmr_plan *plan, const gmr_operator *op,
                    const void *state, void *totals, bool finish) {
  gmr_cpu *cpu = (gmr_cpu *)device;
  gmr_sink sink = {.tally = device->tally};
  if (!gmr_cpu_start_workers(cpu, plan->threads, &sink)) return false;
  size_t width = (size_t)1 << plan->bin_bits;
#pragma omp parallel num_threads(plan->threads)
  {
    gmr_lane *lane = &cpu->workers[omp_get_thread_num()].lane;
    void *own = plan->totals + omp_get_thread_num() * width;
    if (finish)
      gmr_fill_words(own, width, op->value_size, gmr_identity_bits(op->combiner, op->value_size));
#pragma omp for schedule(dynamic)
    for (size_t bin = 0; bin < plan->bin_count; bin++) {
      gmr_input edges = {.first = plan->bin_starts[bin],
                         .count = plan->bin_starts[bin + 1] - plan->bin_starts[bin],
                         .sources = plan->sources,
                         .slots = plan->slots,
                         .weights = plan->weights,
                         .weight_size = plan->weight_size,
                         .values = finish ? own : (char *)totals + bin * width * op->value_size};
      op->gather.cpu(state, &edges, lane);
      gmr_input keys = {.first = bin * width,
                        .count = gmr_min(width, plan->key_count - bin * width),
                        .values = own};
      if (finish) op->finish.cpu(state, &keys, lane);
    }
  }
  gmr_cpu_stop_workers(cpu, plan->threads);
  return true;
}
