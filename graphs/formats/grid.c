#include "graphs/formats/grid.h"

#include <inttypes.h>

#include "base/number.h"

bool gmr_means_no_edge(gmr_span cell) {
  return gmr_span_among(cell, "- na n/a #n/a nan null none inf +inf infinity \xE2\x88\x9E");
}

static bool is_number(gmr_span cell) {
  double number = 0;
  return gmr_parse_either(cell, &number);
}

static bool is_value(gmr_span cell) {
  return gmr_span_empty(cell) || is_number(cell) || gmr_means_no_edge(cell) ||
         gmr_span_among(cell, "true false");
}

// What a line is like.
typedef struct {
  gmr_span first;
  uint64_t count;
  uint64_t filled;  // the count without trailing empty fields
  bool has_zero;
} outline;

static outline outline_of(gmr_cursor cursor) {
  outline line = {{cursor.rest.begin, cursor.rest.begin}};
  for (gmr_field field; gmr_take_field(&cursor, &field);) {
    if (!line.count++) line.first = field.text;
    if (!gmr_span_empty(field.text)) line.filled = line.count;
    line.has_zero |= gmr_span_among(field.text, "0 0.0");
  }
  return line;
}

static bool has_words_after_first(gmr_cursor cursor) {
  for (gmr_field field; gmr_take_field(&cursor, &field);) {
    if (cursor.taken > 1 && !is_value(field.text)) return true;
  }
  return false;
}

static gmr_span first_cell(gmr_cursor cursor) {
  gmr_field field;
  return gmr_take_field(&cursor, &field) ? field.text : gmr_span_of("");
}

static bool is_blank_row(gmr_cursor cursor) {
  for (gmr_field field; gmr_take_field(&cursor, &field);) {
    if (!gmr_span_empty(field.text)) return false;
  }
  return true;
}

// A row may be named as a hashtag is, if a column is too.
static bool is_comment(const gmr_grid *grid, gmr_span content, gmr_cursor row) {
  if (!gmr_is_one_of(*content.begin, grid->comments)) return false;
  if (!grid->named_columns || grid->has_given_comments) return true;
  gmr_span own = first_cell(row);
  gmr_cursor names = gmr_grid_names(grid);
  for (gmr_field name; gmr_take_field(&names, &name);) {
    if (gmr_same_text(own, name.text)) return false;
  }
  return true;
}

bool gmr_take_grid_row(const gmr_grid *grid, gmr_span *rest, gmr_cursor *row) {
  for (gmr_span line; gmr_take_line(rest, &line);) {
    *row = (gmr_cursor){.splitter = &grid->splitter, .rest = line};
    gmr_span content = gmr_trim(line);
    if (gmr_span_empty(content)) {
      if (grid->blank_rows && !grid->splitter.runs && gmr_span_has(line, '\t')) return true;
    } else if (!is_comment(grid, content, *row) && (grid->blank_rows || !is_blank_row(*row))) {
      return true;
    }
  }
  return false;
}

gmr_cursor gmr_grid_names(const gmr_grid *grid) {
  gmr_cursor names = {.splitter = &grid->splitter, .rest = grid->header};
  gmr_field corner;
  if (grid->has_corner) gmr_take_field(&names, &corner);
  return names;
}

// From the second line, which has numbers whatever the first has. Commas may be decimal marks.
static char find_delimiter(gmr_span text, const char *comments) {
  gmr_span line = {text.begin, text.begin};
  gmr_span next;
  for (int i = 0; i < 2 && gmr_take_content(&text, comments, &next); i++) line = next;
  line = gmr_head_of(line);
  while (line.end < text.end && *line.end == '\t') line.end++;  // which were trimmed
  size_t counts[256] = {0};
  bool quoted = false;
  for (const char *at = line.begin; at < line.end; at++) {
    quoted ^= *at == '"';
    counts[(unsigned char)*at] += !quoted;
  }
  for (const char *mark = "\t;|,"; *mark; mark++) {
    size_t count = counts[(unsigned char)*mark];
    if (count && 2 * count >= counts[',']) return *mark;
  }
  return ' ';
}

// Finds the delimiter, and passes over any title or count above the matrix.
static gmr_grid start_grid(gmr_span text, char delimiter, const char *comments) {
  gmr_grid grid = {.comments = gmr_comment_marks(comments),
                   .has_given_comments = comments != NULL,
                   .body = text};
  char named = gmr_take_named_delimiter(&grid.body);
  if (!delimiter) delimiter = named;
  if (!delimiter) delimiter = find_delimiter(grid.body, grid.comments);
  grid.splitter = gmr_splitter_for((char[]){delimiter, '\0'});
  gmr_span rest = grid.body;
  gmr_cursor first;
  gmr_cursor second;
  if (!gmr_take_grid_row(&grid, &rest, &first)) return grid;
  gmr_span after = rest;
  outline top = outline_of(first);
  if (top.filled == 1 && (top.count == 1 || !is_value(top.first)) &&
      gmr_take_grid_row(&grid, &rest, &second) && outline_of(second).count > 1 &&
      (top.count == 1 || has_words_after_first(second))) {
    grid.body = after;
  }
  return grid;
}

