// One edge to a row, between blanks, tabs, commas, semicolons or bars, under any heading.
#include <stdio.h>

#include "base/number.h"
#include "graphs/formats/format.h"
#include "graphs/table/reading.h"

static bool check_counts(gmr_reader *reader, const gmr_sample *sample, const gmr_heading *heading,
                         uint64_t entries) {
  if (!heading->counts_both && !heading->counts_either) return true;
  const char *position = sample->rows[heading->first_row - 1].begin;
  if (heading->counts_either) {
    return heading->edges == entries ||
           gmr_declare_vertices(reader, position, heading->edges, false);
  }
  return gmr_check_entries(reader, position, heading->edges, entries, "edges");
}

// SNAP's "# Nodes: 7115 Edges: 103689" may count each edge once where the file lists it twice, or
// be left over from an edit. So it earns a warning and no more.
static void compare_with_comment(gmr_reader *reader, gmr_span head, uint64_t entries) {
  const char *key = memmem(head.begin, gmr_span_size(head), " Edges: ", 8);
  if (!key || !memmem(head.begin, gmr_span_size(head), "# Nodes: ", 9)) return;
  gmr_span count = {key + 8, key + 8};
  while (count.end < head.end && gmr_is_digit(*count.end)) count.end++;
  uint64_t promised = 0;
  if (!gmr_parse_unsigned(count, &promised) || entries >= promised || 2 * entries == promised) {
    return;
  }
  gmr_note(reader->builder.graph, GMR_NOTE_WARNING,
           "%s: a comment counts %llu edges, but there are %llu; the file may be truncated",
           gmr_source_name(reader->source), (unsigned long long)promised,
           (unsigned long long)entries);
}

static bool read_edges(gmr_reader *reader, const gmr_sample *sample, gmr_reading *reading) {
  const gmr_heading *heading = &reading->heading;
  gmr_row_layout *layout = &reading->layout;
  if (heading->counts_both &&
      !gmr_declare_vertices(reader, sample->rows[heading->first_row - 1].begin, heading->vertices,
                            false)) {
    return false;
  }
  if (layout->columns.direction == GMR_NO_COLUMN) {
    layout->undirected |= gmr_ldbc_says_undirected(reader);
  }
  if (heading->first_row < sample->count && reader->options->directed == GMR_DETECT) {
    gmr_note(reader->builder.graph, GMR_NOTE_DETECTED,
             layout->undirected ? "the input says that it is undirected"
                                : "edges are taken to be directed; --undirected says otherwise");
  }
  if (sample->count) reader->columns = layout->columns;
  uint64_t entries = 0;
  if (gmr_span_empty(reading->body) && !layout->undirected) {
    return check_counts(reader, sample, heading, 0);
  }
  if (!gmr_read_body(reader, reading->body, layout->undirected, gmr_parse_edge_rows, layout,
                     &entries)) {
    return false;
  }
  compare_with_comment(
      reader,
      (gmr_span){sample->text.begin, sample->count ? sample->rows[0].begin : sample->text.end},
      entries);
  return check_counts(reader, sample, heading, entries);
}

static bool read_delimited(gmr_reader *reader, char delimiter) {
  gmr_read_options options = *reader->options;
  if (!options.delimiter) options.delimiter = delimiter;
  gmr_sample sample;
  gmr_take_sample(reader->source->text, options.delimiter, gmr_comment_marks(options.comments),
                  &sample);
  gmr_reading reading;
  if (!gmr_make_reading(&sample, &options, &reader->columns, &reading)) {
    if (reading.refused_at) gmr_locate_error(reader->source, reading.refused_at);
    return false;
  }
  gmr_note_doubts(reader->builder.graph, reader->source, &reading.doubts);
  reading.layout.splitter.multiline = reader->needs & GMR_NEEDS_MULTILINE;
  if (!reading.lists) return read_edges(reader, &sample, &reading);
  reader->columns = (gmr_columns){.lists = true};
  return gmr_read_body(reader, reading.body, reading.layout.undirected, gmr_parse_list_rows,
                       &reading.layout, NULL);
}

static bool read_edgelist(gmr_reader *reader) {
  return read_delimited(reader, 0);
}
static bool read_tsv(gmr_reader *reader) {
  return read_delimited(reader, '\t');
}
static bool read_csv(gmr_reader *reader) {
  return read_delimited(reader, ',');
}

static bool write_edgelist(gmr_output *output, const gmr_graph *graph) {
  return gmr_warn_of_losses(output, graph, GMR_LOSES_LONE_VERTICES | GMR_LOSES_LABELS) &&
         gmr_write_text(output, "# %s graph\n# source target%s\n",
                        graph->directed ? "Directed" : "Undirected",
                        graph->weighted ? " weight" : "") &&
         gmr_write_edges(output,
                         &(gmr_edge_style){graph, .delimiter = ' ', .weights = graph->weighted});
}

// An undirected graph gets a "type" column, as in Gephi's edge tables.
static bool write_table(gmr_output *output, const gmr_graph *graph, const char *between) {
  char suffix[16];
  snprintf(suffix, sizeof suffix, "%sundirected", between);
  gmr_edge_style style = {graph, .suffix = graph->directed ? NULL : suffix, .delimiter = *between,
                          .weights = graph->weighted};
  return gmr_warn_of_losses(output, graph, GMR_LOSES_LONE_VERTICES | GMR_LOSES_LABELS) &&
         gmr_write_text(output, "source%starget%s%s%s%s\n", between, graph->weighted ? between : "",
                        graph->weighted ? "weight" : "", graph->directed ? "" : between,
                        graph->directed ? "" : "type") &&
         gmr_write_edges(output, &style);
}

static bool write_tsv(gmr_output *output, const gmr_graph *graph) {
  return write_table(output, graph, "\t");
}
static bool write_csv(gmr_output *output, const gmr_graph *graph) {
  return write_table(output, graph, ",");
}

const gmr_format gmr_edgelist_format = {"edgelist", ".txt .el .wel .edges .edgelist",
                                        .read = read_edgelist, .write = write_edgelist};
const gmr_format gmr_tsv_format = {"tsv", ".tsv", .read = read_tsv, .write = write_tsv};
const gmr_format gmr_csv_format = {"csv", ".csv", .read = read_csv, .write = write_csv};
