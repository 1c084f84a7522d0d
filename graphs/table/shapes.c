#include "graphs/table/shapes.h"

#include "base/number.h"

static const char MARKS[] = " \t,;|:[](){}\"";

// ---- Lists of integers ----

// The punctuation of a row that has nothing else but integers.
typedef struct {
  gmr_span head;
  size_t neighbours;
  bool colon;      // "1: 2"
  bool bracketed;  // "1 [2]"
  bool two_marks;  // "1 2,3": the neighbours are set apart by another mark than the vertex is
} integer_row;

static gmr_span take_run(gmr_span *rest, bool digits) {
  gmr_span run = {rest->begin, rest->begin};
  while (run.end < rest->end &&
         (digits ? gmr_is_digit(*run.end) : gmr_is_one_of(*run.end, MARKS))) {
    run.end++;
  }
  rest->begin = run.end;
  return run;
}

// The mark that a run such as ", " comes down to.
static char chief_mark(gmr_span run) {
  for (const char *at = run.begin; at < run.end; at++) {
    if (!gmr_is_one_of(*at, " \"")) return *at;
  }
  return ' ';
}

// False if it has anything else, or if its neighbours come in pairs or groups.
static bool parse_integer_row(gmr_span rest, integer_row *row) {
  take_run(&rest, false);
  *row = (integer_row){.head = take_run(&rest, true)};
  gmr_span lead = take_run(&rest, false);
  row->colon = gmr_span_has(lead, ':') && gmr_span_size(lead) > 1;
  size_t brackets = 0;
  for (const char *at = lead.begin; at < lead.end; at++) brackets += gmr_is_one_of(*at, "[{");
  row->bracketed = brackets;
  if (gmr_span_empty(row->head) || brackets > 1 || (gmr_span_has(lead, '(') && brackets)) {
    return false;
  }
  for (char between = 0; !gmr_span_empty(rest); row->neighbours++) {
    gmr_span id = take_run(&rest, true);
    gmr_span marks = take_run(&rest, false);
    if (gmr_span_empty(id) || (*id.begin == '0' && gmr_span_size(id) > 1)) return false;
    if (gmr_span_empty(rest)) continue;
    char mark = chief_mark(marks);
    if (!gmr_is_one_of(mark, " \t,;|") || (between && mark != between) ||
        gmr_span_has(marks, '(') || gmr_span_has(marks, '[')) {
      return false;
    }
    between = mark;
    row->two_marks = mark != chief_mark(lead) && mark != '\t' && !gmr_span_has(lead, '(');
  }
  return true;
}

static bool any_repeats(const gmr_span *heads, size_t count) {
  for (size_t a = 0; a < count; a++) {
    for (size_t b = 0; b < a; b++) {
      if (gmr_same_text(heads[a], heads[b])) return true;
    }
  }
  return false;
}

static gmr_list_evidence find_integer_lists(const gmr_sample *sample, size_t first) {
  gmr_span heads[GMR_SAMPLE_ROWS];
  size_t count = sample->count - first;
  size_t colons = 0;
  size_t bracketed = 0;
  size_t listing = 0;  // rows whose neighbours have a mark of their own
  size_t several = 0;
  size_t length = 0;
  bool even = true;  // all rows have as many neighbours
  for (size_t i = 0; i < count; i++) {
    integer_row row;
    if (!parse_integer_row(sample->rows[first + i], &row)) return (gmr_list_evidence){GMR_UNLIKELY};
    heads[i] = row.head;
    colons += row.colon || !row.neighbours;
    bracketed += row.bracketed;
    listing += row.two_marks;
    several += row.neighbours > 1;
    if (i == 0) length = row.neighbours;
    even &= row.neighbours == length;
  }
  gmr_list_evidence found = {GMR_UNLIKELY, MARKS};
  bool pointed = colons == count && gmr_span_has(sample->rows[first], ':');
  // Rows of one length may hold a neighbour and a weight, or an id such as a telephone number.
  if (bracketed == count || (pointed && !(even && length == 2))) {
    found.likelihood = GMR_SURE;
  } else if (pointed || (listing && listing == several)) {
    found.likelihood = !even ? GMR_SURE : any_repeats(heads, count) ? GMR_UNLIKELY : GMR_POSSIBLE;
  }
  return found;
}

