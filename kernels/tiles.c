#include "kernels/tiles.h"

#include "base/memory.h"
#include "base/vectors.h"
#include "graphmr/detail/cpu.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

void gmr_start_tiles(gmr_tiler *tiler, const gmr_input *input, uint64_t first, uint64_t end) {
  tiler->input = input;
  tiler->first = tiler->started_at = first;
  tiler->end = end;
  if (input->kind == GMR_FRONTIER) {
    tiler->row = gmr_row_of(input->frontier.starts, 0, input->frontier.count, first);
  } else if (input->kind == GMR_CSR_ROWS) {
    tiler->row = gmr_row_of(input->rows.offsets, 0, input->rows.count,
                            first << input->selection.sample_shift);
  }
}

// ---- A tile of each kind of edges ----

// Writes `width` copies of each row's number at a time, whatever its length, and lets the next row
// overwrite the excess. Most rows then take no branch.
GMR_SPECIALISED void list_sources(gmr_tiler *tiler, uint64_t count, int width) {
  const uint64_t *offsets = tiler->input->rows.offsets;
  uint32_t shift = tiler->input->selection.sample_shift;
  uint64_t before = (tiler->first << shift) - ((1ULL << shift) - 1);
  uint64_t row = tiler->row;
  for (uint64_t at = 0;; row++) {
    uint64_t end = (offsets[row + 1] - before) >> shift;
    uint64_t stop = gmr_min(end, count);
    do {
      for (int i = 0; i < width; i++) tiler->sources[at + i] = (uint32_t)row;
      at += width;
    } while (at < stop);
    if (end >= count) break;
    at = end;
  }
  tiler->row = row;
}

// Copies all of an edge but its source.
GMR_SPECIALISED void copy_edge(gmr_tiler *tiler, uint64_t to, const gmr_listed_edges *from,
                               uint64_t at) {
  uint32_t size = from->weights.size;
  tiler->targets[to] = from->targets[at];
  if (size) gmr_set_word(tiler->weights, size, to, gmr_word_at(from->weights.values, size, at));
  if (from->origins) tiler->origins[to] = from->origins[at];
}

// The tiler's own arrays, as edges that are like these.
static gmr_listed_edges copies(gmr_tiler *tiler, const gmr_listed_edges *like) {
  return (gmr_listed_edges){tiler->sources,
                            tiler->targets,
                            {tiler->weights, like->weights.size},
                            like->origins ? tiler->origins : NULL};
}

// The next items of a list, whose sources may be in the tiler already. Only a sample is copied.
static gmr_listed_edges slice(gmr_tiler *tiler, gmr_listed_edges all, uint64_t count) {
  uint64_t first = tiler->first;
  uint32_t shift = tiler->input->selection.sample_shift;
  if (shift) {
    for (uint64_t at = 0; at < count; at++) {
      if (all.sources) tiler->sources[at] = all.sources[(first + at) << shift];
      copy_edge(tiler, at, &all, (first + at) << shift);
    }
    return copies(tiler, &all);
  }
  uint32_t size = all.weights.size;
  return (gmr_listed_edges){all.sources ? all.sources + first : tiler->sources,
                            all.targets + first,
                            {size ? (const char *)all.weights.values + first * size : NULL, size},
                            all.origins ? all.origins + first : NULL};
}

static gmr_listed_edges tile_of_rows(gmr_tiler *tiler, uint64_t count) {
  const gmr_csr_rows *rows = &tiler->input->rows;
  if (rows->offsets[rows->count] >> tiler->input->selection.sample_shift < 3ULL * rows->count) {
    list_sources(tiler, count, 4);
  } else {
    list_sources(tiler, count, GMR_TILER_SLACK);
  }
  return slice(tiler, (gmr_listed_edges){NULL, rows->targets, rows->weights}, count);
}

enum { ROWS_AHEAD = 12 };

GMR_SPECIALISED void fetch_row(const gmr_csr_rows *rows, uint32_t row) {
  uint64_t start = rows->offsets[row];
  __builtin_prefetch(&rows->targets[start]);
  if (rows->weights.size) {
    __builtin_prefetch((const char *)rows->weights.values + start * rows->weights.size);
  }
}

// Fetches where later members' rows start, and the rows of members that come sooner.
GMR_SPECIALISED void fetch_rows(const gmr_csr_rows *rows, const uint32_t *member,
                                const uint32_t *end) {
  if (end - member > 2L * ROWS_AHEAD) __builtin_prefetch(&rows->offsets[member[2L * ROWS_AHEAD]]);
  if (end - member > ROWS_AHEAD) fetch_row(rows, member[ROWS_AHEAD]);
}

