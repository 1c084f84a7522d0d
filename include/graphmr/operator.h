// Operators: the maps and reduces that run on the device. Include <graphmr/job.h>, not this.
//
// An operator is a GMR_MAP function in the C that is also C++. It is given the job's state, one
// item, and `out`. The type of `out` is a channel, which says what its values are and how those of
// one key combine. A macro below then compiles it into each back end's loop.
//
// Items are mapped in any order, and many at once. Only a map over vertices writes state, and only
// its own vertex's. It runs once for each vertex in a round, so it may add to that. Any other item
// may be mapped twice, or on another rank, so all else is emitted.
#ifndef GRAPHMR_OPERATOR_H
#define GRAPHMR_OPERATOR_H

#include "graphmr/detail/checks.h"

#ifdef __CUDACC__
#include "graphmr/detail/cuda.cuh"
#else
#include "graphmr/detail/cpu.h"
#endif

#include "graphmr/lines.h"

// From here on, the checked build tells of each word that is asked for, and of each copy.
#if defined(GMR_CHECKED) && !defined(__cplusplus)
#define memcpy(...) gmr_hook__wrap_memcpy(__VA_ARGS__)
#define gmr_line_word(...) ((uint32_t)gmr_probe_word(gmr_line_word(__VA_ARGS__)))
#define gmr_text_key(...) gmr_probe_word(gmr_text_key(__VA_ARGS__))
#endif

// ---- What a map can do --------------------------------------------------------------------------

// Sends a value to a key, which is any unsigned number of up to 64 bits.
#define gmr_emit(out, key, ...) gmr_emit_if(out, true, key, __VA_ARGS__)

// The same if `wanted`. Value and key are always evaluated, before it, which spares the CPU a
// branch.
#define gmr_emit_if(out, wanted, key, ...)                                               \
  __extension__({                                                                        \
    GMR_PROBE(gmr_probe_excuse(true))                                                    \
    GMR_LET(gmr_value_, __VA_ARGS__);                                                    \
    GMR_LET(gmr_key_, key);                                                              \
    GMR_PROBE(gmr_probe_excuse(false))                                                   \
    const bool gmr_wanted_ = (wanted);                                                   \
    GMR_PROBE(gmr_probe_use(gmr_wanted_))                                                \
    (out)->value = gmr_value_;                                                           \
    GMR_CHECK_EMIT(out, gmr_wanted_, gmr_key_, gmr_value_)                               \
    gmr_send(&(out)->emitter, gmr_wanted_, gmr_key_, &(out)->value, sizeof(out)->value); \
  })

// Adds to one of the round's GMR_COUNTERS counters, which are numbered from 0.
#define gmr_count(out, counter, amount)                                  \
  __extension__({                                                        \
    GMR_LET(gmr_amount_, amount);                                        \
    GMR_CHECK_COUNT(gmr_amount_)                                         \
    gmr_add_to_counter(&(out)->emitter, counter, (uint64_t)gmr_amount_); \
  })

GMR_MAP void gmr_add_to_counter(gmr_emitter *out, uint64_t counter, uint64_t amount) {
  out->requests.reports = true;
  if (counter < GMR_COUNTERS) {
    out->requests.counters[counter] += amount;
    return;
  }
#ifdef __CUDACC__
  out->sink->tally->stray = GMR_STRAY_COUNTER;
#else
  out->lane->tally.stray = GMR_STRAY_COUNTER;
#endif
}

// In a map over vertices: puts this vertex in the round's `keep` set if `wanted`.
#define gmr_keep_vertex(out, wanted) GMR_PROBED_KEEP((out)->emitter.requests.keeps = (bool)(wanted))

// In a map over edges: keeps this edge, whose ends the map may have renamed, on a work list that
// shrinks, if `wanted`. Where memory is short the list stays as it was, so the map must be ready to
// see dropped edges again, under their old names. A round's `from` and `except` may then be tested
// against either name, and one that is renamed into a loop is seen both ways once or twice.
#define gmr_keep_edge(out, wanted, edge) gmr_hold_edge(&(out)->emitter, wanted, edge)

// In a map over lines: fails the job, with a message that names the first line so rejected.
#define gmr_reject(out, line) gmr_note_rejected(&(out)->emitter.requests, (line).position)

