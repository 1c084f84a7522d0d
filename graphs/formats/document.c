#include "graphs/formats/document.h"

#include "base/number.h"
enum { PASS_STEP = 8 << 20, NAMES_SHOWN = 160 };

static gmr_span trim_space(gmr_span text) {
  text = gmr_skip_space(text);
  while (text.end > text.begin && gmr_is_one_of(text.end[-1], " \t\r\n")) text.end--;
  return text;
}

// A copy has its quotes doubled, as an escaped field's are.
static bool keep(const gmr_document *document, gmr_kept *kept, gmr_span text) {
  gmr_span raw = kept->raw = document->raw;
  size_t size = gmr_span_size(text);
  const char *found = size ? memmem(raw.begin, gmr_span_size(raw), text.begin, size) : raw.begin;
  kept->copied = !found;
  if (found) {
    kept->text = (gmr_span){found, found + size};
    return true;
  }
  kept->copy.size = 0;
  for (const char *at = text.begin; at < text.end; at++) {
    if (*at == '"') gmr_put_char(&kept->copy, '"');
    gmr_put_char(&kept->copy, *at);
  }
  kept->text = gmr_buffer_span(&kept->copy);
  return !kept->copy.failed || gmr_fail_memory();
}

static gmr_field field_of(const gmr_kept *kept) {
  return (gmr_field){kept->text, kept->copied};
}

static bool keep_id(gmr_document *document, gmr_kept *kept, gmr_span id) {
  if (gmr_span_empty(id)) return gmr_document_fail(document, "an id is empty");
  if (gmr_span_has(id, '\0')) return gmr_document_fail(document, "there is a zero byte in an id");
  if (gmr_span_size(id) <= GMR_MAX_ID_SIZE) return keep(document, kept, id);
  return gmr_document_fail(document, "an id is longer than the limit of %d bytes", GMR_MAX_ID_SIZE);
}

bool gmr_document_pass(gmr_document *document, const char *position) {
  size_t size = (size_t)(position - document->passed);
  if (size < PASS_STEP) return true;
  const gmr_source *source = document->reader->source;
  if (source->mapping) gmr_drop_pages(document->passed, size);
  document->passed = position;
  return gmr_progress(document->reader->runtime, "reading",
                      (uint64_t)(position - source->text.begin), gmr_span_size(source->text));
}

static void mark(const gmr_document *document, const char **first) {
  if (!*first) *first = document->raw.begin;
}

bool gmr_document_start_graph(gmr_document *document) {
  if (document->graphs) mark(document, &document->second_graph_at);
  return document->graphs++ == 0;
}

void gmr_document_nest(gmr_document *document) {
  mark(document, &document->nested_at);
}

bool gmr_document_vertex(gmr_document *document, gmr_span id) {
  gmr_kept kept = {0};
  document->vertices++;
  bool ok = keep_id(document, &kept, id) && gmr_part_mention(document->part, field_of(&kept));
  free(kept.copy.data);
  return ok;
}

int gmr_label_rank(gmr_span name) {
  return gmr_span_is(name, "label") ? 3 : gmr_span_is(name, "name") ? 2 : 0;
}

// ---- Edges ----

bool gmr_document_end(gmr_document *document, int which, gmr_span id) {
  gmr_kept *end = &document->ends[which];
  if (!end->raw.begin) return keep_id(document, end, id);
  return gmr_document_fail(document, "an edge has two %ss", which ? "target" : "source");
}

// Even, so that a default can rank just below its attribute.
static int weight_rank(const gmr_document *document, gmr_span name) {
  gmr_span asked = document->weight_name;
  if (document->weights_unwanted) return 0;
  if (!asked.begin) return gmr_span_is(name, "weight") ? 4 : gmr_span_is(name, "value") ? 2 : 0;
  return gmr_same_text(name, asked) ? 4 : gmr_same_but_for_case(name, asked) ? 2 : 0;
}