static void fetch_first_rows(const gmr_csr_rows *rows, const uint32_t *members, uint64_t count) {
  for (uint64_t i = 0; i < gmr_min(count, 2ULL * ROWS_AHEAD); i++) {
    __builtin_prefetch(&rows->offsets[members[i]]);
  }
  for (uint64_t i = 0; i < gmr_min(count, ROWS_AHEAD); i++) fetch_row(rows, members[i]);
}

// Copies `count` edges of a row, from `index`. It goes a few at a time whatever their number, and
// lets the next row overwrite the excess, so that short rows take no branch.
GMR_SPECIALISED void copy_row(gmr_tiler *tiler, uint64_t to, const gmr_csr_rows *rows, uint32_t row,
                              uint64_t index, uint64_t count) {
  enum { WIDTH = 8 };
  const uint32_t size = rows->weights.size;
  const char *weights = rows->weights.values;
  if (__builtin_expect(index + count + WIDTH > rows->offsets[rows->count], 0)) {
    const gmr_listed_edges all = {NULL, rows->targets, rows->weights};
    for (uint64_t i = 0; i < count; i++) {
      tiler->sources[to + i] = row;
      copy_edge(tiler, to + i, &all, index + i);
    }
    return;
  }
  uint64_t end = to + count;
  do {
    for (int i = 0; i < WIDTH; i++) tiler->sources[to + i] = row;
    memcpy(tiler->targets + to, rows->targets + index, WIDTH * sizeof(uint32_t));
    if (size == 4) memcpy((float *)tiler->weights + to, weights + index * 4, WIDTH * sizeof(float));
    if (size == 8) memcpy(tiler->weights + to, weights + index * 8, WIDTH * sizeof(double));
    index += WIDTH;
  } while ((to += WIDTH) < end);
}

static void tile_of_frontier(gmr_tiler *tiler, uint64_t count) {
  const gmr_frontier frontier = tiler->input->frontier;
  const uint64_t first = tiler->first;
  uint64_t row = tiler->row;
  for (uint64_t at = 0;; row++) {
    fetch_rows(&frontier.rows, frontier.members + row, frontier.members + frontier.count);
    uint32_t source = frontier.members[row];
    uint64_t stop = gmr_min(frontier.starts[row + 1] - first, count);
    copy_row(tiler, at, &frontier.rows, source,
             frontier.rows.offsets[source] + first + at - frontier.starts[row], stop - at);
    if ((at = stop) == count) break;
  }
  tiler->row = row;
}

// These two take as many items as give a tile of edges, and return how many edges that is.
static uint64_t tile_of_short_frontier(gmr_tiler *tiler) {
  const gmr_short_frontier frontier = tiler->input->short_frontier;
  const uint32_t *member = frontier.members + tiler->first;
  const uint32_t *end = frontier.members + tiler->end;
  uint64_t count = 0;
  if (tiler->first == tiler->started_at) {
    fetch_first_rows(&frontier.rows, member, (uint64_t)(end - member));
  }
  for (; member < end && count + GMR_SHORT_ROW <= GMR_TILER_EDGES; member++) {
    fetch_rows(&frontier.rows, member, end);
    const uint64_t *row = frontier.rows.offsets + *member;
    copy_row(tiler, count, &frontier.rows, *member, row[0], row[1] - row[0]);
    count += row[1] - row[0];
  }
  tiler->first = (uint64_t)(member - frontier.members);
  return count;
}

// The unreached vertices are listed first, so that their rows can be fetched ahead.
static uint64_t tile_of_pulled_edges(gmr_tiler *tiler) {
  enum { AHEAD = 16 };
  const gmr_pulled_edges pulled = tiler->input->pulled;
  const uint64_t *offsets = pulled.rows.offsets;
  const gmr_listed_edges all = {NULL, pulled.rows.targets, pulled.rows.weights};
  uint32_t open[GMR_TILER_EDGES + 1];
  uint64_t open_count = 0;
  uint64_t vertex = tiler->first;
  for (uint64_t end = tiler->end; vertex < end && open_count < GMR_TILER_EDGES; vertex++) {
    open[open_count] = (uint32_t)vertex;
    open_count += (gmr_word_at(pulled.reached, pulled.size, vertex) == pulled.unreached) &
                  (offsets[vertex] < offsets[vertex + 1]);
  }
  tiler->first = vertex;
  uint64_t count = 0;
  // NOLINTBEGIN(clang-analyzer-core.uninitialized.ArraySubscript): all below the count are set
  for (uint64_t i = 0; i < open_count; i++) {
    if (i + AHEAD < open_count) __builtin_prefetch(&all.targets[offsets[open[i + AHEAD]]]);
    for (uint64_t at = offsets[open[i]], end = offsets[open[i] + 1ULL]; at < end; at++) {
      if (!gmr_has_bit(pulled.frontier, all.targets[at])) continue;
      tiler->sources[count] = open[i];
      copy_edge(tiler, count++, &all, at);
      break;
    }
  }
  // NOLINTEND(clang-analyzer-core.uninitialized.ArraySubscript)
  return count;
}

