// The evidence for two columns being the ends of the edges.
#ifndef GMR_GRAPHS_TABLE_ENDS_H
#define GMR_GRAPHS_TABLE_ENDS_H

#include "graphs/table/table.h"

typedef struct {
  int source;  // GMR_NO_COLUMN if nothing was found
  int target;
} gmr_ends;

typedef struct {
  gmr_ends taken;
  gmr_ends rival;  // another pair that could be meant
  bool plainly_named;
  const char *cause;  // why there is a rival
} gmr_end_choice;

// Ends whose names are a pair.
gmr_end_choice gmr_ends_by_name(const gmr_table *table);

// The first two columns, unless what they hold speaks against it. Of more than three columns, the
// only two that can hold ids.
gmr_end_choice gmr_ends_by_contents(const gmr_table *table);

// The pair to suggest where nothing settles the ends, from column `first` on. There may be none.
gmr_ends gmr_likeliest_ends(const gmr_table *table, int first);

// Whether it holds dates, fractions or flags.
bool gmr_holds_measures(const gmr_table *table, int column);

#endif
