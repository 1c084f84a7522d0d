#include "graphs/builder.h"

#include <inttypes.h>

#include "base/number.h"
#include "graphs/interner/order.h"

bool gmr_check_size(uint64_t vertices, uint64_t edges) {
  if (vertices > GMR_MAX_VERTICES) {
    return gmr_fail(GMR_ERROR_INPUT, "%" PRIu64 " vertices are more than the limit of %u", vertices,
                    GMR_MAX_VERTICES);
  }
  uint64_t least = vertices * 12 + gmr_min(edges, UINT64_MAX / 16) * 8;
  return least <= gmr_host_memory() ||
         gmr_fail(GMR_ERROR_MEMORY,
                  "a graph of %" PRIu64
                  " vertices needs at least %s of memory, and this process can have %s",
                  vertices, gmr_size_text(least).text, gmr_size_text(gmr_host_memory()).text);
}

static void mark_ends(const uint32_t *ends, uint32_t count, uint64_t *seen) {
  for (uint32_t i = 0; i < count; i++) {
    uint64_t *word = &seen[ends[i] / 64];
    uint64_t bit = 1ULL << ends[i] % 64;
    if (!(__atomic_load_n(word, __ATOMIC_RELAXED) & bit)) {
      __atomic_fetch_or(word, bit, __ATOMIC_RELAXED);
    }
  }
}

static bool mark_chain(const gmr_chain *chain, uint64_t *seen) {
  size_t count = 0;
  gmr_block **blocks = gmr_chain_blocks(chain, &count);
  if (!blocks) return false;
#pragma omp parallel for num_threads(gmr_threads_for(gmr_chain_count(chain))) schedule(guided)
  for (size_t b = 0; b < count; b++) {
    mark_ends(blocks[b]->sources, blocks[b]->count, seen);
    mark_ends(blocks[b]->targets, blocks[b]->count, seen);
  }
  free(blocks);
  return true;
}

static void mark_range(uint64_t *seen, uint64_t first, uint64_t end) {
  for (uint64_t id = first; id < end; id++) seen[id / 64] |= 1ULL << id % 64;
}

static bool is_marked(const uint64_t *seen, uint64_t id) {
  return seen[id / 64] >> id % 64 & 1;
}

// A bare count of vertices declares 0 to n - 1 or 1 to n, whichever the ids in use fit.
static void mark_counted(gmr_builder *builder, uint64_t *seen, const char *name) {
  uint64_t count = builder->said.counted;
  uint64_t first = !is_marked(seen, 0);
  if (!count || builder->said.id_end > first + count) return;
  if (first && !is_marked(seen, count)) {
    gmr_note(builder->graph, GMR_NOTE_WARNING,
             "%s counts %" PRIu64 " vertices and uses neither id 0 nor id %" PRIu64
             "; ids are taken to start at 1",
             name, count, count);
  }
  mark_range(seen, first, first + count);
}

// Makes the marked ids the vertices. Stores the vertex of each id, unless they are all equal.
static bool number_marked(const uint64_t *seen, size_t words, gmr_ids *ids, uint32_t **numbers) {
  uint64_t last = 0;
  for (size_t word = 0; word < words; word++) {
    if (!seen[word]) continue;
    if (!ids->count) ids->first = word * 64 + __builtin_ctzll(seen[word]);
    ids->count += __builtin_popcountll(seen[word]);
    last = word * 64 + gmr_bit_width(seen[word]) - 1;
  }
  bool range = !ids->count || last - ids->first + 1 == ids->count;
  if (range && ids->first == 0) return true;
  ids->kind = range ? GMR_IDS_RANGE : GMR_IDS_UNSIGNED;
  ids->numbers = range ? NULL : gmr_allocate(ids->count, sizeof *ids->numbers);
  *numbers = gmr_allocate(last + 1, sizeof **numbers);
  if (!*numbers || !(range || ids->numbers)) return false;
  uint32_t vertex = 0;
  for (size_t word = 0; word < words; word++) {
    for (uint64_t bits = seen[word]; bits; bits &= bits - 1, vertex++) {
      uint64_t id = word * 64 + __builtin_ctzll(bits);
      (*numbers)[id] = vertex;
      if (!range) ids->numbers[vertex] = id;
    }
  }
  return true;
}

