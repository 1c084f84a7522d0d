// Works out a file's delimiter and decimal mark for a job on lines, from the graph reader's sample.
#ifndef GMR_GRAPHS_LINES_DIALECT_H
#define GMR_GRAPHS_LINES_DIALECT_H

#include "graphs/text/fields.h"
#include "graphs/text/source.h"

typedef struct {
  const gmr_source *source;
  uint32_t input;   // which of the inputs it is, or lies in
  uint64_t number;  // the same on every rank
  gmr_span text;    // from its first line that counts
  const char *comments;
  gmr_splitter splitter;
  char decimal;
} gmr_text_file;

// Takes a line's next field. Between blanks, quotes are part of a word.
bool gmr_take_line_field(gmr_cursor *cursor, gmr_field *field);

// Whether a line is blank, or a comment.
bool gmr_is_skipped(const gmr_text_file *file, gmr_span line);

// What a job says of its lines.
typedef struct {
  char delimiter;
  bool adapts;  // to a file's own delimiter and decimal mark; otherwise it may split lines itself
} gmr_job_dialect;

// Sets the file's text, splitter and decimal mark. Warns of a doubt, unless it has `warned` before.
void gmr_choose_dialect(gmr_text_file *file, gmr_job_dialect job, const gmr_read_options *options,
                        const gmr_runtime *runtime, bool *warned);

// What option might let a job read this line, as the end of a message. It may be empty.
gmr_excerpt gmr_advise_on_line(const gmr_text_file *file, gmr_span line);

#endif
