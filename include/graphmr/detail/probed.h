// Not for direct use: see <graphmr/job.h>. The checked build of a job, which --verify runs.
//
// It is compiled with the thread and undefined-behaviour sanitizers, for the calls that they put
// before each access and each doubtful operation. Their own libraries would have to be loaded
// before all else, and print and exit. So those are left out, and the calls are defined here.
#ifndef GRAPHMR_DETAIL_PROBED_H
#define GRAPHMR_DETAIL_PROBED_H

#include "graphmr/detail/probes.h"

// NOLINTBEGIN(bugprone-macro-parentheses, bugprone-reserved-identifier)
// clang-format off

// ---- What operators call ----

#define GMR_PROBE(...) __VA_ARGS__;
#define GMR_HERE ((gmr_site){__FILE__, __LINE__, NULL})

#define GMR_PROBED_CAST(Type, value) (value)  // which leaves it to the emit
#define GMR_PROBE_NEIGHBOURS(kind, around) \
  (around).neighbours = gmr_probe_list(kind, (around).neighbours, (around).count, sizeof(uint32_t));
#define GMR_PROBED_KEEP(...) (gmr_probe_keep(), __VA_ARGS__)
#define GMR_PROBED_GROUP(values, count) \
  (__typeof__(values))gmr_probe_list(GMR_VALUE_LIST, values, count, sizeof *(values)), \
      gmr_probe_group_size(count)

#define GMR_CHECK_EMIT(out, wanted, key, given)                                               \
  if (wanted) {                                                                               \
    gmr_probe_emit(&(gmr_probed_pair){key, GMR_AS_NUMBER(given), GMR_AS_NUMBER((out)->value), \
                                      gmr_is_integer(GMR_KIND_OF((out)->value)),              \
                                      GMR_KIND_OF(key) == GMR_KIND_REAL,                      \
                                      (out)->emitter.requests.order[0]}, GMR_HERE);           \
  }

#define GMR_CHECK_COUNT(amount) \
  if (GMR_KIND_OF(amount) == GMR_KIND_REAL) gmr_probe_count(GMR_AS_NUMBER(amount), GMR_HERE);

#if __has_builtin(__builtin_clear_padding)
#define GMR_CLEAR_PADDING(value) (__builtin_clear_padding(&(value)), true)
#else
#define GMR_CLEAR_PADDING(value) gmr_is_number(GMR_KIND_OF(value))
#endif

