// Rounds on gmr_sum_f64. Its pairs carry a gmr_sum, which no hardware adds, so they fill a table.
// Further rounds then round each total, and take it where it was to go.
#ifndef GMR_HOST_ENGINE_REAL_SUMS_H
#define GMR_HOST_ENGINE_REAL_SUMS_H

#include "host/engine/job.h"

typedef gmr_totals gmr_round_runner(gmr_job *job, const gmr_operator *op, const void *state,
                                    const gmr_round *round);

gmr_totals gmr_sum_reals(gmr_job *job, const gmr_operator *op, const void *state,
                         const gmr_round *round, gmr_round_runner *run);

#endif
