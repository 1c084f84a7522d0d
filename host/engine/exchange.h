// What ranks tell each other after each has mapped its share. Arrays and sets are the same on all
// ranks between rounds; a table's pairs go to the rank that owns their key.
#ifndef GMR_HOST_ENGINE_EXCHANGE_H
#define GMR_HOST_ENGINE_EXCHANGE_H

#include "base/cluster.h"
#include "host/engine/sets.h"
#include "host/engine/tables.h"

bool gmr_exchange_array(gmr_memory *memory, gmr_cluster *cluster, const gmr_sink *sink);

// The spare set has the keys that changed here. It ends up with those that changed anywhere.
// Only their values travel, unless they are many or the `whole` array must.
bool gmr_exchange_changes(gmr_sets *sets, gmr_cluster *cluster, const gmr_sink *sink, bool whole);

// It does nothing but clear `fits` if some rank has no room to sort its share.
bool gmr_exchange_pairs(gmr_memory *memory, gmr_cluster *cluster, gmr_pairs *pairs, bool *fits);

#endif
