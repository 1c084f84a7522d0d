#include "graphs/graph.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

gmr_graph *gmr_graph_create(void) {
  gmr_graph *graph = gmr_allocate_zeroed(1, sizeof *graph);
  if (!graph) return NULL;
  static _Atomic uint64_t made;
  graph->serial = ++made;
  graph->references = 1;
  return graph;
}

gmr_graph *gmr_graph_retain(const gmr_graph *graph) {
  gmr_graph *shared = (gmr_graph *)graph;
  shared->references++;
  return shared;
}

static bool is_in_image(const gmr_graph *graph, const void *array) {
  gmr_span image = graph->image.text;
  return image.begin && (uintptr_t)array >= (uintptr_t)image.begin &&
         (uintptr_t)array <= (uintptr_t)image.end;
}

static void free_array(const gmr_graph *graph, void *array) {
  if (!is_in_image(graph, array)) free(array);
}

void gmr_graph_free_edges(gmr_graph *graph) {
  free_array(graph, graph->csr.offsets);
  free_array(graph, graph->csr.targets);
  free_array(graph, graph->csr.weights);
  graph->csr = (gmr_csr){0};
}

void gmr_graph_clear(gmr_graph *graph) {
  gmr_graph_free_edges(graph);
  if (!graph->image.text.begin) {
    gmr_ids_free(&graph->ids);
    gmr_texts_free(&graph->labels);
  }
  graph->ids = (gmr_ids){0};
  graph->labels = (gmr_texts){0};
  gmr_source_close(&graph->image);
}

void gmr_graph_free(gmr_graph *graph) {
  if (!graph || --graph->references > 0) return;
  gmr_graph_clear(graph);
  gmr_input_rows_free(&graph->rows);
  free(graph->id_format);
  free(graph->notes.data);
  free(graph->files.data);
  free(graph);
}

bool gmr_graph_is_mapped(const gmr_graph *graph) {
  return graph->image.mapping && is_in_image(graph, graph->csr.targets);
}

// The note after `note`, or the first if that is NULL.
static const char *next_note(const gmr_buffer *notes, const char *note) {
  size_t at = note ? (size_t)(note - notes->data) + strlen(note) + 1 : 0;
  return at < notes->size ? notes->data + at : NULL;
}

static void add_note(gmr_buffer *notes, const char *added) {
  enum { MOST_BYTES = 1 << 16 };
  bool sentence = *added == GMR_NOTE_DETECTED || *added == GMR_NOTE_WARNING;
  int room = *added == GMR_NOTE_EDGE ? GMR_SHOWN_EDGES : 1;
  if (*added == GMR_NOTE_DETECTED && notes->size > MOST_BYTES) return;
  for (const char *note = NULL; (note = next_note(notes, note));) {
    if (sentence ? strcmp(note, added) == 0 : *note == *added && --room == 0) return;
  }
  gmr_put_bytes(notes, added, strlen(added) + 1);
}

void gmr_note(gmr_graph *graph, gmr_note_kind kind, const char *format, ...) {
  char note[GMR_MESSAGE_SIZE] = {(char)kind};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(note + 1, sizeof note - 1, format, arguments);
  va_end(arguments);
  add_note(&graph->notes, note);
}

