// Streams a job's lines to its device, a piece at a time, with the words that it wants of them.
#ifndef GMR_HOST_ENGINE_LINES_H
#define GMR_HOST_ENGINE_LINES_H

#include "graphs/lines/split.h"
#include "host/engine/host_side.h"

typedef struct {
  gmr_host_side *host;
  const gmr_lines *lines;
  uint64_t wanted;   // a bit for each of detail/wanted.h's marks
  bool keeps_saves;  // it has checkpoints, which know the input by the words of all its fields
  bool has_header;
  char *names[GMR_MAX_NAMED_FIELDS];  // that the job has asked for
  uint32_t name_count;

  // Set by the first pass, so that every pass has the same pieces.
  size_t piece_size;
  size_t parts;
  uint64_t total;               // of lines, once a pass has ended
  const gmr_text_file *warned;  // of its encoding
  bool has_wide_line;           // of which it has warned

  gmr_byte_store field_words;  // one for each field of each piece, if any are wanted
  uint32_t word_count;         // of the texts that the files have
  gmr_line_source source;

  // The pass in progress.
  const gmr_text_file *file;
  bool lacks_names;
  uint32_t header_width;
  gmr_span rest;
  uint64_t bytes_done;
  uint64_t lines_done;
  uint64_t fields_done;
  gmr_split split;
  gmr_buffer words;
  uint32_t text_room;  // for new text, after a piece's own
  void *staged;        // the piece on a GPU
  uint64_t staged_size;
  double seconds;
} gmr_line_reader;

void gmr_close_line_reader(gmr_line_reader *reader);

// What gmr_field_named() returns.
uint32_t gmr_name_field(gmr_line_reader *reader, const char *name);

// A pass on the host. The second splits the next piece, and is false after the last or a failure.
void gmr_rewind_lines(gmr_line_reader *reader);
bool gmr_split_next(gmr_line_reader *reader);

// The words of the piece that was split last.
const uint32_t *gmr_words_of_piece(gmr_line_reader *reader);

// Puts that piece on the device. It may be called again, after `text_room` has been raised.
bool gmr_stage_piece(gmr_line_reader *reader, gmr_input *input, gmr_text_room *texts);

// Fails the job if its map has read a named field that the piece's file lacks.
bool gmr_check_named_fields(gmr_line_reader *reader, const gmr_input *piece);

// The host's copy of the piece's bytes, with so many of the new ones.
const char *gmr_fetch_texts(gmr_line_reader *reader, const gmr_text_room *texts, uint64_t made);

#endif
