// What a format's reader works with. It reads its header alone, and has the body parsed in parts.
#ifndef GMR_GRAPHS_TEXT_READER_H
#define GMR_GRAPHS_TEXT_READER_H

#include "graphs/builder.h"
#include "graphs/text/fields.h"

// Reading starts on hopeful assumptions, and starts again if one proves false.
enum {
  GMR_NEEDS_INTERNER = 1,   // an id is not a small integer
  GMR_NEEDS_MULTILINE = 2,  // a quoted field runs over a line end, so the text cannot be split
};

// Where an edge list's values are, counting from 0.
enum { GMR_NO_COLUMN = -1 };

typedef struct {
  int count;  // of all fields; 0 if nothing is known yet
  int source;
  int target;
  int weight;
  int direction;  // Gephi's "Type", or an arrow
  bool lists;     // the rows were no edges, but vertices and their neighbours
} gmr_columns;

typedef struct {
  const gmr_runtime *runtime;
  const gmr_read_options *options;
  gmr_builder builder;
  gmr_source *source;
  bool shared;           // all ranks are reading this source, and each parses a share
  bool ours;             // if only one rank is to read it, that is this one
  bool uncut;            // the body in hand is one part
  bool needs_are_known;  // all ranks know that a new need was found
  uint32_t needs;        // as known when this attempt started
  uint32_t found_needs;  // as known now
  gmr_columns columns;   // of the edge list before this one
} gmr_reader;

// The first sighting of something that will become a note.
typedef struct {
  gmr_span text;
  const char *cause;
} gmr_sighting;

enum {
  GMR_SAW_UNREADABLE,
  GMR_SAW_NEGATIVE,
  GMR_SAW_INFINITE,
  GMR_SAW_ROUNDED,
  GMR_SAW_RECODED,
  GMR_SAW_UNUSED,
  GMR_SIGHTING_KINDS
};

// One thread's work on one stretch of lines.
typedef struct {
  const gmr_reader *reader;
  size_t index;  // among the parts of this body
  gmr_chain edges;
  gmr_chain mentions;
  uint64_t entries;  // what the format's header counts
  uint64_t id_end;
  uint32_t needs;
  bool weighted;
  const char *failed_at;
  gmr_sighting sightings[GMR_SIGHTING_KINDS];
  gmr_buffer shown;  // the first edges, as terminated notes
  int shown_count;
  gmr_buffer scratch;
  gmr_intern_batch batch;
} gmr_part;

// Records bad input at a position in the part, and is false. The line is worked out later.
#define gmr_part_fail(part, position, ...) \
  ((part)->failed_at = (position), gmr_fail(GMR_ERROR_INPUT, __VA_ARGS__))

// Each of these is false after a failure, or on finding a need.
bool gmr_part_add_numbers(gmr_part *part, uint64_t source, uint64_t target, double weight);
bool gmr_part_add_fields(gmr_part *part, gmr_field source, gmr_field target, double weight);
bool gmr_part_mention(gmr_part *part, gmr_field vertex);

void gmr_part_sight(gmr_part *part, int kind, gmr_span text, const char *cause);

// Reads an index, which must be from 1 to `count`.
bool gmr_part_index(gmr_part *part, gmr_span text, uint64_t count, uint64_t *index);

// How weights are written.
typedef struct {
  char point;
  bool certain;  // so the other mark can only group thousands
} gmr_notation;

// Reads a weight. One that is unreadable counts as 1 for now, and is noted.
double gmr_part_weight(gmr_part *part, gmr_span text, gmr_notation notation);

// For a format that cannot be cut at any line. True on the one rank that is to read the source.
bool gmr_read_alone(gmr_reader *reader);

// Parses whole lines. `layout` is the format's own.
typedef bool gmr_line_parser(gmr_part *part, gmr_span lines, const void *layout);

// The number of parts that gmr_read_body() makes of a body that is not shared. Part i gets
// gmr_share_lines(body, i, count).
size_t gmr_part_count(const gmr_reader *reader, gmr_span body);

// Parses the body on all threads. Adds its entries, on all ranks, to `entries`, unless that is
// NULL.
bool gmr_read_body(gmr_reader *reader, gmr_span body, bool undirected, gmr_line_parser *parse,
                   const void *layout, uint64_t *entries);

// The same in one part, for a body that cannot be cut, after gmr_read_alone().
bool gmr_read_uncut(gmr_reader *reader, gmr_span body, bool undirected, gmr_line_parser *parse,
                    const void *layout, uint64_t *entries);

// Takes the next line that is neither empty nor starts with one of `comments`, trimmed.
bool gmr_take_content(gmr_span *rest, const char *comments, gmr_span *line);

// Reads up to `most` blank-separated counts. Returns how many, or 0 if the line has anything else.
int gmr_parse_counts(gmr_span line, uint64_t *counts, int most);

// Declares the vertices 1 to `count`, or, if `from_one` is false, just how many there are.
bool gmr_declare_vertices(gmr_reader *reader, const char *position, uint64_t count, bool from_one);

// Fails if the body has another number of entries than the header at `position` says.
bool gmr_check_entries(const gmr_reader *reader, const char *position, uint64_t promised,
                       uint64_t found, const char *what);

void gmr_add_label(gmr_reader *reader, gmr_span id, gmr_field label);

#endif
