// Not for direct use: see <graphmr/job.h>. The GPU's kernels. Blocks take equal tiles of items, so
// work is split by edges however they are spread over the vertices.
#ifndef GRAPHMR_DETAIL_CUDA_CUH
#define GRAPHMR_DETAIL_CUDA_CUH

#include "graphmr/detail/items.h"
#include "graphmr/detail/warp.cuh"

struct gmr_emitter {
  gmr_requests requests;
  const gmr_sink *sink;
  uint32_t combiner;
  gmr_edge held;
  uint64_t pairs;
  uint64_t key_bits;
  uint64_t order_bits[GMR_ORDER_WORDS];
  uint64_t largest;
};

GMR_MAP void gmr_join(const gmr_members &set, uint64_t *added, uint32_t vertex) {
  uint32_t bit = 1U << vertex % 32;
  if (gmr_load(&set.bits[vertex / 32]) & bit || atomicOr(&set.bits[vertex / 32], bit) & bit) return;
  set.list[set.size + gmr_take_places(added)] = vertex;
}

GMR_MAP void gmr_count_load(gmr_emitter *out, uint64_t key) {
  uint64_t floor = out->sink->epoch << GMR_LOAD_BITS;
  out->pairs++;
  atomicMax(gmr_wide(&out->sink->loads[key]), floor);
  out->largest =
      max(out->largest, (uint64_t)atomicAdd(gmr_wide(&out->sink->loads[key]), 1) + 1 - floor);
}

// The lanes that have one key combine their values, and one of them does the atomic. The key's word
// is at `index`. True in a lane that changed it.
GMR_MAP bool gmr_combine_now(gmr_emitter *out, uint64_t key, uint64_t index, uint64_t bits,
                             uint32_t size) {
  const gmr_sink &sink = *out->sink;
  uint32_t combiner = out->combiner;
  uint64_t held = combiner & GMR_SUM ? 0 : gmr_word_at(sink.into, size, index);  // stale is safe
  if (gmr_combine_bits(combiner, size, held, bits) == held) return false;
  unsigned peers = __match_any_sync(__activemask(), (uint32_t)key);
  uint64_t total = gmr_merge_lanes(
      peers, bits, [=](uint64_t a, uint64_t b) { return gmr_combine_bits(combiner, size, a, b); });
  if (gmr_lane_index() != __ffs(peers) - 1) return false;
  held = gmr_combine_atomically(combiner, size, sink.into, index, total);
  if (gmr_combine_bits(combiner, size, held, total) == held) return false;
  if (sink.changed.list) gmr_join(sink.changed, &sink.tally->changed, (uint32_t)key);
  return true;
}

template <typename Value>
GMR_MAP void gmr_combine_value(gmr_emitter *out, uint64_t key, const Value *value) {
  gmr_combine_now(out, key, key, gmr_bits_of(value, sizeof *value), sizeof *value);
}

// There is no 128-bit atomic before sm_90. So one launch finds the least high words, and a second
// the least low words among the values that have those.
GMR_MAP void gmr_combine_value(gmr_emitter *out, uint64_t key, const gmr_u128 *value) {
  gmr_u128 *held = static_cast<gmr_u128 *>(out->sink->into) + key;
  if (!out->sink->repeats) {
    if (gmr_combine_now(out, key, 2 * key, value->high, 8)) held->low = UINT64_MAX;
  } else if (value->high == held->high) {
    gmr_combine_now(out, key, 2 * key + 1, value->low, 8);
  }
}

template <typename Value>
GMR_MAP void gmr_send(gmr_emitter *out, bool wanted, uint64_t key, const Value *value, size_t) {
  if (!wanted) return;
  const gmr_sink &sink = *out->sink;
  if (out->combiner & GMR_BUILT_IN && sink.bounded && key >= sink.key_count) {
    sink.tally->stray = 1;
    return;
  }
  if (out->combiner & GMR_BUILT_IN && sink.into) {
    if (sink.loads) gmr_count_load(out, key);
    gmr_combine_value(out, key, value);
    return;
  }
  uint64_t at = sink.queue.size + gmr_take_places(&sink.tally->pairs);
  out->key_bits |= key;
  if (at < sink.queue.capacity) {
    sink.queue.keys[at] = key;
    static_cast<Value *>(sink.queue.values)[at] = *value;
  }
  if (out->combiner != GMR_NO_COMBINER) return;
#pragma unroll
  for (int word = 0; word < GMR_ORDER_WORDS; word++) {
    out->order_bits[word] |= out->requests.order[word];
    if (at < sink.queue.capacity && sink.queue.order[word]) {
      sink.queue.order[word][at] = out->requests.order[word];
    }
  }
  out->requests.order[2]++;
}

