// METIS: "n m [flags [vertex weights]]", then a line of neighbours for each vertex. Every edge is
// listed from both ends.
#include <inttypes.h>
#include <math.h>

#include "base/sort.h"
#include "graphmr/hash.h"
#include "graphs/formats/format.h"

static const char EXTENSIONS[] = ".graph .metis";

typedef struct {
  gmr_span line;
  uint64_t vertices;
  uint64_t edges;
  uint64_t leading;  // numbers before each vertex's neighbours
  bool has_sizes;
  bool weighted;
  bool both_ends;  // whether edges are listed from both
  bool keep_all;
  uint64_t *first_vertices;  // of each part
  uint64_t *balances;        // of each part: hashes of the edges listed upwards, less downwards
} metis_layout;

static bool parse_header(gmr_span *rest, metis_layout *layout) {
  uint64_t counts[4] = {0, 0, 0, 1};
  if (!gmr_take_content(rest, "%", &layout->line) ||
      gmr_parse_counts(layout->line, counts, 4) < 2) {
    return false;
  }
  uint64_t flags = counts[2];
  layout->vertices = counts[0];
  layout->edges = counts[1];
  layout->weighted = flags % 10;
  layout->has_sizes = flags / 100;
  layout->leading = layout->has_sizes + (flags / 10 % 10 ? gmr_max(counts[3], 1) : 0);
  return flags <= 111 && flags % 10 <= 1 && flags / 10 % 10 <= 1 && counts[3] <= UINT16_MAX;
}

// A blank line is a vertex with no neighbours, so only comments are skipped.
static bool take_vertex_line(gmr_span *rest, gmr_span *line) {
  while (gmr_take_line(rest, line)) {
    if (!gmr_span_starts(gmr_trim(*line), "%")) return true;
  }
  return false;
}

static void count_lines(gmr_span text, uint64_t *lines, uint64_t *numbers) {
  for (gmr_span line; take_vertex_line(&text, &line); ++*lines) {
    while (!gmr_span_empty(gmr_take_word(&line))) ++*numbers;
  }
}

static uint64_t expected_numbers(const metis_layout *layout, uint64_t listings) {
  return layout->vertices * layout->leading + layout->edges * listings * (1 + layout->weighted);
}

// Without its extension, a file must have rows of several widths, and counts that fit exactly.
static bool recognise(const gmr_source *source) {
  gmr_span body = source->text;
  metis_layout layout = {0};
  if (!parse_header(&body, &layout)) return false;
  if (gmr_span_among(gmr_extension(source->path), EXTENSIONS)) return true;
  gmr_span rest = body;
  uint64_t usual = 0;
  bool ragged = false;
  gmr_span line;
  for (int row = 0; row < 64 && take_vertex_line(&rest, &line); row++) {
    uint64_t lines = 0;
    uint64_t width = 0;
    count_lines(line, &lines, &width);
    ragged |= usual && width && width != usual;
    usual = width ? width : usual;
  }
  uint64_t lines = 0;
  uint64_t numbers = 0;
  if (ragged && layout.vertices <= gmr_span_size(body)) count_lines(body, &lines, &numbers);
  return ragged && lines >= layout.vertices && numbers == expected_numbers(&layout, 2);
}

static bool parse_neighbours(gmr_part *part, gmr_span line, uint64_t vertex,
                             const metis_layout *layout, uint64_t *balance) {
  for (uint64_t i = 0; i < layout->leading; i++) gmr_take_word(&line);
  for (gmr_span word; !gmr_span_empty(word = gmr_take_word(&line));) {
    uint64_t neighbour = 0;
    if (vertex > layout->vertices) {
      return gmr_part_fail(part, word.begin,
                           "there are more lines than the header's %" PRIu64 " vertices",
                           layout->vertices);
    }
    if (!gmr_part_index(part, word, layout->vertices, &neighbour)) return false;
    double weight = layout->weighted
                        ? gmr_part_weight(part, gmr_take_word(&line), (gmr_notation){.point = '.'})
                        : 1;
    uint64_t bits = 0;
    memcpy(&bits, &weight, sizeof bits);
    uint64_t hash = gmr_hash(bits, gmr_min(vertex, neighbour) << 32 | gmr_max(vertex, neighbour));
    *balance += vertex < neighbour ? hash : vertex > neighbour ? 0 - hash : 0;
    if ((layout->keep_all || vertex <= neighbour) &&
        !gmr_part_add_numbers(part, vertex, neighbour, weight)) {
      return false;
    }
  }
  return true;
}

