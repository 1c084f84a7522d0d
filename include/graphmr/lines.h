// What a map over lines is given, and keys that are text. Include <graphmr/job.h>, not this.
#ifndef GRAPHMR_LINES_H
#define GRAPHMR_LINES_H

#include "graphmr/detail/wanted.h"
#include "graphmr/number.h"

// A line of text that is not empty, split into fields.
typedef struct gmr_line {
  uint64_t position;  // rises through the inputs
  uint32_t count;     // of fields
  uint32_t input;     // which of the job's inputs it comes from, counting from 0

  // gmr_line_word() and gmr_line_text() are faster than these three.
  const uint32_t *words;
  const uint64_t *word_starts;
  const char *word_bytes;

  const gmr_text_lines *piece;  // not for direct use
  uint32_t first;
} gmr_line;

// ---- Not for direct use -------------------------------------------------------------------------

GMR_OP uint32_t gmr_field_position(gmr_line line, uint32_t field) {
  uint32_t name = field - GMR_FIRST_NAMED_FIELD;
  return name < GMR_MAX_NAMED_FIELDS ? line.piece->source->named[name] : field;
}

// Where the piece has it. A name that the file lacks will fail the job.
GMR_OP uint32_t gmr_field_place(gmr_line line, uint32_t field) {
  uint32_t position = gmr_field_position(line, field);
  if (position < line.count) return line.first + position;
  if (position == UINT32_MAX && field != position) {
    gmr_store((uint32_t *)&line.piece->source->lacked, field);
  }
  return GMR_EMPTY_FIELD;
}

GMR_OP gmr_text gmr_text_in_piece(const gmr_text_lines *piece, uint32_t place) {
  uint64_t extent = piece->fields[place];
  gmr_text text = {piece->bytes + gmr_first(extent), gmr_second(extent), false};
  return text;
}

// ---- Fields -------------------------------------------------------------------------------------
// A field is a position from 0, or what gmr_field_named() returned. One past the end is empty.

GMR_OP bool gmr_line_has(gmr_line line, uint32_t field) {
  return gmr_field_position(line, field) < line.count;
}

GMR_OP gmr_text gmr_line_field(gmr_line line, uint32_t field) {
  GMR_WANT(GMR_WANTS_DIALECT);
  return gmr_text_in_piece(line.piece, gmr_field_place(line, field));
}

// The same, as terminated text.
GMR_OP const char *gmr_line_text(gmr_line line, uint32_t field) {
  return gmr_text_in_piece(line.piece, gmr_field_place(line, field)).bytes;
}

// Reads a field as a number, such as 12.5 or 1e-05, with the file's decimal mark. False if it is
// anything else.
GMR_OP bool gmr_line_number(gmr_line line, uint32_t field, double *value) {
  return gmr_parse_number(gmr_line_field(line, field), line.piece->source->decimal, value);
}

// The name of the line's file.
GMR_OP gmr_text gmr_line_file(gmr_line line) {
  return gmr_text_in_piece(line.piece, GMR_FILE_FIELD);
}

// ---- Words: texts as numbers, to be values or parts of keys -------------------------------------
// Equal texts have equal words, and words order as their bytes. Numbering a field's texts takes a
// pass over the input before the first round.

GMR_OP uint32_t gmr_line_word(gmr_line line, uint32_t field) {
  gmr_want_field_words(field);
  return line.piece->words[gmr_field_place(line, field)];
}

GMR_OP uint32_t gmr_line_file_word(gmr_line line) {
  GMR_WANT(GMR_WANTS_FILES);
  return line.piece->words[GMR_FILE_FIELD];
}

// ---- Keys that are text -------------------------------------------------------------------------

// Sends a value to a key that is any text with no zero byte, in a map over lines that fills a
// table. The table's keys are then words, which order as their bytes. They are its own: a text has
// another word in another round's table, and from gmr_line_word().
#define gmr_emit_text(out, text, ...) \
  gmr_emit(out, gmr_text_key(&(out)->emitter, text), __VA_ARGS__)

// Two texts as one, with a terminated text between them. It lasts until the map returns.
#define gmr_join_texts(out, first, between, second) \
  gmr_make_joined(&(out)->emitter, first, gmr_text_of(between), second)

// ---- Not for direct use -------------------------------------------------------------------------

GMR_OP gmr_line gmr_make_line(const gmr_text_lines *piece, gmr_line_extent extent) {
  const gmr_line_source *source = piece->source;
  gmr_line line = {source->position + extent.offset,
                   extent.count,
                   source->input,
                   (const uint32_t *)gmr_if_used((uintptr_t)piece->words) + extent.first,
                   (const uint64_t *)gmr_if_used((uintptr_t)source->word_starts),
                   (const char *)gmr_if_used((uintptr_t)source->word_bytes),
                   piece,
                   extent.first};
  return line;
}

// Room for new text, or NULL. The engine then maps the lines again, with more.
GMR_MAP char *gmr_take_text_room(gmr_emitter *out, uint32_t size) {
  const gmr_sink *sink = gmr_sink_of(out);
  gmr_requests *own = &out->requests;
  own->reports = true;
  if (size >= own->text_left) {
    own->text_left = size < GMR_TEXT_STEP ? (uint32_t)GMR_TEXT_STEP : size;
    own->text_at = sink->texts.staged + gmr_take_bytes(&sink->tally->text_bytes, own->text_left);
  }
  own->text_left -= size;
  own->text_at += size;
  return own->text_at <= sink->texts.capacity ? sink->texts.bytes + own->text_at - size : NULL;
}

GMR_MAP gmr_text gmr_make_joined(gmr_emitter *out, gmr_text first, gmr_text between,
                                 gmr_text second) {
  uint32_t size = first.size + between.size + second.size;
  char *room = gmr_take_text_room(out, size);
  gmr_text joined = {room ? room : "", room ? size : 0, false};
  if (!room) return joined;
  gmr_copy_folded(room, first);
  gmr_copy_folded(room + first.size, between);
  gmr_copy_folded(room + first.size + between.size, second);
  return joined;
}

// A pair's key says where its text lies. Part of a field is there already, and other text is
// copied.
GMR_MAP uint64_t gmr_text_key(gmr_emitter *out, gmr_text text) {
  const gmr_text_room *texts = &gmr_sink_of(out)->texts;
  out->requests.text_pairs++;
  out->requests.reports = true;
  if (text.folded || (uintptr_t)text.bytes - (uintptr_t)texts->bytes >= texts->capacity) {
    char *room = gmr_take_text_room(out, text.size);
    if (!room) return 0;
    gmr_copy_folded(room, text);
    text.bytes = room;
  }
  return gmr_pair((uint32_t)(text.bytes - texts->bytes), text.size);
}

#endif
