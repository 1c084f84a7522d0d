// Which columns of an Arrow table hold the source, the target and the weight.
#ifndef GMR_GRAPHS_ARROW_CHOICE_H
#define GMR_GRAPHS_ARROW_CHOICE_H

#include "graphs/arrow/batches.h"

// Follows a choice that was `made` from a sample, or else the options and the rules for files.
// There is a weight only if the options call for one.
bool gmr_choose_among_batches(const gmr_batches *table, const gmr_read_options *reading,
                              const gmr_arrow_choice *made, gmr_arrow_choice *choice);

#endif