#define GMR_PROBE_LAW(Value, combine, law, left, right)                    \
  {                                                                        \
    Value left_ = left, right_ = right;                                    \
    bool certain_ = GMR_CLEAR_PADDING(left_) && GMR_CLEAR_PADDING(right_); \
    if (__builtin_memcmp(&left_, &right_, sizeof left_) != 0) {            \
      gmr_probe_disorder(#combine, law, certain_, GMR_HERE);               \
    }                                                                      \
  }

#define GMR_PROBE_TRIPLE(Value, combine, a, b, c) \
  GMR_PROBE_LAW(Value, combine, "associative", combine(combine(a, b), c), combine(a, combine(b, c)))

// Only values of one key are tried together, since a combiner may rely on that.
#define GMR_PROBE_COMBINER(Value, combine, a, b)                             \
  gmr_probe_excuse(true);                                                    \
  GMR_PROBE_LAW(Value, combine, "commutative", combine(a, b), combine(b, a)) \
  GMR_PROBE_TRIPLE(Value, combine, a, b, b)                                  \
  GMR_PROBE_TRIPLE(Value, combine, a, a, b)                                  \
  gmr_probe_excuse(false);                                                   \
  gmr_probe_use(false);

// ---- What the sanitizers call ----

#define GMR_HOOK(Result, name, ...)                                                         \
  __attribute__((visibility("hidden"), noinline, used, no_sanitize("thread", "undefined"))) \
  Result gmr_hook##name(__VA_ARGS__) __asm__(#name);                                        \
  Result gmr_hook##name(__VA_ARGS__)

#define GMR_ACCESS(address, size, how) \
  gmr_probe_access(address, size, how, 0, __builtin_return_address(0))

GMR_HOOK(void, __tsan_init, void) {}
GMR_HOOK(void, __tsan_func_entry, void *caller) {}
GMR_HOOK(void, __tsan_func_exit, void) {}
GMR_HOOK(void, __tsan_atomic_thread_fence, int order) {}
GMR_HOOK(void, __tsan_atomic_signal_fence, int order) {}
GMR_HOOK(void, __tsan_read_range, void *at, size_t size) { GMR_ACCESS(at, size, GMR_READS); }
GMR_HOOK(void, __tsan_write_range, void *at, size_t size) { GMR_ACCESS(at, size, GMR_WRITES); }

#define GMR_PLAIN_HOOKS(size)                                                                \
  GMR_HOOK(void, __tsan_read##size, void *at) { GMR_ACCESS(at, size, GMR_READS); }           \
  GMR_HOOK(void, __tsan_write##size, void *at) { GMR_ACCESS(at, size, GMR_WRITES); }         \
  GMR_HOOK(void, __tsan_unaligned_read##size, void *at) { GMR_ACCESS(at, size, GMR_READS); } \
  GMR_HOOK(void, __tsan_unaligned_write##size, void *at) { GMR_ACCESS(at, size, GMR_WRITES); }

GMR_PLAIN_HOOKS(1) GMR_PLAIN_HOOKS(2) GMR_PLAIN_HOOKS(4) GMR_PLAIN_HOOKS(8) GMR_PLAIN_HOOKS(16)

// A checked run has one thread, so these need no atomics, which Clang would send back here.
#define GMR_UPDATE(at, Word, wanted, next)                             \
  GMR_ACCESS(at, sizeof *at, GMR_READS | GMR_WRITES | GMR_ATOMICALLY); \
  Word held = *at;                                                     \
  if (wanted) *at = next

#define GMR_UPDATE_HOOK(bits, Word, name, next)                                   \
  GMR_HOOK(Word, __tsan_atomic##bits##_##name, Word *at, Word value, int order) { \
    GMR_UPDATE(at, Word, true, next);                                             \
    return held;                                                                  \
  }

#define GMR_SWAP_HOOK(bits, Word, name)                                                         \
  GMR_HOOK(bool, __tsan_atomic##bits##_##name, Word *at, Word *expected, Word value, int order, \
           int other_order) {                                                                   \
    Word hoped = *expected;                                                                     \
    GMR_UPDATE(at, Word, held == hoped, value);                                                 \
    *expected = held;                                                                           \
    return held == hoped;                                                                       \
  }

#define GMR_ATOMIC_HOOKS(bits, Word)                                                              \
  GMR_HOOK(Word, __tsan_atomic##bits##_load, const Word *at, int order) {                         \
    GMR_ACCESS(at, sizeof *at, GMR_READS | GMR_ATOMICALLY);                                       \
    return *at;                                                                                   \
  }                                                                                               \
  GMR_HOOK(void, __tsan_atomic##bits##_store, Word *at, Word value, int order) {                  \
    gmr_probe_access(at, sizeof *at, GMR_WRITES | GMR_ATOMICALLY, value,                          \
                     __builtin_return_address(0));                                                \
    *at = value;                                                                                  \
  }                                                                                               \
  GMR_HOOK(Word, __tsan_atomic##bits##_compare_exchange_val, Word *at, Word expected, Word value, \
           int order, int other_order) {                                                          \
    GMR_UPDATE(at, Word, held == expected, value);                                                \
    return held;                                                                                  \
  }                                                                                               \
  GMR_SWAP_HOOK(bits, Word, compare_exchange_strong)                                              \
  GMR_SWAP_HOOK(bits, Word, compare_exchange_weak)                                                \
  GMR_UPDATE_HOOK(bits, Word, exchange, value)                                                    \
  GMR_UPDATE_HOOK(bits, Word, fetch_add, held + value)                                            \
  GMR_UPDATE_HOOK(bits, Word, fetch_sub, held - value)                                            \
  GMR_UPDATE_HOOK(bits, Word, fetch_and, held & value)                                            \
  GMR_UPDATE_HOOK(bits, Word, fetch_or, held | value)                                             \
  GMR_UPDATE_HOOK(bits, Word, fetch_xor, held ^ value)

GMR_ATOMIC_HOOKS(8, uint8_t) GMR_ATOMIC_HOOKS(16, uint16_t)
GMR_ATOMIC_HOOKS(32, uint32_t) GMR_ATOMIC_HOOKS(64, uint64_t)

// Each of these handlers is given a record that starts so.
typedef struct {
  const char *file;
  uint32_t line;
} gmr_sanitizer_site;

#define GMR_UNDEFINED_HOOK(name, traps, deed)                                   \
  GMR_HOOK(void, __ubsan_handle_##name, const gmr_sanitizer_site *site) {       \
    gmr_probe_undefined(deed, traps, (gmr_site){site->file, site->line, NULL}); \
  }

GMR_UNDEFINED_HOOK(add_overflow, false, "overflows a signed integer")
GMR_UNDEFINED_HOOK(sub_overflow, false, "overflows a signed integer")
GMR_UNDEFINED_HOOK(mul_overflow, false, "overflows a signed integer")
GMR_UNDEFINED_HOOK(negate_overflow, false, "overflows a signed integer")
GMR_UNDEFINED_HOOK(divrem_overflow, true, "divides an integer by zero, or overflows in dividing")
GMR_UNDEFINED_HOOK(shift_out_of_bounds, false, "shifts by more bits than its integer has")
GMR_UNDEFINED_HOOK(out_of_bounds, true, "indexes a C array out of range")
GMR_UNDEFINED_HOOK(float_cast_overflow, false,
                   "converts a real number to an integer that cannot hold it")

// ---- What the C library would do unseen. The linker sends the job's calls here. ----

#define GMR_WRAPPER(Result, name, ...) \
  Result __real_##name(__VA_ARGS__);   \
  GMR_HOOK(Result, __wrap_##name, __VA_ARGS__)

#define GMR_MOVE                           \
  {                                        \
    GMR_ACCESS(from, size, GMR_READS);     \
    GMR_ACCESS(to, size, GMR_WRITES);      \
    return __real_memmove(to, from, size); \
  }

GMR_WRAPPER(void *, memmove, void *to, const void *from, size_t size) GMR_MOVE
GMR_WRAPPER(void *, memcpy, void *to, const void *from, size_t size) GMR_MOVE
GMR_HOOK(void *, __tsan_memmove, void *to, const void *from, size_t size) GMR_MOVE
GMR_HOOK(void *, __tsan_memcpy, void *to, const void *from, size_t size) GMR_MOVE

GMR_WRAPPER(void *, memset, void *to, int byte, size_t size) {
  GMR_ACCESS(to, size, GMR_WRITES);
  return __real_memset(to, byte, size);
}

GMR_HOOK(void *, __tsan_memset, void *to, int byte, size_t size) {
  GMR_ACCESS(to, size, GMR_WRITES);
  return __real_memset(to, byte, size);
}

GMR_WRAPPER(int, memcmp, const void *a, const void *b, size_t size) {
  GMR_ACCESS(a, size, GMR_READS);
  GMR_ACCESS(b, size, GMR_READS);
  return __real_memcmp(a, b, size);
}

GMR_WRAPPER(void, qsort, void *items, size_t count, size_t size,
            int (*compare)(const void *, const void *)) {
  GMR_ACCESS(items, count * size, GMR_READS | GMR_WRITES);
  __real_qsort(items, count, size, compare);
}

GMR_WRAPPER(size_t, fread, void *items, size_t size, size_t count, void *file) {
  GMR_ACCESS(items, count * size, GMR_WRITES);
  return __real_fread(items, size, count, file);
}

GMR_WRAPPER(size_t, fwrite, const void *items, size_t size, size_t count, void *file) {
  GMR_ACCESS(items, count * size, GMR_READS);
  return __real_fwrite(items, size, count, file);
}

GMR_WRAPPER(void *, malloc, size_t size) {
  void *block = __real_malloc(size);
  gmr_probe_allocation(block, size);
  return block;
}

GMR_WRAPPER(void *, calloc, size_t count, size_t size) {
  void *block = __real_calloc(count, size);
  gmr_probe_allocation(block, count * size);
  return block;
}

GMR_WRAPPER(void *, realloc, void *old, size_t size) {
  gmr_probe_release(old, __builtin_return_address(0));
  void *block = __real_realloc(old, size);
  gmr_probe_allocation(block, size);
  return block;
}

GMR_WRAPPER(void, free, void *block) {
  gmr_probe_release(block, __builtin_return_address(0));
  __real_free(block);
}

// clang-format on
// NOLINTEND(bugprone-macro-parentheses, bugprone-reserved-identifier)

#endif