// Remembers the attributes that could have been the weight.
static void note_numeric(gmr_document *document, gmr_span name, gmr_span value) {
  gmr_buffer *names = &document->numeric_names;
  double number = 0;
  if (document->weighed || names->size > NAMES_SHOWN || !gmr_parse_real(value, '.', &number) ||
      gmr_span_among(name, "id key suid root_index networkx_key label")) {
    return;
  }
  size_t before = names->size;
  gmr_put_format(names, ", '%s'", gmr_excerpt_of(name).text);
  if (!names->failed && memmem(names->data, before, names->data + before, names->size - before)) {
    names->size = before;
  }
}

static bool same_number(gmr_span a, gmr_span b) {
  double numbers[2];
  return gmr_parse_real(a, '.', &numbers[0]) && gmr_parse_real(b, '.', &numbers[1]) &&
         numbers[0] == numbers[1];
}

static bool weigh(gmr_document *document, gmr_weighing *weight, int rank, gmr_span value) {
  if (rank == weight->rank && !same_number(value, weight->value.text)) {
    mark(document, &document->reweighed_at);
  }
  if (rank <= weight->rank) return true;
  weight->rank = rank;
  return keep(document, &weight->value, value);
}

bool gmr_document_attribute(gmr_document *document, gmr_span name, gmr_span value) {
  int rank = weight_rank(document, name);
  if (rank) return weigh(document, &document->weight, rank, trim_space(value));
  note_numeric(document, name, trim_space(value));
  return true;
}

bool gmr_document_default(gmr_document *document, gmr_span name, gmr_span value) {
  int rank = weight_rank(document, name);
  return !rank || weigh(document, &document->usual_weight, rank - 1, trim_space(value));
}

static double take_weight(gmr_document *document) {
  bool own = document->weight.rank > document->usual_weight.rank;
  gmr_weighing weight = own ? document->weight : document->usual_weight;
  document->weight.rank = 0;
  if (!weight.rank) {
    mark(document, &document->unweighed_at);
    return 1;
  }
  document->weighed++;
  // A note on a troublesome weight points into the source.
  double number = 0;
  bool plain = !weight.value.copied ||
               (gmr_parse_real(weight.value.text, '.', &number) && number >= 0 && number < 0x1p53);
  return gmr_part_weight(document->part, plain ? weight.value.text : weight.value.raw,
                         (gmr_notation){.point = '.'});
}

bool gmr_document_edge(gmr_document *document, gmr_link_kind kind) {
  gmr_kept *ends = document->ends;
  if (!ends[0].raw.begin || !ends[1].raw.begin) {
    return gmr_document_fail(document, "an edge has no %s",
                             ends[0].raw.begin ? "target" : "source");
  }
  ends[0].raw.begin = ends[1].raw.begin = NULL;
  document->edges++;
  gmr_part *part = document->part;
  part->edges = document->chains[kind];
  bool ok = gmr_part_add_fields(part, field_of(&ends[document->reversed]),
                                field_of(&ends[!document->reversed]), take_weight(document));
  document->chains[kind] = part->edges;
  part->edges = (gmr_chain){0};
  return ok;
}

// ---- The whole ----

// "S,T[,W]". The ends have no other names, but may change places.
static bool take_columns(gmr_document *document, const char *columns) {
  if (!columns) return true;
  const char *first = strchr(columns, ',');
  const char *second = first ? strchr(first + 1, ',') : NULL;
  if (!first || (second && !second[1])) {
    return gmr_fail(GMR_ERROR_ARGUMENT,
                    "for %s, --columns is source,target or source,target,ATTRIBUTE",
                    gmr_source_name(document->reader->source));
  }
  document->reversed = gmr_span_among(gmr_trim((gmr_span){columns, first}), "target to dst 2");
  document->weights_unwanted = !second;
  if (second) document->weight_name = gmr_trim(gmr_span_of(second + 1));
  return true;
}

static void note_at(const gmr_document *document, gmr_note_kind kind, const char *position,
                    const char *text) {
  gmr_note_at(document->reader->builder.graph, kind, document->reader->source, position, "%s",
              text);
}

