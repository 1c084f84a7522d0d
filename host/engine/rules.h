// What a round may ask for. A user's mistake becomes a message, not a crash.
#ifndef GMR_HOST_ENGINE_RULES_H
#define GMR_HOST_ENGINE_RULES_H

#include "host/engine/job.h"

bool gmr_check_round(gmr_job *job, const gmr_operator *op, const gmr_round *round);

// Around a round that has passed that check. The state is as the schedule gave it.
void gmr_begin_round(gmr_job *job, const gmr_operator *op, const void *state,
                     const gmr_round *round);
void gmr_end_round(gmr_job *job, const gmr_operator *op, const gmr_round *round);

#endif
