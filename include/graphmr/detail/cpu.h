// Not for direct use: see <graphmr/job.h>. The CPU's loops. The back end hands each a tile of items
// and a lane, in which the map's output gathers until the back end drains it.
#ifndef GRAPHMR_DETAIL_CPU_H
#define GRAPHMR_DETAIL_CPU_H

#include "graphmr/detail/items.h"

enum { GMR_TILE = 1024, GMR_LANE_PAIRS = 2 * GMR_TILE, GMR_AHEAD = 24 };

struct gmr_lane {
  uint64_t keys[GMR_LANE_PAIRS + GMR_AHEAD];
  uint64_t values[GMR_LANE_PAIRS];
  uint64_t order[GMR_ORDER_WORDS][GMR_LANE_PAIRS];
  gmr_edge edges[GMR_TILE];
  uint32_t vertices[GMR_TILE];
  size_t kept;
  gmr_tally tally;
  const gmr_sink *sink;
  void (*drain)(gmr_lane *lane, size_t pairs);
};

// It never leaves the loop that declares it, so its fields live in registers.
typedef struct gmr_emitter {
  gmr_requests requests;
  gmr_lane *lane;
  size_t pairs;
  size_t kept;
  bool ordered;
} gmr_emitter;

GMR_OP gmr_emitter gmr_open_emitter(gmr_lane *lane, uint32_t combiner) {
  gmr_emitter emitter = {.lane = lane, .ordered = combiner == GMR_NO_COMBINER};
  return emitter;
}

GMR_OP void gmr_close_emitter(const gmr_emitter *out) {
  gmr_lane *lane = out->lane;
  for (int i = 0; i < GMR_COUNTERS; i++) lane->tally.counters[i] += out->requests.counters[i];
  if (out->requests.rejected > lane->tally.rejected) lane->tally.rejected = out->requests.rejected;
  lane->kept = out->kept;
  if (out->pairs) lane->drain(lane, out->pairs);
}

// The pair is always written and counted only if `wanted`, so there is no branch to mispredict.
GMR_OP void gmr_send(gmr_emitter *out, bool wanted, uint64_t key, const void *value, size_t size) {
  gmr_lane *lane = out->lane;
  lane->keys[out->pairs] = key;
  memcpy((char *)lane->values + out->pairs * size, value, size);
  for (int word = 0; out->ordered && word < GMR_ORDER_WORDS; word++)
    lane->order[word][out->pairs] = out->requests.order[word];
  out->requests.order[2] += wanted;
  out->pairs += wanted;
  if (__builtin_expect(out->pairs == (size > 8 ? sizeof lane->values / size : GMR_LANE_PAIRS), 0)) {
    lane->drain(lane, out->pairs);
    out->pairs = 0;
  }
}

GMR_OP gmr_outcome gmr_send_claim(gmr_emitter *out, uint32_t key, uint32_t expected,
                                  uint32_t value) {
  const gmr_sink *sink = out->lane->sink;
  bool now = sink->claims != GMR_CLAIMS_QUEUE && key < sink->key_count;
  if (now && !__atomic_compare_exchange_n((uint32_t *)sink->into + key, &expected, value, false,
                                          __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    return GMR_LOST;
  }
  if (!now || sink->loads) gmr_send(out, true, key, &value, sizeof value);
  return now && sink->claims == GMR_CLAIMS_FINAL ? GMR_WON : GMR_UNDECIDED;
}

GMR_OP void gmr_hold_edge(gmr_emitter *out, bool wanted, gmr_edge edge) {
  out->lane->edges[out->kept] = edge;
  out->requests.keeps = wanted;
}

GMR_OP void gmr_prefetch_ends(const gmr_input *input, uint64_t index) {
  if (!input->prefetch || index + GMR_AHEAD >= input->count) return;
  __builtin_prefetch(input->prefetch +
                     (size_t)input->sources[index + GMR_AHEAD] * input->prefetch_size);
  __builtin_prefetch(input->prefetch +
                     (size_t)input->targets[index + GMR_AHEAD] * input->prefetch_size);
}

// Each loop copies its state and input, so that the compiler knows that no store changes them.
#define GMR_LOOP(kernel, State, Channel, ...)                                               \
  static void gmr_loop_##kernel(const void *given, const gmr_input *tile, gmr_lane *lane) { \
    const State state = *(const State *)given;                                              \
    const gmr_input input = *tile;                                                          \
    Channel out = {.emitter = gmr_open_emitter(lane, Channel##_combiner)};                  \
    for (uint64_t index = input.first; index < input.first + input.count; index++) {        \
      __VA_ARGS__                                                                           \
    }                                                                                       \
    gmr_close_emitter(&out.emitter);                                                        \
  }                                                                                         \
  GMR_DECLARE_KERNEL(kernel)

#define GMR_VERTEX_LOOP(kernel, State, Channel, call)                                      \
  GMR_LOOP(kernel, State, Channel, {                                                       \
    uint32_t vertex = input.members ? input.members[index] : (uint32_t)index;              \
    gmr_start_item(&out.emitter.requests, vertex, 1);                                      \
    call(&state, vertex, &out);                                                            \
    if (!__builtin_constant_p(out.emitter.requests.keeps) || out.emitter.requests.keeps) { \
      lane->vertices[out.emitter.kept] = vertex;                                           \
      out.emitter.kept += out.emitter.requests.keeps;                                      \
    }                                                                                      \
  })

#define GMR_EDGE_LOOP(kernel, State, Channel, call)                                           \
  GMR_LOOP(kernel, State, Channel, {                                                          \
    gmr_prefetch_ends(&input, index);                                                         \
    gmr_edge edge = gmr_make_edge(&input, input.sources[index], input.targets[index], index); \
    gmr_start_item(&out.emitter.requests, edge.origin, edge.weight);                          \
    call(&state, edge, &out);                                                                 \
    out.emitter.kept += out.emitter.requests.keeps;                                           \
  })

#define GMR_ITEM_LOOP(kernel, State, Channel, call) \
  GMR_LOOP(kernel, State, Channel, call(&state, &input, index, &out);)

// Sums the messages of one bin of the plan into its totals.
#define GMR_GATHER_LOOP(kernel, State, Channel, message)                                     \
  GMR_LOOP(kernel, State, gmr_plain, {                                                       \
    Channel##_value value = message(&state, input.sources[index],                            \
                                    gmr_weight_at(input.weights, input.weight_size, index)); \
    uint64_t total = gmr_word_at(input.values, sizeof value, input.slots[index]);            \
    total = gmr_combine_bits(Channel##_combiner, sizeof value, total,                        \
                             gmr_bits_of(&value, sizeof value));                             \
    gmr_set_word(input.values, sizeof value, input.slots[index], total);                     \
  })

// The library's own operators are linked with their CUDA kernels.
#ifdef GMR_LINKED_KERNELS
#define GMR_DECLARE_KERNEL(kernel) void gmr_kernel_##kernel(void);
#define GMR_KERNEL(kernel) \
  { "gmr_kernel_" #kernel, gmr_loop_##kernel, gmr_kernel_##kernel }
#else
#define GMR_DECLARE_KERNEL(kernel)
#define GMR_KERNEL(kernel) \
  { "gmr_kernel_" #kernel, gmr_loop_##kernel, NULL }
#endif

#define GMR_ON_HOST(...) __VA_ARGS__
#define GMR_REQUIRE(condition, message) _Static_assert(condition, message)
#define GMR_MAP GMR_OP

#endif
