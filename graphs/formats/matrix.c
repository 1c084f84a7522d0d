// A dense adjacency matrix, perhaps with names. The cell in row i and column j is an edge from i to
// j, unless it holds 0 or nothing. A symmetric matrix is an undirected graph.
#include <inttypes.h>
#include <math.h>

#include "base/number.h"
#include "graphmr/hash.h"
#include "graphs/formats/format.h"
#include "graphs/formats/grid.h"

typedef struct {
  gmr_grid grid;
  gmr_field *names;  // of the columns, or NULL
  gmr_notation notation;
  uint64_t balance;  // hashes of the cells above the diagonal, less those below
  bool weighted;
  bool undirected;
  gmr_span absent;  // the first word that was taken for no edge
} matrix;

static bool recognise(const gmr_source *source) {
  return gmr_is_labelled_grid(source->text);
}

// Stores 0 for no edge.
static bool parse_cell(gmr_span cell, char point, double *value) {
  *value = 0;
  if (gmr_span_empty(cell) || (gmr_span_size(cell) == 1 && *cell.begin == '0')) return true;
  if (gmr_parse_real(cell, point, value) && isfinite(*value)) return true;
  *value = gmr_span_is(cell, "true");
  return gmr_means_no_edge(cell) || gmr_span_among(cell, "true false");
}

static bool refuse_cell(const gmr_reader *reader, gmr_span cell) {
  return gmr_fail_at(reader->source, cell.begin,
                     "the cell '%s' is not a number; write 0 or nothing for no edge, or check "
                     "--delimiter and --decimal",
                     gmr_excerpt_of(cell).text);
}

static bool check_row(const gmr_reader *reader, matrix *table, gmr_cursor row, uint64_t index) {
  const gmr_grid *grid = &table->grid;
  const char *start = row.rest.begin;
  gmr_field cell;
  if (grid->named_rows) gmr_take_field(&row, &cell);
  uint64_t column = 0;
  bool overlong = false;
  for (; gmr_take_field(&row, &cell); column++) {
    double value = 0;
    overlong |= column >= grid->columns && !gmr_span_empty(cell.text);
    if (!parse_cell(cell.text, table->notation.point, &value)) {
      return refuse_cell(reader, cell.text);
    }
    if (value == 0) {
      bool worded = !gmr_span_empty(cell.text) && *cell.text.begin != '0' && column != index;
      if (worded && !table->absent.begin && gmr_means_no_edge(cell.text)) table->absent = cell.text;
      continue;
    }
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    uint64_t hash = gmr_hash(bits, gmr_min(index, column) << 32 | gmr_max(index, column));
    table->balance += index < column ? hash : index > column ? 0 - hash : 0;
    table->weighted |= value != 1;
  }
  if (row.unclosed) return gmr_fail_at(reader->source, start, "a quote is not closed on its line");
  return (column >= grid->columns && !overlong) ||
         gmr_fail_at(reader->source, start,
                     "this row has %" PRIu64 " cells where %" PRIu64 " are expected%s", column,
                     grid->columns, overlong ? "" : "; the file may be truncated");
}

// Takes the vertices' names from above the columns, or else from beside the rows.
static bool take_names(const gmr_reader *reader, matrix *table) {
  const gmr_grid *grid = &table->grid;
  if (!grid->named_columns && !grid->named_rows) return true;
  table->names = gmr_allocate_zeroed(grid->columns, sizeof *table->names);
  if (!table->names) return false;
  bool from_rows = grid->named_rows && grid->aligned;
  gmr_cursor cursor = gmr_grid_names(grid);
  gmr_span rest = grid->body;
  for (uint64_t i = 0; i < grid->columns; i++) {
    if (from_rows) gmr_take_grid_row(grid, &rest, &cursor);
    const char *position = cursor.rest.begin;
    if (!gmr_take_field(&cursor, &table->names[i]) || gmr_span_empty(table->names[i].text)) {
      return gmr_fail_at(reader->source, position, "%s %" PRIu64 " of the matrix has no name",
                         from_rows ? "row" : "column", i + 1);
    }
  }
  return true;
}

static bool add_row(gmr_part *part, const matrix *table, gmr_cursor row, uint64_t index) {
  const gmr_grid *grid = &table->grid;
  gmr_field name = {0};
  if (grid->named_rows) gmr_take_field(&row, &name);
  if (table->names && grid->aligned) name = table->names[index];
  if (!grid->aligned && !gmr_part_mention(part, name)) return false;
  gmr_field cell;
  for (uint64_t column = 0; column < grid->columns && gmr_take_field(&row, &cell); column++) {
    double weight = 0;
    if (table->undirected && column < index) continue;
    parse_cell(cell.text, table->notation.point, &weight);
    if (weight == 0) continue;
    if (table->weighted) weight = gmr_part_weight(part, cell.text, table->notation);
    if (!(table->names ? gmr_part_add_fields(part, name, table->names[column], weight)
                       : gmr_part_add_numbers(part, index + 1, column + 1, weight))) {
      return false;
    }
  }
  return true;
}

