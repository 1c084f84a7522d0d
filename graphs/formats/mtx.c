// Matrix Market. Entry (i, j) is an edge from i to j.
#include <inttypes.h>

#include "graphs/formats/format.h"
#include "graphs/text/rows.h"

typedef struct {
  bool dense;
  bool symmetric;
  bool skew;
  int values;  // to an entry: 0, 1, or 2 if complex
  uint64_t size;
  uint64_t entries;
} matrix;

static bool is_banner(gmr_span line) {
  while (gmr_span_starts(line, "%")) line.begin++;
  return gmr_span_starts(gmr_trim(line), "MatrixMarket");
}

static bool recognise(const gmr_source *source) {
  gmr_span rest = source->text;
  gmr_span line;
  return (gmr_take_content(&rest, "", &line) && *line.begin == '%' && is_banner(line)) ||
         gmr_span_is(gmr_extension(source->path), ".mtx");
}

static bool read_banner(gmr_reader *reader, gmr_span line, matrix *header) {
  gmr_note(reader->builder.graph, GMR_NOTE_DETECTED, "the banner is '%s'",
           gmr_excerpt_of(line).text);
  while (!gmr_span_empty(line) && !is_banner(gmr_take_word(&line))) {
  }
  for (gmr_span word; !gmr_span_empty(word = gmr_take_word(&line));) {
    if (!gmr_span_among(word,
                        "matrix coordinate array real double integer unsigned-integer complex "
                        "pattern general symmetric hermitian skew-symmetric")) {
      return gmr_fail_at(reader->source, word.begin,
                         "'%s' has no meaning in the banner of a Matrix Market matrix",
                         gmr_excerpt_of(word).text);
    }
    header->dense |= gmr_span_is(word, "array");
    header->symmetric |= gmr_span_among(word, "symmetric hermitian");
    header->skew |= gmr_span_is(word, "skew-symmetric");
    if (gmr_span_among(word, "pattern complex")) {
      header->values = gmr_span_is(word, "complex") ? 2 : 0;
    }
  }
  if (header->values == 2) {
    gmr_note(reader->builder.graph, GMR_NOTE_UNREADABLE, "%s: the entries are complex",
             gmr_source_name(reader->source));
  }
  return true;
}

// Some collections put the sizes in the last comment. It counts if it fits the lines below it, and
// the first of those does not.
static gmr_span take_sizes(gmr_span *body, const matrix *header) {
  gmr_span comment = {body->begin, body->begin};
  gmr_span line;
  while (gmr_take_content(body, "", &line) && *line.begin == '%') {
    comment = gmr_trim((gmr_span){line.begin + 1, line.end});
  }
  uint64_t counts[3];
  uint64_t own[3];
  if (header->dense || gmr_span_empty(line) || gmr_parse_counts(comment, counts, 3) != 3) {
    return line;
  }
  uint64_t below = 0;
  for (gmr_span next, rest = *body; gmr_take_content(&rest, "%", &next);) below++;
  bool is_sizes = gmr_parse_counts(line, own, 3) == 3 && own[0] == own[1] && own[2] == below;
  if (is_sizes || counts[2] != below + 1) return line;
  body->begin = line.begin;
  return comment;
}

static bool read_size(gmr_reader *reader, gmr_span line, matrix *header) {
  uint64_t counts[3] = {0};
  if (gmr_parse_counts(line, counts, 3) != (header->dense ? 2 : 3)) {
    return gmr_fail_at(reader->source, line.begin, "expected the numbers of rows%s, but found '%s'",
                       header->dense ? " and columns" : ", columns and entries",
                       gmr_excerpt_of(line).text);
  }
  if (counts[0] != counts[1]) {
    return gmr_fail_at(reader->source, line.begin,
                       "the matrix is rectangular (%" PRIu64 " by %" PRIu64
                       "), and a graph's is square; "
                       "to read it as bipartite, list its edges with other ids for the columns",
                       counts[0], counts[1]);
  }
  uint64_t n = header->size = counts[0];
  if (!gmr_declare_vertices(reader, line.begin, n, true)) return false;
  header->entries = !header->dense      ? counts[2]
                    : header->skew      ? n * (n - 1) / 2
                    : header->symmetric ? n * (n + 1) / 2
                                        : n * n;
  return true;
}

