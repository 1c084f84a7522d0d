// Text for jobs on lines: each line that is not empty, as the numbers of its fields' words.
#ifndef GMR_GRAPHS_LINES_H
#define GMR_GRAPHS_LINES_H

#include "graphs/ids.h"
#include "graphs/text/source.h"

typedef struct {
  uint64_t count;  // on this rank
  uint64_t total;  // on all
  uint64_t *offsets;
  uint32_t *words;
  uint64_t *positions;  // which input, and where in it
  gmr_ids dictionary;
  gmr_sources sources;  // kept open, to quote a rejected line
  gmr_buffer files;
} gmr_lines;

// Call gmr_lines_free() whether or not this succeeds.
bool gmr_read_lines(gmr_lines *lines, const char *const *inputs, size_t count, char delimiter,
                    const gmr_read_options *options, const gmr_runtime *runtime);
void gmr_lines_free(gmr_lines *lines);

// Records that the job rejects the line at a position that this rank read.
void gmr_record_rejected(const gmr_lines *lines, uint64_t position);

#endif
