// The DIMACS challenges: "p KIND n m", then arcs "a u v weight" or edges "e u v".
#include <inttypes.h>

#include "graphs/formats/format.h"
#include "graphs/text/rows.h"

// Lines that start with "n" describe vertices.
static const char SKIPPED[] = "cn";

static bool parse_problem(gmr_span line, gmr_span *kind, uint64_t counts[2]) {
  if (!gmr_span_is(gmr_take_word(&line), "p")) return false;
  *kind = gmr_take_word(&line);
  return gmr_parse_counts(line, counts, 2) == 2;
}

static bool recognise(const gmr_source *source) {
  gmr_span rest = source->text;
  gmr_span line;
  gmr_span kind;
  uint64_t counts[2];
  return gmr_take_content(&rest, "c", &line) && parse_problem(line, &kind, counts);
}

// The first row shows the shape of all: its letter, and whether there are weights.
static gmr_row_layout find_layout(gmr_span body, gmr_span kind, uint64_t vertices) {
  gmr_row_layout layout = gmr_plain_layout(0, SKIPPED);
  gmr_span line;
  gmr_row row = {.count = 3};
  layout.prefix = gmr_span_among(kind, "sp max min") ? 'a' : 'e';
  if (gmr_take_content(&body, SKIPPED, &line)) {
    if (gmr_is_one_of(*line.begin, "ae")) layout.prefix = *line.begin;
    gmr_take_row(&layout.splitter, &line, &row);
  }
  // Minimum-cost flow has "a u v least most cost".
  int count = gmr_span_is(kind, "min") ? 6 : row.count > 3 ? 4 : 3;
  layout.columns = (gmr_columns){count, 1, 2, count > 3 ? count - 1 : GMR_NO_COLUMN, GMR_NO_COLUMN};
  layout.indexed = true;
  layout.index_count = vertices;
  return layout;
}

static bool read_dimacs(gmr_reader *reader) {
  gmr_span body = reader->source->text;
  gmr_span line;
  gmr_span kind;
  uint64_t counts[2];
  if (!gmr_take_content(&body, "c", &line) || !parse_problem(line, &kind, counts)) {
    return gmr_fail_at(reader->source, line.begin,
                       "expected DIMACS's 'p KIND VERTICES EDGES', but found '%s'",
                       gmr_excerpt_of(line).text);
  }
  gmr_row_layout layout = find_layout(body, kind, counts[0]);
  bool undirected = layout.prefix == 'e';
  uint64_t entries = 0;
  gmr_note(reader->builder.graph, GMR_NOTE_DETECTED, "the problem line is '%s'",
           gmr_excerpt_of(line).text);
  if (!gmr_declare_vertices(reader, line.begin, counts[0], true) ||
      !gmr_read_body(reader, body, undirected, gmr_parse_edge_rows, &layout, &entries)) {
    return false;
  }
  if (undirected && entries > 0 && counts[1] == 2 * entries) {  // as in some colouring files
    gmr_note(reader->builder.graph, GMR_NOTE_WARNING,
             "%s has half the edges that its header promises, which is taken to count each twice",
             gmr_source_name(reader->source));
    return true;
  }
  return gmr_check_entries(reader, line.begin, counts[1], entries, undirected ? "edges" : "arcs");
}

static bool write_dimacs(gmr_output *output, const gmr_graph *graph) {
  gmr_edge_style style = {graph, graph->directed ? "a " : "e ", .delimiter = ' ', .numbered = true,
                          .weights = graph->weighted || graph->directed};
  return gmr_warn_of_losses(output, graph, GMR_LOSES_IDS | GMR_LOSES_LABELS) &&
         gmr_write_text(output, "p %s %u %" PRIu64 "\n", graph->directed ? "sp" : "edge",
                        graph->ids.count, graph->edge_count) &&
         gmr_write_edges(output, &style);
}

const gmr_format gmr_dimacs_format = {"dimacs", ".gr .col .clq .dimacs", recognise, read_dimacs,
                                      write_dimacs};
