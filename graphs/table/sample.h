// The first rows of a table, from which its reading is worked out.
#ifndef GMR_GRAPHS_TABLE_SAMPLE_H
#define GMR_GRAPHS_TABLE_SAMPLE_H

#include "graphs/text/rows.h"

enum { GMR_SAMPLE_ROWS = 128 };

typedef struct {
  gmr_span text;  // of the whole file, after any "sep=" line
  const char *comments;
  const char *body;  // after the comments at the top that cannot be rows
  char delimiter;
  gmr_splitter splitter;
  gmr_span remark;  // the last comment before the first row, without its mark
  bool says_undirected;
  bool ruled;  // a rule is drawn under the first row
  size_t count;
  gmr_span rows[GMR_SAMPLE_ROWS];  // neither empty nor comments
  bool after_gap[GMR_SAMPLE_ROWS];
  size_t widths[GMR_SAMPLE_ROWS];  // without trailing empty fields
  size_t width;                    // the commonest
} gmr_sample;

// Finds the delimiter, unless one is given, and takes the sample.
void gmr_take_sample(gmr_span text, char delimiter, const char *comments, gmr_sample *sample);

// Takes the rows again, after a change to the splitter.
void gmr_split_sample(gmr_sample *sample);

// A field of a line. It is empty if there is no such field.
gmr_field gmr_field_of(const gmr_sample *sample, gmr_span line, size_t column);

static inline gmr_span gmr_cell(const gmr_sample *sample, size_t row, size_t column) {
  return gmr_field_of(sample, sample->rows[row], column).text;
}

// Whether a cell is empty, or has one of the words that programs write for nothing.
bool gmr_is_absent(gmr_span cell);

// Whether text is made of digits and the marks that go with them.
bool gmr_looks_numeric(gmr_span text);

// Whether the column has numbers and no words, from row `first` on.
bool gmr_column_is_numeric(const gmr_sample *sample, size_t first, size_t column);

bool gmr_column_has(const gmr_sample *sample, size_t first, size_t column, gmr_span text);

// Whether the first column counts up by one, from 0 or 1.
bool gmr_is_numbered(const gmr_sample *sample, size_t first);

// Whether the value is like 1,234: a decimal fraction or a thousand.
bool gmr_could_be_thousands(gmr_span value, char mark);

// Works out the decimal mark of a column. If two fit, it returns false and one such value.
bool gmr_find_notation(const gmr_sample *sample, size_t first, size_t column,
                       gmr_notation *notation, gmr_span *unclear);

#endif
