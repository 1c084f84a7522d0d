// Whether the items of arrays and tables are taken for what they are.
//
// A job may mean to take one type for another, as when it finds the least of some floats by their
// bits. So where types differ the values decide: no one means an integer to be read as 5e-324.
#ifndef GMR_HOST_ENGINE_TYPES_H
#define GMR_HOST_ENGINE_TYPES_H

#include "host/engine/job.h"

// Such as "the double array of line 14".
typedef struct {
  char text[112];
} gmr_array_name;

gmr_array_name gmr_name_array(const gmr_holding *array);

// Each of these fails the job or warns if it finds a mismatch, and returns gmr_ok().

// A round's .groups and .into, before it and after.
bool gmr_check_types_before(gmr_job *job, const gmr_operator *op, const gmr_round *round);
bool gmr_check_types_after(gmr_job *job, const gmr_operator *op, const gmr_round *round);

// A copy of `count` items from the host, or one that has just come to it.
bool gmr_check_upload(gmr_job *job, gmr_holding *array, const void *host, uint64_t count,
                      const gmr_view *view);
bool gmr_check_download(gmr_job *job, gmr_holding *array, const void *host, uint64_t count,
                        const gmr_view *view);

// The column that was just made of an array, and some rows of one of what `filler` emitted.
bool gmr_check_array_column(gmr_job *job, gmr_holding *array, const gmr_view *view);
bool gmr_check_table_column(gmr_job *job, const gmr_operator *filler, const gmr_column *column,
                            uint64_t rows);

// A 32-bit column of 64-bit integers may be one half of a pair. Only when the job ends is it known
// whether the other half was lost.
void gmr_note_half(gmr_job *job, const gmr_operator *filler, gmr_type type, size_t offset,
                   const void *values, uint64_t count);
bool gmr_check_halves(gmr_job *job);

// An array that is about to be freed.
bool gmr_check_no_doubt(gmr_job *job, const gmr_holding *array);

// Converts the value of a GMR_FILL to the bits of the view's items.
bool gmr_convert_fill(gmr_job *job, long double value, const gmr_view *view, uint64_t *bits);

#endif
