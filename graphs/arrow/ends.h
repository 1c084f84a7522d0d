// Gives numbers to the ids in columns of Arrow tables, for a builder to put in order.
#ifndef GMR_GRAPHS_ARROW_ENDS_H
#define GMR_GRAPHS_ARROW_ENDS_H

#include "graphs/arrow/batches.h"
#include "graphs/builder.h"

typedef struct {
  const gmr_batches *table;
  int column;
  uint32_t *numbers;  // one for each row; GMR_NO_END where the id is missing
} gmr_id_column;

// Fills in the numbers, and tells the builder and its graph what they stand for. Unless
// `vertex_count` is 0, the ids must be numbers below it.
bool gmr_number_ids(gmr_builder *builder, const gmr_id_column *columns, size_t count,
                    const char *missing, uint64_t vertex_count);

// Floats and times are built as integers that have their order. This gives them their own text.
bool gmr_spell_ids(gmr_graph *graph);

// Between a double's bits and such an integer, either way.
static inline uint64_t gmr_real_key(uint64_t bits) {
  return bits >> 63 ? bits ^ INT64_MAX : bits;
}

// Whether an id can be this text.
bool gmr_is_id_text(gmr_span text);

#endif
