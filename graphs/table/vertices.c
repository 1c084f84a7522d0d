#include "graphs/table/vertices.h"

#include "graphs/table/vertex_reading.h"

typedef struct {
  gmr_vertex_reading reading;
  gmr_reader *reader;  // takes the labels, which one part may add
} vertex_layout;

static bool add_vertex(gmr_part *part, const gmr_row *row, const vertex_layout *layout) {
  const gmr_vertex_reading *reading = &layout->reading;
  if (row->unclosed) {
    return gmr_part_fail(part, row->line.begin,
                         "a quote is never closed; the file may be truncated");
  }
  if (row->count <= (size_t)reading->id) {
    return gmr_part_fail(part, row->line.begin, "'%s' has no id in column %d",
                         gmr_excerpt_of(row->line).text, reading->id + 1);
  }
  gmr_field id = row->fields[reading->id];
  if (gmr_is_listed(id.text, part->reader->options->missing)) return true;
  if (!gmr_part_mention(part, id)) return false;
  if (reading->value != GMR_NO_COLUMN && (size_t)reading->value < row->filled) {
    bool recoded = false;
    gmr_add_label(layout->reader, gmr_field_text(id, &part->scratch, &recoded),
                  row->fields[reading->value]);
  }
  return true;
}

static bool parse_vertices(gmr_part *part, gmr_span lines, const void *from) {
  const vertex_layout *layout = from;
  gmr_row row;
  while (gmr_take_vertex_row(&layout->reading, &lines, &row)) {
    if (!add_vertex(part, &row, layout)) return false;
  }
  return true;
}

static bool read_source(gmr_reader *reader) {
  gmr_graph *graph = reader->builder.graph;
  const char *comments = reader->options->comments;
  vertex_layout layout = {.reader = reader};
  gmr_sample sample;
  gmr_take_sample(reader->source->text, 0, gmr_comment_marks(comments), &sample);
  gmr_doubts doubts = {0};
  if (!gmr_find_vertex_labels(&sample, &graph->ids, &layout.reading, &doubts)) return false;
  layout.reading.marks_ids &= !comments;
  gmr_note_doubts(graph, reader->source, &doubts);
  return gmr_read_body(reader, layout.reading.body, false, parse_vertices, &layout, NULL);
}

bool gmr_read_vertex_table(gmr_reader *reader, const char *path) {
  reader->needs = reader->found_needs = GMR_NEEDS_INTERNER | GMR_NEEDS_MULTILINE;
  gmr_sources sources = {0};
  bool ok = gmr_sources_add(&sources, path, &reader->builder.graph->files);
  for (size_t i = 0; ok && i < sources.count; i++) {
    ok = gmr_source_load(&sources, i, reader->options->encoding, reader->runtime);
    if (!ok || !gmr_source_is_ours(&sources, i, reader->runtime->cluster)) continue;
    reader->source = &sources.items[i];
    ok = gmr_source_refuse_binary(reader->source) && gmr_source_refuse_foreign(reader->source) &&
         read_source(reader);
  }
  reader->source = NULL;
  gmr_sources_free(&sources);
  return ok;
}
