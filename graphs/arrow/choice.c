#include "graphs/arrow/choice.h"

#include <stdio.h>

#include "base/number.h"
#include "graphs/table/columns.h"
#include "graphs/table/ends.h"
#include "graphs/table/given.h"

_Static_assert(GMR_ARROW_SAMPLE == GMR_SAMPLE_ROWS, "a table's sample is a file's");

// ---- Columns that are given ----

static bool refuse(const gmr_batches *table, const char *cause, const char *advice) {
  enum { MOST_SHOWN = 12 };
  gmr_buffer names = {0};
  for (int column = 0; column < table->columns && column <= MOST_SHOWN; column++) {
    gmr_span name = gmr_span_of(gmr_batches_field(table, column).name);
    if (gmr_span_empty(name)) continue;
    gmr_put_text(&names, names.size ? ", " : " (");
    gmr_put_text(&names, column < MOST_SHOWN ? gmr_excerpt_of(name).text : "...");
  }
  gmr_record_error(GMR_ERROR_INPUT, "%s has %d column%s%.*s%s, %s%s", table->name, table->columns,
                   table->columns == 1 ? "" : "s", (int)names.size, gmr_buffer_span(&names).begin,
                   names.size ? ")" : "", cause, advice);
  if (names.failed) gmr_record_error(GMR_ERROR_MEMORY, "out of memory");
  free(names.data);
  return false;
}

// The column with this very name, or else with it in another case.
static bool find_name(const gmr_batches *table, gmr_span wanted, int *found) {
  *found = GMR_NO_COLUMN;
  for (int column = 0; column < table->columns; column++) {
    gmr_span name = gmr_span_of(gmr_batches_field(table, column).name);
    if (!gmr_same_but_for_case(name, wanted)) continue;
    if (*found == GMR_NO_COLUMN || gmr_same_text(name, wanted)) *found = column;
  }
  return *found != GMR_NO_COLUMN || refuse(table, "and none is ", gmr_excerpt_of(wanted).text);
}

static bool follow_columns(const gmr_batches *table, const char *option, int columns[3]) {
  gmr_given_columns given = gmr_split_columns(option);
  if (!given.count) return gmr_refuse_given_columns();
  for (int i = 0; i < given.count; i++) {
    uint64_t position = 0;
    if (gmr_span_empty(given.items[i])) continue;
    if (gmr_parse_unsigned(given.items[i], &position) && position - 1 < (uint64_t)table->columns) {
      columns[i] = (int)position - 1;
    } else if (!find_name(table, given.items[i], &columns[i])) {
      return false;
    }
  }
  return columns[0] == GMR_NO_COLUMN || columns[0] != columns[1] ||
         gmr_fail(GMR_ERROR_ARGUMENT, "--columns names one column as both source and target");
}

// ---- Columns that are guessed ----

typedef struct {
  const gmr_batches *table;
  gmr_arrow_scratch scratch;
} sampler;

static gmr_span sample_cell(void *from, size_t row, int column) {
  sampler *sample = from;
  gmr_arrow_cell cell = gmr_batches_cell(sample->table, column, row);
  gmr_arrow_type type = gmr_batches_field(sample->table, column).type;
  return cell.state == GMR_CELL_FILLED ? gmr_arrow_text(&type, cell.bytes, &sample->scratch)
                                       : gmr_span_of("");
}

// A type may say more than the text of its values does.
static void heed_type(gmr_arrow_kind kind, gmr_table_column *column) {
  if (kind >= GMR_ARROW_SIGNED && kind <= GMR_ARROW_TEXT) return;
  bool lasts = kind == GMR_ARROW_DURATIONS || kind == GMR_ARROW_INTERVALS;
  column->contents = lasts                     ? GMR_CONTENTS_FRACTIONS
                     : kind >= GMR_ARROW_DAYS  ? GMR_CONTENTS_TIMES
                     : kind == GMR_ARROW_BYTES ? GMR_CONTENTS_TEXT
                     : kind == GMR_ARROW_NULLS ? GMR_CONTENTS_UNKNOWN
                                               : GMR_CONTENTS_FLAGS;
  column->numeric = column->mostly_numeric = lasts;
  column->like_timestamps = false;
}

static bool is_numbered(sampler *sample, size_t rows) {
  uint64_t start = 0;
  for (size_t row = 0; row < rows; row++) {
    uint64_t number = 0;
    if (!gmr_parse_unsigned(sample_cell(sample, row, 0), &number)) return false;
    if (!row) start = number;
    if (start > 1 || number != start + row) return false;
  }
  return rows > 0;
}

static bool has_named_ends(const gmr_table *table) {
  return gmr_ends_by_name(table).taken.source != GMR_NO_COLUMN;
}

static bool is_plain_index(const gmr_table_column *column) {
  return gmr_names_index(column->written, false) ||
         gmr_name_is(&column->name, "index level0 idx rowid rownr rownum rownumber edgeid");
}

