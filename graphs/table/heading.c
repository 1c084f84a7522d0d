#include "graphs/table/heading.h"

#include "base/number.h"
#include "graphs/table/given.h"
#include "graphs/table/table.h"

enum { DEEPEST_HEADER = 10, MOST_PAIRED = 32 };

static bool is_word(gmr_span cell) {
  return !gmr_is_absent(cell) && !gmr_looks_numeric(cell);
}

// Whether the line has the names that --columns gives, or plain ones for a source and a target.
static bool names_ends(const gmr_sample *sample, gmr_span line, const char *columns) {
  gmr_given_columns given = gmr_split_columns(columns);
  if (gmr_has_given_names(sample, line, &given)) return true;
  bool source = false;
  bool target = false;
  gmr_cursor cursor = {.splitter = &sample->splitter, .rest = line};
  for (gmr_field field; cursor.taken < GMR_MAX_COLUMNS && gmr_take_field(&cursor, &field);) {
    if (gmr_span_empty(field.text) || gmr_is_digit(*field.text.begin)) continue;
    gmr_name name = gmr_name_of(field.text);
    source |= gmr_names_source(&name);
    target |= gmr_names_target(&name);
  }
  return source && target;
}

// Whether the row names a source and a target, and has no weight beside them.
static bool is_plain_header(const gmr_sample *sample, size_t row) {
  return names_ends(sample, sample->rows[row], NULL) &&
         !gmr_looks_numeric(gmr_cell(sample, row, 2));
}

// Whether either of the row's first two cells comes again as an id, which names would not. Joined
// files have a header each, which need not be written alike.
static bool ends_recur(const gmr_sample *sample, size_t row) {
  for (size_t later = row + 1; later < sample->count; later++) {
    if (gmr_same_text(sample->rows[later], sample->rows[row])) continue;
    bool recurs = false;
    for (size_t pair = 0; pair < 4; pair++) {
      recurs |= gmr_same_text(gmr_cell(sample, row, pair / 2), gmr_cell(sample, later, pair % 2));
    }
    if (recurs && !is_plain_header(sample, later)) return true;
  }
  return false;
}

// Whether a cell under the row is built like the one in it, as "user7" is like "user1".
static bool has_its_like_below(const gmr_sample *sample, size_t row, size_t column,
                               const gmr_name *stem) {
  bool letter = gmr_span_size(gmr_cell(sample, row, column)) == 1;
  for (size_t later = row + 1; later < sample->count; later++) {
    gmr_span cell = gmr_cell(sample, later, column);
    gmr_name name = gmr_name_of(cell);
    if ((letter && gmr_span_size(cell) == 1) || gmr_name_has(&name, stem->parts)) return true;
  }
  return false;
}

// Whether two cells of the row are a pair of names, and not of ids.
static bool heads_columns(const gmr_sample *sample, size_t row, const gmr_name *names, size_t a,
                          size_t b) {
  gmr_pair pair = gmr_pair_names(&names[a], &names[b]);
  if (!pair.kind || (pair.kind == GMR_COUNTED && !*pair.stem.parts)) return false;
  if (row + 1 == sample->count) {  // a table with no rows, or one edge
    return sample->delimiter != ' ' && gmr_span_size(gmr_cell(sample, row, a)) > 1 &&
           (pair.kind != GMR_COUNTED || gmr_names_id(&pair.stem));
  }
  if (gmr_column_is_numeric(sample, row + 1, a) && gmr_column_is_numeric(sample, row + 1, b)) {
    return true;
  }
  if (!gmr_names_thing(&pair.stem) &&
      (pair.kind == GMR_COUNTED || (pair.kind == GMR_SIDED && *pair.stem.parts))) {
    return false;
  }
  return !has_its_like_below(sample, row, a, &pair.stem) &&
         !has_its_like_below(sample, row, b, &pair.stem);
}

