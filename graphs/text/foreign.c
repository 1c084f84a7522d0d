// Recognises the files that people pass by mistake, so that the message can say what to do.
#include <stdio.h>

#include "base/output.h"
#include "graphs/text/parquet.h"

static bool refuse(const gmr_source *source, const char *what) {
  return gmr_fail(GMR_ERROR_INPUT, "%s is %s", gmr_source_name(source), what);
}

bool gmr_source_refuse_binary(const gmr_source *source) {
  static const struct {
    size_t offset;
    const char *magic;
    const char *what;
    bool could_be_text;
  } kinds[] = {
      {0, "ARROW1", "an Arrow or Feather file, which is not read; export its edges as CSV", true},
      {0, "\x89HDF", "an HDF5 file, which is not read; export its edges as CSV"},
      {0, "\x93NUMPY", "a NumPy array, which is not read; write it with numpy.savetxt"},
      {0, "MATLAB 5.0 MAT", "a MATLAB file, which is not read; write it as Matrix Market", true},
      {0, "SQLite format 3", "an SQLite database, which is not read; export its edges as CSV",
       true},
      {0, "\xD0\xCF\x11\xE0", "an Excel workbook (xls), which is not read; save the sheet as CSV"},
      {0, "7z\xBC\xAF", "a 7z archive, which is not read; unpack it"},
      {0, "Rar!\x1A", "a RAR archive, which is not read; unpack it"},
      {0, "\x04\x22\x4D\x18", "compressed with lz4; pipe it through lz4cat, and read '-'"},
      {0, "PK\x03\x04", "a zip archive or a spreadsheet within an archive; unpack the outer one"},
      {257, "ustar", "an archive within an archive; unpack the outer one", true},
  };
  if (!gmr_refuse_parquet(source, source->path)) return false;
  gmr_span head = gmr_head_of(source->text);
  for (size_t i = 0; i < GMR_LENGTH(kinds); i++) {
    if (gmr_has_magic(head, kinds[i].offset, kinds[i].magic, strlen(kinds[i].magic)) &&
        (gmr_span_has(head, '\0') || !kinds[i].could_be_text)) {
      return refuse(source, kinds[i].what);
    }
  }
  return !gmr_span_has(head, '\0') ||
         refuse(source, "binary data, and not a .gmr file; export its edges as text");
}

static bool mentions(gmr_span text, const char *word) {
  for (; !gmr_span_empty(text); text.begin++) {
    if (gmr_span_starts(text, word)) return true;
  }
  return false;
}

static const char DOT[] = "Graphviz DOT, which is written but not read; export an edge list";
static const char TSPLIB[] =
    "TSPLIB, which is not read; write its distances as an edge list or for --format matrix";

// LGL has a line "# vertex" above each vertex's lines "neighbour [weight]". Returns the fewest
// words of such a line, or 0 if the text is otherwise, or no vertex is seen in both parts.
static int lgl_width(gmr_span head) {
  int fewest = 2;
  int vertices = 0;
  bool linked = false;
  gmr_span rest = head;
  for (gmr_span line; gmr_take_line(&rest, &line) && !gmr_span_empty(rest);) {
    gmr_span words[3] = {gmr_take_word(&line)};
    words[1] = gmr_take_word(&line);
    words[2] = gmr_take_word(&line);
    if (gmr_span_empty(words[0])) continue;
    bool names_vertex = gmr_span_is(words[0], "#") && !gmr_span_empty(words[1]);
    vertices += names_vertex;
    if (!vertices || !gmr_span_empty(words[2])) return 0;
    if (!names_vertex && gmr_span_empty(words[1])) fewest = 1;
    if (!names_vertex || gmr_span_size(words[1]) > 64) continue;
    char start[68];
    snprintf(start, sizeof start, "\n%.*s", (int)gmr_span_size(words[1]), words[1].begin);
    linked |= mentions((gmr_span){head.begin, words[0].begin}, start);
  }
  return vertices > 1 && linked ? fewest : 0;
}

bool gmr_source_resembles_lgl(const gmr_source *source) {
  return lgl_width(gmr_head_of(source->text)) > 0;
}

bool gmr_source_refuse_foreign(const gmr_source *source) {
  static const struct {
    const char *start;
    const char *further;  // which must also be near the top
    const char *what;
  } kinds[] = {
      {"<", "html>", "an HTML web page, not a graph; download the raw file again"},
      {"<", "<html", "an HTML web page, not a graph; download the raw file again"},
      {"<!doctype html", "", "an HTML web page, not a graph; download the raw file again"},
      {"404: not found", "", "a web server's error page; download the raw file again"},
      {"version https://git-lfs", "", "a Git LFS pointer, not the data; run `git lfs pull`"},
      {"<?xml", "", "XML, but neither GraphML nor GEXF; export one of those, or an edge list"},
      {">>graph6<<", "", "graph6, which is not read; have NetworkX write an edge list"},
      {"nodedef>", "",
       "GDF, which is not read; export GraphML or GEXF from Gephi, or an edge list"},
      {"name", "edge_weight_type", TSPLIB},
      {"name", "edge_data_section", TSPLIB},
      {"name", "node_coord_section", TSPLIB},
      {"name", "tour_section", TSPLIB},
      {"{", "\":", "JSON, which is not read; export its edges as CSV"},
      {"[", "\":", "JSON, which is not read; export its edges as CSV"},
      {"[[", "]]", "JSON, which is not read; export its edges as CSV"},
      {"graph", "node [", DOT},
      {"digraph ", "{", DOT},
      {"graph ", " -- ", DOT},
      {"strict digraph", "{", DOT},
      {"strict graph", "{", DOT},
      {"/*", "graph {", DOT},
      {"\xE2\x94\x8C\xE2\x94\x80", "", "a table drawn for the screen; export it as CSV"},  // ┌─
  };
  gmr_span head = gmr_skip_space(gmr_head_of(source->text));
  for (size_t i = 0; i < GMR_LENGTH(kinds); i++) {
    if (gmr_span_starts(head, kinds[i].start) && mentions(head, kinds[i].further)) {
      return refuse(source, kinds[i].what);
    }
  }
  gmr_span extension = gmr_extension(source->path);
  if ((gmr_span_is(extension, ".lgl") && gmr_span_starts(head, "#")) ||
      (lgl_width(head) == 1 && !gmr_span_among(extension, ".adj .adjlist .v .sif"))) {
    return refuse(source, "LGL, which is not read; have igraph write it as NCOL or GraphML");
  }
  return !gmr_span_among(extension, ".tsp .atsp") || !mentions(head, "dimension") ||
         refuse(source, TSPLIB);
}
