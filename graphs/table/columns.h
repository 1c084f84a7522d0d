// Which columns of a table hold the source, the target and the weight.
#ifndef GMR_GRAPHS_TABLE_COLUMNS_H
#define GMR_GRAPHS_TABLE_COLUMNS_H

#include "graphs/table/doubts.h"
#include "graphs/table/table.h"

// Passes over the first column if the table seems to be `indexed`, and can do without it.
void gmr_skip_index(gmr_table *table, bool indexed);

// Sets the source, the target and the weight, by their names, their contents or their places. A
// weight that is set already stays, and one that needs a guess is chosen only if `weights` are
// wanted. False, with no error recorded, if nothing settles the ends.
bool gmr_guess_columns(gmr_table *table, bool weights, gmr_columns *columns, gmr_doubts *doubts);

// The value of --columns that is likeliest to be right where there is no guess, or only its form if
// none would make a graph of the sample. It passes over the columns before `first`.
gmr_scratch gmr_suggest_columns(const gmr_table *table, int first);

// Whether it lists vertices, and not edges: each row has an id of its own, and a label.
bool gmr_lists_vertices(const gmr_table *table);

#endif
