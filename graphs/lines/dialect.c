#include "graphs/lines/dialect.h"

#include <stdio.h>

#include "base/number.h"
#include "graphs/table/sample.h"

bool gmr_take_line_field(gmr_cursor *cursor, gmr_field *field) {
  if (!cursor->splitter->runs) return gmr_take_field(cursor, field);
  *field = (gmr_field){.text = gmr_take_word(&cursor->rest)};
  return !gmr_span_empty(field->text);
}

bool gmr_is_skipped(const gmr_text_file *file, gmr_span line) {
  line = gmr_trim(line);
  return gmr_span_empty(line) || gmr_is_one_of(*line.begin, file->comments);
}

// As --delimiter takes it.
static gmr_scratch delimiter_name(char delimiter) {
  gmr_scratch name = {{'\'', delimiter, '\''}};
  return delimiter == '\t' ? (gmr_scratch){"tab"} : name;
}

// What became of a delimiter other than the job's. The middle two are worth a warning.
typedef enum { PASSED_OVER, DOUBTED, GUESSED, TAKEN } judgement;

typedef struct {
  char delimiter;
  judgement verdict;
} contender;

// What a sample looks like under one delimiter.
typedef struct {
  bool is_even;       // every row has as many fields, and more than one
  bool has_numbers;   // in some column
  size_t split_rows;  // that have the delimiter
  bool only_decimal_commas;
  char decimal;
  gmr_span unclear;  // a number such as 1.200, if none shows the decimal mark
} view;

static bool has_mark(gmr_span cell, char mark) {
  return gmr_span_has(cell, mark) && gmr_parse_real(cell, mark, &(double){0});
}

// "1,234" could be either a fraction or a thousand, and so shows nothing.
static bool could_group(gmr_span cell, char mark) {
  return gmr_could_be_thousands(cell, mark) && has_mark(cell, mark);
}

static bool shows_mark(gmr_span cell, char mark) {
  return has_mark(cell, mark) && !gmr_could_be_thousands(cell, mark);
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
      if (!seen.unclear.begin && could_group(field.text, '.')) seen.unclear = field.text;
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
  if (commas || points) seen.unclear.begin = NULL;
  return seen;
}

// Weighs another delimiter against the job's. Blanks are never proof, since keys have them and
// prose has commas. Nor is a rival while the job's own splits every row, unless it is a tab or
// makes numbers of all the commas.
static judgement judge(char delimiter, view own, char rival, view other) {
  bool is_blank = delimiter == ' ' || rival == ' ';
  if (own.split_rows < other.split_rows) {
    if (other.is_even && !is_blank) {
      return other.has_numbers || rival == '\t' ? TAKEN : GUESSED;
    }
    bool is_likely = is_blank ? other.is_even && other.has_numbers : other.split_rows > 1;
    return own.split_rows == 0 && is_likely ? DOUBTED : PASSED_OVER;
  }
  bool decimal = delimiter == ',' && other.only_decimal_commas;
  if (is_blank || !other.is_even || !other.has_numbers || (own.has_numbers && !decimal)) {
    return PASSED_OVER;
  }
  return rival == '\t' || (rival == ';' && decimal) ? TAKEN : DOUBTED;
}

static gmr_span first_line(const gmr_text_file *file) {
  gmr_span line = file->text;
  gmr_take_line(&(gmr_span){line.begin, line.end}, &line);
  return line;
}

static void skip_to_first_line(gmr_text_file *file) {
  gmr_span line;
  for (gmr_span rest = file->text; gmr_take_line(&rest, &line) && gmr_is_skipped(file, line);) {
    file->text = rest;
  }
}

// Only a mark that the first line has can split them all.
static contender find_rival(const gmr_text_file *file, gmr_job_dialect job, view *seen) {
  contender best = {0};
  gmr_span first = first_line(file);
  view own = *seen;
  for (const char *rival = "\t;|, "; *rival; rival++) {
    if (*rival == job.delimiter || !gmr_span_has(first, *rival)) continue;
    view other = look(file->text, *rival, file->comments);
    judgement verdict = judge(job.delimiter, own, *rival, other);
    if (verdict <= best.verdict) continue;
    best = (contender){*rival, verdict};
    if (verdict >= GUESSED && job.adapts) *seen = other;
  }
  if (!job.adapts && best.verdict > DOUBTED) best.verdict = DOUBTED;
  return best;
}

// A delimiter that no table has, such as a line end, asks for whole lines.
static bool wants_whole_lines(char delimiter) {
  return (unsigned char)delimiter < ' ' && delimiter != '\t';
}

void gmr_choose_dialect(gmr_text_file *file, gmr_job_dialect job, const gmr_read_options *options,
                        const gmr_runtime *runtime, bool *warned) {
  bool is_open = !wants_whole_lines(job.delimiter);  // to what the file says
  file->text = file->source->text;
  bool heeds_name = is_open && job.adapts && job.delimiter != ' ';
  char named = (char)(heeds_name ? gmr_take_named_delimiter(&file->text) : 0);
  char delimiter = (char)(options->delimiter ? options->delimiter : named ? named : job.delimiter);
  skip_to_first_line(file);
  view seen = delimiter ? look(file->text, delimiter, file->comments) : (view){.decimal = '.'};
  contender rival = {0};
  if (is_open && !named && !options->delimiter) rival = find_rival(file, job, &seen);
  if (rival.verdict >= GUESSED) delimiter = rival.delimiter;
  file->splitter = gmr_splitter_for((char[]){delimiter, '\0'});
  file->decimal = (char)(options->decimal ? options->decimal : seen.decimal);
  if (*warned) return;
  if (rival.verdict == DOUBTED || rival.verdict == GUESSED) {
    gmr_scratch other =
        delimiter_name((char)(rival.verdict == GUESSED ? job.delimiter : rival.delimiter));
    gmr_warn(runtime, "%s is split at %s; if its delimiter is %s, give --delimiter %s",
             gmr_source_name(file->source), delimiter_name(delimiter).text, other.text, other.text);
    *warned = true;
  } else if (job.adapts && delimiter == ';' && seen.unclear.begin && !options->decimal) {
    gmr_warn(runtime,
             "%s: '%s' is read as a fraction (--decimal .); if the point groups thousands, export "
             "the numbers without it",
             gmr_source_name(file->source), gmr_excerpt_of(seen.unclear).text);
    *warned = true;
  }
}

gmr_excerpt gmr_advise_on_line(const gmr_text_file *file, gmr_span line) {
  gmr_excerpt advice = {""};
  char other = file->decimal == ',' ? '.' : ',';
  gmr_cursor cursor = {.splitter = &file->splitter, .rest = line};
  size_t count = 0;
  for (gmr_field field; gmr_take_line_field(&cursor, &field); count++) {
    if (!has_mark(field.text, other)) continue;
    snprintf(advice.text, sizeof advice.text, "; if '%c' is its decimal mark, give --decimal %c%s",
             other, other,
             could_group(field.text, other)
                 ? ", and if it groups thousands, export the numbers without it"
                 : "");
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
  if (gmr_span_starts(line, "\xEF\xBB\xBF")) line.begin += 3;  // a joined file's byte-order mark
  if (!is_first && gmr_same_text(line, first_line(file))) {
    return (gmr_excerpt){"; if it is the header again, name the files as separate inputs"};
  }
  return is_first && !*advice.text ? (gmr_excerpt){"; if it is a header, give --header"} : advice;
}
