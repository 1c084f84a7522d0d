// The ids of a graph's vertices, as the user wrote them, in vertex order.
#ifndef GMR_GRAPHS_IDS_H
#define GMR_GRAPHS_IDS_H

#include "base/buffer.h"

// Text i is the terminated string at bytes + starts[i]. One more start marks the end.
typedef struct {
  uint64_t *starts;
  char *bytes;
} gmr_texts;

// These values, but for the last, are stored in .gmr files.
typedef enum {
  GMR_IDS_RANGE = 0,     // first, first + 1, ...
  GMR_IDS_UNSIGNED = 1,  // in `numbers`
  GMR_IDS_SIGNED = 2,    // in `numbers`, as two's complement
  GMR_IDS_TEXT = 3,      // in `texts`, ordered as bytes
  GMR_IDS_WIDE = 4,      // in `texts`: integers that no one 64-bit type holds, ordered as numbers
  GMR_IDS_LISTED = 5,    // in `texts`, in any order; floats and times are in `numbers` too
} gmr_id_kind;

typedef struct {
  gmr_id_kind kind;
  uint32_t count;
  uint64_t first;
  uint64_t *numbers;
  gmr_texts texts;
} gmr_ids;

static inline bool gmr_ids_are_text(const gmr_ids *ids) {
  return ids->kind >= GMR_IDS_TEXT;
}

static inline const char *gmr_text_at(const gmr_texts *texts, uint32_t index) {
  return texts->bytes + texts->starts[index];
}

// Copies `count` spans.
bool gmr_texts_create(gmr_texts *texts, uint32_t count, gmr_span (*get)(const void *, uint32_t),
                      const void *from);

// A getter for an array of spans. One with no start is empty.
gmr_span gmr_span_at(const void *spans, uint32_t index);

// The two steps of gmr_texts_create(). The first finds each text's size, with its terminator, in
// `starts`.
bool gmr_texts_place(gmr_texts *texts, uint32_t count);

static inline void gmr_texts_set(const gmr_texts *texts, uint32_t index, gmr_span text) {
  *(char *)mempcpy(texts->bytes + texts->starts[index], text.begin, gmr_span_size(text)) = '\0';
}

void gmr_texts_free(gmr_texts *texts);
void gmr_ids_free(gmr_ids *ids);

const char *gmr_id_text(const gmr_ids *ids, uint32_t vertex, gmr_scratch *scratch);

// An id for a message.
gmr_excerpt gmr_shown_id(const gmr_ids *ids, uint32_t vertex);

// An id as a field among `delimiter`s.
void gmr_put_id(gmr_buffer *buffer, const gmr_ids *ids, uint32_t vertex, char delimiter);

// False, with no error recorded, if there is no such id.
bool gmr_ids_find(const gmr_ids *ids, gmr_span id, uint32_t *vertex);

// Whether ids from outside rise strictly, as gmr_ids_find() needs.
bool gmr_ids_are_ordered(const gmr_ids *ids);

#endif
