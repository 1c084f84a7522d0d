// Edges sorted by target: as a transpose, and as the plan of the planned shuffle. Both are made
// once, so Thrust's plain loops do.
#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>
#include <thrust/fill.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/tabulate.h>

#include "graphmr/detail/launch.h"
#include "graphmr/items.h"
#include "kernels/cuda/gpu.cuh"

struct gmr_plan {
  uint64_t count;  // of arcs, padded to whole spans
  uint64_t bytes;  // of the one block that holds the arrays, the marks first
  uint32_t key_count;
  gmr_sorted_arcs arcs;
};

namespace {

// Sorts after every edge: one that the round skips, or padding.
constexpr uint64_t NO_ARC = UINT64_MAX;

// Thrust reports failure by throwing.
template <typename Work>
bool with_thrust(gmr_gpu *gpu, const char *action, Work work) {
  try {
    work(thrust::cuda::par_nosync.on(gpu->stream));
    return true;
  } catch (const thrust::system_error &error) {
    return gmr_check(static_cast<cudaError_t>(error.code().value()), action);
  } catch (const std::bad_alloc &) {
    return gmr_fail_memory();
  }
}

template <typename Step>
bool for_each_index(gmr_gpu *gpu, uint64_t count, Step step) {
  return with_thrust(gpu, "order the edges", [&](auto policy) {
    thrust::for_each_n(policy, thrust::counting_iterator<uint64_t>(0), count, step);
  });
}

__device__ void copy_weight(void *to, uint64_t at, gmr_weights from, uint64_t index) {
  if (from.size) gmr_set_word(to, from.size, at, gmr_word_at(from.values, from.size, index));
}

struct list_arc {
  gmr_listed_edges edges;
  bool skips_loops;
  gmr_sortable arcs;
  uint64_t first;

  __device__ void operator()(uint64_t i) const {
    uint32_t source = edges.sources[i];
    uint32_t target = edges.targets[i];
    arcs.keys[first + i] = skips_loops && source == target ? NO_ARC : gmr_pair(target, source);
    copy_weight(arcs.values, first + i, edges.weights, i);
  }
};

// Edges as gmr_pair(target, source), beside their weights.
class sorted_edges {
 public:
  sorted_edges(gmr_device *device, uint64_t count, uint32_t weight_size)
      : device_(device), count_(count), weight_size_(weight_size) {}
  sorted_edges(const sorted_edges &) = delete;
  ~sorted_edges() { release(arcs_); }

  bool sort(const gmr_input *inputs, size_t input_count, uint32_t key_count) {
    gmr_gpu *gpu = gmr_as_gpu(device_);
    gmr_sortable spare = {};
    bool ok = allocate(&arcs_) && allocate(&spare);
    uint64_t first = 0;
    for (const gmr_input *each = inputs; ok && each < inputs + input_count;
         first += each++->count) {
      ok = for_each_index(gpu, each->count,
                          list_arc{each->listed, each->selection.skips_loops, arcs_, first});
    }
    ok = ok && gmr_gpu_sort_bits(gpu, &arcs_, &spare, count_, weight_size_, 32,
                                 32 + gmr_bit_width(key_count));
    release(spare);
    return ok;
  }

  __host__ const uint64_t *keys() const { return arcs_.keys; }
  gmr_weights weights() const { return {arcs_.values, weight_size_}; }

 private:
  bool allocate(gmr_sortable *arcs) {
    arcs->keys = static_cast<uint64_t *>(gmr_device_allocate(device_, count_ * sizeof(uint64_t)));
    arcs->values = arcs->keys ? gmr_device_allocate(device_, count_ * weight_size_) : nullptr;
    return arcs->values != nullptr;
  }

  void release(gmr_sortable arcs) {
    gmr_device_release(device_, arcs.keys, count_ * sizeof(uint64_t));
    gmr_device_release(device_, arcs.values, count_ * weight_size_);
  }

  gmr_device *device_;
  uint64_t count_;
  uint32_t weight_size_;
  gmr_sortable arcs_ = {};
};

// Takes sorted edges apart. What is no arc repeats the first, so that every message is a real one.
struct split_arc {
  const uint64_t *keys;
  gmr_weights weights;
  uint64_t count;
  const uint32_t *sources;
  const void *split_weights;

  __device__ void operator()(uint64_t i) const {
    uint64_t from = i < count && keys[i] != NO_ARC ? i : 0;
    const_cast<uint32_t *>(sources)[i] = gmr_second(keys[from]);
    copy_weight(const_cast<void *>(split_weights), i, weights, from);
  }
};

struct is_before_row {
  __device__ bool operator()(uint64_t key, uint64_t row) const { return gmr_first(key) < row; }
};

// A bit for each of 32 arcs that ends a run.
struct run_ends {
  const uint64_t *keys;
  uint64_t count;

  __device__ uint32_t operator()(uint64_t word) const {
    uint32_t ends = 0;
    for (uint64_t i = 32 * word; i < min(32 * word + 32, count); i++) {
      uint64_t next = i + 1 < count ? keys[i + 1] : NO_ARC;
      ends |= (uint32_t)(gmr_first(keys[i]) != gmr_first(next)) << i % 32;
    }
    return ends;
  }
};

struct count_runs {
  run_ends ends;
  __device__ uint64_t operator()(uint64_t word) const { return __popc(ends(word)); }
};

// Turns the number of runs before a word into its mark, and lists the targets of those within it.
struct mark_runs {
  run_ends ends;
  uint64_t *marks;
  uint32_t *targets;