GMR_OP void gmr_note_rejected(gmr_requests *requests, uint64_t position) {
  requests->reports = true;
  if (~position > requests->rejected) requests->rejected = ~position;
}

// ---- Channels -----------------------------------------------------------------------------------

#define GMR_CHANNEL(Channel, Value, combiner, ...)                                            \
  typedef Value Channel##_value;                                                              \
  typedef struct Channel {                                                                    \
    gmr_emitter emitter;                                                                      \
    Channel##_value value;                                                                    \
    GMR_ON_HOST(gmr_reduced reduced;)                                                         \
  } Channel;                                                                                  \
  enum { Channel##_combiner = (combiner) };                                                   \
  GMR_ON_HOST(__attribute__((unused)) static const gmr_folding Channel##_fold = __VA_ARGS__;) \
  GMR_ON_HOST(__attribute__((unused)) static const gmr_c_type gmr_type_of_##Channel =         \
                  GMR_C_TYPE(Value);)                                                         \
  GMR_REQUIRE(sizeof(Value) <= GMR_MAX_VALUE_SIZE, "a value has at most 64 bytes")

// For a map that emits nothing.
GMR_CHANNEL(gmr_plain, char, GMR_NO_VALUES, {0});

// These combine in hardware, so they can also go `into` an array.
GMR_CHANNEL(gmr_min_u32, uint32_t, GMR_LEAST, {0});
GMR_CHANNEL(gmr_max_u32, uint32_t, GMR_GREATEST, {0});
GMR_CHANNEL(gmr_sum_u32, uint32_t, GMR_SUM, {0});
GMR_CHANNEL(gmr_min_u64, uint64_t, GMR_LEAST, {0});
GMR_CHANNEL(gmr_max_u64, uint64_t, GMR_GREATEST, {0});
GMR_CHANNEL(gmr_sum_u64, uint64_t, GMR_SUM, {0});
GMR_CHANNEL(gmr_min_i64, int64_t, GMR_LEAST | GMR_SIGNED, {0});
GMR_CHANNEL(gmr_max_i64, int64_t, GMR_GREATEST | GMR_SIGNED, {0});
GMR_CHANNEL(gmr_sum_i64, int64_t, GMR_SUM | GMR_SIGNED, {0});
GMR_CHANNEL(gmr_min_f64, double, GMR_LEAST | GMR_REAL, {0});
GMR_CHANNEL(gmr_max_f64, double, GMR_GREATEST | GMR_REAL, {0});
GMR_CHANNEL(gmr_min_u128, gmr_u128, GMR_LEAST, {0});

// A sum of doubles that does not depend on their order: see gmr_sum. It goes `into` an array too,
// but always by sorting, so a sum in fixed point is several times faster.
GMR_CHANNEL(gmr_sum_f64, double, GMR_REAL_SUM, {0});

// Declares a channel with no combiner. A reduce sees all of a key's values, in the order of the
// items that emitted them: lines as in the input, vertices and keys rising, edges by (source,
// target, weight). One item's values keep the order in which it emitted them; of edges that are
// alike, all the first values come before all the second.
#define GMR_VALUES(Channel, Value) GMR_CHANNEL(Channel, Value, GMR_NO_COMBINER, {0})

// Declares a channel whose values combine by `Value combine(Value a, Value b)`, a GMR_OP function
// that must be exactly associative and commutative.
#define GMR_COMBINER(Channel, Value, combine)                                                  \
  GMR_MAP void Channel##_fold_block(const gmr_fold *fold_, uint32_t block_, gmr_plain *out_) { \
    Value *values_ = (Value *)fold_->values; /* NOLINT(bugprone-macro-parentheses) */          \
    uint64_t head_ = block_ * fold_->stride * GMR_FOLD_FAN;                                    \
    for (uint64_t at_ = head_; gmr_fold_next(fold_, &head_, &at_);) {                          \
      GMR_PROBE_COMBINER(Value, combine, values_[head_], values_[at_])                         \
      values_[head_] = combine(values_[head_], values_[at_]);                                  \
    }                                                                                          \
    (void)out_;                                                                                \
  }                                                                                            \
  GMR_VERTEX_LOOP(Channel##_fold, gmr_fold, gmr_plain, Channel##_fold_block)                   \
  GMR_ON_HOST(static void Channel##_on_host(const gmr_combination *all_, size_t count_) {      \
    for (const gmr_combination *one_ = all_; one_ < all_ + count_; one_++) {                   \
      Value total_;                                                                            \
      Value value_;                                                                            \
      memcpy(&total_, one_->total, sizeof(Value));                                             \
      memcpy(&value_, one_->value, sizeof(Value));                                             \
      GMR_PROBE_COMBINER(Value, combine, total_, value_)                                       \
      total_ = combine(total_, value_);                                                        \
      memcpy(one_->total, &total_, sizeof(Value));                                             \
    }                                                                                          \
  })                                                                                           \
  GMR_CHANNEL(Channel, Value, GMR_OWN_COMBINER, {GMR_KERNEL(Channel##_fold), Channel##_on_host})

// On a gmr_min_u32 channel that goes `into` an array: lowers the key from `expected` to `value`,
// and tells how that went. The combine shuffle can tell at once, which saves a job rounds.
// A lost claim stores in `expected` what the key holds.
GMR_MAP gmr_outcome gmr_try_claim(gmr_min_u32 *out, uint32_t key, uint32_t *expected,
                                  uint32_t value) {
  return gmr_send_claim(&out->emitter, key, expected, value);
}

GMR_MAP gmr_outcome gmr_claim(gmr_min_u32 *out, uint32_t key, uint32_t expected, uint32_t value) {
  return gmr_try_claim(out, key, &expected, value);
}

// ---- Operators ----------------------------------------------------------------------------------

// The state of a job that has none.
typedef struct gmr_stateless {
  char unused;
} gmr_stateless;

#define GMR_OPERATOR(op, State, Channel, items, ...)                                               \
  GMR_ON_HOST(typedef State op##_state;                                                            \
              __attribute__((unused)) static const gmr_operator op##_operator =                    \
                  {#op, items, Channel##_combiner, sizeof(Channel##_value), .map = GMR_KERNEL(op), \
                   .fold = &Channel##_fold, .state_size = GMR_HAS_STATE(State) * sizeof(State),    \
                   .value_type = &gmr_type_of_##Channel, __VA_ARGS__};                             \
              GMR_STATE_TEST(op))                                                                  \
  GMR_REQUIRE(sizeof(State) <= GMR_MAX_STATE_SIZE, "state has at most 2048 bytes; use an array")

// void map(const State *state, uint32_t vertex, Channel *out)
#define GMR_VERTEX_MAP(map, State, Channel) \
  GMR_VERTEX_LOOP(map, State, Channel, map) \
  GMR_OPERATOR(map, State, Channel, GMR_OVER_VERTICES)

// void map(const State *state, gmr_edge edge, Channel *out)
#define GMR_EDGE_MAP(map, State, Channel)        \
  GMR_EDGE_LOOP(map, State, Channel, map, false) \
  GMR_OPERATOR(map, State, Channel, GMR_OVER_EDGES)

// void map(const State *state, gmr_edge edge, Channel *out)
// A map for a search, from a frontier `into` an array on a min or max channel of up to 64 bits. A
// vertex is unreached while it holds the value that loses to all others. Every edge must emit one
// value to its target: the same throughout a round, and no better than what a reached vertex holds.
// So one edge to each unreached vertex will do, and the engine may look for it from either end.
#define GMR_REACHING_MAP(map, State, Channel)                                               \
  GMR_EDGE_LOOP(map, State, Channel, map, false)                                            \
  GMR_REQUIRE(                                                                              \
      sizeof(Channel##_value) <= 8 && ((int)GMR_LEAST | GMR_GREATEST) & Channel##_combiner, \
      "a reaching map needs a min or max channel of up to 64 bits");                        \
  GMR_OPERATOR(map, State, Channel, GMR_OVER_EDGES, .reaches = true)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types

// void map(const State *state, gmr_edge edge, Channel *out)
// A map over the graph that is left when trees are contracted. The state's field `trees` points at
// a parent for each vertex, or is NULL while all are roots. The map is given the edges between two
// trees, with their ends renamed to the roots. An edge is kept, under those names, if the map emits
// for it, has a claim undecided, or keeps it. Finding roots shortens the trees' paths in no fixed
// way, so only their roots are the same from run to run. On a work list it takes no `from` or
// `except`.
#define GMR_CROSSING_MAP(map, State, Channel, trees)                               \
  GMR_MAP void map##_keeping(const State *state_, gmr_edge edge_, Channel *out_) { \
    map(state_, edge_, out_);                                                      \
    if (out_->emitter.requests.sends | out_->emitter.requests.keeps) {             \
      gmr_keep_edge(out_, true, edge_);                                            \
    }                                                                              \
  }                                                                                \
  GMR_EDGE_LOOP(map, State, Channel, map##_keeping, true)                          \
  GMR_OPERATOR(map, State, Channel, GMR_OVER_EDGES, .crosses = true,               \
               .trees_offset = offsetof(State, trees))

// void map(const State *state, gmr_line line, Channel *out)
#define GMR_LINE_MAP(map, State, Channel)                                                \
  GMR_MAP void map##_line(const State *state_, const gmr_input *input_, uint64_t index_, \
                          Channel *out_) {                                               \
    gmr_line line_ = gmr_make_line(&input_->lines, input_->lines.extents[index_]);       \
    gmr_start_item(&out_->emitter.requests, line_.position, 1);                          \
    if (line_.count) map(state_, line_, out_);                                           \
  }                                                                                      \
  GMR_ITEM_LOOP(map, State, Channel, map##_line)                                         \
  GMR_OPERATOR(map, State, Channel, GMR_OVER_LINES)

// void reduce(const State *state, uint64_t key, const Value *values, uint64_t count, Channel *out)
// It runs once for each key of a table that `From` filled. After a combiner, `count` is 1.
#define GMR_REDUCE(reduce, State, From, Channel)                                                  \
  GMR_MAP void reduce##_group(const State *state_, const gmr_input *input_, uint64_t index_,      \
                              Channel *out_) {                                                    \
    const gmr_groups *groups_ = &input_->groups;                                                  \
    uint64_t start_ = gmr_group_start(groups_, index_);                                           \
    uint64_t count_ = gmr_group_start(groups_, index_ + 1) - start_;                              \
    const From##_value *values_ = (const From##_value *)groups_->values + start_;                 \
    gmr_start_item(&out_->emitter.requests, groups_->keys[index_], 1);                            \
    const uint64_t group_ = groups_->keys[index_];                                                \
    GMR_ON_HOST(out_->reduced.key = group_; out_->reduced.count = count_;)                        \
    reduce(state_, group_, GMR_PROBED_GROUP(values_, count_), out_);                              \
  }                                                                                               \
  GMR_ITEM_LOOP(reduce, State, Channel, reduce##_group)                                           \
  GMR_OPERATOR(reduce, State, Channel, GMR_OVER_GROUPS, .group_value_size = sizeof(From##_value), \
               .group_value_type = &gmr_type_of_##From)

// A round in which every edge sends one value to its target. Since the keys never change, the
// engine sorts them once. Its channel combines in hardware. Reduces run beside maps, so `reduce`
// must not write what `message` reads. A message may be a narrower number, such as a float, which
// is cast to a Value when it arrives.
//   Value message(const State *state, uint32_t source, double weight)
//   void reduce(const State *state, uint32_t vertex, Value total, gmr_plain *out)
#define GMR_PLANNED_ROUND(round, State, Channel, message, reduce)                                 \
  GMR_MAP void round##_send(const State *state_, gmr_edge edge_, Channel *out_) {                 \
    gmr_emit(out_, edge_.target,                                                                  \
             GMR_PROBED_CAST(Channel##_value, message(state_, edge_.source, edge_.weight)));      \
  }                                                                                               \
  GMR_EDGE_LOOP(round, State, Channel, round##_send, false)                                       \
  GMR_GATHER_LOOP(round##_gather, State, Channel, message)                                        \
  GMR_FINISH_LOOP(round##_finish, State, Channel, reduce)                                         \
  GMR_REQUIRE(sizeof(Channel##_value) <= 8 && ((int)GMR_BUILT_IN & Channel##_combiner),           \
              "a planned round needs a min, a max or a sum of integers, of up to 64 bits");       \
  GMR_OPERATOR(round, State, Channel, GMR_OVER_EDGES, .message_size = sizeof message(NULL, 0, 0), \
               .gather = GMR_KERNEL(round##_gather), .finish = GMR_KERNEL(round##_finish))

// NOLINTEND(bugprone-macro-parentheses)

#endif