static bool number_small_ids(gmr_builder *builder, gmr_cluster *cluster, const char *name,
                             uint32_t **numbers) {
  gmr_ids *ids = &builder->graph->ids;
  if (builder->said.id_end <= builder->said.from_zero && !builder->said.from_one &&
      !builder->said.counted) {
    ids->count = (uint32_t)builder->said.from_zero;
    return true;
  }
  uint64_t greatest = gmr_max(gmr_max(builder->said.id_end, builder->said.counted),
                              gmr_max(builder->said.from_zero, builder->said.from_one));
  size_t words = greatest / 64 + 1;
  uint64_t *seen = gmr_allocate_zeroed(words, sizeof *seen);
  bool ok = seen && mark_chain(&builder->edges, seen) && mark_chain(&builder->mentions, seen) &&
            gmr_cluster_reduce(cluster, seen, words, GMR_TYPE_UINT64, GMR_REDUCE_OR);
  if (ok) {
    mark_counted(builder, seen, name);
    mark_range(seen, 0, builder->said.from_zero);
    mark_range(seen, 1, builder->said.from_one + 1);
  }
  ok = ok && number_marked(seen, words, ids, numbers);
  free(seen);
  return ok;
}

static bool number_interned_ids(gmr_builder *builder, gmr_cluster *cluster, uint32_t **numbers) {
  gmr_intern_batch batch = {0};
  uint64_t end =
      gmr_max(builder->said.from_zero, builder->said.from_one ? builder->said.from_one + 1 : 0);
  uint32_t unwanted = 0;
  for (uint64_t id = !builder->said.from_zero; id < end; id++) {
    gmr_scratch text;
    if (!gmr_intern_fleeting(builder->interner, &batch,
                             (gmr_span){text.text, gmr_print_unsigned(text.text, id)}, &unwanted)) {
      return false;
    }
  }
  if (!gmr_intern_flush(builder->interner, &batch)) return false;
  *numbers =
      gmr_interner_order(builder->interner, cluster, !builder->textual, &builder->graph->ids);
  gmr_interner_free(builder->interner);
  builder->interner = NULL;
  return *numbers != NULL;
}

static bool check_count(const gmr_builder *builder, const char *name) {
  uint64_t counted = builder->said.counted;
  uint32_t found = builder->graph->ids.count;
  if (counted && found > counted) {
    return gmr_fail(GMR_ERROR_INPUT,
                    "%s: the header counts %" PRIu64
                    " vertices, but %u appear; mend the count, or delete the header",
                    name, counted, found);
  }
  if (builder->said.listed && found != builder->said.listed) {
    return gmr_fail(
        GMR_ERROR_INPUT,
        "%s lists %" PRIu64
        " vertices, but %u appear: one is listed twice, or an edge names one that is not listed",
        name, builder->said.listed, found);
  }
  if (found < counted) {
    gmr_note(builder->graph, GMR_NOTE_WARNING,
             "%s counts %" PRIu64 " vertices, but names only %u; the others are left out", name,
             counted, found);
  }
  return true;
}

static gmr_span label_of(const void *labels, uint32_t vertex) {
  const char *label = ((const char *const *)labels)[vertex];
  return gmr_span_of(label ? label : "");
}

