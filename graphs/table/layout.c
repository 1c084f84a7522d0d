#include "graphs/table/layout.h"

#include <stdio.h>

#include "base/number.h"
#include "graphs/table/columns.h"
#include "graphs/table/given.h"
#include "graphs/table/punctuation.h"
#include "graphs/table/shapes.h"
#include "graphs/text/attributes.h"

// What the steps share.
typedef struct {
  const gmr_sample *sample;
  const gmr_read_options *options;
  const gmr_columns *earlier;
  gmr_table table;
  size_t first;  // the first row of edges
  bool weights;  // are wanted

  gmr_reading *reading;
} evidence;

#define refuse(seen, ...) \
  ((seen)->reading->refused_at = first_line(seen), gmr_fail(GMR_ERROR_INPUT, __VA_ARGS__))

static bool has_rows(const evidence *seen) {
  return seen->first < seen->sample->count;
}

static const char *first_line(const evidence *seen) {
  if (seen->table.named) return seen->reading->heading.names.begin;
  return has_rows(seen) ? seen->sample->rows[seen->first].begin : seen->sample->text.begin;
}

// ---- Columns ----

static bool follow_option(const evidence *seen, gmr_row_layout *layout) {
  gmr_columns *columns = &layout->columns;
  const gmr_heading *heading = &seen->reading->heading;
  gmr_given_columns given = gmr_split_columns(seen->options->columns);
  if (!given.count) return gmr_refuse_given_columns();
  int *chosen[] = {&columns->source, &columns->target, &columns->weight};
  int before[] = {seen->earlier->source, seen->earlier->target, seen->earlier->weight};
  for (int i = 0; i < (given.count == 2 ? 2 : 3); i++) {
    if (gmr_span_empty(given.items[i])) continue;
    uint64_t position = 0;
    if (!gmr_parse_unsigned(given.items[i], &position)) {
      int named = gmr_find_name(seen->sample, heading->names, given.items[i]);
      if (named != GMR_NO_COLUMN) {
        position = (uint64_t)named + heading->shift + 1;
      } else if (i == 2 && layout->splitter.braces) {
        layout->attribute = given.items[i];
        position = 3;
      } else if (!seen->table.named && seen->earlier->count) {  // only the first part has names
        position = (uint64_t)before[i] + 1;
      }
    }
    if (position < 1 || position > (uint64_t)seen->table.count) {
      gmr_span rest = {first_line(seen), seen->sample->text.end};
      gmr_span line = rest;
      gmr_take_line(&rest, &line);
      return refuse(
          seen, "there is no column '%s' in '%s'; --columns takes names, or positions from 1 to %d",
          gmr_excerpt_of(given.items[i]).text, gmr_excerpt_of(line).text, seen->table.count);
    }
    *chosen[i] = (int)position - 1;
  }
  return columns->source != columns->target ||
         gmr_fail(GMR_ERROR_ARGUMENT, "--columns names one column as both source and target");
}

static bool refuse_one_field(const evidence *seen) {
  static const char *const cause = "a row has one field, where an edge needs two";
  char mark = gmr_suggest_delimiter(seen->sample, seen->first);
  if (!mark) return refuse(seen, "%s; if the file lists vertices, give it to --vertices", cause);
  gmr_span row = seen->sample->rows[seen->first];
  bool doubled = memmem(row.begin, gmr_span_size(row), (char[]){mark, mark}, 2);
  return refuse(seen, "%s; to split it, give --delimiter %s'%s'%s", cause, mark < ' ' ? "$" : "",
                gmr_excerpt_of((gmr_span){&mark, &mark + 1}).text, doubled ? " --columns 1,3" : "");
}

// An arrow settles the ends, and whether they have an order.
static void follow_arrow(gmr_row_layout *layout) {
  gmr_span arrow = layout->arrow;
  bool forward = gmr_span_has(arrow, '>') || gmr_span_is(arrow, "\xE2\x86\x92");
  bool backward = gmr_span_has(arrow, '<') || gmr_span_is(arrow, "\xE2\x86\x90");
  layout->undirected |= forward == backward;
  layout->columns.source = backward && !forward ? 2 : 0;
  layout->columns.target = 2 - layout->columns.source;
  layout->columns.direction = 1;
  if (layout->columns.count == 4) layout->columns.weight = 3;
}

