// Puts interned texts in order, as the ids of a graph.
#ifndef GMR_GRAPHS_INTERNER_ORDER_H
#define GMR_GRAPHS_INTERNER_ORDER_H

#include "base/cluster.h"
#include "graphs/ids.h"
#include "graphs/interner/interner.h"

// Orders the texts of all ranks into `ids`: as numbers if all are integers and `numeric` is set.
// Returns each interned number's place in that order. Nothing can be interned afterwards.
uint32_t *gmr_interner_order(gmr_interner *interner, gmr_cluster *cluster, bool numeric,
                             gmr_ids *ids);

#endif