static bool take_header(gmr_grid *grid) {
  gmr_cursor header;
  grid->named_columns = gmr_take_grid_row(grid, &grid->body, &header);
  if (grid->named_columns) grid->header = header.rest;
  return grid->named_columns;
}

// R names the column of "New York" "New.York", and that of "1" "V1" or "X1".
static bool names_agree(gmr_span row, gmr_span column) {
  if (gmr_span_empty(row)) return false;
  column.begin +=
      gmr_is_digit(*row.begin) && (gmr_span_starts(column, "V") || gmr_span_starts(column, "X"));
  if (gmr_span_size(row) != gmr_span_size(column)) return false;
  for (; row.begin < row.end; row.begin++, column.begin++) {
    bool mangled = *column.begin == '.' && gmr_is_one_of(*row.begin, " -'/&,()");
    if (!mangled && gmr_lower(*row.begin) != gmr_lower(*column.begin)) return false;
  }
  return true;
}

// Whether two of the first three rows hold values, and have the name of some column. Both names
// are numbers, or neither is.
static bool rows_name_columns(const gmr_grid *grid, bool numbers) {
  gmr_span rest = grid->body;
  gmr_cursor row;
  int count = 0;
  for (int i = 0; i < 3 && gmr_take_grid_row(grid, &rest, &row); i++) {
    gmr_span own = first_cell(row);
    gmr_cursor names = gmr_grid_names(grid);
    bool found = false;
    for (gmr_field name; !found && gmr_take_field(&names, &name);) {
      found = names_agree(own, name.text);
    }
    count += found && is_number(own) == numbers && !has_words_after_first(row);
  }
  return count >= 2;
}

// How many rows, from the first, have their column's name. `more` says whether others follow.
static uint64_t count_aligned(const gmr_grid *grid, bool *more) {
  gmr_cursor names = gmr_grid_names(grid);
  gmr_span rest = grid->body;
  gmr_cursor row;
  gmr_field name;
  uint64_t count = 0;
  while ((*more = gmr_take_grid_row(grid, &rest, &row)) && gmr_take_field(&names, &name) &&
         names_agree(first_cell(row), name.text)) {
    count++;
  }
  return count;
}

typedef enum { ALL_BLANK, ALL_ZERO, HAS_LOOPS } diagonal;

// Of a grid with named rows.
static diagonal diagonal_of(const gmr_grid *grid) {
  diagonal found = ALL_BLANK;
  gmr_span rest = grid->body;
  gmr_cursor row;
  for (size_t index = 1; gmr_take_grid_row(grid, &rest, &row); index++) {
    gmr_field cell = {0};
    double value = 0;
    while (row.taken <= index && gmr_take_field(&row, &cell)) {
    }
    if (gmr_span_empty(cell.text) || gmr_means_no_edge(cell.text)) continue;
    if (!gmr_parse_real(cell.text, '.', &value) || value != 0) return HAS_LOOPS;
    found = ALL_ZERO;
  }
  return found;
}

bool gmr_is_labelled_grid(gmr_span text) {
  gmr_grid grid = start_grid(text, 0, NULL);
  gmr_span rest;
  gmr_cursor row;
  if (!take_header(&grid) || (rest = grid.body, !gmr_take_grid_row(&grid, &rest, &row))) {
    return false;
  }
  outline header = outline_of(gmr_grid_names(&grid));
  outline first = outline_of(row);
  grid.has_corner = first.filled <= header.filled && !names_agree(first.first, header.first);
  uint64_t size = header.filled - grid.has_corner;
  if (size < 2 || first.count <= size || !rows_name_columns(&grid, is_number(first.first))) {
    return false;
  }
  if (!is_number(first.first)) return true;
  // pandas numbers the rows and columns of an edge table just so.
  bool more = false;
  if (!grid.has_corner || is_number(header.first) || count_aligned(&grid, &more) != size || more) {
    return false;
  }
  diagonal cells = diagonal_of(&grid);
  return cells == ALL_ZERO || (cells == HAS_LOOPS && size > 3);
}

typedef struct {
  outline first;
  uint64_t rows;
  uint64_t filled;  // the greatest
  bool numbered;    // the first cells are numbers
  bool counted;     // the first cells are consecutive integers
} survey;

