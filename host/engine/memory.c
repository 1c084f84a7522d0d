#include "host/engine/memory.h"

void gmr_misuse(gmr_memory *memory, const char *message) {
  if (!memory->failed) gmr_sound(memory, gmr_fail(GMR_ERROR_JOB, "%s", message));
}

bool gmr_make_room(gmr_memory *memory, uint64_t bytes) {
  if (memory->failed) return false;
  if (bytes > gmr_device_room(memory->device) && !memory->in_round) {
    memory->reclaim(memory->user, bytes);
  }
  if (bytes <= gmr_device_room(memory->device)) return true;
  memory->wanted = memory->device->used + bytes;
  return gmr_sound(memory, gmr_fail_memory());
}

void *gmr_hold_if_room(gmr_memory *memory, uint64_t bytes) {
  if (memory->failed || bytes > gmr_device_room(memory->device) ||
      !gmr_sound(memory, gmr_grow(&memory->holdings, &memory->holding_capacity,
                                  memory->holding_count + 1, sizeof(gmr_holding)))) {
    return NULL;
  }
  void *block = gmr_device_allocate(memory->device, bytes);
  if (block) memory->holdings[memory->holding_count++] = (gmr_holding){block, bytes};
  gmr_sound(memory, block || gmr_lacked_room());
  return block;
}

void *gmr_hold(gmr_memory *memory, uint64_t bytes) {
  // A schedule asks for all its state before it starts, so this comes to what it needs.
  if (memory->wanted) memory->wanted += bytes;
  if (!gmr_make_room(memory, bytes + (memory->in_round ? 0 : GMR_LEAST_WORKSPACE))) return NULL;
  void *block = gmr_hold_if_room(memory, bytes);
  if (!block && !memory->failed && !memory->in_round) {  // the device has less than it said
    memory->reclaim(memory->user, bytes);
    block = gmr_hold_if_room(memory, bytes);
  }
  gmr_sound(memory, block != NULL);
  return block;
}

static gmr_holding *find_holding(const gmr_memory *memory, const void *block) {
  for (size_t i = memory->holding_count; i-- > 0;) {
    if (memory->holdings[i].block == block) return &memory->holdings[i];
  }
  return NULL;
}

// The rest keep their order, which checkpoints rely on.
static void forget(gmr_memory *memory, gmr_holding *holding) {
  memmove(holding, holding + 1,
          (size_t)(memory->holdings + --memory->holding_count - holding) * sizeof *holding);
}

void gmr_let_go(gmr_memory *memory, void *block) {
  gmr_holding *holding = block ? find_holding(memory, block) : NULL;
  if (!holding) return;
  gmr_device_release(memory->device, block, holding->bytes);
  forget(memory, holding);
}

static bool is_from_malloc(const gmr_memory *memory, const gmr_holding *holding) {
  return memory->device->is_host && !holding->guarded;
}

// Leaves such a block to the caller.
static void *disown(gmr_memory *memory, gmr_holding *holding) {
  void *block = holding->block;
  gmr_refund_device(memory->device, holding->bytes);
  forget(memory, holding);
  return block;
}

void gmr_let_go_for_good(gmr_memory *memory, void *block) {
  gmr_holding *holding = block ? find_holding(memory, block) : NULL;
  if (holding && is_from_malloc(memory, holding)) {
    free(disown(memory, holding));
  } else {
    gmr_let_go(memory, block);
  }
}

void *gmr_hold_array(gmr_memory *memory, uint64_t count, size_t size) {
  if (size == 0 || count > UINT64_MAX / 4 / size) {
    gmr_misuse(memory, "an array is too large, or its items have no size");
  }
  void *array = gmr_hold(memory, count * size);
  if (array) find_holding(memory, array)->item_size = size;
  return array;
}

gmr_holding *gmr_array_at(const gmr_memory *memory, const void *array) {
  gmr_holding *holding = array ? find_holding(memory, array) : NULL;
  return holding && holding->item_size ? holding : NULL;
}

