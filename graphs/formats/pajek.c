// Pajek: "*Vertices n" with labels, then sections of arcs and edges, as pairs, lists or a matrix.
// A project holds networks among other objects, each of which has its own "*Vertices".
#include <inttypes.h>

#include "base/number.h"
#include "graphs/formats/format.h"
#include "graphs/text/rows.h"

static const char EXTENSIONS[] = ".net .paj";
static const char OTHER_OBJECTS[] = "*partition *vector *permutation *cluster *hierarchy";
static const char QUOTE[] = "&#34;";  // as a label holds it

// Takes the lines up to the next that starts with a star.
static gmr_span take_section(gmr_span *rest) {
  gmr_span section = *rest;
  for (const char *star = rest->begin;
       star < rest->end && (star = memchr(star, '*', (size_t)(rest->end - star))); star++) {
    const char *start = star;
    while (start > rest->begin && gmr_is_blank(start[-1])) start--;
    if (start > rest->begin && !gmr_is_line_end(start[-1])) continue;
    section.end = start;
    break;
  }
  rest->begin = section.end;
  return section;
}

// Under Pajek's own extensions, words may come before the first keyword.
static bool recognise(const gmr_source *source) {
  gmr_span rest = source->text;
  gmr_span line;
  if (gmr_span_among(gmr_extension(source->path), EXTENSIONS)) {
    gmr_span head = gmr_head_of(rest);
    take_section(&head);
    if (!gmr_span_empty(head)) rest.begin = head.begin;
  }
  gmr_take_content(&rest, "%", &line);
  gmr_span keyword = gmr_take_word(&line);
  return gmr_span_among(keyword, "*vertices *network") || gmr_span_among(keyword, OTHER_OBJECTS);
}

static void add_label(gmr_reader *reader, uint64_t vertex, gmr_field label) {
  gmr_buffer plain = {0};
  if (gmr_span_has(label.text, '&')) {
    for (gmr_span rest = label.text; !gmr_span_empty(rest);) {
      bool quote = gmr_span_starts(rest, QUOTE);
      gmr_put_bytes(&plain, quote ? "\"\"" : rest.begin, quote && label.escaped ? 2 : 1);
      rest.begin += quote ? strlen(QUOTE) : 1;
    }
    label.text = gmr_buffer_span(&plain);
  }
  gmr_scratch id;
  gmr_add_label(reader, (gmr_span){id.text, gmr_print_unsigned(id.text, vertex)}, label);
  reader->builder.labels.failed |= plain.failed;
  free(plain.data);
}

static bool read_labels(gmr_reader *reader, gmr_span lines, uint64_t count) {
  gmr_splitter splitter = gmr_splitter_for(" ");
  for (gmr_span line; gmr_take_content(&lines, "%", &line);) {
    uint64_t vertex = 0;
    gmr_span id = gmr_take_word(&line);
    if (!gmr_parse_unsigned(id, &vertex) || vertex < 1 || vertex > count) {
      return gmr_fail_at(reader->source, id.begin,
                         "'%s' is no vertex: this file numbers them from 1 to %" PRIu64,
                         gmr_excerpt_of(id).text, count);
    }
    gmr_cursor cursor = {.splitter = &splitter, .rest = line};
    gmr_field label;
    if (gmr_take_field(&cursor, &label)) add_label(reader, vertex, label);
    if (cursor.unclosed) {
      return gmr_fail_at(reader->source, id.begin,
                         "a quote is never closed; the file may be truncated");
    }
  }
  return true;
}

typedef struct {
  uint64_t count;
  uint64_t first_mode;  // in a two-mode network, how many of the vertices are of the first
} vertex_set;

typedef struct {
  uint64_t rows;
  uint64_t columns;
  uint64_t first_column;  // its vertex
} matrix_layout;

// Values run along the rows, and 0 is no arc.
static bool parse_matrix(gmr_part *part, gmr_span lines, const void *from) {
  const matrix_layout *matrix = from;
  for (gmr_span line; gmr_take_content(&lines, "%", &line);) {
    for (gmr_span text; !gmr_span_empty(text = gmr_take_word(&line));) {
      uint64_t at = part->entries++;
      double value = 0;
      if (at >= matrix->rows * matrix->columns ||
          (gmr_parse_real(text, '.', &value) && value == 0)) {
        continue;
      }
      value = gmr_part_weight(part, text, (gmr_notation){.point = '.'});
      if (!gmr_part_add_numbers(part, at / matrix->columns + 1,
                                at % matrix->columns + matrix->first_column, value)) {
        return false;
      }
    }
  }
  return true;
}