static const char *advise_on_debris(const evidence *seen, gmr_span id) {
  if (gmr_find_lists(seen->sample, seen->first).likelihood) {
    return seen->table.named ? "give --format adjacency --header if those are a vertex's neighbours"
                             : "give --format adjacency if those are a vertex's neighbours";
  }
  gmr_span first = gmr_take_word(&id);
  uint64_t number = 0;
  return seen->sample->delimiter == '\t' && gmr_parse_unsigned(first, &number) &&
                 gmr_looks_numeric(gmr_trim(id)) && !gmr_span_has(gmr_trim(id), ' ')
             ? "give --delimiter ' ' if blanks separate the fields too"
             : "export a row for each edge, or for each vertex and only its neighbours";
}

// Ids that are plainly none are refused, unless the columns are named as ends.
static bool check_ids(const evidence *seen, const gmr_columns *columns) {
  int ends[] = {columns->source, columns->target};
  for (int i = 0; i < 2; i++) {
    gmr_span id = {0};
    const char *debris = gmr_find_debris(seen->sample, seen->first, ends[i], ends[1 - i], &id);
    if (!debris) continue;
    gmr_doubts *doubts = &seen->reading->doubts;
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "the ids in %s, such as '%s', hold %s; %s, or take them as they are with "
                  "--columns %d,%d",
                  gmr_column_called(&seen->table, ends[i]).text, gmr_excerpt_of(id).text, debris,
                  advise_on_debris(seen, id), ends[0] + 1, ends[1] + 1);
    return seen->reading->heading.known ||
           refuse(seen, "%s", doubts->items[doubts->count - 1].text);
  }
  return true;
}

static bool refuse_columns(const evidence *seen, gmr_likelihood square) {
  const gmr_table *table = &seen->table;
  int count = seen->reading->layout.columns.count;
  if (count - table->first < 2) return refuse_one_field(seen);
  if (square == GMR_SURE) {
    return refuse(seen,
                  "the rows are a square of %d by %d numbers; to read it as an adjacency "
                  "matrix, give --format matrix",
                  count, count);
  }
  if (!square && gmr_is_cross_table(seen->sample, seen->first + !table->named, count)) {
    return refuse(seen,
                  "rows have %d fields; choose the source, target and weight with --columns, or if "
                  "each cell is an edge from its row to its column, give --format matrix",
                  count);
  }
  if (!square && !table->named && !check_ids(seen, &(gmr_columns){count, 0, 1})) return false;
  bool numbered = table->rows > 3 && gmr_is_numbered(seen->sample, seen->first) && count > 3 &&
                  table->columns[1].contents == table->columns[2].contents;
  const char *other =
      square                      ? ", or --format matrix if it is an adjacency matrix"
      : gmr_lists_vertices(table) ? ", or give this file to --vertices"
      : !table->named && gmr_could_be_lists(seen->sample, seen->first)
          ? ", or give --format adjacency if each row is a vertex and its neighbours"
          : "";
  return refuse(seen,
                "rows have %d fields; choose the source, target and weight with --columns, such "
                "as --columns %s%s",
                count, gmr_suggest_columns(table, table->first || numbered).text, other);
}

// Whether "0,5,7", "1,5,9" and so on could be row numbers and two ends, as pandas writes them with
// no header. A path's targets would all differ, and a star's would be one.
static bool may_start_with_index(const evidence *seen, const gmr_columns *columns) {
  enum { ENOUGH = 8 };
  const gmr_table *table = &seen->table;
  if (table->named || table->count != 3 || columns->weight != 2 || table->rows < ENOUGH ||
      seen->sample->delimiter != ',' || !gmr_span_is(gmr_cell(seen->sample, seen->first, 0), "0")) {
    return false;
  }
  size_t targets = gmr_distinct_values(table, 1);
  return table->columns[2].contents == GMR_CONTENTS_INTEGERS && targets > 1 &&
         targets < table->rows && gmr_share_values(table, 1, 2) &&
         gmr_is_numbered(seen->sample, seen->first);
}

