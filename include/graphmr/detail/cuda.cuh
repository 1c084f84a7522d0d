// Not for direct use: see <graphmr/job.h>. The GPU's loops. Blocks take equal tiles of items, so
// work is split by edges however they are spread over the vertices. A launch has under 2^31 items.
#ifndef GRAPHMR_DETAIL_CUDA_CUH
#define GRAPHMR_DETAIL_CUDA_CUH

#include "graphmr/detail/emitter.cuh"
#include "graphmr/detail/gather.cuh"
#include "graphmr/detail/tile.cuh"

GMR_MAP uint32_t gmr_item_count(const gmr_input &input) {
  return (uint32_t)(input.late.added ? input.late.known + *input.late.added : input.count);
}

// The whole block calls body(first, end) for each of its tiles of [0, count).
template <typename Body>
GMR_MAP void gmr_for_tiles(gmr_emitter *out, uint32_t count, bool has_edges, Body body) {
  const uint32_t tile = out->layout.tile;
  gmr_open_outbox(out->layout);
#pragma unroll 1
  for (uint32_t first = blockIdx.x * tile; first < count; first += gridDim.x * tile) {
    body(first, min(first + tile, count));
    gmr_end_tile(*out, has_edges);
  }
}

// Calls body(i) for each i of [0, count).
template <typename Body>
GMR_MAP void gmr_for_items(gmr_emitter *out, uint32_t count, bool has_edges, Body body) {
  gmr_for_tiles(out, count, has_edges, [&](uint32_t first, uint32_t end) {
#pragma unroll 1
    for (uint32_t i = first + threadIdx.x; i < end; i += GMR_BLOCK) body(i);
  });
}

template <typename Map>
GMR_MAP void gmr_for_vertices(const gmr_input &input, gmr_emitter *out, Map map) {
  const uint32_t *members = input.vertices.members;
  const uint32_t first = (uint32_t)input.first;
  gmr_for_items(out, gmr_item_count(input), false, [&](uint32_t i) {
    uint32_t vertex = first + i;
    if (members) vertex = members[vertex];
    gmr_start_item(&out->requests, vertex, 1);
    map(vertex);
    gmr_end_vertex(out, vertex);
  });
}

// ---- Edges. The back end moves a list's arrays on, so that its first item is 0. ----

// An edge, before its weight and origin are read.
struct gmr_ends {
  uint32_t source;
  uint32_t target;
  uint64_t index;
  bool turns_origin;
};

template <bool CROSSES, typename Map>
GMR_MAP void gmr_map_edge(const gmr_input &input, gmr_emitter *out, gmr_ends ends,
                          gmr_weights weights, const uint64_t *origins, Map map) {
  gmr_edge edge = {ends.source, ends.target};
  if (CROSSES ? !gmr_crosses(input.lookups.trees, &edge)
              : input.selection.skips_loops && edge.source == edge.target) {
    return;
  }
  edge.weight = 1;
  edge.origin = gmr_pair(ends.source, ends.target);
  if (weights.size == sizeof(float)) edge.weight = ((const float *)weights.values)[ends.index];
  if (weights.size == sizeof(double)) edge.weight = ((const double *)weights.values)[ends.index];
  if (origins) {
    edge.origin = ends.turns_origin ? gmr_turned_pair(origins[ends.index]) : origins[ends.index];
  }
  gmr_start_item(&out->requests, edge.origin, edge.weight);
  out->held = edge;  // so that nothing is carried from the last
  map(edge);
  gmr_end_edge(out);
}

template <bool CROSSES, typename Map>
GMR_MAP void gmr_for_listed_edges(const gmr_input &input, gmr_emitter *out, Map map) {
  const gmr_listed_edges &edges = input.listed;
  gmr_for_items(out, gmr_item_count(input), true, [&](uint32_t i) {
    gmr_map_edge<CROSSES>(input, out, {edges.sources[i], edges.targets[i], i}, edges.weights,
                          edges.origins, map);
  });
}

GMR_MAP bool gmr_is_selected(const gmr_selection &selection, gmr_ends ends) {
  const uint32_t *except = selection.except;
  return (!selection.only || gmr_has_bit(selection.only, ends.source)) &&
         !(except && gmr_has_bit(except, ends.source) && gmr_has_bit(except, ends.target));
}

// Edges of any kind.
template <bool CROSSES, typename Map>
GMR_MAP void gmr_for_any_edges(const gmr_input &input, gmr_emitter *out, Map map) {
  __shared__ uint4 table[GMR_BLOCK_TILE / 4];
  const bool listed = input.kind == GMR_LISTED_EDGES;
  const bool reversed = !listed && (input.rows.reversed || input.kind == GMR_PULLED_EDGES);
  const uint32_t *others = listed ? input.listed.targets : input.rows.targets;
  const gmr_weights weights = listed ? input.listed.weights : input.rows.weights;
  const uint64_t *origins = listed ? input.listed.origins : nullptr;
  uint64_t count = gmr_item_count(input);
  if (input.kind == GMR_FRONTIER) {
    count = min(count, max(input.frontier.starts[input.frontier.count], input.first) - input.first);
  }
  gmr_for_tiles(out, (uint32_t)count, true, [&](uint32_t first, uint32_t end) {
    uint32_t size = gmr_prepare_tile<CROSSES>(input, first, end, table);
#pragma unroll 1
    for (uint32_t i = threadIdx.x; i < size; i += GMR_BLOCK) {
      gmr_edge_range edges = gmr_edges_of_item<CROSSES>(input, first, i, &table->x);
#pragma unroll 1
      for (uint64_t index = edges.first; index < edges.end; index++) {
        uint32_t other = others[index];
        gmr_ends ends = {reversed ? other : edges.row, reversed ? edges.row : other, index,
                         input.selection.turns_origins};
        if (!gmr_is_selected(input.selection, ends)) continue;
        gmr_map_edge<CROSSES>(input, out, ends, weights, origins, map);
      }
    }
  });
}

