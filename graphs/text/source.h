// An input as one stretch of bytes, whether it was a file, a pipe, packed or in UTF-16.
#ifndef GMR_GRAPHS_TEXT_SOURCE_H
#define GMR_GRAPHS_TEXT_SOURCE_H

#include "base/runtime.h"

typedef struct {
  uint64_t device;
  uint64_t inode;
  uint64_t born;  // tells it from a later file that is given its inode; 0 if unknown
} gmr_file_id;

typedef struct {
  char *path;
  gmr_span text;
  // The bytes are held by a mapping, or else by `memory`.
  void *mapping;
  size_t mapped_size;
  char *memory;
  bool is_file;  // a regular file, which every rank can open
  bool is_open;
  const char *compression;     // what was undone, if anything
  gmr_excerpt encoding;        // empty if it was UTF-8
  bool is_shared;              // it is plain on disk, so every rank has it open
  bool is_member;              // of an archive that this rank unpacked
  char *wanted;                // if the user named something within an archive, its path there
  gmr_buffer properties;       // of an LDBC edge file in an archive, the description beside it
  uint64_t declared_vertices;  // by a format that lists every one
} gmr_source;

typedef struct {
  gmr_source *items;
  size_t count;
  size_t capacity;
  // If the sources are to be a graph, whether a path's extension is a graph format's alone.
  bool (*names_a_graph)(const char *path);
  gmr_buffer passed_over;  // a warning of something in a folder or an archive that is not read
} gmr_sources;

static inline bool gmr_is_standard_input(const char *path) {
  return strcmp(path, "-") == 0;
}

// Takes a source over. Its path may be NULL after a failure.
bool gmr_sources_append(gmr_sources *sources, gmr_source source);

// Adds a file, "-", ARCHIVE/MEMBER, or the visible files of a folder and of its partitions, all
// unopened. Notes each file's id in `files`.
bool gmr_sources_add(gmr_sources *sources, const char *path, gmr_buffer *files);
void gmr_sources_free(gmr_sources *sources);

// Fails if `path` is one of the files.
bool gmr_refuse_overwrite(const gmr_buffer *files, const char *path);

// Maps a file, or reads a pipe to its end.
bool gmr_source_open(gmr_source *source, const gmr_runtime *runtime);

// Whether gmr_source_decode() would have to go through all of an open source.
bool gmr_source_is_encoded(const gmr_source *source, const char *encoding);

// Brings an open source to UTF-8, from `encoding` or from what it marks.
bool gmr_source_decode(gmr_source *source, const char *encoding, const gmr_runtime *runtime);

// Opens and decodes the source if this rank should. Ranks share a file that is plain on disk. Any
// other is left to one rank, and stays closed on the rest. An archive may add sources on that rank,
// which moves them all.
bool gmr_source_load(gmr_sources *sources, size_t index, const char *encoding,
                     const gmr_runtime *runtime);

// Whether this rank is the one to read a source that is not shared.
bool gmr_source_is_ours(const gmr_sources *sources, size_t index, const gmr_cluster *cluster);

// Makes an open file the source's text.
bool gmr_source_map(gmr_source *source, int descriptor, size_t size);

// Gives up the source's text.
void gmr_source_release(gmr_source *source);

void gmr_source_close(gmr_source *source);

// Fails, saying what it is, if the source is not text: an archive, say, or a spreadsheet.
bool gmr_source_refuse_binary(const gmr_source *source);

// Fails, saying what it is, if the source is text of a well-known kind that is no graph to us.
bool gmr_source_refuse_foreign(const gmr_source *source);

// Whether a source that could be read as an edge list has the look of LGL.
bool gmr_source_resembles_lgl(const gmr_source *source);

const char *gmr_source_name(const gmr_source *source);

// The number, from 1, of the line that holds `position`.
uint64_t gmr_source_line(const gmr_source *source, const char *position);

// Puts the file and line before this thread's latest error.
void gmr_locate_error(const gmr_source *source, const char *position);

// Records bad input at a position in the source, and is false.
#define gmr_fail_at(source, position, ...) \
  (gmr_record_error(GMR_ERROR_INPUT, __VA_ARGS__), gmr_locate_error(source, position), false)

// Records that an archive is damaged or, if `damage` is NULL, truncated. The macro is false.
void gmr_record_bad_archive(const gmr_source *source, const char *kind, const char *damage);
#define gmr_fail_archive(source, kind, damage) (gmr_record_bad_archive(source, kind, damage), false)

static inline bool gmr_has_magic(gmr_span bytes, size_t offset, const char *magic, size_t size) {
  return gmr_span_size(bytes) >= offset + size && memcmp(bytes.begin + offset, magic, size) == 0;
}

// As much of a text's start as it takes to tell what kind it is.
enum { GMR_HEAD_SIZE = 4096 };

static inline gmr_span gmr_head_of(gmr_span text) {
  gmr_span head = {text.begin, text.begin + gmr_min(GMR_HEAD_SIZE, gmr_span_size(text))};
  return head;
}

// Drops blanks and line ends from the start.
static inline gmr_span gmr_skip_space(gmr_span text) {
  while (text.begin < text.end && (gmr_is_blank(*text.begin) || gmr_is_line_end(*text.begin))) {
    text.begin++;
  }
  return text;
}

// Appends a code point as UTF-8.
void gmr_put_character(gmr_buffer *buffer, uint32_t code);

// Appends text as UTF-8, from Windows-1252.
void gmr_put_windows_1252(gmr_buffer *buffer, gmr_span text);

#endif
