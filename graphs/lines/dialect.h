// Works out a file's delimiter and decimal mark for a job on lines, from the graph reader's sample.
#ifndef GMR_GRAPHS_LINES_DIALECT_H
#define GMR_GRAPHS_LINES_DIALECT_H

#include "graphs/lines/files.h"

// Sets the file's text, splitter and decimal mark. Returns a delimiter that may have been meant but
// was not taken, or 0.
char gmr_choose_dialect(gmr_text_file *file, char delimiter, const gmr_read_options *options);

// What option might let a job read this line, as the end of a message. It may be empty.
gmr_excerpt gmr_advise_on_line(const gmr_text_file *file, gmr_span line);

// The delimiter as --delimiter takes it.
gmr_scratch gmr_delimiter_name(char delimiter);

#endif