GMR_MAP gmr_outcome gmr_send_claim(gmr_emitter *out, uint32_t key, uint32_t expected,
                                   uint32_t value) {
  const gmr_sink &sink = *out->sink;
  bool now = sink.claims != GMR_CLAIMS_QUEUE && key < sink.key_count;
  if (now && atomicCAS(static_cast<uint32_t *>(sink.into) + key, expected, value) != expected) {
    return GMR_LOST;
  }
  gmr_send(out, !now || sink.loads, key, &value, sizeof value);
  return now && sink.claims == GMR_CLAIMS_FINAL ? GMR_WON : GMR_UNDECIDED;
}

GMR_MAP void gmr_hold_edge(gmr_emitter *out, bool wanted, gmr_edge edge) {
  out->held = edge;
  out->requests.keeps = wanted;
}

GMR_MAP void gmr_keep_held(const gmr_emitter &out) {
  const gmr_edge_list &list = out.sink->kept_edges;
  uint64_t at = list.size + gmr_take_places(&out.sink->tally->kept_edges);
  if (at >= list.capacity) return;
  list.sources[at] = out.held.source;
  list.targets[at] = out.held.target;
  list.origins[at] = out.held.origin;
  gmr_set_weight(list.weights, list.weight_size, at, out.held.weight);
}

GMR_MAP void gmr_close_emitter(const gmr_emitter &out) {
  if (out.sink->repeats) return;
  gmr_tally *tally = out.sink->tally;
#pragma unroll
  for (int i = 0; i < GMR_COUNTERS; i++) {
    gmr_report_sum(&tally->counters[i], out.requests.counters[i]);
  }
#pragma unroll
  for (int word = 0; word < GMR_ORDER_WORDS; word++) {
    gmr_report_bits(&tally->order_bits[word], out.order_bits[word]);
  }
  gmr_report_bits(&tally->key_bits, out.key_bits);
  gmr_report_sum(&tally->pairs, out.pairs);
  if (out.largest) atomicMax(gmr_wide(&tally->largest), out.largest);
  if (out.requests.rejected) atomicMax(gmr_wide(&tally->rejected), out.requests.rejected);
}

template <typename Body>
GMR_MAP void gmr_for_items(const gmr_input &input, Body body) {
  uint64_t step = (uint64_t)gridDim.x * blockDim.x;
  for (uint64_t i = (uint64_t)blockIdx.x * blockDim.x + threadIdx.x; i < input.count; i += step) {
    body(input.first + i);
  }
}

// Calls body(item, edge). Two threads find the rows that a tile spans, and each searches in those.
template <typename Body>
GMR_MAP void gmr_for_edges(const gmr_input &input, Body body) {
  __shared__ uint64_t rows[2];
  const uint64_t *starts = input.members ? input.starts : input.offsets;
  uint64_t end = input.first + input.count;
  if (input.members) end = min(end, starts[input.row_count]);
  for (uint64_t tile = input.first + (uint64_t)blockIdx.x * GMR_EDGE_TILE; tile < end;
       tile += (uint64_t)gridDim.x * GMR_EDGE_TILE) {
    uint64_t tile_end = min(tile + GMR_EDGE_TILE, end);
    if (starts) {
      __syncthreads();
      if (threadIdx.x < 2) {
        rows[threadIdx.x] = gmr_row_of(starts, 0, input.row_count,
                                       (threadIdx.x ? tile_end - 1 : tile) << input.sample_shift);
      }
      __syncthreads();
    }
#pragma unroll 1
    for (uint64_t item = tile + threadIdx.x; item < tile_end; item += GMR_BLOCK) {
      uint64_t at = item << input.sample_shift;
      uint64_t row = starts ? gmr_row_of(starts, rows[0], rows[1] + 1, at) : input.sources[at];
      uint32_t source = input.members ? input.members[row] : (uint32_t)row;
      if (input.members) at += input.offsets[source] - starts[row];
      uint32_t target = input.targets[at];
      gmr_edge edge = gmr_make_edge(&input, input.reversed ? target : source,
                                    input.reversed ? source : target, at);
      if (input.skips_loops && source == target) continue;
      if (input.except && gmr_has_bit(input.except, source) && gmr_has_bit(input.except, target)) {
        continue;
      }
      if (!input.only || gmr_has_bit(input.only, edge.source)) body(item, edge);
    }
  }
}

