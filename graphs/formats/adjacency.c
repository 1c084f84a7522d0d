// A vertex and its neighbours on each line, between blanks, commas or other marks.
#include "graphs/formats/format.h"
#include "graphs/table/reading.h"

static const char EXTENSIONS[] = ".adj .adjlist";

static bool recognise(const gmr_source *source) {
  return gmr_span_among(gmr_extension(source->path), EXTENSIONS);
}

static bool read_adjacency(gmr_reader *reader) {
  const gmr_read_options *options = reader->options;
  gmr_sample sample;
  gmr_take_sample(reader->source->text, options->delimiter, gmr_comment_marks(options->comments),
                  &sample);
  gmr_reading reading;
  if (!gmr_make_list_reading(&sample, options, &reading)) {
    gmr_locate_error(reader->source, reading.refused_at);
    return false;
  }
  gmr_note_doubts(reader->builder.graph, reader->source, &reading.doubts);
  reading.layout.splitter.multiline = reader->needs & GMR_NEEDS_MULTILINE;
  return gmr_read_body(reader, reading.body, reading.layout.undirected, gmr_parse_list_rows,
                       &reading.layout, NULL);
}

// Quotes keep a colon or a bracket from being read as punctuation.
static void put_vertex(gmr_buffer *buffer, const gmr_ids *ids, uint32_t vertex) {
  gmr_scratch scratch;
  const char *id = gmr_id_text(ids, vertex, &scratch);
  if (strpbrk(id, ":[]>")) {
    gmr_put_quoted(buffer, "", id);
  } else {
    gmr_put_id(buffer, ids, vertex, ' ');
  }
}

static void print_lists(const void *rows, uint64_t first, uint64_t last, gmr_buffer *buffer) {
  const gmr_graph *graph = rows;
  for (uint64_t vertex = first; vertex < last; vertex++) {
    put_vertex(buffer, &graph->ids, (uint32_t)vertex);
    for (uint64_t edge = graph->csr.offsets[vertex]; edge < graph->csr.offsets[vertex + 1];
         edge++) {
      gmr_put_char(buffer, ' ');
      put_vertex(buffer, &graph->ids, graph->csr.targets[edge]);
    }
    gmr_put_char(buffer, '\n');
  }
}

static bool write_adjacency(gmr_output *output, const gmr_graph *graph) {
  return gmr_warn_of_losses(output, graph, GMR_LOSES_LABELS | GMR_LOSES_WEIGHTS) &&
         gmr_write_text(output, "# %s graph\n", graph->directed ? "Directed" : "Undirected") &&
         gmr_output_rows(output, graph->ids.count, print_lists, graph);
}

const gmr_format gmr_adjacency_format = {"adjacency", EXTENSIONS, recognise, read_adjacency,
                                         .write = write_adjacency};