static bool review_weights(const gmr_document *document) {
  const gmr_reader *reader = document->reader;
  if (reader->options->ignore_weights || document->weights_unwanted || !document->edges) {
    return true;
  }
  if (document->numeric_names.failed) return gmr_fail_memory();
  note_at(document, GMR_NOTE_UNREADABLE, document->reweighed_at,
          "an edge has several weights (to use none, give --columns source,target)");
  if (document->weighed) {
    if (document->weighs_one_by_default && !document->weight_name.begin) return true;
    note_at(document, GMR_NOTE_WARNING, document->unweighed_at,
            "an edge has no weight, though others have; such edges weigh 1");
    return true;
  }
  gmr_span names = gmr_buffer_span(&document->numeric_names);
  int size = gmr_span_empty(names) ? 0 : (int)gmr_span_size(names) - 2;
  if (document->weight_name.begin) {
    return gmr_fail(GMR_ERROR_INPUT,
                    "%s: no edge has the attribute '%s'; the numeric ones are: %.*s",
                    gmr_source_name(reader->source), gmr_excerpt_of(document->weight_name).text,
                    size ? size : 4, size ? names.end - size : "none");
  }
  if (size) {
    gmr_note(reader->builder.graph, GMR_NOTE_WARNING,
             "%s: every edge weighs 1, as none has a 'weight' or a 'value'; to use one of its "
             "numbers (%.*s), give --columns source,target,NAME",
             gmr_source_name(reader->source), size, names.end - size);
  }
  return true;
}

static bool review(const gmr_document *document) {
  if (!document->graphs) {
    return gmr_fail(GMR_ERROR_INPUT, "%s holds no graph",
                    gmr_source_name(document->reader->source));
  }
  note_at(document, GMR_NOTE_WARNING, document->second_graph_at,
          "another graph starts here, and only the first is read");
  note_at(document, GMR_NOTE_WARNING, document->nested_at,
          "vertices are nested in a group; all are read as one graph, in which a group is a "
          "vertex too, with no edge to its members");
  document->reader->source->declared_vertices = document->vertices;
  return review_weights(document);
}

// Hands the edges over, now that the direction of each is known.
static void gather_edges(gmr_document *document) {
  gmr_builder *builder = &document->reader->builder;
  for (int kind = 0; kind < GMR_LINK_KINDS; kind++) {
    gmr_chain *chain = &document->chains[kind];
    bool undirected = kind == GMR_LINK_USUAL ? !document->directed : kind == GMR_LINK_EDGE;
    if (chain->first || (kind == GMR_LINK_USUAL && !document->edges)) {
      *(undirected ? &builder->said.undirected : &builder->said.directed) = true;
    }
    for (gmr_block *block = chain->first; block; block = block->next) {
      block->undirected = undirected;
    }
    gmr_chain_append(&builder->edges, chain);
  }
}

typedef struct {
  gmr_document *document;
  bool (*parse)(gmr_document *document);
} errand;

static bool parse_whole(gmr_part *part, gmr_span lines, const void *from) {
  const errand *sent = from;
  sent->document->part = part;
  return sent->parse(sent->document);
}

bool gmr_read_document(gmr_reader *reader, bool (*parse)(gmr_document *document)) {
  if (!gmr_read_alone(reader)) return true;
  gmr_span start = {reader->source->text.begin, reader->source->text.begin};
  gmr_document document = {start, .reader = reader, .passed = start.begin};
  uint64_t directed = reader->builder.said.directed;
  bool ok = take_columns(&document, reader->options->columns) &&
            gmr_read_uncut(reader, start, false, parse_whole, &(errand){&document, parse}, NULL) &&
            review(&document);
  reader->builder.said.directed = directed;
  gather_edges(&document);
  free(document.ends[0].copy.data);
  free(document.ends[1].copy.data);
  free(document.weight.value.copy.data);
  free(document.usual_weight.value.copy.data);
  free(document.numeric_names.data);
  return ok;
}
