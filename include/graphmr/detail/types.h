// Not for direct use: see <graphmr/job.h>. What the engine is told of a job's own types.
#ifndef GRAPHMR_DETAIL_TYPES_H
#define GRAPHMR_DETAIL_TYPES_H

#include <stdbool.h>
#include <stddef.h>

#include "graphmr/hash.h"

typedef enum gmr_kind {
  GMR_KIND_UNKNOWN,  // just bytes, which may be taken for anything
  GMR_KIND_UNSIGNED,
  GMR_KIND_SIGNED,
  GMR_KIND_REAL,
  GMR_KIND_OTHER,  // such as a struct
} gmr_kind;

typedef struct gmr_c_type {
  const char *name;
  size_t size;
  gmr_kind kind;
  uint32_t alignment;
} gmr_c_type;

GMR_OP bool gmr_is_integer(gmr_kind kind) {
  return kind == GMR_KIND_UNSIGNED || kind == GMR_KIND_SIGNED;
}

GMR_OP bool gmr_is_number(gmr_kind kind) {
  return gmr_is_integer(kind) || kind == GMR_KIND_REAL;
}

// The kind of a value, which is not evaluated.
// clang-format off
#ifdef __cplusplus
#define GMR_KIND_OF(value) GMR_KIND_UNKNOWN
#else
#define GMR_KIND_OF(value)                                                                    \
  _Generic((value),                                                                           \
      bool: GMR_KIND_UNSIGNED, unsigned char: GMR_KIND_UNSIGNED,                              \
      unsigned short: GMR_KIND_UNSIGNED, unsigned: GMR_KIND_UNSIGNED,                         \
      unsigned long: GMR_KIND_UNSIGNED, unsigned long long: GMR_KIND_UNSIGNED,                \
      char: (char)-1 < 0 ? GMR_KIND_SIGNED : GMR_KIND_UNSIGNED, signed char: GMR_KIND_SIGNED, \
      short: GMR_KIND_SIGNED, int: GMR_KIND_SIGNED, long: GMR_KIND_SIGNED,                    \
      long long: GMR_KIND_SIGNED, float: GMR_KIND_REAL, double: GMR_KIND_REAL,                \
      default: GMR_KIND_OTHER)
#endif

#define GMR_C_TYPE(Type) \
  {#Type, sizeof(Type), GMR_KIND_OF(*(__typeof__(Type) *)0), __alignof__(Type)}
// clang-format on

#endif