// ---- The edges of a tile that count ----

static bool is_reversed(const gmr_input *input) {
  return input->kind == GMR_PULLED_EDGES ||
         (input->kind != GMR_LISTED_EDGES && input->rows.reversed);
}

// Lists the places of the edges from `at` on that are wanted, after `count` others.
static uint64_t choose(const gmr_input *input, const gmr_input *tile, uint64_t at, uint16_t *places,
                       uint64_t count) {
  const gmr_selection wanted = input->selection;
  const bool reversed = is_reversed(input);
  for (; at < tile->count; at++) {
    uint32_t source = tile->listed.sources[at];
    uint32_t target = tile->listed.targets[at];
    bool dropped = wanted.skips_loops && source == target;
    dropped |=
        wanted.except && gmr_has_bit(wanted.except, source) && gmr_has_bit(wanted.except, target);
    dropped |= wanted.only && !gmr_has_bit(wanted.only, reversed ? target : source);
    places[count] = (uint16_t)at;
    count += !dropped;
  }
  return count;
}

#ifdef __x86_64__
// A bit for each of eight vertices.
GMR_VECTOR_CODE static inline uint32_t look_up(const uint32_t *bitmap, const uint32_t *vertices) {
  __m256i all = _mm256_loadu_si256((const __m256i *)vertices);
  __m256i words = _mm256_i32gather_epi32((const int *)bitmap, _mm256_srli_epi32(all, 5), 4);
  __m256i signs = _mm256_sllv_epi32(words, _mm256_andnot_si256(all, _mm256_set1_epi32(31)));
  return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(signs));
}

// The same as choose(), where `except` is all that drops edges.
GMR_VECTOR_CODE static uint64_t choose_by_eights(const gmr_input *input, const gmr_input *tile,
                                                 uint16_t *places) {
  const gmr_listed_edges all = tile->listed;
  const uint32_t *except = input->selection.except;
  uint64_t count = 0;
  uint64_t at = 0;
  for (uint64_t end = tile->count; at + 8 <= end; at += 8) {
    uint32_t wanted =
        ~(look_up(except, all.sources + at) & look_up(except, all.targets + at)) & 0xFF;
    uint64_t packed = _pext_u64(0x0706050403020100U, _pdep_u64(wanted, 0x0101010101010101U) * 0xFF);
    __m128i some = _mm_cvtepu8_epi16(_mm_cvtsi64_si128((long long)packed));
    _mm_storeu_si128((__m128i *)(places + count), _mm_add_epi16(some, _mm_set1_epi16((short)at)));
    count += __builtin_popcount(wanted);
  }
  return choose(input, tile, at, places, count);
}
#else
#define choose_by_eights(input, tile, places) choose(input, tile, 0, places, 0)
#endif

static void filter(gmr_tiler *tiler, gmr_input *tile) {
  const gmr_input *input = tiler->input;
  const gmr_listed_edges all = tile->listed;
  uint16_t places[GMR_TILER_EDGES];
  uint64_t count = gmr_has_vectors() && !input->selection.only && !input->selection.skips_loops
                       ? choose_by_eights(input, tile, places)
                       : choose(input, tile, 0, places, 0);
  for (uint64_t i = 0; i < count; i++) {
    tiler->sources[i] = all.sources[places[i]];
    copy_edge(tiler, i, &all, places[i]);
  }
  tile->listed = copies(tiler, &all);
  tile->count = count;
}

static bool drops_any(const gmr_selection *wanted, const gmr_input *tile) {
  if (wanted->only || wanted->except) return true;
  uint32_t loops = 0;
  for (uint64_t at = 0; wanted->skips_loops && at < tile->count; at++) {
    loops |= tile->listed.sources[at] == tile->listed.targets[at];
  }
  return loops;
}

static void turn_origins(gmr_tiler *tiler, gmr_input *tile) {
  for (uint64_t i = 0; i < tile->count; i++) {
    tiler->origins[i] = gmr_turned_pair(tile->listed.origins[i]);
  }
  tile->listed.origins = tiler->origins;
}