// A segmented reduce over the plan's edges, fused with the map. Each warp takes a stretch of them,
// and needs an atomic only for the two runs that it may share with its neighbours.
template <typename Value, uint32_t COMBINER, typename Message>
GMR_MAP void gmr_gather(const gmr_input &input, Message message) {
  const uint32_t size = sizeof(Value);
  const uint64_t identity = gmr_identity_bits(COMBINER, size);
  const uint64_t stretch = GMR_WARP * GMR_GATHER_STEPS;
  const int lane = gmr_lane_index();
  uint64_t warp = ((uint64_t)blockIdx.x * blockDim.x + threadIdx.x) / GMR_WARP;
  for (uint64_t start = warp * stretch; start < input.count;
       start += (uint64_t)gridDim.x * blockDim.x / GMR_WARP * stretch) {
    uint32_t first_key = gmr_first(input.keys[start]);
    uint32_t open_key = first_key;  // the run that the last step ended in
    uint64_t open_total = identity;
    auto close = [&](uint32_t key, uint64_t total, bool shared) {
      if (key >= input.row_count) return;  // an edge that the round skips
      if (shared || key == first_key) {
        gmr_combine_atomically(COMBINER, size, input.values, key, total);
      } else {
        gmr_set_word(input.values, size, key, total);
      }
    };
    for (uint64_t step = start; step < min(start + stretch, input.count); step += GMR_WARP) {
      uint64_t pair = step + lane < input.count ? input.keys[step + lane] : ~0ULL;
      uint32_t key = gmr_first(pair);
      uint64_t total = identity;
      if (key < input.row_count) {
        Value value =
            message(gmr_second(pair), gmr_weight_at(input.weights, input.weight_size, step + lane));
        total = gmr_bits_of(&value, size);
      }
      if (lane == 0 && key == open_key) total = gmr_combine_bits(COMBINER, size, open_total, total);
      if (lane == 0 && key != open_key) close(open_key, open_total, false);
      unsigned run = __match_any_sync(GMR_ALL_LANES, key);
#pragma unroll
      for (int distance = 1; distance < GMR_WARP; distance *= 2) {
        uint64_t before = __shfl_up_sync(GMR_ALL_LANES, total, distance);
        if (lane - distance >= __ffs(run) - 1) {
          total = gmr_combine_bits(COMBINER, size, before, total);
        }
      }
      if (lane < GMR_WARP - 1 && run >> lane == 1) close(key, total, false);
      open_key = __shfl_sync(GMR_ALL_LANES, key, GMR_WARP - 1);
      open_total = __shfl_sync(GMR_ALL_LANES, total, GMR_WARP - 1);
    }
    if (lane == 0) close(open_key, open_total, true);
  }
}

// Unless it is told that two resident blocks will do, ptxas spills registers to fit more.
#define GMR_LOOP(kernel, State, Channel, ...)                                                 \
  extern "C" __global__ void __launch_bounds__(GMR_BLOCK, 2)                                  \
      gmr_kernel_##kernel(const State state_, const gmr_input input_, const gmr_sink sink_) { \
    Channel out_ = {};                                                                        \
    out_.emitter.sink = &sink_;                                                               \
    out_.emitter.combiner =                                                                   \
        Channel##_combiner == GMR_BUILT_IN ? sink_.combiner : Channel##_combiner;             \
    __VA_ARGS__;                                                                              \
    gmr_close_emitter(out_.emitter);                                                          \
  }

#define GMR_VERTEX_LOOP(kernel, State, Channel, call)                                       \
  GMR_LOOP(kernel, State, Channel, gmr_for_items(input_, [&](uint64_t index_) {             \
             uint32_t vertex_ = input_.members ? input_.members[index_] : (uint32_t)index_; \
             gmr_start_item(&out_.emitter.requests, vertex_, 1);                            \
             call(&state_, vertex_, &out_);                                                 \
             if (out_.emitter.requests.keeps && sink_.kept_vertices.list) {                 \
               gmr_join(sink_.kept_vertices, &sink_.tally->kept_vertices, vertex_);         \
             }                                                                              \
           }))

#define GMR_EDGE_LOOP(kernel, State, Channel, call)                                          \
  GMR_LOOP(kernel, State, Channel, gmr_for_edges(input_, [&](uint64_t, gmr_edge edge_) {     \
             gmr_start_item(&out_.emitter.requests, edge_.origin, edge_.weight);             \
             call(&state_, edge_, &out_);                                                    \
             if (out_.emitter.requests.keeps && !sink_.repeats) gmr_keep_held(out_.emitter); \
           }))

#define GMR_ITEM_LOOP(kernel, State, Channel, call) \
  GMR_LOOP(kernel, State, Channel,                  \
           gmr_for_items(input_, [&](uint64_t index_) { call(&state_, &input_, index_, &out_); }))

#define GMR_GATHER_LOOP(kernel, State, Channel, message)                     \
  GMR_LOOP(kernel, State, gmr_plain,                                         \
           gmr_gather<Channel##_value, Channel##_combiner>(                  \
               input_, [&](uint32_t source_, double weight_) {               \
                 return (Channel##_value)message(&state_, source_, weight_); \
               }))

#define GMR_FINISH_LOOP(kernel, State, Channel, reduce)                            \
  GMR_LOOP(kernel, State, gmr_plain, gmr_for_items(input_, [&](uint64_t vertex_) { \
             Channel##_value *total_ =                                             \
                 (Channel##_value *)input_.values + (vertex_ - input_.first);      \
             reduce(&state_, (uint32_t)vertex_, *total_, &out_);                   \
             gmr_set_word(total_, sizeof *total_, 0,                               \
                          gmr_identity_bits(Channel##_combiner, sizeof *total_));  \
           }))

#define GMR_ON_HOST(...)
#define GMR_REQUIRE(condition, message) static_assert(condition, message)

#endif
