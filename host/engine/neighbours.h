// Lists each vertex's neighbours for the maps that see them. Like gmr_degrees(), it is a small
// schedule: the sort shuffle orders the edges, and the device cache keeps the rows for later jobs.
#ifndef GMR_HOST_ENGINE_NEIGHBOURS_H
#define GMR_HOST_ENGINE_NEIGHBOURS_H

#include "host/engine/job.h"

// The rows come back `in_use`. NULL if the job fails.
gmr_adjacency *gmr_list_adjacency(gmr_job *job, gmr_direction direction);

#endif
