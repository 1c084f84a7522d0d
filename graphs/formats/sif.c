// Cytoscape's SIF: "source type target...", or a vertex alone. Tabs part the fields if the file has
// any, and otherwise blanks do. An interaction that is listed again is the same edge.
#include <inttypes.h>

#include "graphs/formats/format.h"

// The interactions so far, each as a hash of 128 bits, in a table that is at most half full.
typedef struct {
  uint64_t halves[2];
} fingerprint;

typedef struct {
  gmr_span body;
  gmr_splitter splitter;
  const char *comments;
  fingerprint *seen;
  uint64_t capacity;
  uint64_t count;
  uint64_t repeats;
} sif;

static bool recognise(const gmr_source *source) {
  return gmr_span_is(gmr_extension(source->path), ".sif");
}

static fingerprint extend(fingerprint print, gmr_span text) {
  for (int half = 0; half < 2; half++) {
    print.halves[half] = gmr_hash_bytes(text.begin, gmr_span_size(text), print.halves[half]) | 1;
  }
  return print;
}

// False if it was there already.
static bool insert(fingerprint *table, uint64_t capacity, fingerprint print) {
  uint64_t at = print.halves[0] / 2 % capacity;
  for (; table[at].halves[0]; at = (at + 1) % capacity) {
    if (memcmp(&table[at], &print, sizeof print) == 0) return false;
  }
  table[at] = print;
  return true;
}

static bool make_room(sif *file) {
  if (2 * file->count < file->capacity) return true;
  uint64_t capacity = gmr_max(1024, 3 * file->count);
  fingerprint *table = gmr_allocate_zeroed(capacity, sizeof *table);
  if (!table) return false;
  for (uint64_t at = 0; at < file->capacity; at++) {
    if (file->seen[at].halves[0]) insert(table, capacity, file->seen[at]);
  }
  gmr_release(file->seen);
  file->seen = table;
  file->capacity = capacity;
  return true;
}

static bool take_filled(gmr_cursor *cursor, gmr_field *field) {
  while (gmr_take_field(cursor, field)) {
    if (!gmr_span_empty(field->text)) return true;
  }
  return false;
}

static bool parse_line(gmr_part *part, sif *file, gmr_span line) {
  gmr_cursor cursor = {.splitter = &file->splitter, .rest = line};
  gmr_field source;
  gmr_field type;
  if (!take_filled(&cursor, &source)) return true;
  bool lone = !gmr_take_field(&cursor, &type);
  bool linked = false;
  fingerprint start =
      lone ? (fingerprint){0} : extend(extend((fingerprint){{1, 2}}, source.text), type.text);
  for (gmr_field target; take_filled(&cursor, &target); linked = true) {
    if (!make_room(file)) return false;
    bool fresh = insert(file->seen, file->capacity, extend(start, target.text));
    ++*(fresh ? &file->count : &file->repeats);
    if (fresh && !gmr_part_add_fields(part, source, target, 1)) return false;
  }
  if (cursor.unclosed) return gmr_part_fail(part, line.begin, "a quote is not closed on its line");
  if (linked) return true;
  if (lone || gmr_span_empty(type.text)) return gmr_part_mention(part, source);
  return gmr_part_fail(part, line.begin,
                       "'%s' has a type and no target; the file is truncated, or needs --format "
                       "edgelist",
                       gmr_excerpt_of(line).text);
}

static bool parse(gmr_part *part, gmr_span lines, const void *from) {
  sif *file = (sif *)from;
  const gmr_source *source = part->reader->source;
  uint64_t count = 0;
  for (gmr_span line; gmr_take_content(&lines, file->comments, &line); count++) {
    bool remark = !part->reader->options->comments && gmr_span_starts(line, "# ");
    if (!remark && !parse_line(part, file, line)) return false;
    if (count % 65536 == 0 &&
        !gmr_progress(part->reader->runtime, "reading", (uint64_t)(line.end - source->text.begin),
                      gmr_span_size(source->text))) {
      return false;
    }
  }
  return true;
}

// Some files have names above, and some of those more columns, which are then no targets.
static bool skip_header(const gmr_reader *reader, sif *file) {
  gmr_span rest = file->body;
  gmr_span line;
  gmr_row row;
  if (reader->options->header == GMR_NO || !gmr_take_content(&rest, file->comments, &line)) {
    return true;
  }
  gmr_take_row(&file->splitter, &line, &row);
  bool named = row.filled >= 3 &&
               gmr_span_among(row.fields[0].text, "source from participant_a node1 source_node");
  if (!named && reader->options->header != GMR_YES) return true;
  file->body = rest;
  gmr_note(reader->builder.graph, GMR_NOTE_DETECTED, "the columns are named '%s'",
           gmr_excerpt_of(row.line).text);
  return row.filled <= 3 || !named ||
         gmr_fail_at(reader->source, row.line.begin,
                     "this is a table with more columns than SIF has; give --columns 1,3");
}

static bool read_sif(gmr_reader *reader) {
  if (!gmr_read_alone(reader)) return true;
  const gmr_read_options *options = reader->options;
  gmr_span text = reader->source->text;
  char delimiter = (char)(options->delimiter         ? options->delimiter
                          : gmr_span_has(text, '\t') ? '\t'
                                                     : ' ');
  sif file = {text, gmr_splitter_for((char[]){delimiter, '\0'}),
              options->comments ? options->comments : ""};
  bool ok =
      skip_header(reader, &file) && gmr_read_uncut(reader, file.body, false, parse, &file, NULL);
  gmr_release(file.seen);
  if (ok && file.repeats) {
    gmr_note(reader->builder.graph, GMR_NOTE_DETECTED,
             "interactions that are listed again count once, which leaves out %" PRIu64,
             file.repeats);
  }
  if (ok && options->directed == GMR_DETECT) {
    gmr_note(reader->builder.graph, GMR_NOTE_DETECTED,
             "edges are taken to be directed; --undirected says otherwise");
  }
  return ok;
}

const gmr_format gmr_sif_format = {"sif", ".sif", recognise, read_sif, .yields_to_columns = true};