static void drop_pages(const gmr_tiler *tiler) {
  const gmr_csr_rows *rows = &tiler->input->rows;
  uint32_t shift = tiler->input->selection.sample_shift;
  uint64_t first = tiler->started_at << shift;
  uint64_t count = ((tiler->end - 1 - tiler->started_at) << shift) + 1;
  uint32_t size = rows->weights.size;
  gmr_drop_pages(rows->targets + first, count * sizeof *rows->targets);
  if (size) gmr_drop_pages((const char *)rows->weights.values + first * size, count * size);
}

bool gmr_next_tile(gmr_tiler *tiler, gmr_input *tile) {
  const gmr_input *input = tiler->input;
  uint64_t count = gmr_min(GMR_TILER_EDGES, tiler->end - tiler->first);
  if (count == 0) {
    if (input->kind == GMR_CSR_ROWS && input->rows.mapped && tiler->first > tiler->started_at) {
      drop_pages(tiler);
    }
    return false;
  }
  *tile = (gmr_input){GMR_LISTED_EDGES, 0, count, .lookups = input->lookups};
  tile->listed = copies(tiler, &(gmr_listed_edges){.weights = *gmr_weights_of(input)});
  if (input->kind == GMR_SHORT_FRONTIER) {
    tile->count = tile_of_short_frontier(tiler);
  } else if (input->kind == GMR_PULLED_EDGES) {
    tile->count = tile_of_pulled_edges(tiler);
  } else {
    if (input->kind == GMR_FRONTIER) tile_of_frontier(tiler, count);
    if (input->kind == GMR_CSR_ROWS) tile->listed = tile_of_rows(tiler, count);
    if (input->kind == GMR_LISTED_EDGES) tile->listed = slice(tiler, input->listed, count);
    tiler->first += count;
  }
  if (drops_any(&input->selection, tile)) filter(tiler, tile);
  if (is_reversed(input)) gmr_reverse(&tile->listed);
  if (input->selection.turns_origins && tile->listed.origins) turn_origins(tiler, tile);
  return true;
}

// It drops edges without a branch, and so spares the map's loop one.
GMR_SPECIALISED uint64_t contract(gmr_tiler *tiler, const gmr_input *given, uint32_t size) {
  const gmr_input tile = *given;
  const gmr_listed_edges *all = &tile.listed;
  uint64_t count = 0;
  for (uint64_t i = 0; i < tile.count; i++) {
    if (tile.lookups.array) {
      gmr_fetch_ahead(&tile, all->sources, i, true);
      gmr_fetch_ahead(&tile, all->targets, i, true);
    }
    gmr_edge edge = {all->sources[i], all->targets[i]};
    tiler->origins[count] = all->origins ? all->origins[i] : gmr_pair(edge.source, edge.target);
    if (size) gmr_set_word(tiler->weights, size, count, gmr_word_at(all->weights.values, size, i));
    bool crosses = gmr_crosses(tile.lookups.trees, &edge);
    tiler->sources[count] = edge.source;
    tiler->targets[count] = edge.target;
    count += crosses;
  }
  return count;
}

void gmr_contract_tile(gmr_tiler *tiler, gmr_input *tile) {
  uint32_t size = tile->listed.weights.size;
  uint64_t count = size == 4 ? contract(tiler, tile, 4) : contract(tiler, tile, size);
  *tile = (gmr_input){
      GMR_LISTED_EDGES, 0, count,
      .listed = {tiler->sources, tiler->targets, {tiler->weights, size}, tiler->origins}};
}

uint64_t gmr_pack_edges(const gmr_input *input, uint32_t *sources, uint32_t *targets,
                        void *weights) {
  int threads = gmr_threads_for(input->count);
  uint64_t packed = 0;
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    gmr_tiler tiler;
    gmr_start_tiles(&tiler, input, input->first + gmr_share(input->count, thread, threads),
                    input->first + gmr_share(input->count, thread + 1, threads));
    for (gmr_input tile; gmr_next_tile(&tiler, &tile);) {
      uint64_t at = __atomic_fetch_add(&packed, tile.count, __ATOMIC_RELAXED);
      uint32_t size = tile.listed.weights.size;
      memcpy(sources + at, tile.listed.sources, tile.count * sizeof *sources);
      memcpy(targets + at, tile.listed.targets, tile.count * sizeof *targets);
      if (size) memcpy((char *)weights + at * size, tile.listed.weights.values, tile.count * size);
    }
  }
  return packed;
}
