// The planned shuffle: the edges are sorted by target once, and each round is a segmented reduce.
#include "graphmr/operator.h"
#include "kernels/cuda/gpu.cuh"

struct gmr_plan {
  gmr_sortable edges;  // target << 32 | source, and weights
  uint64_t count;
  uint32_t weight_size;
  uint32_t key_count;
};

extern "C" __global__ void __launch_bounds__(GMR_BLOCK)
    gmr_kernel_list_edges(const gmr_sortable edges, uint64_t first, const gmr_input input) {
  gmr_for_edges(input, [&](uint64_t item, gmr_edge edge) {
    edges.keys[first + item] = gmr_pair(edge.target, edge.source);
    gmr_set_weight(edges.values, input.weight_size, first + item, edge.weight);
  });
}

namespace {

bool allocate_edges(gmr_device *device, const gmr_plan &plan, gmr_sortable *edges) {
  edges->keys = static_cast<uint64_t *>(gmr_device_allocate(device, plan.count * sizeof(uint64_t)));
  edges->values =
      edges->keys ? gmr_device_allocate(device, plan.count * plan.weight_size) : nullptr;
  return edges->values != nullptr;
}

void release_edges(gmr_device *device, const gmr_plan &plan, gmr_sortable edges) {
  gmr_device_release(device, edges.keys, plan.count * sizeof(uint64_t));
  gmr_device_release(device, edges.values, plan.count * plan.weight_size);
}

// An edge that the round skips keeps a key of all ones, which sorts last.
bool list_edges(gmr_device *device, gmr_plan *plan, const gmr_input *inputs, size_t count) {
  bool ok = gmr_gpu_fill(device, plan->edges.keys, plan->count, sizeof(uint64_t), UINT64_MAX) &&
            (!plan->weight_size ||
             gmr_gpu_fill(device, plan->edges.values, plan->count, plan->weight_size, 0));
  uint64_t first = 0;
  for (size_t i = 0; ok && i < count; first += inputs[i++].count) {
    const void *arguments[] = {&plan->edges, &first, &inputs[i]};
    ok = gmr_gpu_launch(gmr_as_gpu(device), (const void *)gmr_kernel_list_edges, inputs[i].count,
                        GMR_EDGE_TILE, const_cast<void **>(arguments));
  }
  return ok;
}

}  // namespace

bool gmr_gpu_plan(gmr_device *device, const gmr_input *inputs, size_t count, uint32_t key_count,
                  gmr_plan **made) {
  gmr_plan shape = {{}, 0, inputs[0].weight_size, key_count};
  for (size_t i = 0; i < count; i++) shape.count += inputs[i].count;
  *made = nullptr;
  if (shape.count * (2 * (sizeof(uint64_t) + shape.weight_size) + 1) + GMR_SORT_OVERHEAD >
      gmr_device_room(device)) {
    return true;
  }
  gmr_plan *plan = *made = static_cast<gmr_plan *>(gmr_allocate(1, sizeof shape));
  if (!plan) return false;
  *plan = shape;
  gmr_sortable spare = {};
  bool ok = allocate_edges(device, shape, &plan->edges) && allocate_edges(device, shape, &spare) &&
            list_edges(device, plan, inputs, count) &&
            gmr_gpu_sort_bits(gmr_as_gpu(device), &plan->edges, &spare, shape.count,
                              shape.weight_size, 32, 32 + gmr_bit_width(key_count));
  release_edges(device, shape, spare);
  return ok;
}

void gmr_gpu_free_plan(gmr_device *device, gmr_plan *plan) {
  release_edges(device, *plan, plan->edges);
  free(plan);
}

bool gmr_gpu_gather(gmr_device *device, const gmr_plan *plan, const gmr_operator *op,
                    const void *state, void *totals, bool finish) {
  gmr_sink sink = {};
  sink.tally = device->tally;
  gmr_input edges = {0, plan->count};
  edges.row_count = plan->key_count;
  edges.keys = plan->edges.keys;
  edges.weights = plan->edges.values;
  edges.weight_size = plan->weight_size;
  edges.values = totals;
  gmr_input keys = {0, plan->key_count};
  keys.values = totals;
  return gmr_gpu_map(device, &op->gather, state, &edges, &sink) &&
         (!finish || gmr_gpu_map(device, &op->finish, state, &keys, &sink));
}