static bool guess_columns(evidence *seen, gmr_row_layout *layout) {
  gmr_columns *columns = &layout->columns;
  gmr_doubts *doubts = &seen->reading->doubts;
  bool known = seen->reading->heading.known;
  if (!known) layout->arrow = gmr_find_arrow(seen->sample, seen->first);
  if (!gmr_span_empty(layout->arrow)) {
    follow_arrow(layout);
    return columns->count <= 4 || gmr_guess_columns(&seen->table, seen->weights, columns, doubts);
  }
  if (!seen->table.named && seen->earlier->count == columns->count) {
    *columns = *seen->earlier;
    return true;
  }
  gmr_likelihood square = known || seen->table.first || seen->sample->splitter.wrapped
                              ? GMR_UNLIKELY
                              : gmr_find_square(seen->sample, seen->first, columns->count);
  columns->source = GMR_NO_COLUMN;
  if ((square && columns->count > 3) ||
      !gmr_guess_columns(&seen->table, seen->weights, columns, doubts)) {
    return refuse_columns(seen, square);
  }
  if (columns->weight == columns->source || columns->weight == columns->target) {
    return refuse(seen, "the rows have no two ends besides the weight that --columns names");
  }
  if (square == GMR_SURE) {
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "the three rows are read as edges (--columns 1,2,3); if they are an adjacency "
                  "matrix, give --format matrix");
  }
  if (may_start_with_index(seen, columns)) {
    gmr_add_doubt(
        doubts, GMR_NOTE_WARNING, NULL,
        "column 1 is read as the source (--columns 1,2,3), though it counts the rows; if it is "
        "an index, give --columns 2,3");
  }
  return seen->reading->maybe_lists || check_ids(seen, columns);
}

// Gephi's "Type" says whether each edge is directed.
static void find_direction(const evidence *seen, gmr_row_layout *layout) {
  gmr_columns *columns = &layout->columns;
  if (!has_rows(seen) || !gmr_span_empty(layout->arrow)) return;
  int type = columns->direction;
  for (int column = seen->table.count - 1; column >= 0; column--) {
    if (gmr_name_is(&seen->table.columns[column].name, "type")) type = column;
  }
  columns->direction = GMR_NO_COLUMN;
  if (type == GMR_NO_COLUMN || seen->options->directed != GMR_DETECT) return;
  gmr_span cell = gmr_cell(seen->sample, seen->first, type);
  if (!gmr_span_among(cell, "directed undirected")) return;
  columns->direction = type;
  layout->undirected = gmr_span_is(cell, "undirected");
}

// ---- Weights ----

// The attribute that is named most like a weight, or the one that is asked for.
static bool choose_attribute(const evidence *seen, gmr_row_layout *layout) {
  bool given = !gmr_span_empty(layout->attribute);
  int best = GMR_LIKE_A_WEIGHT;
  for (size_t row = seen->first; row < seen->sample->count; row++) {
    gmr_span rest = gmr_cell(seen->sample, row, 2);
    for (gmr_attribute attribute; gmr_take_attribute(&rest, &attribute);) {
      layout->has_attribute |= given && gmr_same_text(attribute.key, layout->attribute);
      gmr_name name = gmr_name_of(attribute.key);
      int rank = gmr_span_is(attribute.key, "weight") || gmr_looks_numeric(attribute.value)
                     ? gmr_weight_rank(&name) + gmr_same_text(attribute.key, gmr_span_of("weight"))
                     : 0;
      if (given || rank <= best) continue;
      best = rank;
      layout->attribute = attribute.key;
      layout->has_attribute = true;
    }
  }
  if (gmr_span_empty(layout->attribute)) layout->attribute = gmr_span_of("weight");
  gmr_span text = seen->sample->text;
  return !given || layout->has_attribute ||
         (layout->has_attribute = memmem(text.begin, gmr_span_size(text), layout->attribute.begin,
                                         gmr_span_size(layout->attribute)) != NULL) ||
         refuse(seen, "no edge has the attribute '%s'", gmr_excerpt_of(layout->attribute).text);
}

static void choose_notation(const evidence *seen, gmr_row_layout *layout) {
  char decimal = seen->options->decimal;
  layout->notation = (gmr_notation){decimal ? decimal : '.', decimal != 0};
  gmr_span unclear;
  if (decimal || layout->columns.weight == GMR_NO_COLUMN ||
      gmr_find_notation(seen->sample, seen->first, layout->columns.weight, &layout->notation,
                        &unclear)) {
    return;
  }
  gmr_add_doubt(&seen->reading->doubts, GMR_NOTE_UNREADABLE, unclear.begin,
                "the weight '%s' could be a fraction or thousands (name the decimal mark with "
                "--decimal)",
                gmr_excerpt_of(unclear).text);
}

// ---- Rows ----

// An id may start with a comment mark, as a hashtag does, unless all ids seem to be numbers.
static gmr_marked_rule choose_marked_rule(const evidence *seen, bool headed, int source) {
  if (seen->options->comments || seen->table.columns[source].numeric) return GMR_MARKED_IS_COMMENT;
  return headed && seen->sample->delimiter != ' ' ? GMR_MARKED_IS_EDGE : GMR_MARKED_IS_UNCLEAR;
}

