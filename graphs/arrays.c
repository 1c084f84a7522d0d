// A graph from the caller's arrays.
#include <inttypes.h>

#include "base/number.h"
#include "graphs/builder.h"
#include "graphs/io.h"

typedef struct {
  const gmr_arrays *arrays;
  gmr_interner *interner;  // for ids that are too sparse to index an array
} adoption;

// Signed values are extended, so a negative one is larger than any count.
static uint64_t index_at(const gmr_arrays *arrays, const void *array, uint64_t at) {
  if (arrays->index_type == GMR_TYPE_INT32) return (uint64_t)(int64_t)((const int32_t *)array)[at];
  return arrays->index_type == GMR_TYPE_UINT32 ? ((const uint32_t *)array)[at]
                                               : ((const uint64_t *)array)[at];
}

static gmr_span id_text(const gmr_arrays *arrays, uint64_t id, gmr_scratch *scratch) {
  char *end = arrays->index_type == GMR_TYPE_UINT64 ? gmr_print_unsigned(scratch->text, id)
                                                    : gmr_print_signed(scratch->text, (int64_t)id);
  return (gmr_span){scratch->text, end};
}

static bool check_arrays(const gmr_arrays *arrays) {
  if (arrays->index_type < GMR_TYPE_INT32 || arrays->index_type > GMR_TYPE_UINT64 ||
      (arrays->weight_type != GMR_TYPE_FLOAT && arrays->weight_type != GMR_TYPE_DOUBLE)) {
    return gmr_fail(GMR_ERROR_ARGUMENT,
                    "index_type must be an integer type, and weight_type float or double");
  }
  if (arrays->edge_count && (!arrays->targets || !arrays->sources == !arrays->offsets)) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "edges need targets, and either sources or offsets");
  }
  if (!gmr_check_size(arrays->vertex_count, arrays->edge_count)) return false;
  for (uint64_t v = 0, before = 0; arrays->offsets && v <= arrays->vertex_count; v++) {
    uint64_t offset = index_at(arrays, arrays->offsets, v);
    if (offset < before || (v == 0 && offset != 0) ||
        (v == arrays->vertex_count && offset != arrays->edge_count)) {
      return gmr_fail(
          GMR_ERROR_INPUT,
          "offsets must rise from 0 to edge_count, and offsets[%" PRIu64 "] does not fit", v);
    }
    before = offset;
  }
  return true;
}

static uint64_t greatest_id(const gmr_arrays *arrays) {
  uint64_t greatest = 0;
#pragma omp parallel for num_threads(gmr_threads_for(arrays->edge_count)) reduction(max : greatest)
  for (uint64_t edge = 0; edge < arrays->edge_count; edge++) {
    greatest = gmr_max(greatest, index_at(arrays, arrays->targets, edge));
    if (arrays->sources) greatest = gmr_max(greatest, index_at(arrays, arrays->sources, edge));
  }
  return greatest;
}

static bool copy_edges(const void *from, size_t part, size_t parts, gmr_chain *chain) {
  const gmr_arrays *arrays = ((const adoption *)from)->arrays;
  gmr_interner *interner = ((const adoption *)from)->interner;
  uint32_t weight_size = arrays->weights ? (uint32_t)gmr_type_size(arrays->weight_type) : 0;
  gmr_intern_batch batch = {0};
  gmr_scratch texts[GMR_INTERN_BATCH];
  uint64_t source = 0;
  uint64_t last = gmr_share(arrays->edge_count, part + 1, parts);
  for (uint64_t edge = gmr_share(arrays->edge_count, part, parts); edge < last; edge++) {
    if (arrays->sources) source = index_at(arrays, arrays->sources, edge);
    while (arrays->offsets && index_at(arrays, arrays->offsets, source + 1) <= edge) source++;
    uint64_t target = index_at(arrays, arrays->targets, edge);
    if (!gmr_chain_add(chain, (uint32_t)source, (uint32_t)target,
                       gmr_weight_at(arrays->weights, weight_size, edge))) {
      return false;
    }
    gmr_block *block = chain->last;
    if (interner && !(gmr_intern(interner, &batch, id_text(arrays, source, &texts[batch.count]),
                                 &block->sources[block->count - 1]) &&
                      gmr_intern(interner, &batch, id_text(arrays, target, &texts[batch.count]),
                                 &block->targets[block->count - 1]))) {
      return false;
    }
  }
  return gmr_intern_flush(interner, &batch);
}

bool gmr_adopt_arrays(gmr_graph *graph, const gmr_arrays *arrays, const gmr_runtime *runtime) {
  if (!check_arrays(arrays)) return false;
  uint64_t greatest = greatest_id(arrays);
  if (arrays->vertex_count && greatest >= arrays->vertex_count) {
    gmr_scratch scratch;
    return gmr_fail(GMR_ERROR_INPUT, "an edge names vertex %s, but the vertices are 0 to %" PRIu64,
                    gmr_excerpt_of(id_text(arrays, greatest, &scratch)).text,
                    arrays->vertex_count - 1);
  }
  uint32_t sparse = !arrays->vertex_count &&
                    greatest >= gmr_min(gmr_max(1 << 16, 3 * arrays->edge_count), GMR_MAX_VERTICES);
  if (!gmr_cluster_reduce(runtime->cluster, &sparse, 1, GMR_TYPE_UINT32, GMR_REDUCE_OR)) {
    return false;
  }
  gmr_builder builder = {.graph = graph};
  builder.said.id_end = arrays->edge_count ? greatest + 1 : 0;
  builder.said.from_zero = arrays->vertex_count;
  builder.said.weighted = arrays->weights != NULL;
  graph->format = "arrays";
  bool ok = (!sparse || (builder.interner = gmr_interner_create())) &&
            gmr_chain_fill(&builder.edges, arrays->edge_count, copy_edges,
                           &(adoption){arrays, builder.interner}) &&
            gmr_builder_build(&builder, runtime->cluster, arrays->directed ? GMR_YES : GMR_NO,
                              "the arrays");
  gmr_builder_free(&builder);
  if (ok) gmr_note_weights(graph, "the arrays", 0, graph->csr.edge_count);
  return ok && gmr_graph_finish(graph, runtime, false);
}
