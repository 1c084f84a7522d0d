// Neighbours as sets, for the verifiers of LDBC's algorithms.
#ifndef GMR_HOST_VERIFY_DISTINCT_H
#define GMR_HOST_VERIFY_DISTINCT_H

#include "host/verify/verify.h"

// Lists each vertex's neighbours once, in and out, and no loops. A weight is 2 where the two are
// joined both ways, as by an undirected edge, and otherwise 1.
bool gmr_list_distinct(const gmr_csr *csr, bool directed, gmr_neighbours *lists);

#endif
