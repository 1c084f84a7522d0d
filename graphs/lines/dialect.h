// Works out a file's delimiter and decimal mark for a job on lines, from the graph reader's sample.
#ifndef GMR_GRAPHS_LINES_DIALECT_H
#define GMR_GRAPHS_LINES_DIALECT_H

#include "graphs/lines/files.h"

// What became of a delimiter other than the job's. The middle two are worth a warning.
typedef enum { GMR_PASSED_OVER, GMR_DOUBTED, GMR_GUESSED, GMR_TAKEN } gmr_judgement;

typedef struct {
  char delimiter;
  gmr_judgement verdict;
} gmr_rival;

// Sets the file's text, splitter and decimal mark. `delimiter` is the job's.
gmr_rival gmr_choose_dialect(gmr_text_file *file, char delimiter, const gmr_read_options *options);
void gmr_warn_of_rival(const gmr_text_file *file, char delimiter, gmr_rival rival,
                       const gmr_runtime *runtime);

// What option might let a job read this line, as the end of a message. It may be empty.
gmr_excerpt gmr_advise_on_line(const gmr_text_file *file, gmr_span line);

#endif
