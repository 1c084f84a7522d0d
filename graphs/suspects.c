#include "graphs/suspects.h"

#include <math.h>

#include "base/number.h"

// What programs write for nothing. The first are suspect among any ids, and the rest among
// integers.
static const char *const NOTHINGS[] = {"NULL",    "\\N",    "NA",     "N/A", "#N/A", "<NA>",
                                       "NaN",     "None",   "null",   "nan", "Null", "n/a",
                                       "na",      "none",   "NONE",   "nil", "NAN",  "undefined",
                                       "missing", "(null)", "[NULL]", "-",   "?",    "."};
enum { SUSPECT_ANYWHERE = 10 };

static gmr_span id_at(const gmr_ids *ids, uint32_t vertex) {
  return (gmr_span){gmr_text_at(&ids->texts, vertex), gmr_text_at(&ids->texts, vertex + 1) - 1};
}

static bool is_integer(gmr_span id) {
  id.begin += *id.begin == '-';
  if (gmr_span_ends(id, ".0")) id.end -= 2;
  const char *at = id.begin;
  while (at < id.end && gmr_is_digit(*at)) at++;
  return at == id.end && at > id.begin;
}

// As R writes 100000, and a spreadsheet any long number.
static bool is_scientific(gmr_span id) {
  double value = 0;
  return gmr_span_has(id, '+') && gmr_is_digit(*id.begin) && gmr_parse_real(id, '.', &value) &&
         value == floor(value);
}

static bool is_list(gmr_span id) {
  const char *at = id.begin;
  while (at < id.end && (gmr_is_digit(*at) || gmr_is_one_of(*at, ",;| []"))) at++;
  return at == id.end;
}

static bool is_among(const char *id, const char *const *words, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (strcmp(id, words[i]) == 0) return true;
  }
  return false;
}

// The first id of each suspect kind, where all the others are integers.
typedef struct {
  bool integers;
  gmr_span scientific;
  gmr_span list;
} survey;

static survey survey_ids(const gmr_ids *ids) {
  survey found = {0};
  uint32_t lists = 0;
  for (uint32_t v = ids->count; v-- > 0;) {  // words come last, and end the search
    gmr_span id = id_at(ids, v);
    if (is_integer(id)) {
      found.integers = true;
    } else if (is_scientific(id)) {
      found.scientific = id;
    } else if (is_list(id)) {
      found.list = id;
      lists++;
    } else if (!is_among(id.begin, NOTHINGS, GMR_LENGTH(NOTHINGS))) {
      return (survey){0};
    }
  }
  if (lists > ids->count / 2) found.list = (gmr_span){0};
  return found;
}

// Among the codes of countries, NA is Namibia.
static bool are_two_capitals(const gmr_ids *ids) {
  for (uint32_t v = 0; v < ids->count; v++) {
    gmr_span id = id_at(ids, v);
    if (gmr_span_size(id) != 2 || *id.begin < 'A' || *id.begin > 'Z') return false;
  }
  return true;
}

static void note_nothings(gmr_graph *graph, const char *name, const char *missing, bool integers) {
  char words[256] = "";
  char *end = words;
  const char *first = NULL;
  for (size_t i = 0; i < (integers ? GMR_LENGTH(NOTHINGS) : SUSPECT_ANYWHERE); i++) {
    uint32_t vertex = 0;
    if (!gmr_ids_find(&graph->ids, gmr_span_of(NOTHINGS[i]), &vertex)) continue;
    end = stpcpy(stpcpy(end, first ? "," : ""), NOTHINGS[i]);
    if (!first) first = NOTHINGS[i];
  }
  if (!first || are_two_capitals(&graph->ids)) return;
  gmr_note(graph, GMR_NOTE_WARNING,
           "%s: '%s' is read as one vertex, which joins all the rows that have it; if it stands "
           "for none, give --missing '%s%s%s'",
           name, first, missing ? gmr_excerpt_of(gmr_span_of(missing)).text : "",
           missing ? "," : "", words);
}

// pandas writes 7.0 for 7 in a column that has a gap, which would split one vertex in two.
static void note_split_ids(gmr_graph *graph, const char *name) {
  const gmr_ids *ids = &graph->ids;
  for (uint32_t v = 1; v < ids->count; v++) {
    gmr_span id = id_at(ids, v);
    uint64_t number = 0;
    uint32_t twin = 0;
    if (!gmr_is_digit(*id.begin) || !gmr_span_ends(id, ".0")) continue;
    id.end -= 2;
    if (!gmr_parse_unsigned(id, &number) || !gmr_ids_find(ids, id, &twin)) continue;
    gmr_excerpt text = gmr_excerpt_of(id);
    gmr_note(graph, GMR_NOTE_WARNING,
             "%s has the ids %s and %s.0, which are two vertices; write them alike if they are one",
             name, text.text, text.text);
    return;
  }
}

static const char *const COLUMN_NAMES[] = {
    "source", "Source", "SOURCE", "target", "Target", "TARGET", "from",   "From",   "FROM",  "to",
    "To",     "TO",     "src",    "dst",    "node1",  "node2",  "weight", "Weight", "WEIGHT"};

// Whether two vertices have no neighbour but each other.
static bool keep_apart(const gmr_csr *csr, uint32_t a, uint32_t b) {
  for (uint32_t row = 0; row < csr->vertex_count; row++) {
    for (uint64_t edge = csr->offsets[row]; edge < csr->offsets[row + 1]; edge++) {
      uint32_t target = csr->targets[edge];
      if ((row == a || row == b) != (target == a || target == b)) return false;
    }
  }
  return true;
}

// Joined files may have headers that are unlike the first.
static void note_late_header(gmr_graph *graph, const char *name) {
  const gmr_csr *csr = &graph->csr;
  for (size_t i = 0; i < GMR_LENGTH(COLUMN_NAMES); i++) {
    uint32_t source = 0;
    if (!gmr_ids_find(&graph->ids, gmr_span_of(COLUMN_NAMES[i]), &source) ||
        csr->offsets[source] == csr->offsets[source + 1]) {
      continue;
    }
    uint32_t target = csr->targets[csr->offsets[source]];
    const char *other = gmr_text_at(&graph->ids.texts, target);
    if (target == source || !is_among(other, COLUMN_NAMES, GMR_LENGTH(COLUMN_NAMES)) ||
        !keep_apart(csr, source, target)) {
      continue;
    }
    gmr_note(graph, GMR_NOTE_WARNING,
             "%s has an edge from '%s' to '%s'; if that is the header of a file that was joined to "
             "another, name the files as separate inputs",
             name, COLUMN_NAMES[i], other);
    return;
  }
}

void gmr_note_suspect_ids(gmr_graph *graph, const char *name, const gmr_read_options *options) {
  if (graph->ids.kind != GMR_IDS_TEXT) return;
  survey found = survey_ids(&graph->ids);
  note_nothings(graph, name, options->missing, found.integers);
  if (options->header != GMR_NO) note_late_header(graph, name);
  note_split_ids(graph, name);
  if (found.integers && found.scientific.begin) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "%s: the id '%s' is read as text, apart from the integer that it may stand for; "
             "export the ids with all their digits",
             name, gmr_excerpt_of(found.scientific).text);
  }
  if (found.integers && found.list.begin) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "%s: '%s' is read as one id among integers; if it lists neighbours, give --format "
             "adjacency",
             name, gmr_excerpt_of(found.list).text);
  }
}
