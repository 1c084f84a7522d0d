// Splits a piece of a file into lines and fields, on all threads, as a map is given them.
#ifndef GMR_GRAPHS_LINES_SPLIT_H
#define GMR_GRAPHS_LINES_SPLIT_H

#include "graphmr/detail/input.h"
#include "graphs/lines/files.h"

// This many bytes can be read past the end of a split's.
enum { GMR_TEXT_PADDING = 16 };

// Its buffers serve piece after piece. Each thread has room for as many lines and fields as its
// part could hold, and leaves the lines that it does not need with no fields.
typedef struct {
  gmr_buffer bytes;   // the fields' texts, each terminated
  gmr_buffer fields;  // as gmr_text_lines has them
  gmr_buffer lines;   // of gmr_line_extent
  uint64_t count;     // of lines that have fields
  bool recoded;       // some field was not UTF-8, and was taken as Windows-1252
} gmr_split;

// Takes whole lines from `rest`, of about `size` bytes.
gmr_span gmr_take_piece(gmr_span *rest, size_t size);

// The same piece in as many parts always gives the same places to its fields.
bool gmr_split_piece(gmr_split *split, const gmr_text_file *file, gmr_span piece, size_t parts);
void gmr_free_split(gmr_split *split);

// The offset in the piece of the first line that has text past so many fields, or SIZE_MAX.
size_t gmr_find_wide_line(const gmr_split *split, uint32_t width);

#endif
