// Puts saved items of an array back where they came from.
#ifndef GMR_KERNELS_OPS_UNDO_H
#define GMR_KERNELS_OPS_UNDO_H

#include "graphmr/operator.h"

typedef struct {
  const char *saved;
  char *array;
  const uint32_t *places;
  uint64_t size;
} restoration;

GMR_MAP void restore_item(const restoration *s, uint32_t index, gmr_plain *out) {
  char *item = s->array + s->places[index] * s->size;
  for (uint64_t at = 0; at < s->size; at++) item[at] = s->saved[index * s->size + at];
}
GMR_VERTEX_MAP(restore_item, restoration, gmr_plain);

#endif