// Whether the row is all words, and has a pair of names, or those of an id and its label.
static bool has_telling_names(const gmr_sample *sample, size_t row) {
  gmr_name names[MOST_PAIRED];
  size_t count = gmr_min(sample->widths[row], MOST_PAIRED);
  if (sample->widths[row] + 1 < sample->width ||
      (sample->delimiter == ' ' && sample->widths[row] > sample->width)) {
    return false;
  }
  for (size_t column = 0; column < count; column++) {
    gmr_span cell = gmr_cell(sample, row, column);
    if (gmr_looks_numeric(cell) || gmr_looks_like_time(cell)) return false;
    names[column] = gmr_name_of(cell);
  }
  for (size_t b = 1; b < count; b++) {
    if (gmr_name_is(&names[0], "id") && gmr_name_is(&names[b], "label name")) return true;
    for (size_t a = 0; a < b; a++) {
      if (heads_columns(sample, row, names, a, b)) return true;
    }
  }
  return false;
}

// A row of names that we know, under nothing but titles.
static bool find_known_names(const gmr_sample *sample, const char *columns, size_t *found) {
  *found = 0;
  if (sample->ruled && sample->widths[0] >= sample->width) return true;
  size_t widest = 0;  // since the last empty row
  for (size_t row = 0; row < gmr_min(sample->count, DEEPEST_HEADER); row++) {
    if (sample->after_gap[row]) widest = 0;
    *found = row;
    bool titled = widest < sample->widths[row] ||
                  (sample->delimiter == ' ' && gmr_column_is_numeric(sample, row + 1, 0));
    if (titled && names_ends(sample, sample->rows[row], columns)) {
      gmr_name third = gmr_name_of(gmr_cell(sample, row, 2));
      return columns || gmr_name_is(&third, "weight type") || !ends_recur(sample, row);
    }
    widest = gmr_max(widest, sample->widths[row]);
  }
  for (*found = 0; *found < gmr_min(sample->count, DEEPEST_HEADER); ++*found) {
    if (has_telling_names(sample, *found)) return !ends_recur(sample, *found);
    if (sample->widths[*found] >= sample->width) break;
  }
  return false;
}

// Whether the row is 0, 1, 2, as pandas names columns that have no names.
static bool numbers_columns(const gmr_sample *sample, size_t row) {
  for (size_t column = 0; column < sample->widths[row]; column++) {
    uint64_t number = 0;
    if (!gmr_parse_unsigned(gmr_cell(sample, row, column), &number) || number != column) {
      return false;
    }
  }
  return sample->delimiter != ' ' && sample->widths[row] == sample->width &&
         row + 2 < sample->count;
}

static bool all_below(const gmr_sample *sample, size_t row, size_t column, bool (*test)(gmr_span)) {
  while (++row < sample->count) {
    if (!test(gmr_cell(sample, row, column))) return false;
  }
  return true;
}

static bool has_point(gmr_span cell) {
  return gmr_span_has(cell, '.');
}

static bool starts_with_pair(const gmr_sample *sample, size_t row) {
  gmr_name names[] = {gmr_name_of(gmr_cell(sample, row, 0)), gmr_name_of(gmr_cell(sample, row, 1))};
  gmr_pair pair = gmr_pair_names(&names[0], &names[1]);
  return pair.kind && *pair.stem.parts && !has_its_like_below(sample, row, 0, &pair.stem) &&
         !has_its_like_below(sample, row, 1, &pair.stem);
}

static bool is_beyond_a_start(gmr_span id) {
  uint64_t number = 0;
  return !gmr_parse_unsigned(id, &number) || number > 3;
}

// Whether 0,1 or 0,1,2 is out of place as the first edge. Edges that are sorted, or whose vertices
// are numbered as they come, go on with small ids; and few graphs start with a leaf that weighs 2.
static bool numbers_stand_out(const gmr_sample *sample, size_t row) {
  enum { ENOUGH = 8 };
  bool zero_recurs = false;
  bool edge_recurs = false;
  for (size_t later = row + 1; later < sample->count; later++) {
    bool from_zero = gmr_span_is(gmr_cell(sample, later, 0), "0");
    zero_recurs |= from_zero || gmr_span_is(gmr_cell(sample, later, 1), "0");
    edge_recurs |= from_zero && gmr_span_is(gmr_cell(sample, later, 1), "1");
  }
  if (is_beyond_a_start(gmr_cell(sample, row + 1, 0)) &&
      is_beyond_a_start(gmr_cell(sample, row + 1, 1)) && (!zero_recurs || sample->count > ENOUGH)) {
    return true;
  }
  return sample->width > 2 && (sample->width > 3 || !zero_recurs || edge_recurs ||
                               (sample->count > row + 3 && all_below(sample, row, 2, has_point)));
}