  __device__ void operator()(uint64_t word) const {
    uint32_t run = (uint32_t)marks[word];
    uint32_t bits = ends(word);
    marks[word] = gmr_pair(run, bits);
    for (; bits; bits &= bits - 1)
      targets[run++] = gmr_first(ends.keys[32 * word + __ffs(bits) - 1]);
  }
};

bool fill_plan(gmr_device *device, gmr_plan *plan, const gmr_input *inputs, size_t input_count,
               uint64_t count) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  gmr_sorted_arcs &arcs = plan->arcs;
  sorted_edges sorted(device, count, arcs.weights.size);
  if (!sorted.sort(inputs, input_count, plan->key_count)) return false;
  auto *marks = static_cast<uint64_t *>(gmr_device_allocate(device, plan->bytes));
  if (!marks) return false;
  const uint64_t words = plan->count / 32;
  auto *weights = reinterpret_cast<char *>(marks + words);
  auto *sources = reinterpret_cast<uint32_t *>(weights + plan->count * arcs.weights.size);
  uint32_t *targets = sources + plan->count;
  arcs = {sources, {weights, arcs.weights.size}, marks, targets};
  run_ends ends = {sorted.keys(), count};
  return for_each_index(gpu, plan->count,
                        split_arc{sorted.keys(), sorted.weights(), count, sources, weights}) &&
         with_thrust(gpu, "order the edges",
                     [&](auto policy) {
                       thrust::tabulate(policy, marks, marks + words, count_runs{ends});
                     }) &&
         gmr_gpu_exclusive_sum(device, marks, words) &&
         gmr_gpu_fill(device, targets, plan->key_count + 1ULL, sizeof *targets, GMR_NO_VERTEX) &&
         for_each_index(gpu, words, mark_runs{ends, marks, targets});
}

}  // namespace

bool gmr_gpu_fill(gmr_device *device, void *array, uint64_t count, uint32_t size, uint64_t word) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  if (size == 1 || word == 0 || word == (size == 4 ? UINT32_MAX : UINT64_MAX)) {
    return !count || gmr_check(cudaMemsetAsync(array, word & 0xFF, count * size, gpu->stream),
                               "fill an array");
  }
  return with_thrust(gpu, "fill an array", [&](auto policy) {
    if (size == 4) thrust::fill_n(policy, static_cast<uint32_t *>(array), count, (uint32_t)word);
    if (size == 8) thrust::fill_n(policy, static_cast<uint64_t *>(array), count, word);
  });
}

bool gmr_gpu_transpose(gmr_device *device, const gmr_input *inputs, size_t input_count,
                       const gmr_csr_rows *transposed) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  const uint64_t count = input_count * inputs->count;
  sorted_edges sorted(device, count, transposed->weights.size);
  thrust::counting_iterator<uint64_t> rows(0);
  return sorted.sort(inputs, input_count, transposed->count) &&
         for_each_index(gpu, count,
                        split_arc{sorted.keys(), sorted.weights(), count, transposed->targets,
                                  transposed->weights.values}) &&
         with_thrust(gpu, "order the edges", [&](auto policy) {
           thrust::lower_bound(policy, sorted.keys(), sorted.keys() + count, rows,
                               rows + transposed->count + 1,
                               const_cast<uint64_t *>(transposed->offsets), is_before_row{});
         });
}

bool gmr_gpu_plan(gmr_device *device, const gmr_input *inputs, size_t input_count,
                  uint32_t key_count, gmr_plan **made) {
  *made = nullptr;
  uint64_t count = 0;
  for (size_t i = 0; i < input_count; i++) {
    if (inputs[i].kind != GMR_LISTED_EDGES) return true;  // there was no room even for that
    count += inputs[i].count;
  }
  gmr_plan shape = {gmr_divide_up(count, GMR_SPAN) * GMR_SPAN, 0, key_count};
  uint32_t weight_size = shape.arcs.weights.size = inputs[0].listed.weights.size;
  shape.bytes = shape.count * (sizeof(uint32_t) + weight_size) +
                shape.count / 32 * sizeof(uint64_t) + (key_count + 1ULL) * sizeof(uint32_t);
  uint64_t sorting = gmr_transposing_bytes(count, weight_size);
  if (gmr_max(sorting, sorting / 2 + shape.bytes + GMR_SORT_OVERHEAD) > gmr_device_room(device)) {
    return true;
  }
  auto *plan = static_cast<gmr_plan *>(gmr_allocate(1, sizeof shape));
  if (!plan) return false;
  *plan = shape;
  if (fill_plan(device, plan, inputs, input_count, count)) {
    *made = plan;
    return true;
  }
  gmr_gpu_free_plan(device, plan);
  return gmr_lacked_room();
}

void gmr_gpu_free_plan(gmr_device *device, gmr_plan *plan) {
  gmr_device_release(device, const_cast<uint64_t *>(plan->arcs.marks), plan->bytes);
  free(plan);
}

bool gmr_gpu_gather(gmr_device *device, const gmr_plan *plan, const gmr_operator *op,
                    const void *state, void *totals, bool finish, gmr_tally *tally) {
  gmr_sink sink = {};
  sink.tally = tally;
  gmr_input arcs = {GMR_SORTED_ARCS, 0, plan->count};
  arcs.sorted = plan->arcs;
  arcs.sorted.totals = totals;
  gmr_input keys = {GMR_PLANNED_TOTALS, 0, plan->key_count};
  keys.totals = {totals, op->value_size};
  return gmr_gpu_map(device, &op->gather, state, &arcs, &sink) &&
         (!finish || gmr_gpu_map(device, &op->finish, state, &keys, &sink));
}
