// LDBC Graphalytics: an edge list NAME.e, its vertices in NAME.v, and perhaps NAME.properties.
#include <unistd.h>

#include "graphs/formats/format.h"
#include "graphs/text/rows.h"

// The file beside an edge file that has another extension, or NULL if there is none.
static bool find_companion(const char *path, const char *extension, bool compressed, char **found) {
  gmr_span own = gmr_extension(path);
  *found = NULL;
  if (!gmr_span_is(own, ".e")) return true;
  *found = gmr_format_text("%.*s%s%s", (int)(own.begin - path), path, extension,
                           compressed ? own.end : "");
  if (!*found) return false;
  if (access(*found, F_OK) != 0) {
    free(*found);
    *found = NULL;
  }
  return true;
}

bool gmr_add_ldbc_vertices(gmr_sources *sources, gmr_buffer *files) {
  bool ok = true;
  for (size_t i = 0, count = sources->count; ok && i < count; i++) {
    char *path = NULL;
    ok = find_companion(sources->items[i].path, ".v", true, &path) &&
         (path || find_companion(sources->items[i].path, ".v", false, &path)) &&
         (!path || gmr_sources_add(sources, path, files));
    free(path);
  }
  return ok;
}

// Splits a line of Java properties: a key, then "=", ":" or blanks, then a value.
static gmr_span take_key(gmr_span *line) {
  gmr_span key = {line->begin, line->begin};
  while (key.end < line->end && !gmr_is_one_of(*key.end, "=: \t")) key.end++;
  line->begin = key.end;
  while (line->begin < line->end && gmr_is_one_of(*line->begin, "=: \t")) line->begin++;
  return key;
}

bool gmr_ldbc_says_undirected(const gmr_reader *reader) {
  gmr_source properties = {.is_file = true};
  bool ok = find_companion(reader->source->path, ".properties", false, &properties.path) &&
            (!properties.path || gmr_source_open(&properties, reader->runtime));
  if (!ok) {
    gmr_note(reader->builder.graph, GMR_NOTE_WARNING, "%s; edges are taken to be directed",
             gmr_last_error());
  }
  // An archive brings the properties along.
  gmr_span rest = properties.path ? properties.text : gmr_buffer_span(&reader->source->properties);
  bool undirected = false;
  for (gmr_span line; gmr_take_content(&rest, "#!", &line);) {
    gmr_span key = take_key(&line);
    undirected |= (gmr_span_is(key, "directed") || gmr_span_ends(key, ".directed")) &&
                  gmr_span_is(line, "false");
  }
  gmr_source_close(&properties);
  return undirected;
}

static bool recognise(const gmr_source *source) {
  return gmr_span_is(gmr_extension(source->path), ".v");
}

static bool read_vertices(gmr_reader *reader) {
  gmr_builder *builder = &reader->builder;
  gmr_note(builder->graph, GMR_NOTE_DETECTED, "vertices are listed in %s",
           gmr_source_name(reader->source));
  uint64_t directed = builder->said.directed;
  bool ok = gmr_read_body(reader, reader->source->text, false, gmr_parse_vertex_rows, NULL, NULL);
  builder->said.directed = directed;  // a list of vertices has no say in that
  return ok;
}

const gmr_format gmr_vertices_format = {"vertices", "", recognise, .read = read_vertices};
