#include "graphs/lines/dialect.h"

#include <stdio.h>

#include "base/number.h"
#include "graphs/table/sample.h"

gmr_scratch gmr_delimiter_name(char delimiter) {
  gmr_scratch name = {{'\'', delimiter, '\''}};
  return delimiter == '\t' ? (gmr_scratch){"tab"} : name;
}

// Whether the sample's own delimiter gives every row as many fields, and more than one.
static bool is_table(const gmr_sample *sample) {
  gmr_row row;
  size_t width = 0;
  for (size_t i = 0; i < sample->count; i++) {
    gmr_take_row(&sample->splitter, &(gmr_span){sample->rows[i].begin, sample->rows[i].end}, &row);
    if (row.count < 2 || (width && row.count != width && sample->delimiter == ' ')) return false;
    width = row.count;
  }
  return width > 0;
}

// Whether the row has this delimiter, other than as a number's decimal comma.
static bool is_split_by(const gmr_sample *sample, gmr_span row, char delimiter) {
  if (delimiter != ',') return gmr_span_has(row, delimiter);
  gmr_cursor cursor = {.splitter = &sample->splitter, .rest = row};
  double number = 0;
  for (gmr_field field; gmr_take_field(&cursor, &field);) {
    bool is_number = cursor.taken > 1 && gmr_parse_real(field.text, ',', &number);
    if (gmr_span_has(field.text, ',') && !is_number) return true;
  }
  return false;
}

static size_t rows_split_by(const gmr_sample *sample, char delimiter) {
  size_t count = 0;
  for (size_t i = 0; i < sample->count; i++)
    count += is_split_by(sample, sample->rows[i], delimiter);
  return count;
}

static bool has_numbers(const gmr_sample *sample) {
  for (size_t column = 0; column < gmr_min(sample->width, GMR_SAMPLE_ROWS); column++) {
    if (gmr_column_is_numeric(sample, sample->count > 1, column)) return true;
  }
  return false;
}

// A comma, if some column of numbers shows that it is one, and none shows otherwise.
static char find_decimal(const gmr_sample *sample) {
  bool comma = false;
  for (size_t column = 0; column < gmr_min(sample->width, GMR_SAMPLE_ROWS); column++) {
    size_t first = !gmr_looks_numeric(gmr_cell(sample, 0, column));  // past a header
    gmr_notation notation;
    if (!gmr_column_is_numeric(sample, first, column) ||
        !gmr_find_notation(sample, first, column, &notation, &(gmr_span){0}) || !notation.certain) {
      continue;
    }
    if (notation.point == '.') return '.';
    comma = true;
  }
  return comma ? ',' : '.';
}

static void skip_to_first_line(gmr_text_file *file) {
  gmr_span line;
  for (gmr_span rest = file->text; gmr_take_line(&rest, &line) && gmr_is_skipped(file, line);) {
    file->text = rest;
  }
}

// The job's delimiter stands unless the file is plainly a table with another. Blanks are no proof
// either way, since keys have them and prose has commas.
char gmr_choose_dialect(gmr_text_file *file, char delimiter, const gmr_read_options *options) {
  gmr_sample sample;
  gmr_span head = file->source->text;
  gmr_take_sample(head, options->delimiter, file->comments, &sample);
  bool is_tabular = delimiter && delimiter != ' ';
  bool is_named = is_tabular && sample.text.begin != head.begin;
  bool differs = delimiter && !options->delimiter && sample.delimiter != delimiter &&
                 is_table(&sample) && rows_split_by(&sample, delimiter) < sample.count;
  char doubt = '\0';
  if (options->delimiter || is_named || (differs && is_tabular && sample.delimiter != ' ')) {
    delimiter = sample.delimiter;
  } else if (differs && (is_tabular || sample.delimiter != '\t') &&
             rows_split_by(&sample, delimiter) == 0 && has_numbers(&sample)) {
    doubt = sample.delimiter;
  }
  file->text = is_named ? sample.text : head;
  file->splitter = gmr_splitter_for((char[]){delimiter, '\0'});
  file->decimal = options->decimal;
  if (!file->decimal) {
    file->decimal = (char)(delimiter == sample.delimiter ? find_decimal(&sample) : '.');
  }
  skip_to_first_line(file);
  return doubt;
}

gmr_excerpt gmr_advise_on_line(const gmr_text_file *file, gmr_span line) {
  gmr_excerpt advice = {""};
  char other = file->decimal == ',' ? '.' : ',';
  gmr_cursor cursor = {.splitter = &file->splitter, .rest = line};
  size_t count = 0;
  double number = 0;
  for (gmr_field field; gmr_take_line_field(&cursor, &field); count++) {
    if (gmr_span_has(field.text, other) && gmr_parse_real(field.text, other, &number)) {
      snprintf(advice.text, sizeof advice.text, "; if '%c' is its decimal mark, give --decimal %c",
               other, other);
    }
  }
  for (const char *mark = " |,;\t"; count == 1 && *mark; mark++) {
    if (*mark == file->splitter.delimiter || !gmr_span_has(gmr_trim(line), *mark)) continue;
    snprintf(advice.text, sizeof advice.text, "; it is one field, unless you give --delimiter %s",
             gmr_delimiter_name(*mark).text);
  }
  bool is_first = line.begin == file->text.begin;
  return is_first && !*advice.text ? (gmr_excerpt){"; if it is a header, give --header"} : advice;
}
