#include "host/engine/cache.h"

#include <sys/mman.h>

#include "host/engine/memory.h"
#include "host/engine/transpose.h"
#include "kernels/tiles.h"

gmr_input gmr_input_of(const gmr_csr *csr) {
  return (gmr_input){
      GMR_CSR_ROWS, 0, csr->edge_count,
      .rows = {csr->offsets, csr->targets, {csr->weights, csr->weight_size}, csr->vertex_count}};
}

static uint64_t offset_bytes(const gmr_input *edges) {
  return edges->kind == GMR_CSR_ROWS ? (edges->rows.count + 1ULL) * sizeof(uint64_t) : 0;
}

static uint64_t end_bytes(const gmr_input *edges) {
  return edges->count * sizeof(uint32_t);
}

static uint64_t weight_bytes(const gmr_input *edges) {
  return edges->count * gmr_weights_of(edges)->size;
}

void gmr_unstage(gmr_device *device, gmr_staged_edges *edges) {
  gmr_device_release(device, edges->offsets, offset_bytes(&edges->host));
  gmr_device_release(device, edges->sources, end_bytes(&edges->host));
  gmr_device_release(device, edges->targets, end_bytes(&edges->host));
  gmr_device_release(device, edges->weights, weight_bytes(&edges->host));
  *edges = (gmr_staged_edges){.host = edges->host};
}

static bool has_room_to_stage(const gmr_device *device, uint64_t bytes) {
  return !bytes || gmr_leaves_as_much_again(gmr_device_room(device), bytes);
}

// Gives the pointer at `address` a block, unless it has one, and copies `host` there if it is set.
static bool stage_array(gmr_device *device, void *address, const void *host, uint64_t bytes) {
  void *block = NULL;
  memcpy((void *)&block, address, sizeof block);
  if (block) return true;
  block = gmr_device_allocate(device, bytes);
  memcpy(address, (const void *)&block, sizeof block);
  return block && (!host || device->backend->upload(device, block, host, bytes));
}

static bool stage_ends(gmr_device *device, gmr_staged_edges *edges) {
  const gmr_input *host = &edges->host;
  if (host->kind == GMR_LISTED_EDGES) {
    return stage_array(device, (void *)&edges->sources, host->listed.sources, end_bytes(host)) &&
           stage_array(device, (void *)&edges->targets, host->listed.targets, end_bytes(host));
  }
  return stage_array(device, (void *)&edges->offsets, host->rows.offsets, offset_bytes(host)) &&
         stage_array(device, (void *)&edges->targets, host->rows.targets, end_bytes(host));
}

static gmr_input on_device(const gmr_staged_edges *edges, bool listed, uint32_t weight_size) {
  gmr_weights weights = {edges->weights, weight_size};
  gmr_input input = {listed ? GMR_LISTED_EDGES : GMR_CSR_ROWS, 0,
                     edges->host.count - edges->unused};
  if (listed) {
    input.listed = (gmr_listed_edges){edges->sources, edges->targets, weights};
  } else {
    input.rows = (gmr_csr_rows){edges->offsets, edges->targets, weights, edges->host.rows.count};
  }
  return input;
}

// A source for each edge spares every round the search for its row.
static bool list_sources(gmr_device *device, gmr_staged_edges *edges) {
  if (edges->sources || !has_room_to_stage(device, end_bytes(&edges->host))) return true;
  gmr_input rows = on_device(edges, false, 0);
  edges->sources = gmr_device_allocate(device, end_bytes(&edges->host));
  return edges->sources ? device->backend->list_sources(device, &rows, edges->sources)
                        : gmr_lacked_room();
}

bool gmr_stage(gmr_device *device, gmr_staged_edges *edges, gmr_needs needs, gmr_feed *feed) {
  const gmr_input *host = &edges->host;
  const bool rows = host->kind == GMR_CSR_ROWS;
  gmr_weights weights = needs.weights ? *gmr_weights_of(host) : (gmr_weights){0};
  *feed = (gmr_feed){*host, !device->is_host};
  *(rows ? &feed->input.rows.weights : &feed->input.listed.weights) = weights;
  uint64_t missing =
      (edges->weights ? 0 : host->count * weights.size) +
      (edges->targets ? 0 : end_bytes(host) + (rows ? offset_bytes(host) : end_bytes(host)));
  if (device->is_host || !has_room_to_stage(device, missing)) return true;
  if (!stage_ends(device, edges) ||
      (weights.size &&
       !stage_array(device, (void *)&edges->weights, weights.values, weight_bytes(host)))) {
    gmr_unstage(device, edges);
    return gmr_lacked_room();
  }
  if (needs.listed && !list_sources(device, edges)) return false;
  *feed = (gmr_feed){on_device(edges, !rows || (needs.listed && edges->sources), weights.size)};
  return true;
}

static void drop_turned(gmr_device *device, gmr_turned_edges *turned) {
  gmr_unstage(device, &turned->edges);
  if (turned->in_file) {
    munmap(turned->csr.offsets, gmr_csr_bytes(&turned->csr));
  } else {
    gmr_csr_free(&turned->csr);
  }
  gmr_refund_device(device, turned->charged);
  *turned = (gmr_turned_edges){0};
}

void gmr_empty_cache(gmr_cache *cache) {
  gmr_unstage(cache->device, &cache->forward);
  drop_turned(cache->device, &cache->backward);
  drop_turned(cache->device, &cache->both_ways);
  for (size_t i = 0; i < GMR_LENGTH(cache->neighbours); i++) {
    gmr_drop_adjacency(cache->device, &cache->neighbours[i]);
  }
}

