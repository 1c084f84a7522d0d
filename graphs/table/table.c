#include "graphs/table/table.h"

#include <math.h>
#include <stdio.h>

#include "base/checksum.h"
// In a pattern, 9 is a digit, 8 an optional one, - any of the marks between the parts of a date,
// and * the end or the start of a time of day.
static bool fits(gmr_span text, const char *pattern) {
  const char *at = text.begin;
  for (; *pattern; pattern++) {
    char c = (char)(at < text.end ? *at : '\0');
    if (*pattern == '*') return !c || c == 'T' || c == ' ';
    bool match = gmr_is_digit(*pattern) ? gmr_is_digit(c)
                 : *pattern == '-'      ? gmr_is_one_of(c, "-/.")
                                        : c == *pattern;
    if (!match && *pattern != '8') return false;
    at += match;
  }
  return at == text.end;
}

bool gmr_looks_like_time(gmr_span text) {
  return fits(text, "9999-98-98*") || fits(text, "98-98-9999*") || fits(text, "98/98/99*") ||
         fits(text, "98:99:99");
}

static bool has_unit(gmr_span cell) {
  gmr_span before = {cell.begin, cell.begin};
  while (before.end < cell.end && !gmr_is_digit(*before.end)) before.end++;
  gmr_span after = {cell.end, cell.end};
  while (after.begin > before.end && !gmr_is_digit(after.begin[-1])) after.begin--;
  if (!gmr_looks_numeric((gmr_span){before.end, after.begin})) return false;
  if (!gmr_span_empty(before) && !gmr_span_empty(after)) return false;
  bool worded = gmr_span_starts(after, " ") && gmr_span_size(after) <= 4;
  return worded || gmr_span_among(gmr_trim(gmr_span_empty(after) ? before : after),
                                  "% $ \xE2\x82\xAC \xC2\xA3 \xC2\xA5");  // €, £, ¥
}

// How many cells of a column are of each kind.
typedef struct {
  uint8_t filled;
  uint8_t like_numbers;
  uint8_t numbers;
  uint8_t marked;  // with a decimal mark
  uint8_t fractions;
  uint8_t negatives;
  uint8_t timestamps;
  uint8_t times;
  uint8_t flags;
  uint8_t units;
} tally;

static void count_cell(gmr_span cell, tally *counts) {
  counts->filled++;
  double value = 0;
  if (gmr_parse_either(cell, &value)) {
    counts->like_numbers++;
    counts->numbers++;
    counts->marked += gmr_span_has(cell, '.') || gmr_span_has(cell, ',');
    counts->fractions += value > floor(value);
    counts->negatives += value < 0;
    counts->timestamps += value >= 1e8;
  } else {
    counts->like_numbers += gmr_looks_numeric(cell);
    counts->times += gmr_looks_like_time(cell);
    counts->flags += gmr_span_among(cell, "true false");
    counts->units += has_unit(cell);
  }
}

static gmr_contents contents_of(const tally *counts, bool constant) {
  if (!counts->filled) return GMR_CONTENTS_UNKNOWN;
  if (4 * counts->times >= 3 * counts->filled) return GMR_CONTENTS_TIMES;
  if (counts->flags == counts->filled) return GMR_CONTENTS_FLAGS;

  // Ids are written as 7.0 in a column that has a gap, but 1.0 throughout is a value.
  bool fractions = counts->fractions || (constant && counts->filled > 1);
  if (fractions && 2 * counts->marked >= counts->filled &&
      4 * counts->numbers >= 3 * counts->filled) {
    return GMR_CONTENTS_FRACTIONS;
  }
  return counts->numbers == counts->filled ? GMR_CONTENTS_INTEGERS : GMR_CONTENTS_TEXT;
}

static void name_columns(const gmr_sample *sample, gmr_span names, size_t shift, gmr_table *table) {
  for (int column = 0; column < table->count; column++) {
    table->columns[column].written = gmr_span_of("");
  }
  gmr_cursor cursor = {.splitter = &sample->splitter, .rest = names};
  for (gmr_field field;
       cursor.taken + shift < (size_t)table->count && gmr_take_field(&cursor, &field);) {
    gmr_table_column *column = &table->columns[cursor.taken - 1 + shift];
    column->written = field.text;
    column->name = gmr_name_of(field.text);
  }
}