// ---- Kernels ----

// Whether a channel ever uses the lean kernel, or the general one on items that are not edges.
#define GMR_MAY_BE_LEAN(Channel) (Channel##_combiner & ((int)GMR_BUILT_IN | GMR_NO_VALUES))
#define GMR_HAS_LOW_WORDS(Channel) \
  (sizeof(Channel##_value) > 8 && Channel##_combiner & (int)GMR_BUILT_IN)
#define GMR_HAS_PAIRS(Channel) ((int)Channel##_combiner != GMR_NO_VALUES)

// Unless it is told that two resident blocks will do, ptxas spills registers to fit more. The pass
// for low words has a loop of its own, so that neither pass pays for the other.
#define GMR_CUDA_KERNEL(name, State, Channel, is_lean, is_used, ...)                   \
  extern "C" __global__ void __launch_bounds__(GMR_BLOCK, 2)                           \
      name(const State state_, const gmr_input input_, const gmr_sink sink_,           \
           const gmr_layout layout_) {                                                 \
    Channel out_ = {};                                                                 \
    out_.emitter.sink = &sink_;                                                        \
    out_.emitter.lean = is_lean;                                                       \
    out_.emitter.combiner =                                                            \
        Channel##_combiner == (int)GMR_BUILT_IN ? sink_.combiner : Channel##_combiner; \
    if constexpr (GMR_HAS_LOW_WORDS(Channel)) {                                        \
      if (layout_.low_words) {                                                         \
        out_.emitter.layout = {layout_.tile, GMR_NO_OUTBOX, true};                     \
        __VA_ARGS__;                                                                   \
        return;                                                                        \
      }                                                                                \
    }                                                                                  \
    if constexpr ((is_used) != 0) {                                                    \
      out_.emitter.layout = {layout_.tile, layout_.outbox, false};                     \
      __VA_ARGS__;                                                                     \
      gmr_close_emitter(out_.emitter);                                                 \
    }                                                                                  \
  }

#define GMR_LOOP(kernel, State, Channel, ...)                                                     \
  GMR_CUDA_KERNEL(gmr_lean_##kernel, State, Channel, true, GMR_MAY_BE_LEAN(Channel), __VA_ARGS__) \
  GMR_CUDA_KERNEL(gmr_general_##kernel, State, Channel, false, GMR_HAS_PAIRS(Channel), __VA_ARGS__)

#define GMR_VERTEX_LOOP(kernel, State, Channel, call)                                              \
  GMR_LOOP(kernel, State, Channel, gmr_for_vertices(input_, &out_.emitter, [&](uint32_t vertex_) { \
             call(&state_, vertex_, &out_);                                                        \
           }))

#define GMR_EDGE_LOOP(kernel, State, Channel, call, crosses)                                 \
  GMR_CUDA_KERNEL(gmr_lean_##kernel, State, Channel, true, GMR_MAY_BE_LEAN(Channel),         \
                  gmr_for_listed_edges<crosses>(input_, &out_.emitter, [&](gmr_edge edge_) { \
                    call(&state_, edge_, &out_);                                             \
                  }))                                                                        \
  GMR_CUDA_KERNEL(gmr_general_##kernel, State, Channel, false, true,                         \
                  gmr_for_any_edges<crosses>(input_, &out_.emitter, [&](gmr_edge edge_) {    \
                    call(&state_, edge_, &out_);                                             \
                  }))

// Lines and groups seldom go into an array, so they spare the compiler a lean kernel.
#define GMR_ITEM_LOOP(kernel, State, Channel, call)                                              \
  GMR_CUDA_KERNEL(gmr_lean_##kernel, State, gmr_plain, true, false, )                            \
  GMR_CUDA_KERNEL(gmr_general_##kernel, State, Channel, false, true,                             \
                  gmr_for_items(&out_.emitter, (uint32_t)input_.count, false, [&](uint32_t i_) { \
                    call(&state_, &input_, input_.first + i_, &out_);                            \
                  }))

#define GMR_GATHER_LOOP(kernel, State, Channel, message)                     \
  GMR_LOOP(kernel, State, gmr_plain,                                         \
           gmr_gather<Channel##_value, Channel##_combiner>(                  \
               input_, [&](uint32_t source_, double weight_) {               \
                 return (Channel##_value)message(&state_, source_, weight_); \
               }))

#define GMR_FINISH_LOOP(kernel, State, Channel, reduce)                                   \
  GMR_LOOP(kernel, State, gmr_plain,                                                      \
           gmr_for_items(&out_.emitter, (uint32_t)input_.count, false, [&](uint32_t i_) { \
             Channel##_value *total_ = (Channel##_value *)input_.totals.values + i_;      \
             reduce(&state_, (uint32_t)input_.first + i_, *total_, &out_);                \
             gmr_set_word(total_, sizeof *total_, 0,                                      \
                          gmr_identity_bits(Channel##_combiner, sizeof *total_));         \
           }))

#define GMR_ON_HOST(...)
#define GMR_REQUIRE(condition, message) static_assert(condition, message)

#endif
