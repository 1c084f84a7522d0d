#include "graphs/text/rows.h"

#include "base/number.h"

gmr_row_layout gmr_plain_layout(int count, const char *comments) {
  gmr_row_layout layout = {.splitter = gmr_splitter_for(" "),
                           .columns = {count, 0, 1, count > 2 ? 2 : GMR_NO_COLUMN, GMR_NO_COLUMN},
                           .notation = {.point = '.'},
                           .comments = comments,
                           .advice = ""};
  layout.splitter.remarks = true;
  return layout;
}

// ---- Clean rows: two ids and perhaps a weight, one delimiter apart ----

enum { LOOKAHEAD = 96, LONGEST_WEIGHT = 40 };

static bool can_scan(const gmr_part *part, const gmr_row_layout *layout) {
  const gmr_columns *columns = &layout->columns;
  int first = layout->prefix != 0;
  bool weighted = columns->weight == first + 2;
  return !(part->reader->builder.interner && layout->indexed) &&
         !part->reader->options->drop_zeros && !layout->skew && !layout->splitter.braces &&
         columns->source == first && columns->target == first + 1 &&
         columns->count == first + 2 + weighted && (weighted || columns->weight == GMR_NO_COLUMN);
}

// Reads up to 15 digits with no leading zero. Anything else gives a value that no id has.
GMR_SPECIALISED uint64_t scan_integer(const char **at) {
  static const uint32_t tens[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 0};
  uint64_t value = 0;
  int count = gmr_scan_eight_digits(*at, &value);
  if (count == 8) {
    uint64_t low = 0;
    int more = gmr_scan_eight_digits(*at + 8, &low);
    value = more == 8 ? UINT64_MAX : value * tens[more] + (more ? low : 0);
    count += more;
  }
  bool plain = (count > 0) & ((**at != '0') | (count == 1));
  *at += count;
  return plain ? value : UINT64_MAX;
}

GMR_SPECIALISED bool scan_delimiter(const char **at, const gmr_splitter *splitter) {
  char c = *(*at)++;
  return splitter->ends_field[(unsigned char)c] & !gmr_is_line_end(c);
}

GMR_SPECIALISED bool scan_line_end(const char **at) {
  if (**at == '\n') return ++*at;
  *at += **at == ' ';
  *at += **at == '\r';
  return *(*at)++ == '\n';
}

// Scans a weight that is not a small integer. It must start and end with a digit, or a minus.
static bool scan_real(gmr_part *part, const char **at, const gmr_row_layout *layout,
                      double *weight) {
  gmr_span text = {*at, *at};
  while (gmr_span_size(text) < LONGEST_WEIGHT &&
         !layout->splitter.ends_field[(unsigned char)*text.end]) {
    text.end++;
  }
  *at = text.end;
  if (!(gmr_is_digit(*text.begin) || *text.begin == '-') || !gmr_is_digit(text.end[-1]) ||
      !scan_line_end(at)) {
    return false;
  }
  *weight = gmr_part_weight(part, text, layout->notation);
  return true;
}

// Reads visible ASCII up to the delimiter. The span is empty if that runs to `limit`, or is quoted.
GMR_SPECIALISED gmr_span scan_word(const char **at, const char *limit, char delimiter) {
  const uint64_t each = 0x0101010101010101U;
  gmr_span word = {*at, *at};
  for (; *at < limit && *word.begin != '"'; *at += sizeof(uint64_t)) {
    uint64_t bytes = gmr_bits_of(*at, sizeof bytes);
    uint64_t others = bytes ^ each * (unsigned char)delimiter;
    uint64_t stops = (bytes | (bytes - each * '!') | (others - each)) & each << 7;
    if (!stops) continue;
    word.end = *at += __builtin_ctzll(stops) / 8;
    break;
  }
  return word;
}

// Both ids of a row, as numbers or as words.
typedef struct {
  uint64_t least;
  uint64_t range;
  uint64_t numbers[2];
  gmr_span words[2];
} scanned_ends;

