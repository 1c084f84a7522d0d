#include "host/engine/adjacency.h"

#include <sys/mman.h>

#include "base/temporary.h"

static uint64_t row_bytes(uint64_t rows, uint64_t links, bool has_ways) {
  return (rows + 1) * sizeof(uint64_t) + links * (sizeof(uint32_t) + has_ways);
}

// Where a block of row_bytes() has its arrays.
static gmr_neighbour_rows lay_out(const char *block, uint32_t rows, uint64_t links, bool has_ways) {
  return (gmr_neighbour_rows){
      (const uint64_t *)block, (const uint32_t *)(block + row_bytes(rows, 0, false)),
      has_ways ? (const uint8_t *)block + row_bytes(rows, links, false) : NULL};
}

bool gmr_open_adjacency(gmr_device *device, gmr_adjacency *adjacency, uint32_t vertex_count,
                        uint64_t most_links, bool directed) {
  uint64_t bytes = row_bytes(vertex_count, most_links, directed);
  bool in_file = !gmr_leaves_as_much_again(
      device->is_host ? gmr_device_room(device) : gmr_host_memory(), bytes);
  char *block = in_file ? gmr_map_temporary(bytes) : gmr_allocate(bytes, 1);
  if (!block) return false;
  *adjacency = (gmr_adjacency){lay_out(block, vertex_count, most_links, directed), .block = block,
                               .bytes = bytes, .in_file = in_file,
                               .charged = device->is_host && !in_file ? bytes : 0};
  gmr_charge_device(device, adjacency->charged);
  return true;
}

void gmr_drop_adjacency(gmr_device *device, gmr_adjacency *adjacency) {
  gmr_device_release(device, adjacency->staged, adjacency->staged_bytes);
  adjacency->staged = NULL;
  if (adjacency->in_use) return;
  if (adjacency->in_file) {
    munmap(adjacency->block, adjacency->bytes);
  } else {
    free(adjacency->block);
  }
  gmr_refund_device(device, adjacency->charged);
  *adjacency = (gmr_adjacency){0};
}

// ---- Appending ----

// Where a thread's share of the links starts: at the first of a row.
static uint64_t start_of_share(const gmr_collection *links, int thread, int threads) {
  uint64_t at = gmr_share(links->count, thread, threads);
  if (at == 0 || at == links->count) return at;
  uint64_t last_of_row = links->keys[at - 1] | UINT32_MAX;
  return gmr_row_of(links->keys, at - 1, links->count, last_of_row) + 1;
}

// Stores the links [first, end) from place `at`, and where the rows from `row` to their last start.
static void store_links(const gmr_neighbour_rows *rows, const gmr_collection *links, uint64_t first,
                        uint64_t end, uint64_t at, uint64_t row) {
  uint64_t *offsets = (uint64_t *)rows->offsets;
  uint32_t *neighbours = (uint32_t *)rows->neighbours;
  uint8_t *ways = (uint8_t *)rows->ways;
  const uint64_t *keys = links->keys;
  const uint32_t *values = links->values;
  for (uint64_t i = first; i < end; i++) {
    if (i > first && keys[i] == keys[i - 1]) {
      if (ways) ways[at - 1] |= (uint8_t)values[i];
      continue;
    }
    while (row <= gmr_first(keys[i])) offsets[row++] = at;
    if (ways) ways[at] = (uint8_t)values[i];
    neighbours[at++] = gmr_second(keys[i]);
  }
}

void gmr_append_rows(gmr_adjacency *adjacency, const gmr_collection *links, uint32_t end) {
  gmr_neighbour_rows *rows = &adjacency->rows;
  const uint64_t *keys = links->keys;
  int threads = gmr_threads_for(links->count);
  uint64_t before[GMR_MAX_THREADS];
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    uint64_t first = start_of_share(links, thread, threads);
    uint64_t last = start_of_share(links, thread + 1, threads);
    uint64_t distinct = first < last;
    for (uint64_t i = first + 1; i < last; i++) distinct += keys[i] != keys[i - 1];
    before[thread] = distinct;
  }
  uint64_t added = gmr_exclusive_sum(before, threads);
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    uint64_t first = start_of_share(links, thread, threads);
    store_links(rows, links, first, start_of_share(links, thread + 1, threads),
                adjacency->link_count + before[thread],
                first ? gmr_first(keys[first - 1]) + 1ULL : rows->count);
  }
  adjacency->link_count += added;
  uint64_t row = links->count ? gmr_first(keys[links->count - 1]) + 1ULL : rows->count;
  gmr_fill_words((uint64_t *)rows->offsets + row, end + 1ULL - row, sizeof *rows->offsets,
                 adjacency->link_count);
  rows->count = end;
  if (adjacency->in_file) gmr_drop_pages(adjacency->block, adjacency->bytes);
}

// ---- On the device ----

static uint64_t window_bytes(const gmr_neighbour_rows *all, uint32_t first, uint32_t count) {
  return row_bytes(count, all->offsets[first + count] - all->offsets[first], all->ways != NULL);
}

// Some rows as a block on the device has them, once they are copied there.
static gmr_neighbour_rows window_in(const char *block, const gmr_neighbour_rows *all,
                                    uint32_t first, uint32_t count) {
  gmr_neighbour_rows window =
      lay_out(block, count, all->offsets[first + count] - all->offsets[first], all->ways != NULL);
  window.skipped = all->offsets[first];
  window.first = first;
  window.count = count;
  return window;
}

