// Reads the words of a column for writing. Those in temporary files go through small windows, since
// a mapping would bring in the pages round every word.
#ifndef GMR_HOST_RESULTS_WORDS_H
#define GMR_HOST_RESULTS_WORDS_H

#include "host/results/result.h"

// One thread's, for each column. It starts as zeros.
typedef struct {
  gmr_window starts[GMR_MAX_RESULT_COLUMNS];
  gmr_window bytes[GMR_MAX_RESULT_COLUMNS];
  bool failed;
} gmr_word_reader;

// It lasts until the next of its column. If it cannot be read it is empty, and the reader fails.
const char *gmr_read_word(gmr_word_reader *reader, const gmr_result *result, size_t column,
                          uint64_t row);

// False if it has failed.
bool gmr_close_word_reader(gmr_word_reader *reader);

// Whether a column's words order as their texts do. They may not if they come from several rounds,
// or are a graph job's categories.
bool gmr_words_are_ordered(const gmr_result *result, const gmr_column *column);

// Words are compared as text, since their numbers depend on which others a build wanted.
bool gmr_same_rows(const gmr_result *a, const gmr_result *b);

#endif
