#include "graphs/lines/dialect.h"

#include <stdio.h>

#include "base/number.h"
#include "graphs/table/sample.h"

// As --delimiter takes it.
static gmr_scratch delimiter_name(char delimiter) {
  gmr_scratch name = {{'\'', delimiter, '\''}};
  return delimiter == '\t' ? (gmr_scratch){"tab"} : name;
}

// What a sample looks like under one delimiter.
typedef struct {
  bool is_even;       // every row has as many fields, and more than one
  bool has_numbers;   // in some column
  size_t split_rows;  // that have the delimiter
  bool only_decimal_commas;
  char decimal;
} view;

// "1,234" could be either a fraction or a thousand, and so shows nothing.
static bool shows_mark(gmr_span cell, char mark) {
  const char *at = memchr(cell.begin, mark, gmr_span_size(cell));
  return at && (cell.end - at != 4 || *cell.begin == '0') &&
         gmr_parse_real(cell, mark, &(double){0});
}

static view look(gmr_span text, char delimiter, const char *comments) {
  gmr_sample sample;
  gmr_take_sample(text, delimiter, comments, &sample);
  view seen = {sample.count > 0, .only_decimal_commas = true};
  bool commas = false;
  bool points = false;
  for (size_t i = 0, width = 0; i < sample.count; i++) {
    gmr_cursor cursor = {.splitter = &sample.splitter, .rest = sample.rows[i]};
    for (gmr_field field; gmr_take_field(&cursor, &field);) {
      commas |= shows_mark(field.text, ',');
      points |= shows_mark(field.text, '.');
      seen.only_decimal_commas &=
          !gmr_span_has(field.text, ',') || gmr_parse_real(field.text, ',', &(double){0});
    }
    seen.is_even &= cursor.taken > 1 && (i == 0 || cursor.taken == width);
    seen.split_rows += cursor.taken > 1;
    width = cursor.taken;
  }
  for (size_t column = 0; column < gmr_min(sample.width, GMR_SAMPLE_ROWS); column++) {
    seen.has_numbers |= gmr_column_is_numeric(&sample, sample.count > 1, column);
  }
  seen.decimal = commas && !points ? ',' : '.';
  return seen;
}

// Weighs another delimiter against the job's. Blanks are never proof, since keys have them and
// prose has commas. Nor is a rival while the job's own splits every row, unless it is a tab or
// makes numbers of all the commas.
static gmr_judgement judge(char delimiter, view own, char rival, view other) {
  bool is_blank = delimiter == ' ' || rival == ' ';
  if (own.split_rows < other.split_rows) {
    if (other.is_even && !is_blank) {
      return other.has_numbers || rival == '\t' ? GMR_TAKEN : GMR_GUESSED;
    }
    bool is_likely = is_blank ? other.is_even && other.has_numbers : other.split_rows > 1;
    return own.split_rows == 0 && is_likely ? GMR_DOUBTED : GMR_PASSED_OVER;
  }
  bool decimal = delimiter == ',' && other.only_decimal_commas;
  if (is_blank || !other.is_even || !other.has_numbers || (own.has_numbers && !decimal)) {
    return GMR_PASSED_OVER;
  }
  return rival == '\t' || (rival == ';' && decimal) ? GMR_TAKEN : GMR_DOUBTED;
}

static void skip_to_first_line(gmr_text_file *file) {
  gmr_span line;
  for (gmr_span rest = file->text; gmr_take_line(&rest, &line) && gmr_is_skipped(file, line);) {
    file->text = rest;
  }
}

// Only a mark that the first line has can split them all.
static gmr_rival find_rival(const gmr_text_file *file, char delimiter, view *seen) {
  gmr_rival best = {0};
  gmr_span first = file->text;
  gmr_take_line(&(gmr_span){first.begin, first.end}, &first);
  view own = *seen;
  for (const char *rival = "\t;|, "; *rival; rival++) {
    if (*rival == delimiter || !gmr_span_has(first, *rival)) continue;
    view other = look(file->text, *rival, file->comments);
    gmr_judgement verdict = judge(delimiter, own, *rival, other);
    if (verdict <= best.verdict) continue;
    best = (gmr_rival){*rival, verdict};
    if (verdict >= GMR_GUESSED) *seen = other;
  }
  return best;
}

gmr_rival gmr_choose_dialect(gmr_text_file *file, char delimiter, const gmr_read_options *options) {
  gmr_span rest = file->text = file->source->text;
  gmr_span line;
  bool is_named = delimiter && delimiter != ' ' && gmr_span_starts(rest, "sep=") &&
                  gmr_take_line(&rest, &line) && gmr_span_size(line) == 5;  // as Excel does
  if (is_named) {
    file->text = rest;
    delimiter = line.end[-1];
  }
  if (options->delimiter) delimiter = options->delimiter;
  skip_to_first_line(file);
  view seen = delimiter ? look(file->text, delimiter, file->comments) : (view){.decimal = '.'};
  gmr_rival rival = {0};
  if (delimiter && !is_named && !options->delimiter) rival = find_rival(file, delimiter, &seen);
  if (rival.verdict >= GMR_GUESSED) delimiter = rival.delimiter;
  file->splitter = gmr_splitter_for((char[]){delimiter, '\0'});
  file->decimal = (char)(options->decimal ? options->decimal : seen.decimal);
  return rival;
}

void gmr_warn_of_rival(const gmr_text_file *file, char delimiter, gmr_rival rival,
                       const gmr_runtime *runtime) {
  gmr_scratch other =
      delimiter_name((char)(rival.verdict == GMR_GUESSED ? delimiter : rival.delimiter));
  gmr_warn(runtime, "%s is split at %s; if its delimiter is %s, give --delimiter %s",
           gmr_source_name(file->source), delimiter_name(file->splitter.delimiter).text, other.text,
           other.text);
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
             delimiter_name(*mark).text);
  }
  if (gmr_span_starts(gmr_trim(line), "#")) {
    return (gmr_excerpt){"; if it is a comment, give --comments '#'"};
  }
  bool is_first = line.begin == file->text.begin;
  return is_first && !*advice.text ? (gmr_excerpt){"; if it is a header, give --header"} : advice;
}
