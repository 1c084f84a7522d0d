// What a job holds: its arrays, and the engine's own blocks on the device and on the host.
#include "host/engine/job.h"

void gmr_drop_plan(gmr_job *job) {
  if (job->plan) job->device->backend->free_plan(job->device, job->plan);
  job->plan = NULL;
}

bool gmr_make_room(gmr_job *job, uint64_t bytes) {
  if (job->failed) return false;
  // Staged edges, work lists and the plan only make rounds faster.
  if (bytes > gmr_device_room(job->device) && !job->in_round) {
    gmr_drop_plan(job);
    gmr_unstage(job->station);
    for (gmr_edges *edges = job->lists; edges; edges = edges->next) {
      gmr_free_list(job, &edges->list);
      gmr_unstage_stock(job->device, &edges->own);
    }
  }
  if (bytes <= gmr_device_room(job->device)) return true;
  job->wanted = job->device->used + bytes;
  return gmr_sound(job, gmr_fail_memory());
}

void *gmr_hold_if_room(gmr_job *job, uint64_t bytes) {
  if (job->failed || bytes > gmr_device_room(job->device)) return NULL;
  if (!gmr_sound(job, gmr_grow(&job->holdings, &job->holding_capacity, job->holding_count + 1,
                               sizeof(gmr_holding)))) {
    return NULL;
  }
  void *block = gmr_device_allocate(job->device, bytes);
  if (block) job->holdings[job->holding_count++] = (gmr_holding){block, bytes};
  gmr_sound(job, block || gmr_thread_error()->status == GMR_ERROR_MEMORY);
  return block;
}

void *gmr_hold(gmr_job *job, uint64_t bytes) {
  // A schedule asks for all its state before it starts, so this comes to what it needs.
  if (job->wanted) job->wanted += bytes;
  uint64_t workspace = job->in_round ? 0 : GMR_LEAST_WORKSPACE;
  void *block = gmr_make_room(job, bytes + workspace) ? gmr_hold_if_room(job, bytes) : NULL;
  gmr_sound(job, block != NULL);
  return block;
}

static gmr_holding *find_holding(const gmr_job *job, const void *block) {
  for (size_t i = job->holding_count; i-- > 0;) {
    if (job->holdings[i].block == block) return &job->holdings[i];
  }
  return NULL;
}

// The rest keep their order, which checkpoints rely on.
static void forget(gmr_job *job, gmr_holding *holding) {
  memmove(holding, holding + 1,
          (size_t)(job->holdings + --job->holding_count - holding) * sizeof *holding);
}

void gmr_let_go(gmr_job *job, void *block) {
  gmr_holding *holding = find_holding(job, block);
  if (!holding) return;
  gmr_device_release(job->device, block, holding->bytes);
  forget(job, holding);
}

void *gmr_bring_home(gmr_job *job, void *block, uint64_t bytes) {
  gmr_holding *holding = find_holding(job, block);
  if (job->failed || !holding) return NULL;
  if (job->device->is_host && holding->bytes <= 2 * bytes) {
    job->device->used -= holding->bytes;
    forget(job, holding);
    return block;
  }
  void *copy = gmr_allocate(bytes, 1);
  if (!gmr_sound(job, copy != NULL) || !gmr_copy_out(job, copy, block, bytes)) {
    free(copy);
    return NULL;
  }
  gmr_let_go(job, block);
  return copy;
}

bool gmr_adopt_on_host(gmr_job *job, void *block) {
  if (block && !job->host_blocks.failed) {
    gmr_put_bytes(&job->host_blocks, (const void *)&block, sizeof block);
  }
  if (job->host_blocks.failed) free(block);
  return gmr_sound(job, block && !job->host_blocks.failed);
}

void *gmr_hold_on_host(gmr_job *job, size_t bytes) {
  void *block = job->failed ? NULL : gmr_allocate_zeroed(bytes, 1);
  return gmr_adopt_on_host(job, block) ? block : NULL;
}

void *gmr_keep_on_host(gmr_job *job, void *block) {
  void **blocks = (void **)job->host_blocks.data;
  for (size_t i = job->host_blocks.size / sizeof *blocks; i-- > 0;) {
    if (blocks[i] != block) continue;
    job->host_blocks.size -= sizeof *blocks;
    blocks[i] = blocks[job->host_blocks.size / sizeof *blocks];
    return block;
  }
  return NULL;
}

