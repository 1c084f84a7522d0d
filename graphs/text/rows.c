#include "graphs/text/rows.h"

#include "base/number.h"
#include "graphs/text/attributes.h"
#include "graphs/text/scanner.h"

gmr_row_layout gmr_plain_layout(int count, const char *comments) {
  gmr_row_layout layout = {.splitter = gmr_splitter_for(" "),
                           .columns = {count, 0, 1, count > 2 ? 2 : GMR_NO_COLUMN, GMR_NO_COLUMN},
                           .notation = {.point = '.'},
                           .comments = comments,
                           .advice = ""};
  layout.splitter.remarks = true;
  return layout;
}

bool gmr_is_ornament(gmr_span line) {
  if (gmr_span_starts(line, "(") && gmr_span_size(line) > 1 && gmr_is_digit(line.begin[1])) {
    return gmr_span_ends(line, " rows)") || gmr_span_ends(line, " row)");
  }
  size_t dashes = 0;  // that follow another
  for (const char *at = line.begin; at < line.end; at++) {
    if (!gmr_is_one_of(*at, "-+|: \t")) return false;
    dashes += *at == '-' && at > line.begin && at[-1] == '-';
  }
  return dashes > 1;
}

// ---- Edges ----

// Skips a line if it is surely a comment. `marked` says that it might be one.
static bool skip_comment(gmr_span *lines, const gmr_row_layout *layout, bool *marked) {
  if (*lines->begin == '\xEF' &&
      gmr_span_starts(*lines, "\xEF\xBB\xBF")) {  // where files were joined
    lines->begin += 3;
    return true;
  }
  const char *at = lines->begin;
  while (at < lines->end && gmr_is_blank(*at)) at++;
  *marked = at < lines->end && !gmr_is_digit(*at) && gmr_is_one_of(*at, layout->comments);
  if (!*marked) return false;
  if (layout->marked != GMR_MARKED_IS_COMMENT && at + 1 < lines->end &&
      !gmr_is_one_of(at[1], " \r\n") && !(at[1] == '\t' && layout->splitter.runs)) {
    return false;
  }
  gmr_span line;
  return gmr_take_line(lines, &line);
}

static double attribute_weight(gmr_part *part, gmr_span attributes, const gmr_row_layout *layout) {
  const gmr_read_options *options = part->reader->options;
  if (options->ignore_weights && !options->drop_zeros) return 1;
  for (gmr_attribute attribute; gmr_take_attribute(&attributes, &attribute);) {
    if (gmr_same_text(attribute.key, layout->attribute)) {
      return gmr_part_weight(part, attribute.value, (gmr_notation){.point = '.'});
    }
    double number = 0;
    if (!layout->has_attribute && gmr_parse_real(attribute.value, '.', &number)) {
      gmr_part_sight(part, GMR_SAW_UNUSED, attribute.key,
                     "is not used, so every edge weighs 1 (--columns 1,2); to weigh by it, give "
                     "--columns 1,2,");
    }
  }
  return 1;
}

static double row_weight(gmr_part *part, const gmr_row *row, const gmr_row_layout *layout) {
  int column = layout->columns.weight;
  if (column == GMR_NO_COLUMN || (size_t)column >= row->count) return 1;
  gmr_span text = row->fields[column].text;
  if (layout->splitter.braces && gmr_span_starts(text, "{")) {
    return attribute_weight(part, text, layout);
  }
  // Pajek may put drawing options, such as "c Blue", where the weight would be.
  if (layout->optional_weight && (size_t)column + 1 < row->count && gmr_span_size(text) <= 2 &&
      !gmr_span_empty(text) && gmr_lower(*text.begin) >= 'a') {
    return 1;
  }
  return gmr_part_weight(part, text, layout->notation);
}