// Whether a row that is taken for an edge is unlike the others.
static bool might_be_names(const gmr_sample *sample, size_t row, bool columns_given) {
  if (numbers_columns(sample, row)) return numbers_stand_out(sample, row);
  if (columns_given || sample->delimiter == ' ' || sample->count <= 2) return false;
  return is_word(gmr_cell(sample, row, 0)) && !ends_recur(sample, row) &&
         (!gmr_column_is_numeric(sample, row, 2) || starts_with_pair(sample, row));
}

// A row of words above numbers or dates, or one that leaves columns nameless, as pandas does.
static bool looks_like_names(const gmr_sample *sample, size_t row) {
  if (gmr_span_empty(gmr_cell(sample, row, 0))) return sample->widths[row] > 2;
  if (numbers_columns(sample, row)) {
    return all_below(sample, row, 0, is_word) && all_below(sample, row, 1, is_word);
  }
  if (!is_word(gmr_cell(sample, row, 0)) || !is_word(gmr_cell(sample, row, 1))) return false;
  if (sample->widths[row] + 1 == sample->width) {
    return sample->width > 2 && gmr_is_numbered(sample, row + 1);
  }
  for (size_t column = 0;
       sample->widths[row] == sample->width && column < gmr_min(sample->width, 16); column++) {
    gmr_span cell = gmr_cell(sample, row, column);
    if (!is_word(cell) || gmr_looks_like_time(cell) || row + 1 == sample->count) continue;
    if (gmr_column_is_numeric(sample, row + 1, column) ||
        gmr_looks_like_time(gmr_cell(sample, row + 1, column))) {
      return true;
    }
  }
  return false;
}

static bool is_title(const gmr_sample *sample, size_t row) {
  if (row + 1 >= gmr_min(sample->count, DEEPEST_HEADER) || sample->widths[row] == sample->width) {
    return false;
  }
  if (!is_word(gmr_cell(sample, row, 0))) return false;
  if (sample->after_gap[row + 1] || looks_like_names(sample, row + 1)) return true;
  if (sample->widths[row] == 1) {
    return sample->delimiter != ' ' || gmr_column_is_numeric(sample, row + 1, 0);
  }
  return gmr_column_is_numeric(sample, row + 1, 0) && !looks_like_names(sample, row);
}

static bool read_counts(const gmr_sample *sample, size_t row, uint64_t counts[3]) {
  if (row >= sample->count || sample->widths[row] > 3) return false;
  for (size_t column = 0; column < sample->widths[row]; column++) {
    if (!gmr_parse_unsigned(gmr_cell(sample, row, column), &counts[column])) return false;
  }
  return sample->widths[row] < 3 || counts[0] == counts[1];  // rows, columns, entries
}

// Whether counts that have the shape of an edge describe the rows under them.
static bool counts_fit(const gmr_sample *sample, const gmr_heading *heading, size_t row) {
  for (size_t later = row + 1; later < sample->count; later++) {
    for (size_t column = 0; column < 2; column++) {
      uint64_t id = 0;
      if (gmr_parse_unsigned(gmr_cell(sample, later, column), &id) && id > heading->vertices) {
        return false;
      }
    }
  }
  gmr_span rest = {sample->rows[row].end, sample->text.end};
  if (heading->edges > gmr_span_size(rest) / 4 || heading->edges < gmr_span_size(rest) / 64) {
    return false;
  }
  uint64_t lines = 0;
  for (gmr_span line; lines <= heading->edges && gmr_take_content(&rest, "#%", &line);) lines++;
  return lines == heading->edges;
}

