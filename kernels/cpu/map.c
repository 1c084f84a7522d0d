// Runs an operator's loop over tiles of its input, on all threads.
#include <omp.h>

#include "kernels/cpu/cpu.h"

enum { GREATEST_CHUNK = 1 << 18, CHUNKS_PER_THREAD = 8 };

// An item is about as much work as this many steps of a plain loop.
enum { ITEM_COST = 8 };

bool gmr_cpu_start_workers(gmr_cpu *cpu, int threads, const gmr_sink *sink) {
  if (threads > cpu->worker_count) {
    free(cpu->workers);
    cpu->workers =
        aligned_alloc(_Alignof(gmr_worker), threads * sizeof *cpu->workers + sizeof *cpu->owners);
    cpu->worker_count = cpu->workers ? threads : 0;
    if (!cpu->workers) return gmr_fail_memory();
    cpu->owners = memset(cpu->workers + threads, 0, sizeof *cpu->owners);
    for (int thread = 0; thread < threads; thread++) {
      memset(cpu->workers[thread].lane.places, 0, sizeof cpu->workers->lane.places);
    }
  }
  for (int thread = 0; thread < threads; thread++) {
    gmr_worker *worker = &cpu->workers[thread];
    worker->lane.tally = (gmr_tally){0};
    worker->lane.sink = sink;
    worker->lane.drain = gmr_cpu_drain_pairs;
    worker->into = sink->into;
    worker->alone = threads == 1;
    worker->owners = NULL;
  }
  return true;
}

void gmr_cpu_stop_workers(gmr_cpu *cpu, int threads, gmr_tally *tally) {
  for (int thread = 0; thread < threads; thread++) {
    gmr_add_tally(tally, &cpu->workers[thread].lane.tally);
  }
}

// Where the ends of a few edges lie together, so do the rest, and the hardware fetches them.
static void start_prefetching(gmr_input *tile) {
  enum { SAMPLE = 8, NEAR = 1 << 15 };
  const gmr_listed_edges *edges = &tile->listed;
  gmr_lookups *lookups = &tile->lookups;
  bool far = false;
  for (uint64_t i = 0; lookups->array && i < tile->count; i += 1 + tile->count / SAMPLE) {
    far |= edges->sources[i] - edges->sources[0] + NEAR > 2 * NEAR;
    far |= edges->targets[i] - edges->sources[0] + NEAR > 2 * NEAR;
  }
  if (!far) lookups->array = NULL;
  for (uint64_t i = 0; far && i < gmr_min(GMR_AHEAD, tile->count); i++) {
    __builtin_prefetch(lookups->array + (size_t)edges->sources[i] * lookups->size);
    __builtin_prefetch(lookups->array + (size_t)edges->targets[i] * lookups->size);
  }
}

static void prefetch_for_links(const gmr_input *tile) {
  const gmr_neighbour_rows *rows = &tile->links.sources;
  const uint32_t *targets = rows->neighbours + (tile->links.first + tile->first - rows->skipped);
  for (uint64_t i = 0; i < tile->count; i++) {
    __builtin_prefetch(tile->lookups.array + (size_t)targets[i] * tile->lookups.size);
  }
}

static void map_chunk(gmr_worker *worker, gmr_cpu_loop *loop, const void *state,
                      const gmr_input *input, uint64_t first, uint64_t end) {
  gmr_lane *lane = &worker->lane;
  gmr_input tile = *input;
  if (gmr_holds_edges(input)) {
    for (gmr_start_tiles(&worker->tiler, input, first, end);
         gmr_next_tile(&worker->tiler, &tile);) {
      start_prefetching(&tile);
      // A map that hooks the trees needs each edge's roots as they are when its turn comes.
      if (tile.lookups.trees && tile.lookups.trees != lane->sink->into) {
        gmr_contract_tile(&worker->tiler, &tile);
      }
      loop(state, &tile, lane);
      if (lane->kept) gmr_cpu_drain_edges(lane);
    }
    return;
  }
  for (tile.first = first; tile.first < end; tile.first += GMR_TILE) {
    tile.count = gmr_min(GMR_TILE, end - tile.first);
    if (input->kind == GMR_PLANNED_TOTALS) {
      tile.totals.values =
          (char *)input->totals.values + (tile.first - input->first) * input->totals.size;
    }
    if (input->kind == GMR_LINKS && input->lookups.array) prefetch_for_links(&tile);
    loop(state, &tile, lane);
    if (lane->kept) gmr_cpu_drain_vertices(lane);
  }
}

