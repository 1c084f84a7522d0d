#include "graphs/table/vertex_reading.h"

#include "base/number.h"
#include "graphs/table/given.h"
#include "graphs/table/table.h"

static bool is_vertex(const gmr_ids *ids, gmr_span id) {
  uint32_t vertex = 0;
  return gmr_ids_find(ids, id, &vertex);
}

static bool holds_a_vertex(const gmr_sample *sample, size_t first, int column, const gmr_ids *ids) {
  for (size_t row = first; row < sample->count; row++) {
    if (is_vertex(ids, gmr_cell(sample, row, column))) return true;
  }
  return false;
}

// Whether each line is one id, which may hold blanks or commas.
static bool is_one_column(const gmr_sample *sample, const gmr_ids *ids) {
  bool ragged = false;
  for (size_t row = 0; row < sample->count; row++) {
    if (sample->widths[row] > 1 && is_vertex(ids, gmr_trim(sample->rows[row]))) return true;
    ragged |= sample->widths[row] != sample->widths[0];
  }
  return ragged && sample->delimiter == ' ' && !gmr_column_is_numeric(sample, 1, 0);
}

static int rank_as_id(const gmr_name *name) {
  if (gmr_name_is(name, "id vertex node vertexid nodeid")) return 2;
  return gmr_names_id(name);
}

static bool has_names(const gmr_sample *sample, size_t row, const gmr_ids *ids) {
  if (gmr_span_empty(gmr_cell(sample, row, 0))) return true;
  if (is_vertex(ids, gmr_cell(sample, row, 0)) && sample->widths[row] == 1) return false;
  for (size_t column = 0; column < gmr_min(sample->widths[row], GMR_COMPARED_COLUMNS); column++) {
    gmr_span cell = gmr_cell(sample, row, column);
    gmr_name name = gmr_name_of(cell);
    if (gmr_is_absent(cell) || gmr_looks_numeric(cell)) continue;
    if (gmr_name_is(&name, "label name key") || gmr_column_is_numeric(sample, row + 1, column) ||
        (rank_as_id(&name) && !strpbrk(name.parts, "0123456789"))) {
      return true;
    }
  }
  return false;
}

// The column named as an id, or else the first; but one that has the edges' ids comes before both.
static int choose_id(const gmr_sample *sample, const gmr_table *table, const gmr_ids *ids,
                     int except) {
  enum { HOLDS_A_VERTEX = 8 };
  int first = table->named && table->count > 1 && gmr_span_empty(table->columns[0].written);
  int chosen = first;
  int best = 0;
  for (int column = first; column < (table->named ? table->count : 1); column++) {
    const gmr_name *name = &table->columns[column].name;
    int score = 2 * rank_as_id(name) + (column == first);
    bool likely = score || (column < GMR_COMPARED_COLUMNS && !table->columns[column].numeric);
    if (likely && holds_a_vertex(sample, sample->count - table->rows, column, ids)) {
      score += HOLDS_A_VERTEX;
    }
    if (score <= best || column == except) continue;
    chosen = column;
    best = score;
  }
  return chosen;
}

// To a graph database, ":LABEL" and "~label" are the vertex's type.
static int choose_label(const gmr_table *table, int id) {
  int chosen = GMR_NO_COLUMN;
  for (int column = table->count - 1; column >= 0; column--) {
    const gmr_table_column *own = &table->columns[column];
    if (column == id) continue;
    if (gmr_name_is(&own->name, "label") && !gmr_is_one_of(*own->written.begin, ":~")) {
      return column;
    }
    if (gmr_name_is(&own->name, "name")) chosen = column;
  }
  return chosen;
}

// The kinds of character that a cell has, as bits.
static unsigned make_of(gmr_span cell) {
  unsigned make = 0;
  for (const char *at = cell.begin; at < cell.end; at++) {
    make |= gmr_is_digit(*at) ? 1 : gmr_lower(*at) != *at ? 2 : gmr_is_one_of(*at, "@./ ") ? 4 : 0;
  }
  return make;
}

// Whether the first id of a plain list is named as a kind of thing, or lacks what all others have.
static bool first_stands_out(const gmr_sample *sample) {
  gmr_span first = gmr_cell(sample, 0, 0);
  unsigned lacked = ~make_of(first);
  for (size_t row = 1; row < sample->count; row++) lacked &= make_of(gmr_cell(sample, row, 0));
  gmr_name name = gmr_name_of(first);
  return (sample->count > 2 && lacked) ||
         (gmr_names_thing(&name) && !strpbrk(name.parts, "0123456789"));
}

