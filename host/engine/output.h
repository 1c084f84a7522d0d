// How a job's arrays and tables become the columns of its result.
#ifndef GMR_HOST_ENGINE_OUTPUT_H
#define GMR_HOST_ENGINE_OUTPUT_H

#include "host/engine/job.h"

// Adds a column of `rows` items in host memory, which the result takes over.
void gmr_output_column(gmr_job *job, const char *name, gmr_type type, void *data, uint64_t rows);

// What keeps the array from being a column of that type, or NULL.
const char *gmr_check_array_output(const gmr_job *job, const gmr_holding *array, gmr_type type);

// As gmr_output_array(), but uses the array up, which saves a copy.
void gmr_output_last(gmr_job *job, const char *name, gmr_type type, void *array);

// Hands the words of a job on lines to its result.
void gmr_end_output(gmr_job *job);

#endif