static bool find_counts(const gmr_sample *sample, bool told, gmr_heading *heading,
                        gmr_doubts *doubts) {
  size_t row = heading->first_row;
  uint64_t counts[3] = {0};
  if (!read_counts(sample, row, counts)) return false;
  size_t width = sample->widths[row];
  gmr_heading found = {.first_row = row + 1, .vertices = counts[0], .edges = counts[width - 1]};
  if (width == 1 && row + 1 < sample->count && sample->widths[row + 1] == 1) {
    if (!read_counts(sample, found.first_row++, counts)) return false;
    found.edges = counts[0];
  } else if (width == 1) {
    found.counts_either = true;
  } else if (width == sample->width) {
    if (!found.edges || !counts_fit(sample, &found, row)) return false;
    // Two or three rows fit by chance too easily.
    bool taken = told || found.edges > 2;
    if (!told) {
      gmr_add_doubt(
          doubts, GMR_NOTE_WARNING, NULL,
          "the first row, '%s', could be an edge or count the vertices and edges; it is "
          "read as %s",
          gmr_excerpt_of(sample->rows[row]).text,
          taken ? "counts, unless you give --no-header" : "an edge, unless you give --header");
    }
    if (!taken) return false;
  }
  if (sample->width < 2 && !found.counts_either && found.edges) return false;
  found.counts_both = !found.counts_either;
  found.names = heading->names;
  *heading = found;
  return true;
}

static bool could_be_an_edge(const gmr_sample *sample, size_t row) {
  gmr_span first = gmr_cell(sample, row, 0);
  if (gmr_looks_numeric(first) && gmr_looks_numeric(gmr_cell(sample, row, 1))) return true;
  return !gmr_span_empty(first) && !is_word(gmr_cell(sample, row, 2)) && ends_recur(sample, row);
}

static void take_names(const gmr_sample *sample, size_t row, gmr_heading *heading) {
  heading->names = sample->rows[row];
  heading->first_row = row + 1;
  gmr_span corner = gmr_cell(sample, row, 0);
  heading->like_an_edge = could_be_an_edge(sample, row);
  bool all_wider = row + 1 < sample->count;
  for (size_t later = row + 1; later < sample->count; later++) {
    all_wider &= sample->widths[later] == sample->widths[row] + 1;
  }
  heading->shift = all_wider && !gmr_span_empty(corner) &&
                   (gmr_is_numbered(sample, row + 1) || sample->rows[row + 1].begin[0] == '"');
  bool numbered = sample->width > 2 && gmr_is_numbered(sample, row + 1);
  heading->skipped = heading->shift || gmr_names_index(corner, numbered);
}

static void note_row(gmr_doubts *doubts, gmr_note_kind kind, gmr_span row, const char *reading) {
  gmr_add_doubt(doubts, kind, row.begin, "'%s' is read as %s", gmr_excerpt_of(row).text, reading);
}

void gmr_find_heading(const gmr_sample *sample, const gmr_read_options *options, bool later,
                      gmr_heading *heading, gmr_doubts *doubts) {
  *heading = (gmr_heading){.names = {sample->text.begin, sample->text.begin}};
  if (options->header == GMR_NO) return;
  size_t row = 0;
  bool known = find_known_names(sample, options->columns, &row);
  bool remarked =
      names_ends(sample, sample->remark, options->columns) &&
      gmr_span_empty(
          gmr_field_of(sample, sample->remark, gmr_max(2, sample->width + !sample->count)).text);
  if (remarked && options->header == GMR_DETECT) {
    heading->names = sample->remark;
    heading->known = true;
    return;
  }
  if (!known) row = 0;
  while (!known && is_title(sample, row)) row++;
  for (size_t title = 0; title < row; title++) {
    note_row(doubts, known ? GMR_NOTE_DETECTED : GMR_NOTE_WARNING, sample->rows[title], "a title");
  }
  heading->first_row = row;
  if (row == sample->count) return;
  if (!known && find_counts(sample, options->header == GMR_YES, heading, doubts)) {
    note_row(doubts, GMR_NOTE_DETECTED, sample->rows[row], "a count of what follows");
  } else if (known || options->header == GMR_YES) {
    take_names(sample, row, heading);
    heading->known = known;
  } else if (looks_like_names(sample, row)) {
    take_names(sample, row, heading);
    note_row(doubts, GMR_NOTE_WARNING, sample->rows[row],
             "column names; if it is an edge, give --no-header");
  } else if (is_plain_header(sample, row) ||
             (!later && might_be_names(sample, row, options->columns))) {
    note_row(doubts, GMR_NOTE_WARNING, sample->rows[row],
             numbers_columns(sample, row)
                 ? "an edge (--no-header); if it numbers the columns, give --header"
                 : "an edge; if it names the columns, give --header");
  }
}