static bool check_shape(gmr_part *part, const gmr_row *row, const gmr_row_layout *layout) {
  const gmr_columns *columns = &layout->columns;
  int last = columns->source > columns->target ? columns->source : columns->target;
  if (!layout->optional_weight && columns->weight > last) last = columns->weight;
  bool unfinished = row->line.end == part->reader->source->text.end;
  bool is_short = row->count <= (size_t)last ||
                  (unfinished && !layout->optional_weight && row->count < (size_t)columns->count);
  if (is_short || (row->filled > (size_t)columns->count && !layout->more_fields)) {
    return gmr_part_fail(part, row->line.begin, "'%s' has %zu field%s where %d are expected%s",
                         gmr_excerpt_of(row->line).text, row->count, row->count == 1 ? "" : "s",
                         columns->count,
                         is_short && unfinished ? "; the file may be truncated" : layout->advice);
  }
  if (layout->splitter.braces && row->count == 3 && gmr_span_starts(row->fields[2].text, "{") &&
      !gmr_span_ends(row->fields[2].text, "}")) {
    return gmr_part_fail(part, row->line.begin,
                         "a brace is never closed; the file may be truncated");
  }
  if (row->bare) {
    return gmr_part_fail(part, row->line.begin, "'%s' lacks the marks that the first rows have%s",
                         gmr_excerpt_of(row->line).text,
                         unfinished ? "; the file may be truncated" : "");
  }
  if (layout->prefix && !gmr_span_is(row->fields[0].text, (char[]){layout->prefix, '\0'})) {
    return gmr_part_fail(part, row->line.begin, "'%s' should start with '%c'",
                         gmr_excerpt_of(row->line).text, layout->prefix);
  }
  return true;
}

static bool check_direction(gmr_part *part, const gmr_row *row, const gmr_row_layout *layout) {
  int column = layout->columns.direction;
  if (column == GMR_NO_COLUMN || (size_t)column >= row->filled) return true;
  gmr_span text = row->fields[column].text;
  if (!gmr_span_empty(layout->arrow) && !gmr_same_text(text, layout->arrow)) {
    return gmr_part_fail(part, row->line.begin,
                         "'%s' stands where the first row has '%s'; to read each row from left to "
                         "right, give --columns 1,3%s",
                         gmr_excerpt_of(text).text, gmr_excerpt_of(layout->arrow).text,
                         layout->columns.weight == 3 ? ",4" : "");
  }
  return !gmr_span_is(text, layout->undirected ? "directed" : "undirected") ||
         gmr_part_fail(
             part, row->line.begin,
             "directed and undirected rows are mixed; choose with --directed or --undirected");
}

// A row with a missing end is no edge, so its weight may be anything.
static bool add_known_ends(gmr_part *part, gmr_field source, gmr_field target) {
  const char *missing = part->reader->options->missing;
  return (gmr_is_listed(source.text, missing) || gmr_part_mention(part, source)) &&
         (gmr_is_listed(target.text, missing) || gmr_part_mention(part, target));
}

static bool add_row(gmr_part *part, const gmr_row *row, const gmr_row_layout *layout) {
  if (!check_shape(part, row, layout) || !check_direction(part, row, layout)) return false;
  gmr_field source = row->fields[layout->columns.source];
  gmr_field target = row->fields[layout->columns.target];
  part->entries++;
  const char *missing = part->reader->options->missing;
  if (missing && !layout->indexed &&
      (gmr_is_listed(source.text, missing) || gmr_is_listed(target.text, missing))) {
    return add_known_ends(part, source, target);
  }
  double weight = row_weight(part, row, layout);
  if (!layout->indexed) return gmr_part_add_fields(part, source, target, weight);
  uint64_t from = 0;
  uint64_t to = 0;
  return gmr_part_index(part, source.text, layout->index_count, &from) &&
         gmr_part_index(part, target.text, layout->index_count, &to) &&
         gmr_part_add_numbers(part, from, to, weight) &&
         (!layout->skew || from == to || gmr_part_add_numbers(part, to, from, -weight));
}

static bool refuse_unclosed(gmr_part *part, const char *position, const gmr_row_layout *layout) {
  if (part->reader->needs & GMR_NEEDS_MULTILINE || layout->indexed) {
    return gmr_part_fail(part, position, "a quote is never closed; the file may be truncated");
  }
  part->needs |= GMR_NEEDS_MULTILINE;
  return false;
}

static bool refuse_unclear(gmr_part *part, gmr_span line) {
  return gmr_part_fail(
      part, line.begin,
      "'%s' could be a comment or data; say which with --comments '%c' or --comments ''",
      gmr_excerpt_of(line).text, *gmr_trim(line).begin);
}

// Files that were joined may quote their headers differently.
static bool repeats_header(const gmr_row *row, const gmr_row_layout *layout) {
  if (gmr_span_empty(layout->header) || !gmr_same_text(row->fields[0].text, layout->first_name)) {
    return false;
  }
  gmr_cursor names = {.splitter = &layout->splitter, .rest = layout->header};
  size_t count = gmr_min(row->count, GMR_MAX_COLUMNS);
  for (gmr_field name; names.taken < count && gmr_take_field(&names, &name);) {
    if (!gmr_same_text(name.text, row->fields[names.taken - 1].text)) return false;
  }
  return names.taken == count &&
         (names.ended || count == GMR_MAX_COLUMNS || gmr_same_text(row->line, layout->header));
}