static bool parse(gmr_part *part, gmr_span lines, const void *from) {
  const matrix *table = from;
  const gmr_grid *grid = &table->grid;
  for (uint64_t i = 0; table->names && i < grid->columns; i++) {
    if (!gmr_part_mention(part, table->names[i])) return false;
  }
  gmr_cursor row;
  for (uint64_t index = 0; gmr_take_grid_row(grid, &lines, &row); index++) {
    if (!gmr_progress(part->reader->runtime, "reading", index, grid->rows) ||
        !add_row(part, table, row, index)) {
      return false;
    }
  }
  return true;
}

// A comma in a cell is a decimal mark. Between semicolons nothing else is likely.
static gmr_notation find_notation(const gmr_reader *reader, const gmr_grid *grid) {
  if (reader->options->decimal) return (gmr_notation){reader->options->decimal, true};
  gmr_span rest = grid->body;
  gmr_cursor row;
  bool possible = grid->splitter.delimiter != ',' && gmr_span_has(rest, ',');
  gmr_span unclear = {0};
  while (possible && gmr_take_grid_row(grid, &rest, &row)) {
    for (gmr_field cell; gmr_take_field(&row, &cell);) {
      const char *comma = memchr(cell.text.begin, ',', gmr_span_size(cell.text));
      if (!comma || (grid->named_rows && row.taken == 1)) continue;
      if (cell.text.end - comma != 4 || *cell.text.begin == '0') return (gmr_notation){',', true};
      if (!unclear.begin) unclear = cell.text;
    }
  }
  if (!unclear.begin) return (gmr_notation){.point = '.'};
  gmr_note_at(
      reader->builder.graph, GMR_NOTE_UNREADABLE, reader->source, unclear.begin,
      "the weight '%s' could be a fraction or thousands (name the decimal mark with --decimal)",
      gmr_excerpt_of(unclear).text);
  return (gmr_notation){.point = ','};
}

static void note_reading(const gmr_reader *reader, const matrix *table) {
  const gmr_grid *grid = &table->grid;
  gmr_graph *graph = reader->builder.graph;
  const char *name = gmr_source_name(reader->source);
  gmr_note(graph, GMR_NOTE_DETECTED, "the matrix is %" PRIu64 " by %" PRIu64 ", %s, and %s",
           grid->rows, grid->columns,
           grid->aligned && !table->balance ? "symmetric" : "not symmetric",
           table->names ? "names its vertices" : "its vertices are numbered from 1");
  if (!grid->aligned) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "%s has other names for its rows than for its columns, or another order; each edge "
             "goes from a row's name to a column's",
             name);
  }
  gmr_span last =
      table->names && grid->columns ? table->names[grid->columns - 1].text : gmr_span_of("");
  if (gmr_span_among(last, "total totals sum all") || gmr_span_is(last, "grand total")) {
    gmr_note(graph, GMR_NOTE_WARNING, "%s: '%s' is read as a vertex; if it holds sums, delete it",
             name, gmr_excerpt_of(last).text);
  }
  if (table->absent.begin) {
    gmr_note_at(graph, GMR_NOTE_WARNING, reader->source, table->absent.begin,
                "'%s' is taken for no edge, as 0 is", gmr_excerpt_of(table->absent).text);
  }
}

static bool read_cells(gmr_reader *reader, matrix *table) {
  const gmr_grid *grid = &table->grid;
  gmr_span rest = grid->body;
  gmr_cursor row;
  for (uint64_t index = 0; gmr_take_grid_row(grid, &rest, &row); index++) {
    if (!gmr_progress(reader->runtime, "checking", index, grid->rows) ||
        !check_row(reader, table, row, index)) {
      return false;
    }
  }
  table->undirected = grid->aligned && !table->balance && reader->options->directed != GMR_YES;
  note_reading(reader, table);
  if (table->names && grid->aligned) reader->source->declared_vertices = grid->columns;
  return (table->names || gmr_declare_vertices(reader, grid->body.begin, grid->columns, true)) &&
         gmr_read_uncut(reader, grid->body, table->undirected, parse, table, NULL);
}

static bool read_matrix(gmr_reader *reader) {
  if (!gmr_read_alone(reader)) return true;
  matrix table = {0};
  if (!gmr_find_grid(reader, &table.grid)) return false;
  table.notation = find_notation(reader, &table.grid);
  bool ok = take_names(reader, &table) && read_cells(reader, &table);
  free(table.names);
  return ok;
}

const gmr_format gmr_matrix_format = {"matrix", "", recognise, read_matrix,
                                      .yields_to_columns = true};
