#include "graphs/table/sample.h"

#include "base/number.h"

// Very long lines are sampled in part.
enum { MOST_BYTES = 1 << 23, MOST_OF_A_LINE = 1 << 22 };

gmr_field gmr_field_of(const gmr_sample *sample, gmr_span line, size_t column) {
  gmr_cursor cursor = {.splitter = &sample->splitter, .rest = line};
  for (gmr_field field; gmr_take_field(&cursor, &field);) {
    if (cursor.taken > column) return field;
  }
  return (gmr_field){.text = {line.end, line.end}};
}

bool gmr_is_absent(gmr_span cell) {
  if (gmr_span_empty(cell)) return true;
  return !gmr_is_digit(*cell.begin) && gmr_span_among(cell, "na n/a null none \\N <na>");
}

bool gmr_looks_numeric(gmr_span text) {
  double value = 0;
  if (gmr_parse_either(text, &value)) return true;
  bool digit = false;
  for (const char *at = text.begin + gmr_span_starts(text, "-"); at < text.end; at++) {
    digit |= gmr_is_digit(*at);
    if (!gmr_is_digit(*at) && !gmr_is_one_of(*at, ".,' ")) return false;
  }
  return digit;
}

bool gmr_column_is_numeric(const gmr_sample *sample, size_t first, size_t column) {
  bool any = false;
  for (size_t row = first; row < sample->count; row++) {
    gmr_span cell = gmr_cell(sample, row, column);
    if (gmr_is_absent(cell)) continue;
    if (!gmr_looks_numeric(cell)) return false;
    any = true;
  }
  return any;
}

bool gmr_column_has(const gmr_sample *sample, size_t first, size_t column, gmr_span text) {
  for (size_t row = first; row < sample->count; row++) {
    if (gmr_same_text(gmr_cell(sample, row, column), text)) return true;
  }
  return false;
}

bool gmr_is_numbered(const gmr_sample *sample, size_t first) {
  uint64_t start = 0;
  for (size_t row = first; row < sample->count; row++) {
    uint64_t number = 0;
    if (!gmr_parse_unsigned(gmr_cell(sample, row, 0), &number)) return false;
    if (row == first) start = number;
    if (start > 1 || number != start + row - first) return false;
  }
  return first < sample->count;
}

bool gmr_could_be_thousands(gmr_span value, char mark) {
  value.begin += gmr_span_starts(value, "-");
  size_t size = gmr_span_size(value);
  return size >= 5 && size <= 7 && *value.begin != '0' && value.end[-4] == mark;
}

bool gmr_find_notation(const gmr_sample *sample, size_t first, size_t column,
                       gmr_notation *notation, gmr_span *unclear) {
  *notation = (gmr_notation){.point = sample->delimiter == ';' ? ',' : '.'};
  bool clear = true;
  for (size_t row = first; row < sample->count; row++) {
    gmr_span value = gmr_cell(sample, row, column);
    const char *mark = value.end;
    while (mark > value.begin && !gmr_is_one_of(mark[-1], ".,")) mark--;
    if (mark-- == value.begin || !gmr_looks_numeric(value)) continue;
    if (gmr_span_has((gmr_span){value.begin, mark}, *mark)) {  // twice, so it groups thousands
      *notation = (gmr_notation){*mark == ',' ? '.' : ',', true};
      return true;
    }
    if (!gmr_could_be_thousands(value, *mark)) {
      *notation = (gmr_notation){*mark, true};
      return true;
    }
    if (*mark != notation->point && clear) *unclear = value;
    clear &= *mark == notation->point;
  }
  return clear;
}

// How often the delimiter stands in the line, outside quotes and Python's braces.
static size_t occurrences(gmr_span line, char delimiter) {
  size_t count = 0;
  bool quoted = false;
  const char *end = line.begin + gmr_min(gmr_span_size(line), MOST_OF_A_LINE);
  for (const char *at = line.begin; at < end; at++) {
    if (*at == '{' && !quoted && line.end[-1] == '}') break;
    if (*at == '"') quoted = !quoted && (at == line.begin || gmr_is_one_of(at[-1], " \t,;|\""));
    count += *at == delimiter && !quoted;
  }
  return count;
}