static void add_copies(const gmr_sink *sink, const void *copies, int count) {
#pragma omp parallel for num_threads(gmr_threads_for(sink->key_count))
  for (uint64_t key = 0; key < sink->key_count; key++) {
    uint64_t sum = gmr_word_at(sink->into, sink->value_size, key);
    for (int copy = 0; copy < count; copy++) {
      sum += gmr_word_at(copies, sink->value_size, copy * sink->key_count + key);
    }
    gmr_set_word(sink->into, sink->value_size, key, sum);
  }
}

// Each thread starts on a share of its own: the one whose pages it touched first, if the array was
// filled or mapped in the same way. When that is done, it helps with the others.
static void map_shares(gmr_cpu *cpu, int threads, gmr_cpu_loop *loop, const void *state,
                       const gmr_input *input) {
  // Chunks shrink to share the work out evenly, but not so far that prefetching never gets going.
  uint64_t chunk =
      gmr_divide_up(input->count, (uint64_t)threads * CHUNKS_PER_THREAD * GMR_TILE) * GMR_TILE;
  chunk = gmr_min(GREATEST_CHUNK, chunk);
  for (int thread = 0; thread < threads; thread++) {
    cpu->workers[thread].next = input->first + gmr_share(input->count, thread, threads);
  }
#pragma omp parallel num_threads(threads)
  for (int turn = 0, own = omp_get_thread_num(); turn < threads; turn++) {
    int share = (own + turn) % threads;
    uint64_t end = input->first + gmr_share(input->count, share + 1, threads);
    uint64_t first = 0;
    while ((first = __atomic_fetch_add(&cpu->workers[share].next, chunk, __ATOMIC_RELAXED)) < end) {
      map_chunk(&cpu->workers[own], loop, state, input, first, gmr_min(end, first + chunk));
    }
  }
}

// Every pair of a sum would need an atomic. Where keys are few, each thread sums into a copy.
static char *share_out_copies(gmr_cpu *cpu, int threads, const gmr_input *input,
                              const gmr_sink *sink) {
  uint64_t array_bytes = sink->key_count * sink->value_size;
  uint64_t bytes = (threads - 1) * array_bytes;
  bool worthwhile = sink->combiner & GMR_SUM && (threads - 1) * sink->key_count <= input->count &&
                    bytes <= gmr_device_room(&cpu->device);
  char *copies = worthwhile ? gmr_device_allocate(&cpu->device, bytes) : NULL;
  if (copies) gmr_fill_words(copies, bytes, 1, 0);
  for (int thread = 0; copies && thread < threads; thread++) {
    cpu->workers[thread].alone = true;
    if (thread > 0) cpu->workers[thread].into = copies + (thread - 1) * array_bytes;
  }
  return copies;
}

// A claim is an atomic of the map's own, so a channel that has them cannot do without atomics.
static void share_out_ranges(gmr_cpu *cpu, int threads, const gmr_input *input,
                             const gmr_sink *sink) {
  bool may_claim = sink->combiner == GMR_LEAST && sink->value_size == sizeof(uint32_t);
  if (may_claim || sink->reaches || !gmr_edges_are_ordered(input)) return;
  gmr_divide_keys(cpu->owners, sink->key_count);
  for (int thread = 0; thread < threads; thread++) cpu->workers[thread].owners = cpu->owners;
}

bool gmr_cpu_map(gmr_device *device, const gmr_kernel *kernel, const void *state,
                 const gmr_input *input, const gmr_sink *sink) {
  gmr_cpu *cpu = (gmr_cpu *)device;
  gmr_cpu_loop *loop = kernel->cpu[gmr_has_vectors()];
  // A short frontier's item is a row, fetched from anywhere in memory.
  uint64_t cost = input->kind == GMR_SHORT_FRONTIER ? ITEM_COST * GMR_SHORT_ROW : ITEM_COST;
  int threads = gmr_threads_for(input->count * cost);
  if (!gmr_cpu_start_workers(cpu, threads, sink)) return false;
  bool contended = sink->into && !sink->changed.list && threads > 1;
  char *copies = contended ? share_out_copies(cpu, threads, input, sink) : NULL;
  if (contended && !copies) share_out_ranges(cpu, threads, input, sink);
  if (threads == 1 && input->count <= GREATEST_CHUNK) {
    map_chunk(cpu->workers, loop, state, input, input->first, input->first + input->count);
  } else {
    map_shares(cpu, threads, loop, state, input);
  }
  if (copies) add_copies(sink, copies, threads - 1);
  gmr_device_release(device, copies, (threads - 1) * sink->key_count * sink->value_size);
  gmr_cpu_stop_workers(cpu, threads, sink->tally);
  return true;
}