GMR_SPECIALISED bool scan_numbers(const char **at, const gmr_row_layout *layout,
                                  scanned_ends *ends) {
  if (layout->prefix && (*(*at)++ != layout->prefix || *(*at)++ != ' ')) return false;
  ends->numbers[0] = scan_integer(at);
  if (ends->numbers[0] - ends->least >= ends->range || !scan_delimiter(at, &layout->splitter)) {
    return false;
  }
  ends->numbers[1] = scan_integer(at);
  return ends->numbers[1] - ends->least < ends->range;
}

// A row that might be a comment, or the header again, is not clean.
GMR_SPECIALISED bool scan_words(const char **at, const char *end, const gmr_row_layout *layout,
                                scanned_ends *ends) {
  const char *limit = *at + gmr_min(GMR_MAX_ID_SIZE / 2, (size_t)(end - *at) - LOOKAHEAD);
  for (const char *mark = layout->comments; *mark; mark++) {
    if (**at == *mark) return false;
  }
  size_t header_size = gmr_span_size(layout->header);
  if (header_size && **at == *layout->header.begin &&
      memcmp(*at, layout->header.begin, gmr_min(header_size, LOOKAHEAD)) == 0) {
    return false;
  }
  ends->words[0] = scan_word(at, limit, layout->splitter.delimiter);
  if (gmr_span_empty(ends->words[0]) || !scan_delimiter(at, &layout->splitter)) return false;
  ends->words[1] = scan_word(at, limit, layout->splitter.delimiter);
  return !gmr_span_empty(ends->words[1]);
}

// Scans the rest of a row into the block's next weight. False if that cannot hold it.
GMR_SPECIALISED bool scan_weight(gmr_part *part, const char **at, const gmr_row_layout *layout,
                                 const gmr_block *block, bool wanted) {
  if (!scan_delimiter(at, &layout->splitter)) return false;
  const char *start = *at;
  uint64_t whole = scan_integer(at);
  double weight = (double)(int64_t)whole;
  bool small = whole <= 1U << 24 && scan_line_end(at);
  if (!small) {
    double real = 0;
    if (!scan_real(part, &start, layout, &real)) return false;
    *at = start;
    weight = real + 0.0;
  }
  gmr_set_weight(block->weights, block->weight_size, block->count, weight);
  return !wanted || (small && block->weight_size) || gmr_weight_size(weight) <= block->weight_size;
}

// Fills the part's last block with clean rows, and takes them from `rest`.
GMR_SPECIALISED bool scan_rows_as(gmr_part *part, gmr_span *rest, const gmr_row_layout *layout,
                                  gmr_interner *interner, bool weighted, uint32_t weight_size) {
  gmr_span lines = *rest;
  gmr_block block = *part->edges.last;
  block.weight_size = weight_size;
  scanned_ends ends = {layout->indexed,
                       layout->indexed ? layout->index_count : part->reader->builder.id_limit};
  bool wanted = !part->reader->options->ignore_weights;
  uint64_t greatest = 0;
  for (; block.count < block.capacity && lines.end - lines.begin >= LOOKAHEAD; block.count++) {
    const char *at = lines.begin;
    if (!(interner ? scan_words(&at, lines.end, layout, &ends)
                   : scan_numbers(&at, layout, &ends)) ||
        !(weighted ? scan_weight(part, &at, layout, &block, wanted) : scan_line_end(&at))) {
      break;
    }
    block.sources[block.count] = (uint32_t)ends.numbers[0];
    block.targets[block.count] = (uint32_t)ends.numbers[1];
    if (interner &&
        !(gmr_intern(interner, &part->batch, ends.words[0], &block.sources[block.count]) &&
          gmr_intern(interner, &part->batch, ends.words[1], &block.targets[block.count]))) {
      return false;
    }
    greatest = gmr_max(greatest, gmr_max(ends.numbers[0], ends.numbers[1]));
    lines.begin = at;
  }
  if (block.count == part->edges.last->count) return true;
  part->id_end = gmr_max(part->id_end, greatest + 1);
  part->entries += block.count - part->edges.last->count;
  part->weighted |= weighted && wanted;
  part->edges.last->count = block.count;
  *rest = lines;
  return true;
}

