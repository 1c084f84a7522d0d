#include "graphs/amend.h"

#include <math.h>

#include "graphs/suspects.h"
#include "graphs/table/vertices.h"

static bool has_bounds(const gmr_read_options *options) {
  return options->min_weight || options->max_weight;
}

static gmr_bounds bounds_of(const gmr_read_options *options) {
  return (gmr_bounds){options->min_weight ? *options->min_weight : -INFINITY,
                      options->max_weight ? *options->max_weight : INFINITY, options->drop_zeros};
}

bool gmr_begin_reading(const gmr_read_options *given, gmr_read_options *for_reader) {
  *for_reader = *given;
  if (has_bounds(given)) for_reader->ignore_weights = false;
  gmr_bounds bounds = bounds_of(given);
  return bounds.least <= bounds.greatest ||
         gmr_fail(
             GMR_ERROR_ARGUMENT,
             "--min-weight and --max-weight take numbers, the first no greater than the second");
}

static bool select_edges(gmr_graph *graph, gmr_edge_copy kept) {
  gmr_chain edges = {0};
  bool ok = gmr_csr_copy(kept, &edges);
  gmr_graph_free_edges(graph);
  ok = ok && gmr_csr_build(&graph->csr, graph->ids.count, &edges, NULL);
  gmr_chain_free(&edges);
  return ok;
}

// A forest without weights could otherwise be traced to a row that is no edge.
static void strike_out_rows(const gmr_input_rows *rows, const gmr_bounds *bounds) {
  if (!rows->weights) return;
#pragma omp parallel for num_threads(gmr_threads_for(rows->count))
  for (uint64_t row = 0; row < rows->count; row++) {
    if (gmr_is_beyond(bounds, rows->weights[row])) rows->sources[row] = GMR_NO_END;
  }
}

static bool has_missing_id(const gmr_ids *ids, const char *words) {
  uint32_t vertex = 0;
  for (const char *end = NULL; words; words = *end ? end + 1 : NULL) {
    end = strchrnul(words, ',');
    if (gmr_ids_find(ids, (gmr_span){words, end}, &vertex)) return true;
  }
  return false;
}

// Hands the builder the ids that are not missing, with their labels.
static bool keep_vertices(gmr_builder *builder, const char *missing, bool labels,
                          uint32_t *numbers) {
  const gmr_graph *graph = builder->graph;
  gmr_intern_batch batch = {0};
  gmr_scratch texts[GMR_INTERN_BATCH];
  for (uint32_t v = 0; v < graph->ids.count; v++) {
    gmr_span id = gmr_span_of(gmr_id_text(&graph->ids, v, &texts[batch.count]));
    numbers[v] = GMR_NO_END;
    if (gmr_is_listed(id, missing)) continue;
    if (labels) {
      const char *label = gmr_text_at(&graph->labels, v);
      gmr_put_bytes(&builder->labels, id.begin, gmr_span_size(id) + 1);
      gmr_put_bytes(&builder->labels, label, strlen(label) + 1);
    }
    if (!gmr_intern(builder->interner, &batch, id, &numbers[v])) return false;
  }
  builder->said.labelled = labels;
  return gmr_intern_flush(builder->interner, &batch);
}

// Other vertices may change the order of all, so the graph is built again.
static bool rebuild(gmr_graph *graph, const char *name, gmr_edge_copy kept,
                    const gmr_read_options *options, const gmr_runtime *runtime) {
  gmr_reader reader = {runtime, options, {.graph = graph, .interner = gmr_interner_create()}};
  gmr_builder *builder = &reader.builder;
  builder->textual = graph->id_format != NULL;
  builder->said.weighted = graph->weighted;
  uint32_t *numbers = gmr_allocate(graph->ids.count, sizeof *numbers);
  kept.numbers = numbers;
  bool ok = builder->interner && numbers &&
            keep_vertices(builder, options->missing,
                          graph->labels.starts && runtime->cluster->rank == 0, numbers) &&
            (!options->vertices || gmr_read_vertex_table(&reader, options->vertices)) &&
            gmr_csr_copy(kept, &builder->edges);
  if (ok) gmr_renumber_rows(&graph->rows, numbers);
  free(numbers);
  gmr_graph_clear(graph);
  ok = ok && gmr_builder_build(builder, runtime->cluster, graph->directed ? GMR_YES : GMR_NO, name);
  if (ok) gmr_renumber_rows(&graph->rows, builder->numbers);
  gmr_builder_free(builder);
  return ok;
}

static bool can_bound(const gmr_graph *graph, const char *name, const gmr_read_options *options) {
  const char *option = options->min_weight ? "--min-weight" : "--max-weight";
  return gmr_graph_refuse_weights(graph, GMR_NOTE_UNREADABLE, option) &&
         (graph->weighted || !graph->csr.edge_count ||
          gmr_fail(GMR_ERROR_INPUT,
                   "%s has no weights for %s to compare; if it has numbers that were not taken as "
                   "weights, name them with --columns",
                   name, option));
}

bool gmr_finish_reading(gmr_graph *graph, const char *name, const gmr_read_options *given,
                        const gmr_runtime *runtime) {
  bool was_text = !graph->image.text.begin;
  bool renumbered = given->vertices || has_missing_id(&graph->ids, given->missing);
  if (has_bounds(given) && !can_bound(graph, name, given)) return false;
  gmr_bounds bounds = bounds_of(given);
  // The readers of text drop zeros themselves.
  if (renumbered || has_bounds(given) || (given->drop_zeros && !was_text)) {
    gmr_edge_copy kept = {&graph->csr, .drops_weights = given->ignore_weights, .bounds = &bounds};
    graph->weighted &= !given->ignore_weights;
    if (!(renumbered ? rebuild(graph, name, kept, given, runtime) : select_edges(graph, kept))) {
      return false;
    }
    // The edges that these speak of may be gone.
    gmr_drop_notes(graph, GMR_NOTE_NEGATIVE);
    gmr_drop_notes(graph, GMR_NOTE_INFINITE);
    gmr_note_weights(graph, name, 0, graph->csr.edge_count);
  }
  if (has_bounds(given) || given->drop_zeros) strike_out_rows(&graph->rows, &bounds);
  if (was_text) gmr_note_suspect_ids(graph, name, given);
  return gmr_graph_finish(graph, runtime, given->simple);
}