// ---- Lists of words ----

// Whether each row starts as "a: b c" does, or as "a -> b, c", and some have several neighbours.
static bool has_pointing_heads(const gmr_sample *sample, size_t first) {
  bool several = false;
  bool numbers = true;  // every third word is one, and so perhaps a weight
  for (size_t row = first; row < sample->count; row++) {
    gmr_span rest = sample->rows[row];
    bool colon = gmr_span_ends(gmr_take_word(&rest), ":");
    gmr_span mark = colon ? gmr_span_of(":") : gmr_take_word(&rest);
    if (!gmr_span_among(mark, ": ->") || gmr_span_has(rest, ':') || gmr_span_has(rest, '[') ||
        gmr_span_has(rest, '(') || gmr_span_has(rest, '{')) {
      return false;
    }
    bool commas = gmr_span_has(rest, ',');
    gmr_take_word(&rest);
    gmr_span third = gmr_take_word(&rest);
    several |= commas || (*mark.begin == ':' && !gmr_span_empty(third));
    numbers &= gmr_span_empty(third) ? !commas : gmr_looks_numeric(third);
  }
  return several && !numbers;
}

// "a<TAB>b,c" is a list if b and c start rows of their own, and may be one if a has no comma. The
// `mark` is that comma, or a blank.
static gmr_likelihood find_word_lists(const gmr_sample *sample, size_t first, char mark) {
  enum { MOST_LOOKED_UP = 64 };
  gmr_span heads[GMR_SAMPLE_ROWS];
  size_t count = sample->count - first;
  size_t items = 0;
  size_t known = 0;
  bool uneven = false;  // a row has no neighbours, or many
  size_t tight = 0;     // rows with commas, and no blanks as after those of a name or an address
  for (size_t i = 0; i < count; i++) {
    heads[i] = gmr_cell(sample, first + i, 0);
    gmr_span list = gmr_cell(sample, first + i, 1);
    if (sample->widths[first + i] > 2 || gmr_span_has(heads[i], mark) || gmr_span_has(list, '[') ||
        gmr_span_has(list, ':') || gmr_span_has(list, '|') ||
        gmr_looks_numeric(gmr_take_word(&(gmr_span){list.begin, list.end}))) {
      return GMR_UNLIKELY;
    }
    uneven |= gmr_span_empty(list);
    if (!gmr_span_has(list, mark)) continue;
    size_t before = items;
    tight += !gmr_span_has(list, ' ') && !gmr_span_has(heads[i], ' ');
    for (const char *at = list.begin; at < list.end && items < MOST_LOOKED_UP; items++) {
      const char *end = memchr(at, mark, (size_t)(list.end - at));
      known += gmr_column_has(sample, first, 0, gmr_trim((gmr_span){at, end ? end : list.end}));
      at = end ? end + 1 : list.end;
    }
    uneven |= known && items > before + 2;
  }
  if (!items || gmr_column_is_numeric(sample, first, 0) || any_repeats(heads, count)) {
    return GMR_UNLIKELY;
  }
  if (2 * known > items) return GMR_SURE;
  return 4 * tight <= count ? GMR_UNLIKELY : uneven ? GMR_SURE : GMR_POSSIBLE;
}

gmr_list_evidence gmr_find_lists(const gmr_sample *sample, size_t first) {
  if (first >= sample->count) return (gmr_list_evidence){GMR_UNLIKELY};
  gmr_list_evidence found = find_integer_lists(sample, first);
  if (found.delimiters) return found;
  if (has_pointing_heads(sample, first)) return (gmr_list_evidence){GMR_SURE, " ,"};
  // The delimiter after the vertex, and the mark between its neighbours.
  static const char *const notations[] = {"\t,", " ,", ";,", "|,", "\t "};
  for (size_t i = 0; i < GMR_LENGTH(notations) && !found.likelihood; i++) {
    if (*notations[i] != sample->delimiter) continue;
    found.likelihood = find_word_lists(sample, first, notations[i][1]);
    if (found.likelihood) found.delimiters = notations[i];
  }
  return found;
}