static survey survey_rows(const gmr_grid *grid) {
  survey all = {{gmr_span_of("")}, .numbered = true, .counted = true};
  gmr_span rest = grid->body;
  uint64_t start = 0;
  for (gmr_cursor row; gmr_take_grid_row(grid, &rest, &row); all.rows++) {
    outline line = outline_of(row);
    uint64_t number = 0;
    all.numbered &= is_number(line.first);
    all.counted &=
        gmr_parse_unsigned(line.first, &number) && (!all.rows || number == start + all.rows);
    all.filled = gmr_max(all.filled, line.filled);
    if (all.rows) continue;
    all.first = line;
    start = number;
  }
  return all;
}

// The corner above rows that are named by numbers is a word, or a blank where no edge is 0.
static bool heads_numbers(outline header, const survey *rest) {
  bool open = gmr_span_empty(header.first) && header.filled > 1 && rest->first.has_zero;
  return (open || !is_value(header.first)) && rest->rows > 1 && rest->numbered;
}

static bool starts_with_names(const gmr_reader *reader, const gmr_grid *grid) {
  gmr_grid below = *grid;
  if (!take_header(&below)) return false;
  gmr_cursor names = gmr_grid_names(&below);
  if (has_words_after_first(names)) return true;
  // Numbers are names if they are a row too many, or a cell too few, or name the rows too.
  outline header = outline_of(names);
  survey rest = survey_rows(&below);
  if (heads_numbers(header, &rest)) return true;
  if (rest.rows == header.count && header.filled == header.count &&
      rest.filled <= header.count + 1) {
    return true;
  }
  below.has_corner = true;
  bool more = false;
  if (is_number(header.first) || !rest.rows || count_aligned(&below, &more) != rest.rows) {
    return false;
  }
  if (!is_value(header.first) || diagonal_of(&below) != ALL_BLANK) return true;
  // A symmetric matrix with nothing on its diagonal looks the same.
  if (rest.counted) {
    gmr_note(
        reader->builder.graph, GMR_NOTE_WARNING,
        "%s: the first row and column are taken for names; if they are weights, give --no-header",
        gmr_source_name(reader->source));
  }
  return rest.counted;
}

static void shape_under_names(gmr_grid *grid) {
  outline header = outline_of(gmr_grid_names(grid));
  survey all = survey_rows(grid);
  bool open_corner =
      gmr_span_empty(header.first) || (heads_numbers(header, &all) && all.filled <= header.filled &&
                                       !has_words_after_first(gmr_grid_names(grid)));
  grid->named_rows = open_corner || !is_value(all.first.first) || all.filled > header.filled ||
                     (all.rows + 1 == header.filled && all.counted);
  grid->has_corner = open_corner || (grid->named_rows && all.filled <= header.filled &&
                                     !names_agree(all.first.first, header.first));
  grid->columns = header.filled - grid->has_corner;
  grid->rows = all.rows;
}

static void shape_bare(gmr_grid *grid) {
  survey all = survey_rows(grid);
  grid->named_rows =
      !is_value(all.first.first) || (all.counted && all.rows > 2 && all.filled == all.rows + 1);
  // Empty cells at the ends of all rows are a trailing delimiter, unless the square needs them.
  uint64_t most = all.first.count - grid->named_rows;
  grid->columns = gmr_max(all.filled - grid->named_rows, gmr_min(most, all.rows));
  grid->rows = all.rows;
  if (grid->named_rows || all.rows >= most) return;
  grid->blank_rows = true;
  if (survey_rows(grid).rows == most) grid->columns = most;
  grid->blank_rows = false;
}

bool gmr_find_grid(const gmr_reader *reader, gmr_grid *grid) {
  const gmr_read_options *options = reader->options;
  const gmr_source *source = reader->source;
  *grid = start_grid(source->text, options->delimiter, options->comments);
  bool headed =
      options->header == GMR_DETECT ? starts_with_names(reader, grid) : options->header == GMR_YES;
  if (headed && take_header(grid)) {
    shape_under_names(grid);
  } else {
    shape_bare(grid);
  }
  if (!grid->named_rows && grid->rows < grid->columns) {
    grid->blank_rows = true;
    grid->rows = survey_rows(grid).rows;
  }
  bool more = false;
  bool both = grid->named_rows && grid->named_columns;
  grid->aligned = !both || count_aligned(grid, &more) == gmr_min(grid->rows, grid->columns);
  if (!grid->aligned || grid->rows == grid->columns) return true;
  return gmr_fail(GMR_ERROR_INPUT,
                  "%s has %" PRIu64 " rows of %" PRIu64
                  " columns, and a graph's matrix is square; %s",
                  gmr_source_name(source), grid->rows, grid->columns,
                  both ? "it is truncated, or has a row or a column that is no vertex's"
                       : "it is truncated, or needs names for its rows and its columns, which make "
                         "it bipartite");
}