// A two-mode matrix has a row for each vertex of the first mode, and a column for each other one.
// Some programs write the whole square all the same.
static bool read_matrix(gmr_reader *reader, gmr_span keyword, gmr_span body, vertex_set vertices) {
  uint64_t cells = 0;
  for (gmr_span line, rest = body; vertices.first_mode && gmr_take_content(&rest, "%", &line);) {
    while (!gmr_span_empty(gmr_take_word(&line))) cells++;
  }
  uint64_t first = cells == vertices.count * vertices.count ? 0 : vertices.first_mode;
  uint64_t entries = 0;
  matrix_layout matrix = {first ? first : vertices.count, vertices.count - first, first + 1};
  return gmr_read_uncut(reader, body, first > 0, parse_matrix, &matrix, &entries) &&
         gmr_check_entries(reader, keyword.begin, matrix.rows * matrix.columns, entries,
                           "matrix entries");
}

// A line may start with the number of its relation: "2: 1 5".
static void drop_relation(gmr_span *line) {
  const char *at = line->begin;
  while (at < line->end && gmr_is_digit(*at)) at++;
  if (at > line->begin && at < line->end && *at == ':') line->begin = at + 1;
}

static bool parse_related_pairs(gmr_part *part, gmr_span lines, const void *layout) {
  for (gmr_span line; gmr_take_content(&lines, "%", &line);) {
    drop_relation(&line);
    if (!gmr_parse_edge_rows(part, line, layout)) return false;
  }
  return true;
}

// In a list, a number may have a minus sign, and names the same vertex.
static bool parse_lists(gmr_part *part, gmr_span lines, const void *layout) {
  uint64_t count = ((const gmr_row_layout *)layout)->index_count;
  for (gmr_span line; gmr_take_content(&lines, "%", &line);) {
    drop_relation(&line);
    uint64_t source = 0;
    for (gmr_span word; !gmr_span_empty(word = gmr_take_word(&line)) && *word.begin != '#';) {
      uint64_t vertex = 0;
      word.begin += gmr_span_starts(word, "-");
      if (!gmr_part_index(part, word, count, &vertex) ||
          (source && !gmr_part_add_numbers(part, source, vertex, 1))) {
        return false;
      }
      if (!source) source = vertex;
    }
  }
  return true;
}

static bool read_links(gmr_reader *reader, gmr_span keyword, gmr_span body, vertex_set vertices) {
  gmr_span rest = body;
  gmr_span line;
  if (!gmr_take_content(&rest, "%", &line)) return true;
  if (gmr_span_is(keyword, "*matrix")) return read_matrix(reader, keyword, body, vertices);
  gmr_row_layout layout = gmr_plain_layout(3, "%");
  layout.indexed = layout.optional_weight = layout.more_fields = true;
  layout.index_count = vertices.count;
  return gmr_read_body(reader, body, gmr_span_starts(keyword, "*edges"),
                       gmr_span_ends(keyword, "list") ? parse_lists
                       : gmr_span_has(body, ':')      ? parse_related_pairs
                                                      : gmr_parse_edge_rows,
                       &layout, NULL);
}

// Passes over a project's other objects. Takes the "*Network" line, or whatever else comes next.
static bool take_network(gmr_span *rest, gmr_span *line) {
  for (bool within = false; gmr_take_content(rest, "%", line); take_section(rest)) {
    gmr_span words = *line;
    gmr_span keyword = gmr_take_word(&words);
    if (gmr_span_is(keyword, "*network")) return true;
    within |= gmr_span_among(keyword, OTHER_OBJECTS);
    if (!within) return true;
  }
  return false;
}