gmr_span gmr_find_nested_row(const gmr_sample *sample, size_t first) {
  gmr_span found = gmr_span_of("");
  size_t count = 0;
  for (size_t row = sample->count; row-- > first;) {
    gmr_span line = gmr_trim(sample->rows[row]);
    gmr_span rest = line;
    gmr_take_word(&rest);
    rest = gmr_trim(rest);
    integer_row integers;
    if (gmr_span_empty(rest) || !gmr_is_one_of(*rest.begin, "[{") || *line.begin == *rest.begin ||
        !gmr_is_one_of(rest.end[-1], "]}") ||
        (parse_integer_row(line, &integers) && !gmr_span_is(rest, "{}"))) {
      continue;
    }
    found = line;
    count++;
  }
  return 3 * count > sample->count - first ? found : gmr_span_of("");
}

bool gmr_could_be_lists(const gmr_sample *sample, size_t first) {
  if (!gmr_span_empty(gmr_find_nested_row(sample, first))) return false;
  size_t numbers = 0;
  size_t words = 0;
  for (size_t row = first; row < sample->count; row++) {
    gmr_cursor cursor = {.splitter = &sample->splitter, .rest = sample->rows[row]};
    for (gmr_field field; cursor.taken < GMR_MAX_COLUMNS && gmr_take_field(&cursor, &field);) {
      double value = 0;
      if (gmr_span_empty(field.text) || gmr_span_among(field.text, ": ->")) continue;
      bool number = gmr_parse_real(field.text, '.', &value);
      if ((number || gmr_span_size(field.text) == 1) && gmr_span_has(field.text, '.')) return false;
      numbers += number;
      words += !number;
    }
  }
  return !numbers || !words || gmr_find_lists(sample, first).delimiters;
}

// ---- Squares ----

static bool number_at(const gmr_sample *sample, size_t row, size_t column, double *value) {
  gmr_span cell = gmr_cell(sample, row, column);
  *value = 0;
  return gmr_is_absent(cell) || gmr_parse_either(cell, value);
}

static bool has_rows(const gmr_sample *sample, size_t first, size_t count) {
  gmr_span rest = {sample->rows[first].begin, sample->text.end};
  size_t found = 0;
  for (gmr_span line; found <= count && gmr_take_content(&rest, sample->comments, &line);) found++;
  return found == count;
}

gmr_likelihood gmr_find_square(const gmr_sample *sample, size_t first, size_t width) {
  enum { CORNER = 16 };
  if (first >= sample->count || width < 3 || !has_rows(sample, first, width)) return GMR_UNLIKELY;
  size_t side = gmr_min(gmr_min(width, sample->count - first), CORNER);
  double values[CORNER][CORNER];
  for (size_t row = 0; row < side; row++) {
    if (sample->widths[first + row] > width) return GMR_UNLIKELY;
    for (size_t column = 0; column < side; column++) {
      if (!number_at(sample, first + row, column, &values[row][column])) return GMR_UNLIKELY;
    }
  }
  bool hollow = true;
  bool symmetric = true;
  bool binary = true;
  for (size_t row = 0; row < side; row++) {
    hollow &= values[row][row] == 0;
    symmetric &= values[row][row] == values[0][0];
    for (size_t column = 0; column < side; column++) {
      symmetric &= values[row][column] == values[column][row];
      binary &= values[row][column] == 0 || values[row][column] == 1;
    }
  }
  return hollow || symmetric || binary ? GMR_SURE : GMR_POSSIBLE;
}

bool gmr_is_cross_table(const gmr_sample *sample, size_t first, size_t width) {
  enum { CORNER = 16 };
  if (width < 4 || first + 2 > sample->count) return false;
  if (gmr_find_square(sample, first, width) == GMR_SURE) return true;
  gmr_span heads[GMR_SAMPLE_ROWS];
  size_t count = sample->count - first;
  size_t side = gmr_min(width - 1, CORNER);
  size_t zeros = 0;
  for (size_t row = 0; row < count; row++) {
    heads[row] = gmr_cell(sample, first + row, 0);
    for (size_t column = 1; column <= side; column++) {
      double value = 0;
      if (!number_at(sample, first + row, column, &value)) return false;
      zeros += value == 0;
    }
  }
  return 2 * zeros > count * side && !any_repeats(heads, count) &&
         !gmr_looks_numeric(gmr_cell(sample, first - 1, 0));
}
