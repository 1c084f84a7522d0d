// Numbers, texts and ids as the columns of a table that is on its way out.
#ifndef GMR_GRAPHS_ARROW_EXPORT_H
#define GMR_GRAPHS_ARROW_EXPORT_H

#include "graphs/arrow/stream.h"
#include "graphs/graph.h"

bool gmr_export_numbers(gmr_export *table, const char *name, gmr_type type, const void *values);

// A text that is NULL is a null.
typedef const char *gmr_text_getter(const void *from, uint64_t row, gmr_scratch *scratch);
bool gmr_export_texts(gmr_export *table, const char *name, gmr_text_getter *get, const void *from);

// If `vertices` is NULL, row i has vertex i.
bool gmr_export_ids(gmr_export *table, const char *name, const gmr_graph *graph,
                    const uint32_t *vertices);

#endif
