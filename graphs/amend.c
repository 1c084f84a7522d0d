#include "graphs/amend.h"

#include <math.h>

#include "graphs/suspects.h"
#include "graphs/table/vertices.h"

static bool has_bounds(const gmr_read_options *options) {
  return options->min_weight || options->max_weight;
}

// Which edges stay, and how.
typedef struct {
  const gmr_csr *csr;
  double least;
  double greatest;
  bool weights;
  const uint32_t *numbers;  // the new number of each vertex, or GMR_NO_END; NULL if they stay
} selection;

static selection select_by(const gmr_read_options *options, const gmr_csr *csr) {
  return (selection){csr, options->min_weight ? *options->min_weight : -INFINITY,
                     options->max_weight ? *options->max_weight : INFINITY,
                     !options->ignore_weights};
}

bool gmr_begin_reading(const gmr_read_options *given, gmr_read_options *for_reader) {
  *for_reader = *given;
  if (has_bounds(given)) for_reader->ignore_weights = false;
  selection kept = select_by(given, NULL);
  return kept.least <= kept.greatest ||
         gmr_fail(
             GMR_ERROR_ARGUMENT,
             "--min-weight and --max-weight take numbers, the first no greater than the second");
}

static bool copy_selected(const void *from, size_t part, size_t parts, gmr_chain *chain) {
  const selection *kept = from;
  const gmr_csr *csr = kept->csr;
  uint64_t edge = gmr_share(csr->edge_count, part, parts);
  uint64_t last = gmr_share(csr->edge_count, part + 1, parts);
  bool ok = true;
  for (uint32_t row = gmr_csr_source(csr, edge); ok && edge < last; edge++) {
    while (csr->offsets[row + 1] <= edge) row++;
    double weight = gmr_csr_weight(csr, edge);
    uint32_t source = kept->numbers ? kept->numbers[row] : row;
    uint32_t target = kept->numbers ? kept->numbers[csr->targets[edge]] : csr->targets[edge];
    ok = weight < kept->least || weight > kept->greatest || source == GMR_NO_END ||
         target == GMR_NO_END || gmr_chain_add(chain, source, target, kept->weights ? weight : 1);
  }
  return ok;
}

static bool select_edges(gmr_graph *graph, const selection *kept) {
  gmr_chain edges = {0};
  bool ok = gmr_chain_fill(&edges, graph->csr.edge_count, copy_selected, kept);
  gmr_graph_free_edges(graph);
  ok = ok && gmr_csr_build(&graph->csr, graph->ids.count, &edges, NULL);
  gmr_chain_free(&edges);
  return ok;
}

// A forest without weights could otherwise be traced to a row that is no edge.
static void strike_out_rows(const gmr_input_rows *rows, const gmr_read_options *options) {
  selection kept = select_by(options, NULL);
  if (!rows->weights || !(has_bounds(options) || options->drop_zeros)) return;
#pragma omp parallel for num_threads(gmr_threads_for(rows->count))
  for (uint64_t row = 0; row < rows->count; row++) {
    double weight = rows->weights[row];
    if (weight < kept.least || weight > kept.greatest || (options->drop_zeros && weight == 0)) {
      rows->sources[row] = GMR_NO_END;
    }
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
static bool rebuild(gmr_graph *graph, const char *name, selection *kept,
                    const gmr_read_options *options, const gmr_runtime *runtime) {
  gmr_reader reader = {runtime, options, {.graph = graph, .interner = gmr_interner_create()}};
  gmr_builder *builder = &reader.builder;
  builder->textual = graph->id_format != NULL;
  builder->said.weighted = graph->weighted;
  uint32_t *numbers = gmr_allocate(graph->ids.count, sizeof *numbers);
  kept->numbers = numbers;
  bool ok = builder->interner && numbers &&
            keep_vertices(builder, options->missing,
                          graph->labels.starts && runtime->cluster->rank == 0, numbers) &&
            (!options->vertices || gmr_read_vertex_table(&reader, options->vertices)) &&
            gmr_chain_fill(&builder->edges, graph->csr.edge_count, copy_selected, kept);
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
  if (renumbered || has_bounds(given)) {
    selection kept = select_by(given, &graph->csr);
    graph->weighted &= kept.weights;
    if (!(renumbered ? rebuild(graph, name, &kept, given, runtime) : select_edges(graph, &kept))) {
      return false;
    }
    // The edges that these speak of may be gone.
    gmr_drop_notes(graph, GMR_NOTE_NEGATIVE);
    gmr_drop_notes(graph, GMR_NOTE_INFINITE);
    gmr_note_weights(graph, name, 0, graph->csr.edge_count);
  }
  strike_out_rows(&graph->rows, given);
  if (was_text) gmr_note_suspect_ids(graph, name, given->missing);
  return gmr_graph_finish(graph, runtime, given->simple);
}