// Whether blanks split the lines better than a delimiter that most of them hold.
static bool blanks_fit_better(const gmr_sample *sample, char delimiter) {
  size_t numeric = 0;
  bool regular = true;  // blanks give two or three words, as many in every line
  bool even = true;     // so does the delimiter
  bool decimal = true;  // the delimiter is only ever within a third word that is a number
  size_t usual = 0;
  for (size_t row = 0; row < sample->count; row++) {
    gmr_span rest = sample->rows[row];
    size_t count = occurrences(rest, delimiter);
    even &= count == occurrences(sample->rows[0], delimiter);
    gmr_span words[4];
    size_t found = 0;
    while (found < 4 && !gmr_span_empty(words[found] = gmr_take_word(&rest))) {
      regular &= *words[found].begin != delimiter && words[found].end[-1] != delimiter;
      found++;
    }
    if (row == 0) usual = found;
    regular &= found == usual && (found == 2 || found == 3);
    uint64_t id = 0;
    double weight = 0;
    bool ids = found >= 2 && gmr_parse_unsigned(words[0], &id) && gmr_parse_unsigned(words[1], &id);
    numeric += ids && (delimiter != '\t' || !count || (found == count + 1 && gmr_span_empty(rest)));
    decimal &= count == 0 || (found == 3 && gmr_parse_real(words[2], ',', &weight) &&
                              count == gmr_span_has(words[2], delimiter));
  }
  if (delimiter == '\t') return numeric == sample->count || (regular && !even);
  return 2 * numeric > sample->count || (regular && (!even || decimal || delimiter == '|'));
}

static char find_delimiter(const gmr_sample *sample) {
  char best = ' ';
  size_t most = 0;
  for (const char *candidate = "\t;,|"; *candidate; candidate++) {
    size_t lines = 0;
    for (size_t row = 0; row < sample->count; row++) {
      lines += occurrences(sample->rows[row], *candidate) > 0;
    }
    if (lines > most) best = *candidate;
    most = gmr_max(most, lines);
  }
  size_t spaced = 0;
  for (size_t row = 0; row < sample->count; row++) {
    spaced += occurrences(gmr_trim(sample->rows[row]), ' ') > 0;
  }
  bool common = 2 * most >= sample->count || most >= spaced;
  return (char)(most && common && !blanks_fit_better(sample, best) ? best : ' ');
}

static void note_remark(gmr_sample *sample, gmr_span line) {
  line.begin++;
  sample->remark = line;
  if (gmr_span_empty(line) || *line.begin == ' ') sample->body = line.end;
  sample->says_undirected |= gmr_span_starts(gmr_trim(line), "undirected graph");
}

// With no delimiter yet, it takes lines; with one, rows.
static void take_rows(gmr_sample *sample) {
  gmr_row row;
  bool gap = false;
  sample->count = 0;
  for (gmr_span rest = sample->text; !gmr_span_empty(rest) && sample->count < GMR_SAMPLE_ROWS;) {
    if (sample->count && rest.begin - sample->rows[0].begin > MOST_BYTES) break;
    if (gmr_span_starts(rest, "\xEF\xBB\xBF")) {  // where files were joined
      rest.begin += 3;
      continue;
    }
    gmr_span start = rest;
    gmr_take_line(&rest, &row.line);
    gmr_span line = gmr_trim(row.line);
    row.filled = !gmr_span_empty(line);
    if (row.filled && gmr_is_one_of(*line.begin, sample->comments)) {
      if (!sample->count) note_remark(sample, line);
      continue;
    }
    sample->ruled |= sample->count == 1 && gmr_is_ornament(line);
    if ((sample->ruled || gmr_span_starts(line, "+-")) && gmr_is_ornament(line)) continue;
    if (sample->delimiter) {
      rest = start;
      gmr_take_row(&sample->splitter, &rest, &row);
    }
    if (row.filled) {
      sample->rows[sample->count] = row.line;
      sample->widths[sample->count] = row.filled;
      sample->after_gap[sample->count++] = gap;
    }
    gap = !row.filled;
  }
}

static size_t commonest_width(const gmr_sample *sample) {
  size_t best = 0;
  size_t most = 0;
  for (size_t row = 0; row < sample->count; row++) {
    size_t width = sample->widths[row];
    size_t times = 0;
    for (size_t other = 0; other < sample->count; other++) times += sample->widths[other] == width;
    if (width < 2) times = 1;  // titles and counts may outnumber the edges of a tiny file
    if (times > most || (times == most && width > 1)) best = width;
    most = gmr_max(most, times);
  }
  return best;
}

void gmr_split_sample(gmr_sample *sample) {
  take_rows(sample);
  sample->width = commonest_width(sample);
}

void gmr_take_sample(gmr_span text, char delimiter, const char *comments, gmr_sample *sample) {
  char named = gmr_take_named_delimiter(&text);
  if (!delimiter) delimiter = named;
  *sample = (gmr_sample){text, comments, text.begin, .remark = {text.begin, text.begin}};
  take_rows(sample);
  sample->delimiter = (char)(delimiter ? delimiter : find_delimiter(sample));
  sample->splitter = gmr_splitter_for((char[]){sample->delimiter, '\0'});
  sample->splitter.multiline = true;
  sample->splitter.remarks = gmr_is_one_of('#', comments);
  for (size_t row = 0; row < sample->count; row++) {
    sample->splitter.braces |= gmr_span_starts(gmr_cell(sample, row, 2), "{") &&
                               gmr_span_ends(gmr_trim(sample->rows[row]), "}");
  }
  gmr_split_sample(sample);
}