static bool parse_lines(gmr_part *part, gmr_span lines, const void *from) {
  const metis_layout *layout = from;
  uint64_t vertex = layout->first_vertices[part->index];
  uint64_t balance = 0;
  for (gmr_span line; take_vertex_line(&lines, &line);) {
    if (!parse_neighbours(part, line, ++vertex, layout, &balance)) return false;
  }
  layout->balances[part->index] = balance;
  return true;
}

// Checks the counts, and tells from them whether edges are listed once, as GAP writes them.
static bool fit_counts(gmr_reader *reader, metis_layout *layout, uint64_t lines, uint64_t numbers) {
  layout->both_ends = numbers == expected_numbers(layout, 2);
  if (layout->both_ends) return true;  // even if the last lines, being blank, were trimmed off
  if (layout->has_sizes && numbers != expected_numbers(layout, 1)) {
    layout->leading--;  // GAP's "100" means no weights
  }
  layout->both_ends = numbers == expected_numbers(layout, 2);
  if (lines >= layout->vertices && (layout->both_ends || numbers == expected_numbers(layout, 1))) {
    return true;
  }
  layout->leading += layout->has_sizes;
  uint64_t listed = (numbers - gmr_min(numbers, lines * layout->leading)) / (1 + layout->weighted);
  return gmr_fail_at(reader->source, layout->line.begin,
                     "the METIS header promises %" PRIu64 " vertices and %" PRIu64
                     " edges, each listed twice, but %" PRIu64 " lines list %" PRIu64
                     " neighbours; the file is truncated or miscounted, or needs another --format",
                     layout->vertices, layout->edges, lines, listed);
}

static bool read_lines(gmr_reader *reader, gmr_span body, metis_layout *layout, size_t parts) {
  uint64_t numbers = 0;
#pragma omp parallel for reduction(+ : numbers) \
    num_threads(parts > 1 ? gmr_threads_for(gmr_span_size(body)) : 1)
  for (size_t part = 0; part < parts; part++) {
    uint64_t lines = 0;
    count_lines(gmr_share_lines(body, part, parts), &lines, &numbers);
    layout->first_vertices[part] = lines;
  }
  if (!fit_counts(reader, layout, gmr_exclusive_sum(layout->first_vertices, parts), numbers)) {
    return false;
  }
  if (!layout->both_ends) {
    gmr_note(reader->builder.graph, GMR_NOTE_DETECTED,
             "each edge is listed once, so the graph is directed");
  }
  if (layout->leading) {
    gmr_note(reader->builder.graph, GMR_NOTE_DETECTED, "vertex weights and sizes are not used");
  }
  layout->keep_all = !layout->both_ends || reader->options->directed == GMR_YES;
  if (!gmr_read_body(reader, body, !layout->keep_all, parse_lines, layout, NULL)) return false;
  return layout->keep_all || gmr_exclusive_sum(layout->balances, parts) == 0 ||
         gmr_fail_at(
             reader->source, layout->line.begin,
             "METIS lists each edge from both ends with one weight, and this file does not; "
             "to read its lists as arcs, give --directed");
}

