// The columns that --columns asks for.
#ifndef GMR_GRAPHS_TABLE_GIVEN_H
#define GMR_GRAPHS_TABLE_GIVEN_H

#include "graphs/table/sample.h"

typedef struct {
  int count;          // 2 or 3; 0 if there is no such option, or it has another form
  gmr_span items[3];  // the ends are empty if only the weight is given
} gmr_given_columns;

gmr_given_columns gmr_split_columns(const char *option);

// Records that the option has another form, and is false.
bool gmr_refuse_given_columns(void);

// The column of `names` with this very name, or else with it in another case; or GMR_NO_COLUMN.
int gmr_find_name(const gmr_sample *sample, gmr_span names, gmr_span wanted);

// Whether some are asked for by name, and the line has all those names.
bool gmr_has_given_names(const gmr_sample *sample, gmr_span line, const gmr_given_columns *given);

#endif