// An index that pandas made a column has gaps, if rows were filtered out. It is an end if the rest
// are one end and a weight.
static bool starts_with_index(const gmr_table *table, bool numbered, int weight) {
  const gmr_table_column *first = &table->columns[0];
  const gmr_table_column *last = &table->columns[table->count - 1];
  bool weighs =
      weight > 0 || gmr_weight_rank(&last->name) || last->contents == GMR_CONTENTS_FRACTIONS;
  if (!table->named || table->count < 3 || (table->count == 3 && weighs)) return false;
  return gmr_names_index(first->written, numbered) || (numbered && is_plain_index(first)) ||
         (gmr_span_among(first->written, "index level_0") &&
          first->contents == GMR_CONTENTS_INTEGERS);
}

// Under any other name, it may be an index or the source.
static void doubt_index(const gmr_table *table, const gmr_columns *columns, gmr_doubts *doubts) {
  const gmr_table_column *own = table->columns;
  if (!table->named || table->count != 3 || own[1].contents != own[2].contents ||
      gmr_weight_rank(&own[2].name) || has_named_ends(table)) {
    return;
  }
  if (columns->source == 0 && table->rows > 3) {
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "%s is read as the source (--columns 1,2,3), though it counts the rows; if it is "
                  "an index, give --columns 2,3",
                  gmr_column_called(table, 0).text);
  } else if (table->first && own[2].numeric && !is_plain_index(own)) {
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "%s counts the rows, and is passed over (--columns 2,3); if it is the source, "
                  "give --columns 1,2,3",
                  gmr_column_called(table, 0).text);
  }
}

static bool describe(const gmr_batches *batches, int weight, gmr_table *table, bool *numbered) {
  *table = (gmr_table){.count = (int)gmr_min(batches->columns, GMR_MAX_COLUMNS),
                       .rows = gmr_min(batches->rows, GMR_SAMPLE_ROWS)};
  // pandas exports an index that has no name as the last columns.
  while (table->count > 2 &&
         gmr_span_starts(gmr_span_of(gmr_batches_field(batches, table->count - 1).name),
                         "__index_level_")) {
    table->count--;
  }
  table->columns = gmr_allocate_zeroed(table->count, sizeof *table->columns);
  if (!table->columns) return false;
  sampler sample = {batches};
  gmr_describe_cells(table, sample_cell, &sample);
  for (int i = 0; i < table->count; i++) {
    gmr_arrow_field field = gmr_batches_field(batches, i);
    table->columns[i].written = gmr_span_of(field.name);
    table->columns[i].name = gmr_name_of(table->columns[i].written);
    table->named |= *field.name != '\0';
    heed_type(field.type.kind, &table->columns[i]);
  }
  *numbered = is_numbered(&sample, table->rows);
  gmr_skip_index(table, starts_with_index(table, *numbered, weight));
  return true;
}

static bool guess(const gmr_batches *batches, bool weights, gmr_arrow_choice *choice) {
  gmr_table table;
  bool numbered = false;
  if (!describe(batches, choice->columns[2], &table, &numbered)) return false;
  gmr_columns columns = {table.count, GMR_NO_COLUMN, GMR_NO_COLUMN, choice->columns[2],
                         GMR_NO_COLUMN};
  gmr_doubts doubts = {0};
  bool ok = gmr_guess_columns(&table, weights, &columns, &doubts) ||
            refuse(batches, "and nothing says which are the ends; choose them, as with --columns ",
                   gmr_suggest_columns(&table, table.first).text);
  ok = ok && ((columns.weight != columns.source && columns.weight != columns.target) ||
              refuse(batches, "and no two ends besides the weight", ""));
  if (ok && numbered) doubt_index(&table, &columns, &doubts);
  free(table.columns);
  memcpy(choice->columns, (int[]){columns.source, columns.target, columns.weight},
         sizeof choice->columns);
  for (const gmr_doubt *doubt = doubts.items; doubt < doubts.items + doubts.count; doubt++) {
    size_t used = strlen(choice->doubts);
    if (doubt->kind == GMR_NOTE_UNREADABLE) {
      snprintf(choice->open_weight, sizeof choice->open_weight, "%s", doubt->text);
    } else {
      snprintf(choice->doubts + used, sizeof choice->doubts - used, "%s\n", doubt->text);
    }
  }
  return ok;
}

bool gmr_choose_among_batches(const gmr_batches *table, const gmr_read_options *reading,
                              const gmr_arrow_choice *made, gmr_arrow_choice *choice) {
  bool weights =
      !reading->ignore_weights || reading->drop_zeros || reading->min_weight || reading->max_weight;
  *choice = (gmr_arrow_choice){{GMR_NO_COLUMN, GMR_NO_COLUMN, GMR_NO_COLUMN}};
  if (table->columns < 2) return refuse(table, "and an edge needs two", "");
  bool ok = true;
  if (made) {
    *choice = *made;
    bool weighted = choice->columns[2] != GMR_NO_COLUMN && table->columns > 2;
    memcpy(choice->columns, (int[]){0, 1, weighted ? 2 : GMR_NO_COLUMN}, sizeof choice->columns);
  } else {
    ok = (!reading->columns || follow_columns(table, reading->columns, choice->columns)) &&
         (choice->columns[0] != GMR_NO_COLUMN || guess(table, weights, choice));
  }
  if (!weights) choice->columns[2] = GMR_NO_COLUMN;
  return ok;
}