void gmr_free_collection(gmr_job *job, gmr_collection *collection) {
  free(gmr_keep_on_host(job, collection->keys));
  free(gmr_keep_on_host(job, collection->values));
  *collection = (gmr_collection){0};
}

void gmr_free_job(gmr_job *job) {
  gmr_drop_plan(job);
  for (gmr_edges *edges = job->lists; edges; edges = edges->next) gmr_unload_edges(job, edges);
  while (job->holding_count) gmr_let_go(job, job->holdings[job->holding_count - 1].block);
  for (size_t i = 0; i < job->host_blocks.size / sizeof(void *); i++) {
    free(((void **)job->host_blocks.data)[i]);
  }
  free(job->holdings);
  free(job->host_blocks.data);
}

bool gmr_copy_in(gmr_job *job, void *to, const void *host, uint64_t bytes) {
  return !job->failed && gmr_sound(job, job->device->backend->upload(job->device, to, host, bytes));
}

bool gmr_copy_out(gmr_job *job, void *host, const void *from, uint64_t bytes) {
  const gmr_backend *backend = job->device->backend;
  return !job->failed && gmr_sound(job, backend->download(job->device, host, from, bytes) &&
                                            backend->wait(job->device));
}

void gmr_expect_plan(gmr_job *job) {
  if (job->totals || (job->device->is_host && !job->context->options.memory_limit)) return;
  job->totals = gmr_hold(job, (uint64_t)gmr_key_count(job) * sizeof(uint64_t));
}

uint64_t gmr_room(gmr_job *job) {
  uint64_t room = gmr_device_room(job->device);
  return !job->failed && gmr_sound(job, gmr_cluster_reduce(job->cluster, &room, 1, GMR_TYPE_UINT64,
                                                           GMR_REDUCE_MIN))
             ? room
             : 0;
}

void *gmr_new_array(gmr_job *job, uint64_t count, size_t size) {
  if (size == 0 || count > UINT64_MAX / 4 / size) {
    gmr_stop(job, "an array is too large, or its items have no size");
  }
  void *array = gmr_hold(job, count * size);
  if (!array) return NULL;
  find_holding(job, array)->item_size = size;
  // A checkpoint holds whole arrays, and should hold nothing that the memory had before.
  if (job->context->options.checkpoint) {
    gmr_sound(job, job->device->backend->fill(job->device, array, count * size, 1, 0));
  }
  return array;
}

const gmr_holding *gmr_find_array(gmr_job *job, const void *array) {
  const gmr_holding *holding = find_holding(job, array);
  if (!holding || !holding->item_size) gmr_stop(job, "expected an array as GMR_NEW returned it");
  return job->failed ? NULL : holding;
}

void gmr_free_array(gmr_job *job, void *array) {
  if (array && gmr_find_array(job, array)) gmr_let_go(job, array);
}

void gmr_fill_array(gmr_job *job, void *array, const void *value) {
  const gmr_holding *holding = gmr_find_array(job, array);
  if (!holding) return;
  size_t size = holding->item_size;
  if (size != 4 && size != 8) {
    gmr_stop(job, "GMR_FILL needs items of 4 or 8 bytes; set others in a map over vertices");
    return;
  }
  gmr_sound(job, job->device->backend->fill(job->device, array, holding->bytes / size,
                                            (uint32_t)size, gmr_bits_of(value, size)));
}

// The size of an array's items, if it has these.
static size_t check_range(gmr_job *job, const void *array, uint64_t first, uint64_t count) {
  const gmr_holding *holding = gmr_find_array(job, array);
  uint64_t length = holding ? holding->bytes / holding->item_size : 0;
  if (first > length || count > length - first) {
    gmr_stop(job, "a copy reaches past the end of an array");
  }
  return holding && !job->failed ? holding->item_size : 0;
}

void gmr_upload(gmr_job *job, void *array, uint64_t first, uint64_t count, const void *host) {
  size_t size = check_range(job, array, first, count);
  if (size) gmr_copy_in(job, (char *)array + first * size, host, count * size);
}

void gmr_download(gmr_job *job, const void *array, uint64_t first, uint64_t count, void *host) {
  size_t size = check_range(job, array, first, count);
  if (size) gmr_copy_out(job, host, (const char *)array + first * size, count * size);
}
