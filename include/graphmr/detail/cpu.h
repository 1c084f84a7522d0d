// Not for direct use: see <graphmr/job.h>. The CPU's loops. The back end hands each a tile of items
// and a lane, in which the map's output gathers until the back end drains it.
#ifndef GRAPHMR_DETAIL_CPU_H
#define GRAPHMR_DETAIL_CPU_H

#include "graphmr/detail/items.h"

enum { GMR_TILE = 1024, GMR_LANE_PAIRS = 2 * GMR_TILE, GMR_AHEAD = 32 };

struct gmr_lane {
  uint64_t keys[GMR_LANE_PAIRS + GMR_AHEAD];
  uint64_t values[GMR_LANE_PAIRS];
  uint64_t order[GMR_ORDER_WORDS][GMR_LANE_PAIRS];
  uint32_t vertices[GMR_TILE];  // that are kept, or the sources of the edges that are
  uint32_t targets[GMR_TILE];
  double weights[GMR_TILE];
  uint64_t origins[GMR_TILE];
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
  // A word at a time, since a wider load would wait for the narrow stores that made the value.
  for (size_t at = 0; at < size; at += 8) {
    size_t some = size - at < 8 ? size - at : 8;
    uint64_t word = gmr_bits_of((const char *)value + at, some);
    if (size > 8) __asm__("" : "+r"(word));
    memcpy((char *)lane->values + out->pairs * size + at, &word, some);
  }
  for (int word = 0; out->ordered && word < GMR_ORDER_WORDS; word++) {
    lane->order[word][out->pairs] = out->requests.order[word];
  }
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
  out->lane->vertices[out->kept] = edge.source;
  out->lane->targets[out->kept] = edge.target;
  out->lane->weights[out->kept] = edge.weight;
  out->lane->origins[out->kept] = edge.origin;
  out->requests.keeps = wanted;
}

GMR_OP void gmr_prefetch_end(const gmr_input *input, const uint32_t *ends, uint64_t index) {
  if (index + GMR_AHEAD < input->count) {
    __builtin_prefetch(input->prefetch + (size_t)ends[index + GMR_AHEAD] * input->prefetch_size);
  }
  if (input->prefetch_twice && index + GMR_AHEAD / 2 < input->count) {
    const uint32_t *parents = (const uint32_t *)input->prefetch;
    __builtin_prefetch(parents + gmr_load(&parents[ends[index + GMR_AHEAD / 2]]));
  }
}

GMR_OP void gmr_prefetch_ends(const gmr_input *input, uint64_t index) {
  if (!input->prefetch) return;
  gmr_prefetch_end(input, input->sources, index);
  gmr_prefetch_end(input, input->targets, index);
}

#ifdef __x86_64__
#define GMR_VECTOR_CODE __attribute__((target("avx2,bmi,bmi2")))
#else
#define GMR_VECTOR_CODE
#endif

#ifdef __clang__
#define GMR_INDEPENDENT
#else
#define GMR_INDEPENDENT _Pragma("GCC ivdep")
#endif

// Each body is compiled twice, and the back end chooses at run time. It copies its state and input,
// so that the compiler knows that no store changes them. Local names end in an underscore, so that
// they hide none of the user's.
#define GMR_BODY(kernel, State, Channel, ...)                                                  \
  GMR_OP void gmr_body_##kernel(const void *given_, const gmr_input *tile_, gmr_lane *lane_) { \
    const State state_ = *(const State *)given_;                                               \
    const gmr_input input_ = *tile_;                                                           \
    Channel out_ = {.emitter = gmr_open_emitter(lane_, Channel##_combiner)};                   \
    __VA_ARGS__                                                                                \
    gmr_close_emitter(&out_.emitter);                                                          \
  }                                                                                            \
  static void gmr_loop_##kernel(const void *state_, const gmr_input *tile_, gmr_lane *lane_) { \
    gmr_body_##kernel(state_, tile_, lane_);                                                   \
  }                                                                                            \
  GMR_VECTOR_CODE static void gmr_vector_##kernel(const void *state_, const gmr_input *tile_,  \
                                                  gmr_lane *lane_) {                           \
    gmr_body_##kernel(state_, tile_, lane_);                                                   \
  }                                                                                            \
  GMR_DECLARE_KERNEL(kernel)

#define GMR_LOOP(kernel, State, Channel, ...)                                                   \
  GMR_BODY(kernel, State, Channel,                                                              \
           for (uint64_t index_ = input_.first; index_ < input_.first + input_.count; index_++) \
               __VA_ARGS__)