// `shape` has the sizes of what is to be made.
static bool turn_on_device(gmr_cache *cache, gmr_turned_edges *turned, gmr_csr shape) {
  gmr_device *device = cache->device;
  gmr_staged_edges *made = &turned->edges;
  uint64_t bytes =
      gmr_csr_bytes(&shape) + gmr_transposing_bytes(shape.edge_count, shape.weight_size);
  gmr_feed forward;
  if (bytes > gmr_device_room(device)) return true;
  if (!gmr_stage(device, &cache->forward, (gmr_needs){shape.weight_size > 0, true}, &forward)) {
    return false;
  }
  if (forward.input.kind != GMR_LISTED_EDGES || bytes > gmr_device_room(device)) return true;
  gmr_input lists[] = {forward.input, forward.input};
  gmr_reverse(&lists[1].listed);
  lists[1].selection.skips_loops = true;
  made->host = gmr_input_of(&shape);
  bool ok = stage_ends(device, made) &&
            (!shape.weight_size ||
             stage_array(device, (void *)&made->weights, NULL, weight_bytes(&made->host)));
  gmr_input rows = on_device(made, false, shape.weight_size);
  uint64_t count = 0;
  if (ok &&
      device->backend->transpose(device, lists, turned == &cache->both_ways ? 2 : 1, &rows.rows) &&
      device->backend->download(device, &count, made->offsets + shape.vertex_count, sizeof count) &&
      device->backend->wait(device)) {
    made->unused = shape.edge_count - count;
    return true;
  }
  drop_turned(device, turned);
  return gmr_lacked_room();
}

// Each row of `a`, and then the same row of `b`, with weights if that has them.
static bool merge_rows(const gmr_csr *a, const gmr_csr *b, uint32_t weight_size, gmr_csr *both) {
  const uint32_t n = a->vertex_count;
  const uint64_t count = a->edge_count + b->edge_count;
  *both = (gmr_csr){n,
                    weight_size,
                    count,
                    gmr_allocate(n + 1ULL, sizeof(uint64_t)),
                    gmr_allocate(count, sizeof(uint32_t)),
                    gmr_allocate(count, weight_size)};
  if (!both->offsets || !both->targets || !both->weights) return false;
  const gmr_csr to = *both;
  to.offsets[n] = count;
#pragma omp parallel for num_threads(gmr_threads_for(count + n)) schedule(dynamic, 1 << 14)
  for (uint32_t row = 0; row < n; row++) {
    uint64_t at = to.offsets[row] = a->offsets[row] + b->offsets[row];
    for (const gmr_csr *from = a; from; from = from == a ? b : NULL) {
      for (uint64_t edge = from->offsets[row]; edge < from->offsets[row + 1]; edge++, at++) {
        to.targets[at] = from->targets[edge];
        if (weight_size) gmr_set_weight(to.weights, weight_size, at, gmr_csr_weight(from, edge));
      }
    }
  }
  return true;
}

// They may take a third of the memory that is left.
static bool turn_on_host(gmr_cache *cache, gmr_turned_edges *turned, const gmr_csr *csr,
                         const gmr_csr *shape) {
  gmr_device *device = cache->device;
  const bool both_ways = turned == &cache->both_ways;
  uint64_t bytes = gmr_csr_bytes(shape);
  if (3 * bytes > (device->is_host ? gmr_device_room(device) : gmr_host_memory() / 2)) return true;
  if (!gmr_csr_transpose(csr, !both_ways, shape->weight_size > 0, &turned->csr)) return false;
  if (both_ways) {
    gmr_csr reversed = turned->csr;
    bool ok = merge_rows(csr, &reversed, shape->weight_size, &turned->csr);
    gmr_csr_free(&reversed);
    if (!ok) gmr_csr_free(&turned->csr);
    if (!ok) return false;
  }
  turned->edges.host = gmr_input_of(&turned->csr);
  turned->charged = device->is_host ? bytes : 0;
  gmr_charge_device(device, turned->charged);
  return true;
}

static bool exists(const gmr_turned_edges *turned) {
  return turned->edges.host.kind == GMR_CSR_ROWS;
}

bool gmr_turn_edges(gmr_cache *cache, const gmr_csr *csr, bool both_ways, bool weights,
                    gmr_staged_edges **turned) {
  gmr_turned_edges *own = both_ways ? &cache->both_ways : &cache->backward;
  gmr_csr shape = {csr->vertex_count, weights ? csr->weight_size : 0,
                   (both_ways ? 2 : 1) * csr->edge_count};
  bool ok = true;
  if (!exists(own) || (weights && !own->has_weights)) {
    drop_turned(cache->device, own);
    gmr_begin_range("transposing");
    ok = (cache->device->is_host || turn_on_device(cache, own, shape)) &&
         (exists(own) || turn_on_host(cache, own, csr, &shape));
    gmr_end_range();
    own->has_weights = weights;
  }
  *turned = ok && exists(own) ? &own->edges : NULL;
  return ok;
}

bool gmr_turn_edges_in_file(gmr_cache *cache, const gmr_csr *csr, bool weights) {
  gmr_turned_edges *own = &cache->backward;
  drop_turned(cache->device, own);
  own->in_file = gmr_transpose_to_file(csr, weights, &own->csr);
  own->has_weights = weights;
  if (own->in_file) own->edges.host = gmr_input_of(&own->csr);
  return own->in_file;
}