static bool read_vertices(gmr_reader *reader, gmr_span *rest, vertex_set *vertices) {
  gmr_span line;
  gmr_span preface = take_section(rest);
  if (gmr_span_empty(*rest)) *rest = preface;  // so that the message shows it
  take_network(rest, &line);
  while (gmr_span_starts(line, "*network")) gmr_take_content(rest, "%", &line);
  gmr_span header = line;
  if (!gmr_span_is(gmr_take_word(&line), "*vertices") ||
      !gmr_parse_unsigned(gmr_take_word(&line), &vertices->count)) {
    return gmr_fail_at(reader->source, header.begin,
                       "expected a Pajek network's '*Vertices COUNT', but found '%s'",
                       gmr_excerpt_of(header).text);
  }
  if (!gmr_parse_unsigned(gmr_take_word(&line), &vertices->first_mode) ||
      vertices->first_mode >= vertices->count) {
    vertices->first_mode = 0;
  }
  reader->builder.said.labelled = true;
  return gmr_declare_vertices(reader, header.begin, vertices->count, true) &&
         read_labels(reader, take_section(rest), vertices->count);
}

static bool read_pajek(gmr_reader *reader) {
  if (!gmr_read_alone(reader)) return true;
  gmr_graph *graph = reader->builder.graph;
  const gmr_source *source = reader->source;
  gmr_span rest = source->text;
  vertex_set vertices = {0};
  if (!read_vertices(reader, &rest, &vertices)) return false;
  bool has_links = false;
  gmr_span line;
  while (gmr_take_content(&rest, "%", &line)) {
    gmr_span keyword = gmr_take_word(&line);
    if (gmr_span_is(keyword, "*network") || gmr_span_among(keyword, OTHER_OBJECTS)) {
      rest.begin = keyword.begin;
      break;
    }
    if (!gmr_span_among(keyword, "*arcs *edges *arcslist *edgeslist *matrix")) {
      return gmr_fail_at(source, keyword.begin, "'%s' is no section of a Pajek network",
                         gmr_excerpt_of(keyword).text);
    }
    if (gmr_span_starts(gmr_trim(line), ":")) {
      gmr_note(graph, GMR_NOTE_DETECTED, "the edges of all relations are read as one graph");
    }
    if (!read_links(reader, keyword, take_section(&rest), vertices)) return false;
    has_links = true;
  }
  if (take_network(&rest, &line)) {
    gmr_note(graph, GMR_NOTE_WARNING, "%s: only the first network is read, up to line %" PRIu64,
             gmr_source_name(source), gmr_source_line(source, line.begin));
  }
  if (!has_links) {
    gmr_note(graph, GMR_NOTE_WARNING, "%s has no section of arcs or edges; it may be truncated",
             gmr_source_name(source));
  }
  return true;
}

// A label cannot hold a line end. A vertex without one is labelled with its id.
static void print_vertices(const void *rows, uint64_t first, uint64_t last, gmr_buffer *buffer) {
  const gmr_graph *graph = rows;
  for (uint64_t vertex = first; vertex < last; vertex++) {
    gmr_scratch scratch;
    gmr_put_unsigned(buffer, vertex + 1);
    gmr_put_text(buffer, " \"");
    for (const char *at = graph->labels.starts ? gmr_graph_label(graph, (uint32_t)vertex)
                                               : gmr_graph_id(graph, (uint32_t)vertex, &scratch);
         *at; at++) {
      if (*at == '"') {
        gmr_put_text(buffer, QUOTE);
      } else {
        gmr_put_char(buffer, (char)(gmr_is_line_end(*at) ? ' ' : *at));
      }
    }
    gmr_put_text(buffer, "\"\n");
  }
}

static bool write_pajek(gmr_output *output, const gmr_graph *graph) {
  return gmr_warn_of_losses(output, graph, graph->labels.starts ? GMR_LOSES_IDS : 0) &&
         gmr_write_text(output, "*Vertices %u\n", graph->ids.count) &&
         gmr_output_rows(output, graph->ids.count, print_vertices, graph) &&
         gmr_write_text(output, graph->directed ? "*Arcs\n" : "*Edges\n") &&
         gmr_write_edges(output, &(gmr_edge_style){graph, .delimiter = ' ', .numbered = true,
                                                   .weights = graph->weighted});
}

const gmr_format gmr_pajek_format = {"pajek", EXTENSIONS, recognise, read_pajek, write_pajek};