static void lay_out_rows(const evidence *seen, gmr_row_layout *layout) {
  const gmr_heading *heading = &seen->reading->heading;
  bool headed = seen->first && heading->names.begin == seen->sample->rows[seen->first - 1].begin;
  layout->header = headed && !heading->like_an_edge ? heading->names : gmr_span_of("");
  layout->first_name = gmr_field_of(seen->sample, layout->header, 0).text;
  layout->optional_weight = layout->splitter.braces;
  layout->more_fields = seen->options->columns && !seen->table.named;
  layout->marked = choose_marked_rule(seen, headed && seen->table.named, layout->columns.source);
  layout->advice = headed && seen->table.named
                       ? "; a field that holds the delimiter must be in quotes"
                   : gmr_could_be_lists(seen->sample, seen->first)
                       ? "; if each row is a vertex and its neighbours, give --format adjacency"
                       : "; a table has as many in every row, and an adjacency list only ids";
}

static void describe(const evidence *seen, const gmr_row_layout *layout) {
  gmr_doubts *doubts = &seen->reading->doubts;
  const gmr_columns *columns = &layout->columns;
  char delimiter[] = {'\'', seen->sample->delimiter, '\'', '\0'};
  gmr_add_doubt(doubts, GMR_NOTE_DETECTED, NULL, "fields are separated by %s%s",
                delimiter[1] == ' '    ? "blanks"
                : delimiter[1] == '\t' ? "tabs"
                                       : gmr_excerpt_of(gmr_span_of(delimiter)).text,
                layout->splitter.wrapped ? ", and the marks round them are dropped" : "");
  if (seen->table.named) {
    gmr_add_doubt(doubts, GMR_NOTE_DETECTED, NULL, "the columns are named '%s'",
                  gmr_excerpt_of(gmr_trim(seen->reading->heading.names)).text);
  }
  char weight[sizeof(gmr_excerpt) + 32] = "";
  if (layout->has_attribute) {
    snprintf(weight, sizeof weight, ", weight '%s'", gmr_excerpt_of(layout->attribute).text);
  } else if (columns->weight != GMR_NO_COLUMN) {
    snprintf(weight, sizeof weight, ", weight %d", columns->weight + 1);
  }
  gmr_add_doubt(doubts, GMR_NOTE_DETECTED, NULL, "of %d columns: source %d, target %d%s",
                columns->count, columns->source + 1, columns->target + 1, weight);
  if (layout->notation.point == ',') {
    gmr_add_doubt(doubts, GMR_NOTE_DETECTED, NULL, "weights have a decimal comma");
  }
  if (seen->weights && seen->earlier->count &&
      (seen->earlier->weight == GMR_NO_COLUMN) != (columns->weight == GMR_NO_COLUMN)) {
    gmr_add_doubt(doubts, GMR_NOTE_UNREADABLE, NULL,
                  "only some of the inputs have weights (to use none, give --columns %d,%d)",
                  columns->source + 1, columns->target + 1);
  }
}

static bool lay_out(evidence *seen) {
  const gmr_sample *sample = seen->sample;
  const gmr_heading *heading = &seen->reading->heading;
  gmr_row_layout *layout = &seen->reading->layout;
  gmr_row names = {0};
  gmr_span line = heading->names;
  if (!gmr_span_empty(line)) gmr_take_row(&sample->splitter, &line, &names);
  size_t count = gmr_max(names.filled + heading->shift, has_rows(seen) ? sample->width : 2);
  layout->columns =
      (gmr_columns){(int)gmr_min(count, INT32_MAX), 0, 1, GMR_NO_COLUMN, GMR_NO_COLUMN};
  if (!gmr_describe_table(sample, seen->first, heading->names, heading->shift, count,
                          &seen->table)) {
    return false;
  }
  gmr_skip_index(&seen->table, heading->skipped);
  const char *given = seen->options->columns;
  bool ok = (!has_rows(seen) && !names.filled) ||
            ((!given || follow_option(seen, layout)) &&
             ((given && *given != ',') || guess_columns(seen, layout)));
  ok = ok &&
       (!layout->splitter.braces || layout->columns.weight != 2 || choose_attribute(seen, layout));
  if (ok) {
    find_direction(seen, layout);
    choose_notation(seen, layout);
    lay_out_rows(seen, layout);
    if (has_rows(seen)) describe(seen, layout);
  }
  free(seen->table.columns);
  return ok;
}

bool gmr_lay_out_edges(const gmr_sample *sample, const gmr_read_options *options,
                       const gmr_columns *earlier, gmr_reading *reading) {
  evidence seen = {sample,
                   options,
                   earlier,
                   .first = reading->heading.first_row,
                   .weights = !options->ignore_weights || options->drop_zeros,
                   .reading = reading};
  return lay_out(&seen);
}
