// The inputs of a job on lines, and how each is to be read.
#ifndef GMR_GRAPHS_LINES_FILES_H
#define GMR_GRAPHS_LINES_FILES_H

#include "graphs/lines/dialect.h"

// A line's position is its file's number, and below that its offset.
enum { GMR_OFFSET_BITS = 44 };

typedef struct {
  gmr_text_file *files;  // those that this rank has open, by number
  size_t count;
  gmr_choice header;
  uint64_t bytes;  // in all of them
  gmr_sources sources;
  gmr_buffer ids;  // of the files, to refuse to overwrite them
} gmr_lines;

// Call gmr_close_lines() whether or not this succeeds.
bool gmr_open_lines(gmr_lines *lines, const char *const *inputs, size_t count, gmr_job_dialect job,
                    const gmr_read_options *options, const gmr_runtime *runtime);
void gmr_close_lines(gmr_lines *lines);

// This rank's share of a file's lines.
gmr_span gmr_body_of(const gmr_text_file *file, bool has_header, const gmr_cluster *cluster);

// Which field the first line so names, or UINT32_MAX. It fails if two are.
bool gmr_find_named_field(const gmr_text_file *file, const char *name, uint32_t *field);

// How many fields the first line has.
uint32_t gmr_header_width(const gmr_text_file *file);

// Lets the system drop the pages of some text, if they can be read again.
void gmr_rest_text(const gmr_text_file *file, gmr_span text);

// Records that the job rejects the line at a position that this rank read.
void gmr_record_rejected(const gmr_lines *lines, uint64_t position);

#endif