#define GMR_VERTEX_LOOP(kernel, State, Channel, call)                                        \
  GMR_LOOP(kernel, State, Channel, {                                                         \
    uint32_t vertex_ = input_.members ? input_.members[index_] : (uint32_t)index_;           \
    gmr_start_item(&out_.emitter.requests, vertex_, 1);                                      \
    call(&state_, vertex_, &out_);                                                           \
    if (!__builtin_constant_p(out_.emitter.requests.keeps) || out_.emitter.requests.keeps) { \
      lane_->vertices[out_.emitter.kept] = vertex_;                                          \
      out_.emitter.kept += out_.emitter.requests.keeps;                                      \
    }                                                                                        \
  })

#define GMR_EDGE_LOOP(kernel, State, Channel, call)                                     \
  GMR_LOOP(kernel, State, Channel, {                                                    \
    gmr_prefetch_ends(&input_, index_);                                                 \
    gmr_edge edge_ =                                                                    \
        gmr_make_edge(&input_, input_.sources[index_], input_.targets[index_], index_); \
    gmr_start_item(&out_.emitter.requests, edge_.origin, edge_.weight);                 \
    call(&state_, edge_, &out_);                                                        \
    out_.emitter.kept += out_.emitter.requests.keeps;                                   \
  })

#define GMR_ITEM_LOOP(kernel, State, Channel, call) \
  GMR_LOOP(kernel, State, Channel, { call(&state_, &input_, index_, &out_); })

#define GMR_FOR_PLANNED(index)                                                                     \
  _Pragma("GCC unroll 4") for (uint64_t index = input_.first; index < input_.first + input_.count; \
                               index++)

#define GMR_MESSAGE_AT(message, index) \
  message(&state_, input_.sources[index], gmr_weight_at(input_.weights, input_.weight_size, index))

#define GMR_ADD_TO_SLOT(Channel, index, message)                                                  \
  gmr_combine_at(Channel##_combiner, sizeof(Channel##_value), input_.values, input_.slots[index], \
                 &(Channel##_value){(Channel##_value)(message)})

GMR_OP void gmr_combine_at(uint32_t combiner, uint32_t size, void *array, uint64_t index,
                           const void *value) {
  uint64_t held = gmr_word_at(array, size, index);
  gmr_set_word(array, size, index,
               gmr_combine_bits(combiner, size, held, gmr_bits_of(value, size)));
}

// Sums some of a plan's messages into their slots: those that were stored, or else new ones. Where
// there are no slots, it lists the messages.
#define GMR_GATHER_LOOP(kernel, State, Channel, message)                                \
  GMR_BODY(kernel, State, gmr_plain, {                                                  \
    typedef __typeof__(GMR_MESSAGE_AT(message, 0)) Message_;                            \
    if (input_.messages) {                                                              \
      GMR_FOR_PLANNED(at_) {                                                            \
        GMR_ADD_TO_SLOT(Channel, at_, ((const Message_ *)input_.messages)[at_]);        \
      }                                                                                 \
    } else if (input_.slots) {                                                          \
      GMR_FOR_PLANNED(at_) {                                                            \
        GMR_ADD_TO_SLOT(Channel, at_, GMR_MESSAGE_AT(message, at_));                    \
      }                                                                                 \
    } else {                                                                            \
      GMR_FOR_PLANNED(at_) {                                                            \
        ((Message_ *)input_.values)[at_ - input_.first] = GMR_MESSAGE_AT(message, at_); \
      }                                                                                 \
    }                                                                                   \
  })

// Reduces each total, and leaves the identity in its place. Vertices are independent, so the
// compiler may do several at once.
#define GMR_FINISH_LOOP(kernel, State, Channel, reduce)                                    \
  GMR_BODY(kernel, State, gmr_plain, {                                                     \
    Channel##_value *total_ = (Channel##_value *)input_.values;                            \
    uint32_t end_ = (uint32_t)(input_.first + input_.count);                               \
    GMR_INDEPENDENT                                                                        \
    for (uint32_t vertex_ = (uint32_t)input_.first; vertex_ < end_; vertex_++, total_++) { \
      reduce(&state_, vertex_, *total_, &out_);                                            \
      gmr_set_word(total_, sizeof *total_, 0,                                              \
                   gmr_identity_bits(Channel##_combiner, sizeof *total_));                 \
    }                                                                                      \
  })

// The library's own operators are linked with their CUDA kernels.
#ifdef GMR_LINKED_KERNELS
#define GMR_DECLARE_KERNEL(kernel) void gmr_kernel_##kernel(void);
#define GMR_KERNEL(kernel) \
  { "gmr_kernel_" #kernel, {gmr_loop_##kernel, gmr_vector_##kernel}, gmr_kernel_##kernel }
#else
#define GMR_DECLARE_KERNEL(kernel)
#define GMR_KERNEL(kernel) \
  { "gmr_kernel_" #kernel, {gmr_loop_##kernel, gmr_vector_##kernel}, NULL }
#endif

#define GMR_ON_HOST(...) __VA_ARGS__
#define GMR_REQUIRE(condition, message) _Static_assert(condition, message)
#define GMR_MAP GMR_OP

#endif
