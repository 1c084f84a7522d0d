// Pajek: "*Vertices n" with labels, then sections of arcs and edges, as pairs, lists or a matrix.
#include <inttypes.h>

#include "base/number.h"
#include "graphs/formats/format.h"
#include "graphs/text/rows.h"

static bool recognise(const gmr_source *source) {
  gmr_span rest = source->text;
  gmr_span line;
  return gmr_take_content(&rest, "%", &line) &&
         gmr_span_among(gmr_take_word(&line), "*vertices *network");
}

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
    gmr_scratch plain;
    if (gmr_take_field(&cursor, &label)) {
      gmr_add_label(reader, (gmr_span){plain.text, gmr_print_unsigned(plain.text, vertex)}, label);
    }
    if (cursor.unclosed) {
      return gmr_fail_at(reader->source, id.begin,
                         "a quote is never closed; the file may be truncated");
    }
  }
  return true;
}

typedef struct {
  gmr_span body;
  uint64_t size;
} matrix_layout;

// Values run along the rows, and 0 is no arc. Part 0 reads all.
static bool parse_matrix(gmr_part *part, gmr_span lines, const void *from) {
  const matrix_layout *matrix = from;
  if (part->index > 0) return true;
  lines = matrix->body;
  for (gmr_span line; gmr_take_content(&lines, "%", &line);) {
    for (gmr_span text; !gmr_span_empty(text = gmr_take_word(&line));) {
      uint64_t at = part->entries++;
      double value = 0;
      if (at >= matrix->size * matrix->size || (gmr_parse_real(text, '.', &value) && value == 0)) {
        continue;
      }
      value = gmr_part_weight(part, text, (gmr_notation){.point = '.'});
      if (!gmr_part_add_numbers(part, at / matrix->size + 1, at % matrix->size + 1, value)) {
        return false;
      }
    }
  }
  return true;
}

static bool read_links(gmr_reader *reader, gmr_span keyword, gmr_span body, uint64_t count) {
  gmr_span rest = body;
  gmr_span line;
  uint64_t entries = 0;
  if (!gmr_take_content(&rest, "%", &line)) return true;
  if (gmr_span_is(keyword, "*matrix")) {
    return gmr_read_body(reader, body, false, parse_matrix, &(matrix_layout){body, count},
                         &entries) &&
           gmr_check_entries(reader, keyword.begin, count * count, entries, "matrix entries");
  }
  gmr_row_layout layout = gmr_plain_layout(3, "%");
  layout.indexed = layout.optional_weight = layout.more_fields = true;
  layout.index_count = count;
  return gmr_read_body(reader, body, gmr_span_starts(keyword, "*edges"),
                       gmr_span_ends(keyword, "list") ? gmr_parse_list_rows : gmr_parse_edge_rows,
                       &layout, &entries);
}

static bool read_pajek(gmr_reader *reader) {
  if (!gmr_read_alone(reader)) return true;
  gmr_span rest = reader->source->text;
  gmr_span line;
  while (gmr_take_content(&rest, "%", &line) && gmr_span_starts(line, "*network")) {
  }
  gmr_span header = line;
  uint64_t count = 0;
  if (!gmr_span_is(gmr_take_word(&line), "*vertices") ||
      !gmr_parse_unsigned(gmr_take_word(&line), &count)) {
    return gmr_fail_at(reader->source, header.begin,
                       "expected Pajek's '*Vertices COUNT', but found '%s'",
                       gmr_excerpt_of(header).text);
  }
  reader->builder.said.labelled = true;
  if (!gmr_declare_vertices(reader, header.begin, count, true) ||
      !read_labels(reader, take_section(&rest), count)) {
    return false;
  }
  bool has_links = false;
  while (gmr_take_content(&rest, "%", &line)) {
    gmr_span keyword = gmr_take_word(&line);
    if (gmr_span_among(keyword, "*network *partition *vector *permutation *cluster *hierarchy")) {
      gmr_note(reader->builder.graph, GMR_NOTE_WARNING,
               "%s: only the first network is read, up to line %" PRIu64,
               gmr_source_name(reader->source), gmr_source_line(reader->source, keyword.begin));
      return true;
    }
    if (!gmr_span_among(keyword, "*arcs *edges *arcslist *edgeslist *matrix")) {
      return gmr_fail_at(reader->source, keyword.begin, "'%s' is no section of a Pajek network",
                         gmr_excerpt_of(keyword).text);
    }
    if (!read_links(reader, keyword, take_section(&rest), count)) return false;
    has_links = true;
  }
  if (!has_links) {
    gmr_note(reader->builder.graph, GMR_NOTE_WARNING,
             "%s has no section of arcs or edges; it may be truncated",
             gmr_source_name(reader->source));
  }
  return true;
}

// A label cannot hold a line end. A vertex without one is labelled with its id.
static void print_vertices(const void *rows, uint64_t first, uint64_t last, gmr_buffer *buffer) {
  const gmr_graph *graph = rows;
  for (uint64_t vertex = first; vertex < last; vertex++) {
    gmr_scratch scratch;
    gmr_put_unsigned(buffer, vertex + 1);
    gmr_put_char(buffer, ' ');
    size_t start = buffer->size;
    gmr_put_quoted(buffer, "",
                   graph->labels.starts ? gmr_graph_label(graph, (uint32_t)vertex)
                                        : gmr_graph_id(graph, (uint32_t)vertex, &scratch));
    for (size_t at = start; at < buffer->size; at++) {
      if (gmr_is_line_end(buffer->data[at])) buffer->data[at] = ' ';
    }
    gmr_put_char(buffer, '\n');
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

const gmr_format gmr_pajek_format = {"pajek", ".net .paj", recognise, read_pajek, write_pajek};