void gmr_note_at(gmr_graph *graph, gmr_note_kind kind, const gmr_source *source,
                 const char *position, const char *format, ...) {
  if (!position) return;
  char text[GMR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  gmr_note(graph, kind, "%s: line %" PRIu64 ": %s", gmr_source_name(source),
           gmr_source_line(source, position), text);
}

void gmr_drop_notes(gmr_graph *graph, gmr_note_kind kind) {
  gmr_buffer *notes = &graph->notes;
  size_t kept = 0;
  for (size_t at = 0, size = 0; at < notes->size; at += size) {
    size = strlen(notes->data + at) + 1;
    if (notes->data[at] == (char)kind) continue;
    memmove(notes->data + kept, notes->data + at, size);
    kept += size;
  }
  notes->size = kept;
}

bool gmr_weights_are_ordinary(const gmr_csr *csr, uint64_t first, uint64_t last) {
  // As unsigned bits, negative, infinite and NaN weights are all at or above infinity.
  uint32_t odd = 0;
  if (csr->weight_size == sizeof(float)) {
    const uint32_t *bits = csr->weights;
#pragma omp parallel for num_threads(gmr_threads_for((last - first) / 16)) reduction(| : odd)
    for (uint64_t edge = first; edge < last; edge++) odd |= bits[edge] >= 0x7F800000;
  } else if (csr->weight_size) {
    const uint64_t *bits = csr->weights;
#pragma omp parallel for num_threads(gmr_threads_for((last - first) / 16)) reduction(| : odd)
    for (uint64_t edge = first; edge < last; edge++) {
      odd |= (uint32_t)(bits[edge] >> 32) >= 0x7FF00000;
    }
  }
  return !odd;
}

void gmr_note_weights(gmr_graph *graph, const char *name, uint64_t first, uint64_t last) {
  const gmr_csr *csr = &graph->csr;
  if (gmr_weights_are_ordinary(csr, first, last)) return;
  bool noted[128] = {false};
  for (uint64_t edge = first; edge < last; edge++) {
    double weight = gmr_csr_weight(csr, edge);
    if (weight >= 0 && weight < INFINITY) continue;
    gmr_note_kind kind = isnan(weight) ? GMR_NOTE_UNREADABLE
                         : weight < 0  ? GMR_NOTE_NEGATIVE
                                       : GMR_NOTE_INFINITE;
    if (noted[kind]) continue;
    noted[kind] = true;
    gmr_scratch scratch;
    gmr_note(graph, kind, "%s: the edge from %s to %s weighs %s", name,
             gmr_shown_id(&graph->ids, gmr_csr_source(csr, edge)).text,
             gmr_shown_id(&graph->ids, csr->targets[edge]).text, gmr_number_text(weight, &scratch));
  }
}

static bool share_notes(gmr_graph *graph, const gmr_runtime *runtime) {
  gmr_buffer all = graph->notes;
  graph->notes = (gmr_buffer){0};
  bool ok = gmr_cluster_gather(runtime->cluster, &all);
  for (const char *note = NULL; ok && (note = next_note(&all, note));) {
    add_note(&graph->notes, note);
  }
  free(all.data);
  if (graph->weighted) gmr_drop_notes(graph, GMR_NOTE_UNUSED);
  for (const char *note = NULL; (note = next_note(&graph->notes, note));) {
    if (*note == GMR_NOTE_WARNING || *note == GMR_NOTE_UNUSED) gmr_warn(runtime, "%s", note + 1);
  }
  return ok && (!graph->notes.failed || gmr_fail_memory());
}

bool gmr_graph_finish(gmr_graph *graph, const gmr_runtime *runtime, bool simple) {
  gmr_cluster *cluster = runtime->cluster;
  if (simple) {
    gmr_csr merged = {0};
    if (!gmr_csr_simplify(&graph->csr, graph->directed, cluster, &merged)) return false;
    gmr_graph_free_edges(graph);
    graph->csr = merged;
  }
  graph->rank_count = cluster->size;
  graph->edge_count = graph->csr.edge_count;
  return gmr_cluster_reduce(cluster, &graph->edge_count, 1, GMR_TYPE_UINT64, GMR_REDUCE_SUM) &&
         share_notes(graph, runtime);
}

bool gmr_check_ranks(const gmr_cluster *cluster, const gmr_graph *graph) {
  return graph->rank_count == cluster->size ||
         gmr_fail(GMR_ERROR_ARGUMENT, "the graph is spread over %d ranks, and this context has %d",
                  graph->rank_count, cluster->size);
}

bool gmr_gather_graph(gmr_cluster *cluster, const gmr_graph *graph, gmr_graph *whole) {
  *whole = (gmr_graph){.edge_count = graph->edge_count,
                       .rank_count = graph->rank_count,
                       .directed = graph->directed,
                       .weighted = graph->weighted,
                       .ids = graph->ids,
                       .labels = graph->labels,
                       .notes = graph->notes,
                       .files = graph->files};
  if (graph->rank_count == 1) whole->csr = graph->csr;
  return gmr_check_ranks(cluster, graph) &&
         (graph->rank_count == 1 || gmr_csr_gather(&graph->csr, cluster, &whole->csr));
}

void gmr_free_gathered(gmr_graph *whole) {
  if (whole->rank_count > 1) gmr_csr_free(&whole->csr);
}

bool gmr_graph_refuse_weights(const gmr_graph *graph, gmr_note_kind kind, const char *user) {
  for (const char *note = NULL; (note = next_note(&graph->notes, note));) {
    if (*note != (char)kind) continue;
    const char *needed = kind == GMR_NOTE_NEGATIVE   ? "weights that are not negative"
                         : kind == GMR_NOTE_INFINITE ? "finite weights"
                                                     : "a number for every weight";
    return gmr_fail(GMR_ERROR_INPUT, "%s; %s needs %s", note + 1, user, needed);
  }
  return true;
}

uint32_t gmr_graph_vertex_count(const gmr_graph *graph) {
  return graph->ids.count;
}

uint64_t gmr_graph_edge_count(const gmr_graph *graph) {
  return graph->edge_count;
}

bool gmr_graph_is_directed(const gmr_graph *graph) {
  return graph->directed;
}

bool gmr_graph_is_weighted(const gmr_graph *graph) {
  return graph->weighted;
}

const char *gmr_graph_format(const gmr_graph *graph) {
  return graph->format;
}

const char *gmr_graph_note(const gmr_graph *graph, size_t index) {
  const char *note = next_note(&graph->notes, NULL);
  while (note && index-- > 0) note = next_note(&graph->notes, note);
  return note ? note + 1 : NULL;
}

const char *gmr_graph_id(const gmr_graph *graph, uint32_t vertex, gmr_scratch *scratch) {
  return vertex < graph->ids.count ? gmr_id_text(&graph->ids, vertex, scratch) : NULL;
}

gmr_type gmr_graph_integer_ids(const gmr_graph *graph, void *ids) {
  const gmr_ids *own = &graph->ids;
  if (gmr_ids_are_text(own)) return GMR_TYPE_WORD;
  for (uint32_t v = 0; ids && v < own->count; v++) {
    ((uint64_t *)ids)[v] = own->kind == GMR_IDS_RANGE ? own->first + v : own->numbers[v];
  }
  if (own->kind == GMR_IDS_SIGNED || own->count == 0) return GMR_TYPE_INT64;
  uint64_t last =
      own->kind == GMR_IDS_RANGE ? own->first + own->count - 1 : own->numbers[own->count - 1];
  return last > INT64_MAX ? GMR_TYPE_UINT64 : GMR_TYPE_INT64;
}

const char *gmr_graph_label(const gmr_graph *graph, uint32_t vertex) {
  return graph->labels.starts && vertex < graph->ids.count ? gmr_text_at(&graph->labels, vertex)
                                                           : NULL;
}

gmr_status gmr_graph_find(const gmr_graph *graph, const char *id, uint32_t *vertex) {
  if (gmr_ids_find(&graph->ids, gmr_span_of(id), vertex)) return GMR_OK;
  gmr_excerpt shown = gmr_excerpt_of(gmr_span_of(id));
  for (uint32_t v = 0; *id && graph->labels.starts && v < graph->ids.count; v++) {
    if (strcmp(id, gmr_text_at(&graph->labels, v)) != 0) continue;
    return gmr_status_of(gmr_fail(
        GMR_ERROR_INPUT, "the graph has no vertex '%s'; that is the label of the vertex '%s'",
        shown.text, gmr_shown_id(&graph->ids, v).text));
  }
  return gmr_status_of(gmr_fail(GMR_ERROR_INPUT,
                                "the graph has no vertex '%s'; ids must be written as in the input",
                                shown.text));
}