static bool read_metis(gmr_reader *reader) {
  if (!gmr_read_alone(reader)) return true;
  gmr_span body = reader->source->text;
  metis_layout layout = {0};
  if (!parse_header(&body, &layout)) {
    return gmr_fail_at(reader->source, layout.line.begin,
                       "expected METIS's 'VERTICES EDGES [FLAGS]', but found '%s'",
                       gmr_excerpt_of(layout.line).text);
  }
  if (!gmr_declare_vertices(reader, layout.line.begin, layout.vertices, true)) return false;
  size_t parts = gmr_part_count(reader, body);
  layout.first_vertices = gmr_allocate_zeroed(2 * parts, sizeof(uint64_t));
  if (!layout.first_vertices) return false;
  layout.balances = layout.first_vertices + parts;
  bool ok = read_lines(reader, body, &layout, parts);
  free(layout.first_vertices);
  return ok;
}

typedef struct {
  const gmr_csr *halves[2];
  bool weighted;
} metis_rows;

static void print_lines(const void *from, uint64_t first, uint64_t last, gmr_buffer *buffer) {
  const metis_rows *rows = from;
  for (uint64_t vertex = first; vertex < last; vertex++) {
    size_t start = buffer->size;
    for (int half = 0; half < 2; half++) {
      const gmr_csr *csr = rows->halves[half];
      for (uint64_t edge = csr->offsets[vertex]; edge < csr->offsets[vertex + 1]; edge++) {
        if (csr->targets[edge] == vertex) continue;
        if (buffer->size > start) gmr_put_char(buffer, ' ');
        gmr_put_unsigned(buffer, csr->targets[edge] + 1);
        if (!rows->weighted) continue;
        gmr_put_char(buffer, ' ');
        gmr_put_real(buffer, gmr_csr_weight(csr, edge));
      }
    }
    gmr_put_char(buffer, '\n');
  }
}

static void warn_of_misfits(const gmr_output *output, const gmr_graph *graph, const gmr_csr *simple,
                            uint64_t kept) {
  uint64_t loops = simple->edge_count - kept;
  if (graph->directed) {
    gmr_warn(output->runtime, "%s cannot hold directions, so each arc becomes an edge",
             output->name);
  }
  if (loops) {
    gmr_warn(output->runtime, "%s cannot hold loops, and leaves out %" PRIu64, output->name, loops);
  }
  if (simple->edge_count < graph->edge_count) {
    gmr_warn(output->runtime,
             "%s cannot hold parallel edges, so it keeps the lightest and leaves out %" PRIu64,
             output->name, graph->edge_count - simple->edge_count);
  }
  for (uint64_t edge = 0; edge < simple->edge_count; edge++) {
    double weight = gmr_csr_weight(simple, edge);
    if (weight >= 1 && weight == floor(weight)) continue;
    gmr_warn(output->runtime,
             "%s has weights that are not positive integers, which METIS itself refuses",
             output->name);
    return;
  }
}

static bool write_metis(gmr_output *output, const gmr_graph *graph) {
  gmr_csr simple = {0};
  gmr_csr reversed = {0};
  bool ok = gmr_csr_simplify(&graph->csr, false, &(gmr_cluster){.size = 1}, &simple) &&
            gmr_csr_transpose(&simple, false, true, &reversed);
  if (ok) warn_of_misfits(output, graph, &simple, reversed.edge_count);
  ok = ok && gmr_warn_of_losses(output, graph, GMR_LOSES_IDS | GMR_LOSES_LABELS) &&
       gmr_write_text(output, "%u %" PRIu64 "%s\n", graph->ids.count, reversed.edge_count,
                      graph->weighted ? " 1" : "") &&
       gmr_output_rows(output, graph->ids.count, print_lines,
                       &(metis_rows){{&reversed, &simple}, graph->weighted});
  gmr_csr_free(&simple);
  gmr_csr_free(&reversed);
  return ok;
}

const gmr_format gmr_metis_format = {"metis",    EXTENSIONS,  recognise,
                                     read_metis, write_metis, .yields_to_columns = true};