gmr_holding *gmr_find_array(gmr_memory *memory, const void *array) {
  gmr_holding *holding = gmr_array_at(memory, array);
  if (!holding) gmr_misuse(memory, "expected an array as GMR_NEW returned it");
  return memory->failed ? NULL : holding;
}

bool gmr_fill(gmr_memory *memory, void *array, uint64_t count, uint32_t size, uint64_t word) {
  gmr_device *device = memory->device;
  return !memory->failed &&
         gmr_sound(memory, device->backend->fill(device, array, count, size, word));
}

bool gmr_copy_in(gmr_memory *memory, void *to, const void *host, uint64_t bytes) {
  gmr_device *device = memory->device;
  return !memory->failed && gmr_sound(memory, device->backend->upload(device, to, host, bytes));
}

bool gmr_copy_out(gmr_memory *memory, void *host, const void *from, uint64_t bytes) {
  gmr_device *device = memory->device;
  return !memory->failed &&
         gmr_sound(memory, device->backend->download(device, host, from, bytes) &&
                               device->backend->wait(device));
}

const void *gmr_fetch(gmr_memory *memory, const void *array, uint64_t first, uint64_t count,
                      size_t size, gmr_buffer *scratch) {
  const char *from = (const char *)array + first * size;
  if (memory->device->is_host) return from;
  char *room = gmr_buffer_room(scratch, count * size);
  return gmr_sound(memory, room != NULL) && gmr_copy_out(memory, room, from, count * size) ? room
                                                                                           : NULL;
}

void *gmr_bring_home(gmr_memory *memory, void *block, uint64_t bytes) {
  gmr_holding *holding = find_holding(memory, block);
  if (memory->failed || !holding) return NULL;
  if (is_from_malloc(memory, holding) && holding->bytes <= 2 * bytes) {
    return disown(memory, holding);
  }
  void *copy = gmr_allocate(bytes, 1);
  if (!gmr_sound(memory, copy != NULL) || !gmr_copy_out(memory, copy, block, bytes)) {
    free(copy);
    return NULL;
  }
  gmr_let_go(memory, block);
  return copy;
}

bool gmr_adopt_on_host(gmr_memory *memory, void *block) {
  gmr_buffer *blocks = &memory->host_blocks;
  if (block && !blocks->failed) gmr_put_bytes(blocks, (const void *)&block, sizeof block);
  if (blocks->failed) free(block);
  return gmr_sound(memory, block && !blocks->failed);
}

void *gmr_hold_on_host(gmr_memory *memory, size_t bytes) {
  void *block = memory->failed ? NULL : gmr_allocate_zeroed(bytes, 1);
  return gmr_adopt_on_host(memory, block) ? block : NULL;
}

void *gmr_keep_on_host(gmr_memory *memory, void *block) {
  void **blocks = (void **)memory->host_blocks.data;
  for (size_t i = memory->host_blocks.size / sizeof *blocks; i-- > 0;) {
    if (blocks[i] != block) continue;
    memory->host_blocks.size -= sizeof *blocks;
    blocks[i] = blocks[memory->host_blocks.size / sizeof *blocks];
    return block;
  }
  return NULL;
}

void *gmr_keep_values(gmr_memory *memory, const gmr_collection *collection) {
  return collection->count ? gmr_keep_on_host(memory, collection->values) : gmr_allocate(0, 1);
}

void gmr_free_collection(gmr_memory *memory, gmr_collection *collection) {
  free(gmr_keep_on_host(memory, collection->keys));
  free(gmr_keep_on_host(memory, collection->values));
  *collection = (gmr_collection){0};
}

void gmr_close_memory(gmr_memory *memory) {
  while (memory->holding_count) {
    gmr_let_go(memory, memory->holdings[memory->holding_count - 1].block);
  }
  for (size_t i = 0; i < memory->host_blocks.size / sizeof(void *); i++) {
    free(((void **)memory->host_blocks.data)[i]);
  }
  free(memory->holdings);
  free(memory->host_blocks.data);
}
