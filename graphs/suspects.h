// Ids that were probably not meant as they were read, however late in the input they came.
#ifndef GMR_GRAPHS_SUSPECTS_H
#define GMR_GRAPHS_SUSPECTS_H

#include "graphs/graph.h"

// Warns of each kind.
void gmr_note_suspect_ids(gmr_graph *graph, const char *name, const gmr_read_options *options);

#endif
