#include "graphs/rows.h"

void gmr_input_rows_free(gmr_input_rows *rows) {
  free(rows->sources);
  free(rows->targets);
  free(rows->weights);
  *rows = (gmr_input_rows){0};
}

void gmr_renumber_ends(uint32_t *ends, uint64_t count, const uint32_t *numbers) {
  if (!numbers) return;
#pragma omp parallel for num_threads(gmr_threads_for(count))
  for (uint64_t i = 0; i < count; i++) {
    if (ends[i] != GMR_NO_END) ends[i] = numbers[ends[i]];
  }
}

void gmr_renumber_rows(const gmr_input_rows *rows, const uint32_t *numbers) {
  gmr_renumber_ends(rows->sources, rows->count, numbers);
  gmr_renumber_ends(rows->targets, rows->count, numbers);
}

// While a vertex has several edges, these are the exclusive or of them all.
typedef struct {
  uint32_t degree;
  uint32_t parent;
  uint32_t edge;
} tree_link;

static void toggle(tree_link *link, uint32_t neighbour, uint32_t edge, int change) {
  *link = (tree_link){link->degree + change, link->parent ^ neighbour, link->edge ^ edge};
}

// Peels off leaves, so that each vertex but the roots is left with the one edge to its parent.
static void root_trees(tree_link *links, uint32_t vertex_count, const gmr_input_rows *forest) {
  for (uint32_t edge = 0; edge < forest->count; edge++) {
    toggle(&links[forest->sources[edge]], forest->targets[edge], edge, 1);
    toggle(&links[forest->targets[edge]], forest->sources[edge], edge, 1);
  }
  for (uint32_t v = 0; v < vertex_count; v++) {
    for (uint32_t leaf = v; leaf <= v && links[leaf].degree == 1; leaf = links[leaf].parent) {
      toggle(&links[links[leaf].parent], leaf, links[leaf].edge, -1);
    }
  }
}

static bool hangs_from(const tree_link *link, uint32_t parent) {
  return link->parent == parent && link->degree;
}

bool gmr_find_forest_rows(const gmr_input_rows *rows, uint32_t vertex_count,
                          const gmr_input_rows *forest, uint64_t *found) {
  tree_link *links = gmr_allocate_zeroed(vertex_count, sizeof *links);
  if (!links) return false;
  root_trees(links, vertex_count, forest);
  gmr_fill_words(found, forest->count, sizeof *found, UINT64_MAX);
#pragma omp parallel for num_threads(gmr_threads_for(rows->count))
  for (uint64_t row = 0; row < rows->count; row++) {
    uint32_t source = rows->sources[row];
    uint32_t target = rows->targets[row];
    if (source == GMR_NO_END || target == GMR_NO_END) continue;
    bool upward = hangs_from(&links[source], target);
    if (!upward && !hangs_from(&links[target], source)) continue;
    uint32_t edge = links[upward ? source : target].edge;
    if (forest->weights && rows->weights && rows->weights[row] != forest->weights[edge]) continue;
    uint64_t least = __atomic_load_n(&found[edge], __ATOMIC_RELAXED);
    while (row < least && !__atomic_compare_exchange_n(&found[edge], &least, row, true,
                                                       __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
  }
  free(links);
  return true;
}