static void explain(const gmr_sample *sample, const gmr_table *table, const gmr_ids *ids,
                    const gmr_vertex_reading *reading, gmr_doubts *doubts) {
  if (!table->rows) return;
  size_t first = sample->count - table->rows;
  gmr_add_doubt(
      doubts, GMR_NOTE_DETECTED, sample->rows[first].begin, "vertices are declared in %s%s%s",
      gmr_column_called(table, reading->id).text,
      reading->value == GMR_NO_COLUMN ? "" : ", and labelled by ",
      reading->value == GMR_NO_COLUMN ? "" : gmr_column_called(table, reading->value).text);
  if (!ids->count || (table->count == 1 && !first_stands_out(sample))) return;
  if (table->count > 1 && !holds_a_vertex(sample, first, reading->id, ids) &&
      sample->count < GMR_SAMPLE_ROWS) {
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "no edge has any of the ids in %s; if they are in another column, name it 'id'",
                  gmr_column_called(table, reading->id).text);
  } else if (!table->named && !gmr_looks_numeric(gmr_cell(sample, 0, 0)) &&
             !is_vertex(ids, gmr_cell(sample, 0, 0))) {
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, sample->rows[0].begin,
                  "'%s' is read as a vertex; if it names the columns, name that of the ids 'id'",
                  gmr_excerpt_of(sample->rows[0]).text);
  }
}

// The first row under any title.
static size_t find_top(const gmr_sample *sample) {
  size_t row = 0;
  while (row + 1 < sample->count && sample->widths[row] == 1 && sample->width > 1 &&
         sample->after_gap[row + 1]) {
    row++;
  }
  return row;
}

// R leaves the column of row numbers out of the names.
static size_t find_shift(const gmr_sample *sample, size_t row) {
  return row + 1 < sample->count && sample->widths[row] + 1 == sample->width &&
         sample->widths[row + 1] == sample->width && *sample->rows[row + 1].begin == '"';
}

static bool lay_out(const gmr_sample *sample, bool named, gmr_vertex_reading *reading,
                    gmr_table *table) {
  size_t row = find_top(sample);
  *reading = (gmr_vertex_reading){sample->splitter, named ? sample->rows[row] : gmr_span_of(""),
                                  .first_row = named ? row + 1 : 0, .comments = sample->comments};
  reading->body = (gmr_span){named ? reading->header.end : sample->body, sample->text.end};
  size_t count = gmr_max(gmr_max(1, sample->width), named ? sample->widths[row] : 0);
  return gmr_describe_table(sample, reading->first_row, reading->header,
                            named && find_shift(sample, row), count, table);
}

bool gmr_find_vertex_labels(gmr_sample *sample, const gmr_ids *ids, gmr_vertex_reading *reading,
                            gmr_doubts *doubts) {
  if (is_one_column(sample, ids)) gmr_take_sample(sample->text, '\n', sample->comments, sample);
  gmr_table table;
  if (!lay_out(sample, sample->count && has_names(sample, find_top(sample), ids), reading,
               &table)) {
    return false;
  }
  reading->id = choose_id(sample, &table, ids, GMR_NO_COLUMN);
  reading->value = choose_label(&table, reading->id);
  reading->marks_ids = gmr_ids_are_text(ids) && !table.columns[reading->id].numeric;
  explain(sample, &table, ids, reading, doubts);
  free(table.columns);
  return true;
}

// ---- A column that is asked for ----

// Sets `named` if the column is found by its name.
static bool find_column(const gmr_sample *sample, gmr_span wanted, size_t width, int *column,
                        bool *named) {
  size_t top = find_top(sample);
  uint64_t position = 0;
  if (gmr_parse_unsigned(wanted, &position) && position >= 1 && position <= width) {
    *column = (int)position - 1;
    return true;
  }
  *column = gmr_find_name(sample, sample->rows[top], wanted);
  if (*column == GMR_NO_COLUMN || *column + find_shift(sample, top) >= width) {
    return gmr_fail(GMR_ERROR_INPUT,
                    "there is no column '%s' in '%s'; give a name, or a position from 1",
                    gmr_excerpt_of(wanted).text, gmr_excerpt_of(sample->rows[top]).text);
  }
  *column += (int)find_shift(sample, top);
  return *named = true;
}