static bool parse_row(gmr_part *part, gmr_span *lines, const gmr_row_layout *layout, gmr_row *row) {
  bool marked = false;
  if (skip_comment(lines, layout, &marked)) return true;
  gmr_take_row(&layout->splitter, lines, row);
  if (row->unclosed) return refuse_unclosed(part, row->line.begin, layout);
  if (!row->filled ||
      (marked && (row->count != (size_t)layout->columns.count || row->filled < 2))) {
    return true;
  }
  if (marked && layout->marked == GMR_MARKED_IS_UNCLEAR) return refuse_unclear(part, row->line);
  return repeats_header(row, layout) || (layout->ruled && gmr_is_ornament(row->line)) ||
         add_row(part, row, layout);
}

bool gmr_parse_edge_rows(gmr_part *part, gmr_span lines, const void *layout) {
  bool scannable = gmr_can_scan(part, layout);
  gmr_row row;
  while (!gmr_span_empty(lines)) {
    if (!parse_row(part, &lines, layout, &row)) return false;
    if (!scannable || !part->edges.last || part->shown_count < GMR_SHOWN_EDGES) continue;
    if (!gmr_scan_rows(part, &lines, layout)) return false;
  }
  return true;
}

// ---- Lists of neighbours ----

static bool add_neighbour(gmr_part *part, gmr_field vertex, gmr_field neighbour,
                          const gmr_row_layout *layout) {
  if (!layout->indexed) return gmr_part_add_fields(part, vertex, neighbour, 1);
  uint64_t from = 0;
  uint64_t to = 0;
  return gmr_part_index(part, vertex.text, layout->index_count, &from) &&
         gmr_part_index(part, neighbour.text, layout->index_count, &to) &&
         gmr_part_add_numbers(part, from, to, 1);
}

// Drops the punctuation of "1: [2, 3]" from a field that was not quoted.
static void strip_punctuation(gmr_field *field, const gmr_cursor *cursor) {
  gmr_span *text = &field->text;
  if (text->end < cursor->rest.end && *text->end == '"') return;
  if (cursor->taken == 1 && gmr_span_ends(*text, ":")) text->end--;
  if (cursor->taken == 2 && gmr_span_among(*text, ": ->")) text->end = text->begin;
  gmr_span inner = {text->begin + gmr_span_starts(*text, "["),
                    text->end - gmr_span_ends(*text, "]")};
  uint64_t number = 0;
  if (cursor->taken > 1 && (gmr_span_empty(inner) || gmr_parse_unsigned(inner, &number))) {
    *text = inner;
  }
}

static bool parse_list(gmr_part *part, gmr_span *lines, const gmr_row_layout *layout) {
  bool marked = false;
  if (skip_comment(lines, layout, &marked)) return true;
  gmr_cursor cursor = {.splitter = &layout->splitter, .rest = *lines};
  gmr_field vertex;
  bool lone = gmr_take_field(&cursor, &vertex);
  if (marked && lone) {
    if (part->reader->builder.interner) return refuse_unclear(part, vertex.text);
    return gmr_take_line(lines, &vertex.text);  // no id so far is text
  }
  if (lone) strip_punctuation(&vertex, &cursor);
  for (gmr_field neighbour; gmr_take_field(&cursor, &neighbour);) {
    strip_punctuation(&neighbour, &cursor);
    if (gmr_span_empty(neighbour.text)) continue;
    if (!add_neighbour(part, vertex, neighbour, layout)) return false;
    lone = false;
  }
  if (cursor.unclosed) return refuse_unclosed(part, lines->begin, layout);
  *lines = cursor.rest;
  return !lone || layout->indexed || gmr_part_mention(part, vertex);
}

bool gmr_parse_list_rows(gmr_part *part, gmr_span lines, const void *layout) {
  while (!gmr_span_empty(lines)) {
    if (!parse_list(part, &lines, layout)) return false;
  }
  return true;
}

bool gmr_parse_vertex_rows(gmr_part *part, gmr_span lines, const void *layout) {
  (void)layout;
  for (gmr_span line; gmr_take_content(&lines, "#", &line);) {
    if (!gmr_part_mention(part, (gmr_field){.text = gmr_take_word(&line)})) return false;
  }
  return true;
}
