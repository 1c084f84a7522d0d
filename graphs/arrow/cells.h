// Arrow's types, and the cells of its arrays.
#ifndef GMR_GRAPHS_ARROW_CELLS_H
#define GMR_GRAPHS_ARROW_CELLS_H

#include "base/span.h"
#include "graphmr/detail/binding.h"

typedef enum {
  GMR_ARROW_OTHER,  // such as lists, which are not read
  GMR_ARROW_NULLS,
  GMR_ARROW_FLAGS,
  GMR_ARROW_SIGNED,
  GMR_ARROW_UNSIGNED,
  GMR_ARROW_FLOATS,
  GMR_ARROW_DECIMALS,
  GMR_ARROW_TEXT,
  GMR_ARROW_BYTES,
  GMR_ARROW_INTERVALS,  // months, days and a time, which can only be weights
  // These count units of time, as signed integers.
  GMR_ARROW_DAYS,
  GMR_ARROW_INSTANTS,
  GMR_ARROW_CLOCK,
  GMR_ARROW_DURATIONS,
} gmr_arrow_kind;

typedef enum { GMR_ARROW_FIXED, GMR_ARROW_OFFSETS, GMR_ARROW_VIEWS } gmr_arrow_layout;

typedef struct {
  gmr_arrow_kind kind;
  uint32_t width;  // the bytes of a value, an offset or a view
  uint32_t scale;  // the digits after the point of a decimal, or of a time's seconds
  gmr_arrow_layout layout;
} gmr_arrow_type;

gmr_arrow_type gmr_arrow_type_of(const char *format);

typedef struct {
  const char *name;
  const char *format;  // of the values, even if they are in a dictionary
  gmr_arrow_type type;
  gmr_arrow_type index;  // into the dictionary; of no width if there is none
} gmr_arrow_field;

gmr_arrow_field gmr_arrow_field_of(const struct ArrowSchema *schema);

// One column of one batch.
typedef struct {
  gmr_arrow_field field;
  const struct ArrowArray *batch;
  const struct ArrowArray *array;
} gmr_arrow_chunk;

// Whether the arrays have the shape that their type calls for. The sizes of buffers are not told,
// so those are taken on trust.
bool gmr_arrow_chunk_is_sound(const gmr_arrow_chunk *chunk);

typedef enum { GMR_CELL_FILLED, GMR_CELL_NULL, GMR_CELL_BROKEN } gmr_cell_state;

typedef struct {
  gmr_cell_state state;
  gmr_span bytes;
} gmr_arrow_cell;

// Of an integer, a flag or a time. One that is signed is extended.
static inline uint64_t gmr_arrow_integer(const gmr_arrow_type *type, const char *bytes) {
  uint64_t word = 0;
  switch (type->width) {
    case 8:
      memcpy(&word, bytes, 8);
      return word;
    case 4:
      memcpy(&word, bytes, 4);
      break;
    case 2:
      memcpy(&word, bytes, 2);
      break;
    default:
      memcpy(&word, bytes, 1);
  }
  uint64_t sign = type->kind == GMR_ARROW_UNSIGNED ? 0 : 1ULL << (8 * type->width - 1);
  return (word ^ sign) - sign;
}

static inline bool gmr_arrow_bit(const void *bits, uint64_t at) {
  return ((const uint8_t *)bits)[at / 8] >> at % 8 & 1;
}

static inline bool gmr_arrow_is_null(const struct ArrowArray *array, uint64_t at) {
  return array->null_count && array->buffers[0] && !gmr_arrow_bit(array->buffers[0], at);
}

static inline const char *gmr_arrow_slot(const struct ArrowArray *array, const gmr_arrow_type *type,
                                         uint64_t at) {
  return (const char *)array->buffers[1] + at * type->width;
}

static inline gmr_arrow_cell gmr_arrow_ranged(const struct ArrowArray *array,
                                              const gmr_arrow_type *type, uint64_t at) {
  int64_t begin = (int64_t)gmr_arrow_integer(type, gmr_arrow_slot(array, type, at));
  int64_t end = (int64_t)gmr_arrow_integer(type, gmr_arrow_slot(array, type, at + 1));
  const char *bytes = array->buffers[2];
  if (begin == end) return (gmr_arrow_cell){GMR_CELL_FILLED, gmr_span_of("")};
  if (begin < 0 || end < begin || !bytes) return (gmr_arrow_cell){GMR_CELL_BROKEN};
  return (gmr_arrow_cell){GMR_CELL_FILLED, {bytes + begin, bytes + end}};
}

