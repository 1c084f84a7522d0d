// Not for direct use: see <graphmr/job.h>. The CPU's loops. The back end hands each a tile of
// items, and turns edges of every kind into listed ones first.
#ifndef GRAPHMR_DETAIL_CPU_H
#define GRAPHMR_DETAIL_CPU_H

#include "graphmr/detail/checks.h"
#include "graphmr/detail/lane.h"

// Fetches what the map will look up for a later edge and, in trees, the parent of that.
GMR_OP void gmr_fetch_ahead(const gmr_input *tile, const uint32_t *ends, uint64_t index,
                            bool crosses) {
  const gmr_lookups *lookups = &tile->lookups;
  if (index + GMR_AHEAD < tile->count) {
    __builtin_prefetch(lookups->array + (size_t)ends[index + GMR_AHEAD] * lookups->size);
  }
  if (crosses && index + GMR_AHEAD / 2 < tile->count) {
    __builtin_prefetch(lookups->trees + gmr_peek(&lookups->trees[ends[index + GMR_AHEAD / 2]]));
  }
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
#define GMR_BODY(kernel, State, Channel, ...)                                                     \
  GMR_OP bool gmr_body_##kernel(const void *given_, const gmr_input *tile_, gmr_lane *lane_) {    \
    const State state_ = *(const State *)given_;                                                  \
    GMR_PROBE(gmr_probe_state(&state_, sizeof state_))                                            \
    const gmr_input input_ = *tile_;                                                              \
    Channel out_ = {.emitter = gmr_open_emitter(lane_, Channel##_combiner)};                      \
    __VA_ARGS__                                                                                   \
    gmr_close_emitter(&out_.emitter);                                                             \
    return !__builtin_constant_p(out_.emitter.requests.reports) || out_.emitter.requests.reports; \
  }                                                                                               \
  static bool gmr_loop_##kernel(const void *state_, const gmr_input *tile_, gmr_lane *lane_) {    \
    return gmr_body_##kernel(state_, tile_, lane_);                                               \
  }                                                                                               \
  GMR_VECTOR_CODE static bool gmr_vector_##kernel(const void *state_, const gmr_input *tile_,     \
                                                  gmr_lane *lane_) {                              \
    return gmr_body_##kernel(state_, tile_, lane_);                                               \
  }                                                                                               \
  GMR_DECLARE_KERNELS(kernel)

#define GMR_LOOP(kernel, State, Channel, ...)                                                   \
  GMR_BODY(kernel, State, Channel,                                                              \
           for (uint64_t index_ = input_.first; index_ < input_.first + input_.count; index_++) \
               __VA_ARGS__)

#define GMR_VERTEX_LOOP(kernel, State, Channel, call)                                        \
  GMR_LOOP(kernel, State, Channel, {                                                         \
    const uint32_t *members_ = input_.vertices.members;                                      \
    uint32_t vertex_ = members_ ? members_[index_] : (uint32_t)index_;                       \
    gmr_start_item(&out_.emitter.requests, vertex_, 1);                                      \
    call(&state_, vertex_, &out_);                                                           \
    if (!__builtin_constant_p(out_.emitter.requests.keeps) || out_.emitter.requests.keeps) { \
      lane_->vertices[out_.emitter.kept] = vertex_;                                          \
      out_.emitter.kept += out_.emitter.requests.keeps;                                      \
    }                                                                                        \
  })

#define GMR_EDGE_LOOP(kernel, State, Channel, call, crosses)               \
  GMR_LOOP(kernel, State, Channel, {                                       \
    if (input_.lookups.array) {                                            \
      gmr_fetch_ahead(&input_, input_.listed.sources, index_, crosses);    \
      gmr_fetch_ahead(&input_, input_.listed.targets, index_, crosses);    \
    }                                                                      \
    gmr_edge edge_ = gmr_listed_edge(&input_.listed, index_);              \
    if ((crosses) && !gmr_crosses(input_.lookups.trees, &edge_)) continue; \
    gmr_start_item(&out_.emitter.requests, edge_.origin, edge_.weight);    \
    call(&state_, edge_, &out_);                                           \
    out_.emitter.kept += out_.emitter.requests.keeps;                      \
  })

#define GMR_ITEM_LOOP(kernel, State, Channel, call) \
  GMR_LOOP(kernel, State, Channel, { call(&state_, &input_, index_, &out_); })

#define GMR_FOR_PLANNED(index)                                                                     \
  _Pragma("GCC unroll 4") for (uint64_t index = input_.first; index < input_.first + input_.count; \
                               index++)

#define GMR_MESSAGE_AT(message, index) \
  message(&state_, arcs_->sources[index], gmr_weight_of(arcs_->weights, index))

#define GMR_ADD_TO_SLOT(Channel, index, message)                                                  \
  gmr_combine_at(Channel##_combiner, sizeof(Channel##_value), arcs_->totals, arcs_->slots[index], \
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
    const gmr_binned_arcs *arcs_ = &input_.binned;                                      \
    typedef __typeof__(GMR_MESSAGE_AT(message, 0)) Message_;                            \
    if (arcs_->messages) {                                                              \
      GMR_FOR_PLANNED(at_) {                                                            \
        GMR_ADD_TO_SLOT(Channel, at_, ((const Message_ *)arcs_->messages)[at_]);        \
      }                                                                                 \
    } else if (arcs_->slots) {                                                          \
      GMR_FOR_PLANNED(at_) {                                                            \
        GMR_ADD_TO_SLOT(Channel, at_, GMR_MESSAGE_AT(message, at_));                    \
      }                                                                                 \
    } else {                                                                            \
      GMR_FOR_PLANNED(at_) {                                                            \
        ((Message_ *)arcs_->totals)[at_ - input_.first] = GMR_MESSAGE_AT(message, at_); \
      }                                                                                 \
    }                                                                                   \
  })

// Reduces each total, and leaves the identity in its place. Vertices are independent, so the
// compiler may do several at once.
#define GMR_FINISH_LOOP(kernel, State, Channel, reduce)                                    \
  GMR_BODY(kernel, State, gmr_plain, {                                                     \
    Channel##_value *total_ = (Channel##_value *)input_.totals.values;                     \
    uint32_t end_ = (uint32_t)(input_.first + input_.count);                               \
    GMR_INDEPENDENT                                                                        \
    for (uint32_t vertex_ = (uint32_t)input_.first; vertex_ < end_; vertex_++, total_++) { \
      reduce(&state_, vertex_, *total_, &out_);                                            \
      gmr_set_word(total_, sizeof *total_, 0,                                              \
                   gmr_identity_bits(Channel##_combiner, sizeof *total_));                 \
    }                                                                                      \
  })

// The library's own operators are linked with their CUDA kernels.
// clang-format off
#ifdef GMR_LINKED_KERNELS
#define GMR_DECLARE_KERNELS(kernel) void gmr_lean_##kernel(void), gmr_general_##kernel(void);
#define GMR_CUDA_KERNELS(kernel) {gmr_lean_##kernel, gmr_general_##kernel}
#else
#define GMR_DECLARE_KERNELS(kernel)
#define GMR_CUDA_KERNELS(kernel) {NULL, NULL}
#endif
#define GMR_KERNEL(kernel) \
  {#kernel, {gmr_loop_##kernel, gmr_vector_##kernel}, GMR_CUDA_KERNELS(kernel)}
// clang-format on

#define GMR_ON_HOST(...) __VA_ARGS__
#define GMR_REQUIRE(condition, message) _Static_assert(condition, message)
#define GMR_MAP GMR_OP

#endif