static bool attach_labels(gmr_builder *builder, gmr_cluster *cluster) {
  gmr_graph *graph = builder->graph;
  if (!builder->said.labelled) return true;
  if (!gmr_cluster_gather(cluster, &builder->labels)) return false;
  const char **labels = gmr_allocate_zeroed(graph->ids.count, sizeof *labels);
  for (gmr_span rest = gmr_buffer_span(&builder->labels); labels && !gmr_span_empty(rest);) {
    gmr_span id = gmr_span_of(rest.begin);
    uint32_t vertex = 0;
    if (gmr_ids_find(&graph->ids, id, &vertex)) labels[vertex] = id.end + 1;
    rest.begin = gmr_span_of(id.end + 1).end + 1;
  }
  bool ok = labels && gmr_texts_create(&graph->labels, graph->ids.count, label_of, labels);
  free((void *)labels);
  return ok;
}

// Evens out the ranks' shares if one has far more than the mean, as when it read a file alone.
static bool balance(gmr_chain *edges, gmr_cluster *cluster, uint32_t **numbers) {
  uint64_t most = gmr_chain_count(edges);
  uint64_t total = most;
  if (!gmr_cluster_reduce(cluster, &most, 1, GMR_TYPE_UINT64, GMR_REDUCE_MAX) ||
      !gmr_cluster_reduce(cluster, &total, 1, GMR_TYPE_UINT64, GMR_REDUCE_SUM)) {
    return false;
  }
  if (most <= total / cluster->size * 3 / 2 + 1) return true;
  for (gmr_block *block = edges->first; *numbers && block; block = block->next) {
    gmr_block_renumber(block, *numbers);
  }
  free(*numbers);
  *numbers = NULL;
  return gmr_chain_deal(edges, cluster);
}

static bool apply_changes(const gmr_builder *builder, gmr_cluster *cluster, const char *name) {
  gmr_graph *graph = builder->graph;
  if (graph->weighted) {
    return gmr_fail(GMR_ERROR_INPUT,
                    "%s: a list of additions and removals cannot be joined with weighted edges",
                    name);
  }
  gmr_csr net = {0};
  if (!gmr_csr_net(&graph->csr, builder->said.directed, cluster, &net)) return false;
  gmr_graph_free_edges(graph);
  graph->csr = net;
  gmr_drop_notes(graph, GMR_NOTE_NEGATIVE);
  gmr_drop_notes(graph, GMR_NOTE_EDGE);
  return gmr_graph_refuse_weights(graph, GMR_NOTE_UNREADABLE, "a list of additions and removals");
}

bool gmr_builder_build(gmr_builder *builder, gmr_cluster *cluster, gmr_choice directed,
                       const char *name) {
  if (!gmr_cluster_reduce(cluster, &builder->said, sizeof builder->said / sizeof(uint64_t),
                          GMR_TYPE_UINT64, GMR_REDUCE_MAX)) {
    return false;
  }
  gmr_graph *graph = builder->graph;
  graph->weighted = builder->said.weighted;
  graph->directed = directed == GMR_DETECT ? builder->said.directed || !builder->said.undirected
                                           : directed == GMR_YES;
  bool mixed = graph->directed && builder->said.directed && builder->said.undirected;
  if (mixed) gmr_note(graph, GMR_NOTE_DETECTED, "arcs and edges are mixed: each edge is two arcs");
  uint32_t **numbers = &builder->numbers;
  bool ok = (builder->interner ? number_interned_ids(builder, cluster, numbers)
                               : number_small_ids(builder, cluster, name, numbers)) &&
            check_count(builder, name) && attach_labels(builder, cluster) &&
            (!mixed || gmr_chain_mirror(&builder->edges)) &&
            balance(&builder->edges, cluster, numbers) &&
            gmr_csr_build(&graph->csr, graph->ids.count, &builder->edges, *numbers);
  return ok && (!builder->said.changes || apply_changes(builder, cluster, name));
}

void gmr_builder_free(gmr_builder *builder) {
  gmr_interner_free(builder->interner);
  gmr_chain_free(&builder->edges);
  gmr_chain_free(&builder->mentions);
  free(builder->labels.data);
  free(builder->numbers);
  *builder = (gmr_builder){.graph = builder->graph};
}