// How many fields a row may have: as many as the header or, with none, as any in the sample.
static size_t count_columns(const gmr_sample *sample, bool named) {
  size_t top = find_top(sample);
  gmr_cursor cursor = {.splitter = &sample->splitter, .rest = sample->rows[top]};
  for (gmr_field field; gmr_take_field(&cursor, &field);) continue;
  size_t width = cursor.taken + find_shift(sample, top);
  for (size_t row = top; !named && row < sample->count; row++) {
    width = gmr_max(width, sample->widths[row]);
  }
  return gmr_min(width, GMR_MAX_COLUMNS);
}

static bool refuse_namesakes(const gmr_table *table, int value, const char *asked) {
  uint64_t position = 0;
  const char *comma = strrchr(asked, ',');
  if (gmr_parse_unsigned(gmr_span_of(comma ? comma + 1 : asked), &position)) return true;
  for (int column = 0; value < table->count && column < table->count; column++) {
    gmr_span name = table->columns[column].written;
    if (column == value || !gmr_same_text(name, table->columns[value].written)) continue;
    return gmr_fail(GMR_ERROR_INPUT, "several columns are called '%s'; give a position from 1",
                    gmr_excerpt_of(name).text);
  }
  return true;
}

// The ids are looked for in the first column, unless another is named as them.
static bool refuse_values_as_ids(const gmr_table *table, const gmr_vertex_reading *reading) {
  if (!table->named || table->count == 1 || reading->id != reading->value) return true;
  const gmr_table_column *column = &table->columns[reading->id];
  return rank_as_id(&column->name) ||
         gmr_fail(GMR_ERROR_INPUT,
                  "the column '%s' would be both the ids and the values; name both, as 'ID,VALUE'",
                  gmr_excerpt_of(column->written).text);
}

bool gmr_find_vertex_column(const gmr_sample *sample, const gmr_ids *ids, const char *column,
                            gmr_vertex_reading *reading) {
  if (!sample->count) return gmr_fail(GMR_ERROR_INPUT, "the table has no rows");
  size_t top = find_top(sample);
  size_t width = count_columns(sample, false);
  gmr_given_columns given = gmr_split_columns(column);
  int id = GMR_NO_COLUMN;
  int value = GMR_NO_COLUMN;
  bool named = false;
  if (!find_column(sample, gmr_span_of(column), width, &value, &named) &&
      !(given.count == 2 && find_column(sample, given.items[0], width, &id, &named) &&
        find_column(sample, given.items[1], width, &value, &named))) {
    return false;
  }
  named |= has_names(sample, top, ids) &&
           !is_vertex(ids, gmr_cell(sample, top, id == GMR_NO_COLUMN ? 0 : id));
  gmr_table table;
  if (!lay_out(sample, named, reading, &table)) return false;
  reading->id = id == GMR_NO_COLUMN ? choose_id(sample, &table, ids, value) : id;
  reading->value = value;
  reading->width = count_columns(sample, named);
  if (!named && sample->splitter.runs) {  // a longer row than most may be "7 New York"
    reading->width = gmr_max(sample->width, gmr_max(reading->id, value) + 1);
  }
  reading->holds_a_vertex = holds_a_vertex(sample, reading->first_row, reading->id, ids);
  reading->marks_ids =
      gmr_ids_are_text(ids) && !gmr_column_is_numeric(sample, reading->first_row, reading->id);
  bool ok = refuse_namesakes(&table, value, column) &&
            (id != GMR_NO_COLUMN || refuse_values_as_ids(&table, reading));
  free(table.columns);
  return ok;
}

// ---- Rows ----

static bool is_comment(gmr_span rest, const gmr_vertex_reading *reading) {
  return gmr_is_one_of(*rest.begin, reading->comments) &&
         (!reading->marks_ids || gmr_span_size(rest) == 1 || gmr_is_one_of(rest.begin[1], " \r\n"));
}

bool gmr_take_vertex_row(const gmr_vertex_reading *reading, gmr_span *lines, gmr_row *row) {
  while (!gmr_span_empty(*lines)) {
    if (is_comment(*lines, reading)) {
      gmr_take_line(lines, &row->line);
      continue;
    }
    gmr_take_row(&reading->splitter, lines, row);
    if (row->filled && !gmr_same_text(row->line, reading->header)) return true;
  }
  return false;
}