// A short text lies in its view. A long one's says in which buffer it is, and the last buffer has
// the sizes of those.
static inline gmr_arrow_cell gmr_arrow_viewed(const struct ArrowArray *array, const char *slot) {
  enum { WITHIN = 12, FIRST_BUFFER = 2 };
  struct {
    uint32_t size, prefix, buffer, offset;
  } view;
  memcpy(&view, slot, sizeof view);
  const char *bytes = slot + sizeof view.size;
  if (view.size > WITHIN) {
    const int64_t *sizes = array->buffers[array->n_buffers - 1];
    if (view.buffer >= array->n_buffers - FIRST_BUFFER - 1 ||
        (int64_t)view.offset + view.size > sizes[view.buffer]) {
      return (gmr_arrow_cell){GMR_CELL_BROKEN};
    }
    bytes = (const char *)array->buffers[FIRST_BUFFER + view.buffer] + view.offset;
  }
  return (gmr_arrow_cell){GMR_CELL_FILLED, {bytes, bytes + view.size}};
}

static inline bool gmr_arrow_row_is_null(const gmr_arrow_chunk *chunk, uint64_t row) {
  uint64_t at = chunk->batch->offset + row;
  return chunk->field.type.kind <= GMR_ARROW_NULLS || gmr_arrow_is_null(chunk->batch, at) ||
         gmr_arrow_is_null(chunk->array, at + chunk->array->offset);
}

// The place in the dictionary that a row names, which may be past its end.
static inline uint64_t gmr_arrow_entry(const gmr_arrow_chunk *chunk, uint64_t row) {
  const gmr_arrow_type *index = &chunk->field.index;
  uint64_t at = chunk->batch->offset + chunk->array->offset + row;
  return gmr_arrow_integer(index, gmr_arrow_slot(chunk->array, index, at));
}

static inline __attribute__((always_inline)) gmr_arrow_cell gmr_arrow_cell_at(
    const gmr_arrow_chunk *chunk, uint64_t row) {
  const gmr_arrow_type *type = &chunk->field.type;
  const struct ArrowArray *array = chunk->array;
  if (gmr_arrow_row_is_null(chunk, row)) return (gmr_arrow_cell){GMR_CELL_NULL};
  uint64_t at = chunk->batch->offset + array->offset + row;
  if (chunk->field.index.width) {
    at = gmr_arrow_entry(chunk, row);
    array = array->dictionary;
    if (at >= (uint64_t)array->length) return (gmr_arrow_cell){GMR_CELL_BROKEN};
    if (gmr_arrow_is_null(array, at += array->offset)) return (gmr_arrow_cell){GMR_CELL_NULL};
  }
  if (type->layout == GMR_ARROW_OFFSETS) return gmr_arrow_ranged(array, type, at);
  if (type->layout == GMR_ARROW_VIEWS) {
    return gmr_arrow_viewed(array, gmr_arrow_slot(array, type, at));
  }
  static const char flags[] = {false, true};
  const char *bytes = type->kind == GMR_ARROW_FLAGS ? &flags[gmr_arrow_bit(array->buffers[1], at)]
                                                    : gmr_arrow_slot(array, type, at);
  return (gmr_arrow_cell){GMR_CELL_FILLED, {bytes, bytes + type->width}};
}

// The values of a chunk of numbers that has neither nulls nor a dictionary, or else NULL.
const char *gmr_arrow_plain_values(const gmr_arrow_chunk *chunk);

// NaN if the value is no number. A time is its count of units, and a month has none.
double gmr_arrow_real(const gmr_arrow_type *type, gmr_span bytes);

enum { GMR_MOST_ID_BYTES = 64 };

typedef struct {
  char text[2 * GMR_MOST_ID_BYTES];
} gmr_arrow_scratch;

// A value as a file would have it: a time as in ISO 8601, and the first bytes in hexadecimal.
gmr_span gmr_arrow_text(const gmr_arrow_type *type, gmr_span bytes, gmr_arrow_scratch *scratch);

#endif
