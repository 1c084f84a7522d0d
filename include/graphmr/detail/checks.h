// Not for direct use: see <graphmr/job.h>. What operators check of themselves: in any build for the
// CPU by warnings, and in the one that --verify runs by probes.
#ifndef GRAPHMR_DETAIL_CHECKS_H
#define GRAPHMR_DETAIL_CHECKS_H

#include <math.h>

#include "graphmr/detail/types.h"
#include "graphmr/detail/words.h"
#include "graphmr/items.h"

// What a tally's `stray` holds, besides 1 for a key outside its array.
enum { GMR_STRAY_COUNTER = 2 };

// A reduce's own key and count. They have 64 bits whatever they hold, so may be emitted on fewer.
typedef struct gmr_reduced {
  uint64_t key;
  uint64_t count;
} gmr_reduced;

#define GMR_AS_NUMBER(value) __builtin_choose_expr(GMR_KIND_OF(value) == GMR_KIND_OTHER, 0, value)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types

#if defined(GMR_CHECKED) && !defined(__cplusplus)
#include "graphmr/detail/probed.h"
#else
#define GMR_PROBE(...)
#define GMR_PROBED_GROUP(values, count) values, count
#define GMR_PROBE_NEIGHBOURS(kind, around)
#define GMR_PROBED_KEEP(...) (__VA_ARGS__)
#define GMR_PROBED_CAST(Type, value) ((Type)(value))
#define GMR_PROBE_COMBINER(Value, combine, a, b)
#endif

// ---- Warnings. Each is for a call that is still there once the compiler has done its best. ----

#if defined(__OPTIMIZE__) && !defined(GMR_CHECKED) && !defined(__cplusplus) && \
    __has_attribute(warning)

#define GMR_WARNING(name, message)                                             \
  __attribute__((noinline, unused, warning(message))) static void name(void) { \
    __asm__ volatile("");                                                      \
  }

GMR_WARNING(gmr_truncated_value,
            "this emits a real number on a channel of integers, which drops its fraction; use a "
            "channel of doubles, or cast it")
GMR_WARNING(gmr_truncated_key, "this emits to a real number as a key, which drops its fraction")
GMR_WARNING(gmr_truncated_count, "this adds a real number to a counter, which drops its fraction")
GMR_WARNING(gmr_narrowed_value,
            "this emits a 64-bit integer on a narrower channel, which drops its high bits; use a "
            "wider channel, or cast it")

GMR_OP bool gmr_is_proved(bool claim) {
  return __builtin_constant_p(claim) && claim;
}

GMR_OP bool gmr_may_have_fraction(double real) {
  return !gmr_is_proved(gmr_real_bits(__builtin_trunc(real)) == gmr_real_bits(real));
}

GMR_OP bool gmr_may_be_wide(uint64_t word, gmr_reduced own) {
  return !gmr_is_proved(word >> 32 == 0) && !gmr_is_proved((int64_t)word == (int32_t)word) &&
         !gmr_is_proved(word == own.key) && !gmr_is_proved(word == own.count);
}

#define GMR_TRUNCATES(given) \
  (GMR_KIND_OF(given) == GMR_KIND_REAL && gmr_may_have_fraction((double)GMR_AS_NUMBER(given)))

#define GMR_CHECK_EMIT(out, wanted, key, given)                                                 \
  if (GMR_TRUNCATES(key)) gmr_truncated_key();                                                  \
  if (gmr_is_integer(GMR_KIND_OF((out)->value)) && GMR_TRUNCATES(given)) gmr_truncated_value(); \
  if (gmr_is_integer(GMR_KIND_OF(given)) && sizeof(given) == 8 && sizeof(out)->value < 8 &&     \
      gmr_is_integer(GMR_KIND_OF((out)->value)) &&                                              \
      gmr_may_be_wide((uint64_t)GMR_AS_NUMBER(given), (out)->reduced)) {                        \
    gmr_narrowed_value();                                                                       \
  }

#define GMR_CHECK_COUNT(amount) \
  if (GMR_TRUNCATES(amount)) gmr_truncated_count();

// An operator may be given NULL for a state that it never reads. To find out whether it does, such
// a round has its loop compiled once more, on a state that is fetched only if it is needed.
#define GMR_STATE_TEST(op)                                                                      \
  __attribute__((const, warning(#op " reads its state, but a round gives it no state (NULL)"))) \
  const void *gmr_state_of_##op(void) __asm__("gmr_version");                                   \
  __attribute__((unused)) static inline bool gmr_stateless_##op(const gmr_input *tile_,         \
                                                                gmr_lane *lane_) {              \
    return gmr_body_##op(gmr_state_of_##op(), tile_, lane_);                                    \
  }

#define GMR_IS_NULL(pointer) \
  _Generic(pointer, void * : (uintptr_t)(pointer) + 1 == 1, int : true, default : false)
#define GMR_TEST_STATE(op, state)                                                \
  __extension__({                                                                \
    if (GMR_HAS_STATE(op##_state) && __builtin_constant_p(GMR_IS_NULL(state)) && \
        GMR_IS_NULL(state)) {                                                    \
      __asm__ volatile("" : : "r"(gmr_stateless_##op));                          \
    }                                                                            \
  })

#else
#ifndef GMR_CHECK_EMIT
#define GMR_CHECK_EMIT(out, wanted, key, given)
#define GMR_CHECK_COUNT(amount)
#endif
#define GMR_STATE_TEST(op)
#define GMR_TEST_STATE(op, state) (void)0
#endif

#define GMR_HAS_STATE(State) (!__builtin_types_compatible_p(State, gmr_stateless))

// A variable of the type that an expression has. A bit-field's is no type for one, hence the comma.
#ifdef __cplusplus
#define GMR_LET(name, ...) const auto name = (__VA_ARGS__)
#else
#define GMR_LET(name, ...) const __auto_type name = ((void)0, (__VA_ARGS__))
#endif

// NOLINTEND(bugprone-macro-parentheses)

#endif