void gmr_describe_cells(gmr_table *table, gmr_cell_getter *get, void *from) {
  tally counts[GMR_MAX_COLUMNS] = {{0}};
  for (size_t row = 0; row < table->rows; row++) {
    for (int column = 0; column < table->count; column++) {
      gmr_span cell = get(from, row, column);
      if (gmr_is_absent(cell)) continue;
      count_cell(cell, &counts[column]);
      if (column >= GMR_COMPARED_COLUMNS) continue;
      table->values[column][row] = (uint32_t)gmr_hash_bytes(cell.begin, gmr_span_size(cell), 0) | 1;
    }
  }
  for (int column = 0; column < table->count; column++) {
    const tally *own = &counts[column];
    table->columns[column].contents =
        contents_of(own, own->marked && gmr_distinct_values(table, column) == 1);
    table->columns[column].numeric = own->filled && own->like_numbers == own->filled;
    table->columns[column].mostly_numeric = 2 * own->numbers > own->filled;
    table->columns[column].has_units = 2 * own->units > own->filled;
    table->columns[column].negative = own->negatives;
    table->columns[column].like_timestamps = own->numbers && own->timestamps == own->numbers;
  }
}

typedef struct {
  const gmr_span *rows;
  gmr_cursor cursor;
} line_walker;

static gmr_span next_field(void *from, size_t row, int column) {
  line_walker *walker = from;
  if (!column) {
    walker->cursor = (gmr_cursor){.splitter = walker->cursor.splitter, .rest = walker->rows[row]};
  }
  gmr_field field;
  return gmr_take_field(&walker->cursor, &field) ? field.text : gmr_span_of("");
}

bool gmr_describe_table(const gmr_sample *sample, size_t first_row, gmr_span names, size_t shift,
                        size_t count, gmr_table *table) {
  *table = (gmr_table){.count = (int)gmr_min(count, GMR_MAX_COLUMNS),
                       .named = !gmr_span_empty(names),
                       .rows = sample->count - first_row};
  table->columns = gmr_allocate_zeroed(table->count, sizeof *table->columns);
  if (!table->columns) return false;
  name_columns(sample, names, shift, table);
  line_walker walker = {sample->rows + first_row, {.splitter = &sample->splitter}};
  gmr_describe_cells(table, next_field, &walker);
  return true;
}

static bool is_among(uint32_t value, const uint32_t *values, size_t count) {
  size_t times = 0;
  for (size_t i = 0; i < count; i++) times += values[i] == value;
  return times;
}

size_t gmr_distinct_values(const gmr_table *table, int column) {
  if (column >= GMR_COMPARED_COLUMNS) return table->rows;
  const uint32_t *values = table->values[column];
  size_t count = 0;
  for (size_t row = 0; row < table->rows; row++) {
    count += values[row] && !is_among(values[row], values, row);
  }
  return count;
}

size_t gmr_count_runs(const gmr_table *table, int column) {
  if (column >= GMR_COMPARED_COLUMNS) return table->rows;
  const uint32_t *values = table->values[column];
  size_t count = 0;
  for (size_t row = 0; row < table->rows; row++) count += !row || values[row] != values[row - 1];
  return count;
}

bool gmr_share_values(const gmr_table *table, int a, int b) {
  if (a >= GMR_COMPARED_COLUMNS || b >= GMR_COMPARED_COLUMNS) return false;
  for (size_t row = 0; row < table->rows; row++) {
    uint32_t value = table->values[a][row];
    if (value && is_among(value, table->values[b], table->rows)) return true;
  }
  return false;
}

gmr_column_text gmr_column_called(const gmr_table *table, int column) {
  gmr_column_text called;
  gmr_span name = table->columns[column].written;
  if (gmr_span_empty(name)) {
    snprintf(called.text, sizeof called.text, "column %d", column + 1);
  } else {
    snprintf(called.text, sizeof called.text, "'%s'", gmr_excerpt_of(name).text);
  }
  return called;
}