static void copy_window(gmr_memory *memory, const gmr_adjacency *adjacency,
                        const gmr_neighbour_rows *window) {
  const gmr_neighbour_rows *all = &adjacency->rows;
  uint64_t links = all->offsets[window->first + window->count] - window->skipped;
  gmr_copy_in(memory, (void *)window->offsets, all->offsets + window->first,
              (window->count + 1ULL) * sizeof *all->offsets);
  gmr_copy_in(memory, (void *)window->neighbours, all->neighbours + window->skipped,
              links * sizeof *all->neighbours);
  if (all->ways) gmr_copy_in(memory, (void *)window->ways, all->ways + window->skipped, links);
  if (adjacency->in_file) gmr_drop_pages(adjacency->block, adjacency->bytes);
}

// Two windows must fit beside a sort's pairs, and on a GPU each must hold any row.
void gmr_make_room_for_rows(gmr_memory *memory, const gmr_adjacency *adjacency) {
  const gmr_neighbour_rows *all = &adjacency->rows;
  if (memory->failed || memory->device->is_host || adjacency->staged) return;
  uint64_t longest = 0;
  for (uint64_t row = 0; row < all->count; row++) {
    longest = gmr_max(longest, all->offsets[row + 1] - all->offsets[row]);
  }
  gmr_make_room(memory, 4 * row_bytes(1, longest, true));
}

bool gmr_stage_rows(gmr_memory *memory, gmr_adjacency *adjacency, gmr_neighbour_rows *rows) {
  gmr_device *device = memory->device;
  const gmr_neighbour_rows *all = &adjacency->rows;
  *rows = *all;
  if (adjacency->charged) return true;
  bool was_staged = adjacency->staged != NULL;
  adjacency->staged_bytes = window_bytes(all, 0, all->count);
  if (!was_staged && gmr_leaves_as_much_again(gmr_device_room(device), adjacency->staged_bytes)) {
    adjacency->staged = gmr_device_allocate(device, adjacency->staged_bytes);
    gmr_sound(memory, adjacency->staged || gmr_lacked_room());
  }
  if (!adjacency->staged) return false;
  *rows = window_in(adjacency->staged, all, 0, all->count);
  if (!was_staged) copy_window(memory, adjacency, rows);
  return true;
}

// Copies as many rows from `first` as take up to `bytes`, and at least one. The CPU reads a longer
// one where it lies. It frees the last window first.
static void move_window(gmr_memory *memory, const gmr_adjacency *adjacency, uint32_t first,
                        uint64_t bytes, gmr_neighbour_rows *window) {
  const gmr_neighbour_rows *all = &adjacency->rows;
  uint32_t count = 1;
  for (uint32_t step = 1U << 31; step; step /= 2) {
    if (step <= all->count - first - count && window_bytes(all, first, count + step) <= bytes) {
      count += step;
    }
  }
  gmr_let_go(memory, (void *)window->offsets);
  if (memory->device->is_host && window_bytes(all, first, count) > bytes) {
    *window = (gmr_neighbour_rows){all->offsets + first, all->neighbours, all->ways, 0, first, 1};
    return;
  }
  char *block = gmr_hold(memory, window_bytes(all, first, count));
  *window = block ? window_in(block, all, first, count) : (gmr_neighbour_rows){0};
  if (block) copy_window(memory, adjacency, window);
}

static void map_vertices(gmr_launcher *launcher, const gmr_adjacency *adjacency,
                         const gmr_kernel *kernel, const void *state, const gmr_input *input,
                         const gmr_sink *sink) {
  gmr_memory *memory = launcher->memory;
  uint64_t bytes = gmr_device_room(memory->device) / 2;
  bool listed = input->vertices.members != NULL;
  uint64_t end = listed ? adjacency->rows.count : input->first + input->count;
  gmr_input some = *input;
  gmr_neighbour_rows *window = &some.vertices.rows;
  *window = (gmr_neighbour_rows){0};
  for (uint32_t row = listed ? 0 : (uint32_t)input->first; row < end && !memory->failed;
       row += window->count) {
    move_window(memory, adjacency, row, bytes, window);
    if (!listed) some.first = row;
    if (!listed) some.count = gmr_min(window->count, end - row);
    gmr_launch(launcher, kernel, state, &some, *sink);
  }
  gmr_let_go(memory, (void *)window->offsets);
}

// Each window of targets takes a look at all the links, so it gets most of the room.
static void map_links(gmr_launcher *launcher, const gmr_adjacency *adjacency,
                      const gmr_kernel *kernel, const void *state, const gmr_input *input,
                      const gmr_sink *sink) {
  gmr_memory *memory = launcher->memory;
  const gmr_neighbour_rows *all = &adjacency->rows;
  uint64_t room = gmr_device_room(memory->device);
  uint64_t first = input->links.first + input->first;
  uint64_t end = first + input->count;
  gmr_input some = {GMR_LINKS, .lookups = input->lookups};
  gmr_links *links = &some.links;
  for (uint32_t target = 0; target < all->count && !memory->failed;
       target += links->targets.count) {
    move_window(memory, adjacency, target, room / 2, &links->targets);
    for (links->first = first; links->first < end && !memory->failed; links->first += some.count) {
      uint32_t source = (uint32_t)gmr_row_of(all->offsets, 0, all->count, links->first);
      move_window(memory, adjacency, source, room / 4, &links->sources);
      some.count = gmr_min(end, all->offsets[source + links->sources.count]) - links->first;
      gmr_launch(launcher, kernel, state, &some, *sink);
    }
  }
  gmr_let_go(memory, (void *)links->sources.offsets);
  gmr_let_go(memory, (void *)links->targets.offsets);
}

bool gmr_map_windows(gmr_launcher *launcher, const gmr_adjacency *adjacency,
                     const gmr_kernel *kernel, const void *state, const gmr_input *input,
                     const gmr_sink *sink) {
  (input->kind == GMR_LINKS ? map_links : map_vertices)(launcher, adjacency, kernel, state, input,
                                                        sink);
  return !launcher->memory->failed;
}
