// Splits rows into fields, with CSV's quoting under any delimiter.
#ifndef GMR_GRAPHS_TEXT_FIELDS_H
#define GMR_GRAPHS_TEXT_FIELDS_H

#include "base/buffer.h"

enum { GMR_MAX_COLUMNS = 1024, GMR_WRAPPED_COLUMNS = 6 };

static inline bool gmr_same_text(gmr_span a, gmr_span b) {
  size_t size = gmr_span_size(a);
  return size == gmr_span_size(b) && (!size || memcmp(a.begin, b.begin, size) == 0);
}

static inline bool gmr_same_but_for_case(gmr_span a, gmr_span b) {
  size_t size = gmr_span_size(a);
  return size == gmr_span_size(b) && strncasecmp(a.begin, b.begin, size) == 0;
}

// Reads a number whose decimal mark is a point or a comma.
bool gmr_parse_either(gmr_span text, double *value);

// The characters that start a comment in a table: those that are `given`, or else the usual ones.
static inline const char *gmr_comment_marks(const char *given) {
  return given ? given : "#%";
}

// Takes a first line such as "sep=;", in which Excel names the delimiter. 0 if there is none.
char gmr_take_named_delimiter(gmr_span *text);

// Whether the text is one of the words, which are between commas. The empty word counts.
bool gmr_is_listed(gmr_span text, const char *words);

// The marks that every row has round one of its fields, as "(1,2)" has.
typedef struct {
  gmr_span opening;
  gmr_span closing;
} gmr_wrapping;

bool gmr_is_wrapped(gmr_span text, const gmr_wrapping *wrapping);

typedef struct {
  bool ends_field[256];
  char delimiter;  // the first of them
  bool runs;       // a run of delimiters is one, as blanks are
  bool braces;     // a third field in braces takes the rest of the line, as NetworkX writes it
  bool multiline;  // a quoted field may hold line ends
  bool remarks;    // a "#" after the second field starts a comment
  bool bracketed;  // rows are tuples, whose strings are quoted as in a program
  size_t wrapped;  // how many fields have a wrapping to drop
  gmr_wrapping wrappings[GMR_WRAPPED_COLUMNS];
} gmr_splitter;

// Fields end at any of the delimiters. A space among them stands for any run of them and blanks.
gmr_splitter gmr_splitter_for(const char *delimiters);

typedef struct {
  gmr_span text;  // without quotes and outer blanks
  bool escaped;   // quotes within it are still doubled
} gmr_field;

typedef struct {
  const gmr_splitter *splitter;
  gmr_span rest;
  size_t taken;   // fields of this row
  bool ended;     // the row is used up, and `rest` starts at the next
  bool unclosed;  // a quote was never closed
  bool bare;      // a field lacks its wrapping
} gmr_cursor;

// Takes the row's next field. False at the end of the row.
bool gmr_take_field(gmr_cursor *cursor, gmr_field *field);

typedef struct {
  gmr_span line;  // without its end
  size_t count;
  size_t filled;  // the count without trailing empty fields
  bool unclosed;
  bool bare;
  gmr_field fields[GMR_MAX_COLUMNS];  // the first of them
} gmr_row;

// Takes the next row from `rest`, which is not empty.
void gmr_take_row(const gmr_splitter *splitter, gmr_span *rest, gmr_row *row);

// The field as UTF-8: in place if it can be, else in `scratch`. Text that is not UTF-8 is taken as
// Windows-1252, which sets `recoded`.
gmr_span gmr_field_text(gmr_field field, gmr_buffer *scratch, bool *recoded);

#endif