// Values run down the columns, so their places are known only from the start.
static bool parse_dense(gmr_part *part, gmr_span lines, const void *layout) {
  const matrix *header = layout;
  bool triangle = header->symmetric || header->skew;
  uint64_t column = 1;
  uint64_t row = 1 + header->skew;
  for (gmr_span line; gmr_take_content(&lines, "%", &line);) {
    for (gmr_span value; !gmr_span_empty(value = gmr_take_word(&line));) {
      if (header->values == 2) gmr_take_word(&line);
      if (part->entries++ >= header->entries) continue;
      double weight =
          header->values == 1 ? gmr_part_weight(part, value, (gmr_notation){.point = '.'}) : 1;
      if (!gmr_part_add_numbers(part, row, column, weight) ||
          (header->skew && !gmr_part_add_numbers(part, column, row, -weight))) {
        return false;
      }
      if (row++ < header->size) continue;
      column++;
      row = triangle ? column + header->skew : 1;
    }
  }
  return true;
}

// Some collections leave the banner out. The first entry then shows whether there are values.
static void assume_banner(gmr_reader *reader, gmr_span body, matrix *header) {
  gmr_span line;
  uint64_t ends[2];
  header->values = gmr_take_content(&body, "%", &line) && gmr_parse_counts(line, ends, 2) != 2;
  gmr_note(reader->builder.graph, GMR_NOTE_WARNING,
           "%s has no Matrix Market banner, and is read as a general (directed) matrix",
           gmr_source_name(reader->source));
}

static bool read_entries(gmr_reader *reader, gmr_span body, const matrix *header,
                         uint64_t *entries) {
  if (header->dense) {
    if (!reader->options->drop_zeros) {
      gmr_note(
          reader->builder.graph, GMR_NOTE_WARNING,
          "%s is a dense matrix, so every entry is an edge; if 0 means no edge, give --drop-zeros",
          gmr_source_name(reader->source));
    }
    return gmr_read_uncut(reader, body, header->symmetric, parse_dense, header, entries);
  }
  gmr_row_layout layout = gmr_plain_layout(2 + header->values, "%");
  if (header->values == 2) layout.columns.weight = GMR_NO_COLUMN;
  layout.indexed = true;
  layout.index_count = header->size;
  layout.skew = header->skew;
  layout.advice = ", by the banner";
  return gmr_read_body(reader, body, header->symmetric, gmr_parse_edge_rows, &layout, entries);
}

static bool read_mtx(gmr_reader *reader) {
  gmr_span body = reader->source->text;
  gmr_span line;
  matrix header = {.values = 1};
  bool has_banner = gmr_take_content(&body, "", &line) && is_banner(line);
  if (has_banner && !read_banner(reader, line, &header)) return false;
  if (!has_banner) body = reader->source->text;
  line = take_sizes(&body, &header);
  if (!read_size(reader, line, &header)) return false;
  if (!has_banner) assume_banner(reader, body, &header);
  if (header.skew) {
    gmr_note(reader->builder.graph, GMR_NOTE_NEGATIVE,
             "%s: a skew-symmetric matrix has negative entries", gmr_source_name(reader->source));
  }
  if (header.dense && !gmr_read_alone(reader)) return true;
  uint64_t entries = 0;
  return read_entries(reader, body, &header, &entries) &&
         gmr_check_entries(reader, line.begin, header.entries, entries, "entries");
}

static bool write_mtx(gmr_output *output, const gmr_graph *graph) {
  gmr_edge_style style = {graph, .delimiter = ' ', .numbered = true, .weights = graph->weighted,
                          .higher_first = !graph->directed};
  return gmr_warn_of_losses(output, graph, GMR_LOSES_IDS | GMR_LOSES_LABELS) &&
         gmr_write_text(output, "%%%%MatrixMarket matrix coordinate %s %s\n%u %u %" PRIu64 "\n",
                        graph->weighted ? "real" : "pattern",
                        graph->directed ? "general" : "symmetric", graph->ids.count,
                        graph->ids.count, graph->edge_count) &&
         gmr_write_edges(output, &style);
}

const gmr_format gmr_mtx_format = {"mtx", ".mtx", recognise, read_mtx, write_mtx};