static bool scan_rows(gmr_part *part, gmr_span *lines, const gmr_row_layout *layout) {
  gmr_interner *interner = part->reader->builder.interner;
  uint32_t size = part->edges.last->weight_size;
  bool weighted = layout->columns.weight != GMR_NO_COLUMN;
  if (interner) return scan_rows_as(part, lines, layout, interner, weighted, size);
  if (!weighted) return scan_rows_as(part, lines, layout, NULL, false, 0);
  if (size == 0) return scan_rows_as(part, lines, layout, NULL, true, 0);
  if (size == sizeof(float)) return scan_rows_as(part, lines, layout, NULL, true, sizeof(float));
  return scan_rows_as(part, lines, layout, NULL, true, sizeof(double));
}

// ---- Any row ----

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

// The weight in a dictionary as Python prints it: {'weight': 2.5} or {'weight': np.float64(2.5)}.
static double attribute_weight(gmr_part *part, gmr_span attributes) {
  const char *key = memmem(attributes.begin, gmr_span_size(attributes), "'weight':", 9);
  if (!key) key = memmem(attributes.begin, gmr_span_size(attributes), "\"weight\":", 9);
  if (!key) return 1;
  gmr_span value = {key + 9, key + 9};
  for (; value.end < attributes.end && !gmr_is_one_of(*value.end, ",})"); value.end++) {
    if (*value.end == '(') value.begin = value.end + 1;
  }
  value = gmr_trim(value);
  if (gmr_span_size(value) >= 2 && *value.begin == '\'') {
    value = (gmr_span){value.begin + 1, value.end - 1};
  }
  return gmr_part_weight(part, value, (gmr_notation){.point = '.'});
}

static double row_weight(gmr_part *part, const gmr_row *row, const gmr_row_layout *layout) {
  int column = layout->columns.weight;
  if (column == GMR_NO_COLUMN || (size_t)column >= row->count) return 1;
  gmr_span text = row->fields[column].text;
  if (layout->splitter.braces && gmr_span_starts(text, "{")) return attribute_weight(part, text);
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
  if (layout->prefix && !gmr_span_is(row->fields[0].text, (char[]){layout->prefix, '\0'})) {
    return gmr_part_fail(part, row->line.begin, "'%s' should start with '%c'",
                         gmr_excerpt_of(row->line).text, layout->prefix);
  }
  if (columns->direction == GMR_NO_COLUMN || (size_t)columns->direction >= row->filled) return true;
  return !gmr_span_is(row->fields[columns->direction].text,
                      layout->undirected ? "directed" : "undirected") ||
         gmr_part_fail(
             part, row->line.begin,
             "directed and undirected rows are mixed; choose with --directed or --undirected");
}

static bool add_row(gmr_part *part, const gmr_row *row, const gmr_row_layout *layout) {
  if (!check_shape(part, row, layout)) return false;
  gmr_field source = row->fields[layout->columns.source];
  gmr_field target = row->fields[layout->columns.target];
  double weight = row_weight(part, row, layout);
  part->entries++;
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
  size_t size = gmr_span_size(row->line);
  if (size == gmr_span_size(layout->header) &&
      memcmp(row->line.begin, layout->header.begin, size) == 0) {
    return true;
  }
  return add_row(part, row, layout);
}

bool gmr_parse_edge_rows(gmr_part *part, gmr_span lines, const void *layout) {
  bool scannable = can_scan(part, layout);
  gmr_row row;
  while (!gmr_span_empty(lines)) {
    if (!parse_row(part, &lines, layout, &row)) return false;
    if (scannable && part->edges.last && !scan_rows(part, &lines, layout)) return false;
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
