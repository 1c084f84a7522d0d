#include "host/engine/undo.h"

#include "kernels/ops/engine.h"

// An array is saved whole if it is small, or the vertices are a fair share of all. That costs less
// than sorting their pairs.
enum { SMALL_ARRAY = 1 << 14, FAIR_SHARE = 16 };

typedef struct gmr_saved_items {
  char *start;
  uint64_t bytes;
  void *copy;
  bool on_host;
  uint32_t member_size;  // if the copy has only the members' items; 0 if it has a stretch
} saved_items;

static bool may_add_to_state(const gmr_pass *pass) {
  return gmr_is_users(pass->job->task) && pass->op->over == GMR_OVER_VERTICES;
}

// A GPU finds the high words of 128-bit minima in one pass, and the low words in another.
bool gmr_must_sort(const gmr_pass *pass) {
  return may_add_to_state(pass) && pass->sink.into && !pass->job->memory.device->is_host &&
         pass->op->value_size == sizeof(gmr_u128);
}

// Any word of the state may be a pointer. To take a number for one only costs a copy.
static bool is_pointed_at(const gmr_pass *pass, const gmr_holding *array) {
  for (size_t at = 0; at + sizeof(void *) <= pass->op->state_size; at += sizeof(void *)) {
    uintptr_t word = 0;
    memcpy(&word, (const char *)pass->state + at, sizeof word);
    if (word - (uintptr_t)array->block <= array->bytes) return true;
  }
  return false;
}

// Whether the state points at an array whose items may point at others.
static bool leads_further(const gmr_pass *pass) {
  const gmr_memory *memory = &pass->job->memory;
  for (size_t i = 0; i < memory->holding_count; i++) {
    const gmr_holding *array = &memory->holdings[i];
    if (array->item_size && array->item_size % sizeof(void *) == 0 &&
        !gmr_is_number(array->type.kind) && is_pointed_at(pass, array)) {
      return true;
    }
  }
  return false;
}

static bool save_members(const gmr_undo *undo, const gmr_holding *array, saved_items *saved) {
  gmr_job *job = undo->pass->job;
  uint64_t bytes = undo->count * array->item_size;
  void *copy = gmr_hold_if_room(&job->memory, bytes);
  if (!copy) return false;
  *saved = (saved_items){array->block, bytes, copy, .member_size = (uint32_t)array->item_size};
  gmr_permute(&job->launcher, copy, array->block, (uint32_t *)undo->members, undo->count,
              saved->member_size);
  return true;
}

static void save_stretch(gmr_memory *memory, saved_items *saved) {
  gmr_device *device = memory->device;
  saved->copy = gmr_hold_if_room(memory, saved->bytes);
  saved->on_host = !saved->copy;
  if (saved->copy) {
    gmr_sound(memory, device->backend->copy(device, saved->copy, saved->start, saved->bytes));
    return;
  }
  saved->copy = memory->failed ? NULL : gmr_allocate(saved->bytes, 1);
  if (gmr_sound(memory, saved->copy != NULL)) {
    gmr_copy_out(memory, saved->copy, saved->start, saved->bytes);
  }
}

// Of an array with an item for each vertex, a map writes its own vertex's. Of any other, there is
// no telling.
static void save(gmr_undo *undo, gmr_holding array) {
  gmr_job *job = undo->pass->job;
  uint64_t items = undo->pass->round.items ? undo->pass->round.items : gmr_vertex_count(job);
  bool by_vertex = array.bytes > SMALL_ARRAY && array.bytes / array.item_size == items &&
                   undo->count < items / FAIR_SHARE;
  if (!gmr_sound(&job->memory, gmr_grow(&undo->saved, &undo->saved_capacity, undo->saved_count + 1,
                                        sizeof *undo->saved))) {
    return;
  }
  saved_items *saved = &undo->saved[undo->saved_count++];
  if (by_vertex && undo->members && save_members(undo, &array, saved)) return;
  *saved = (saved_items){array.block, array.bytes};
  if (by_vertex && !undo->members) {
    saved->start += undo->first * array.item_size;
    saved->bytes = undo->count * array.item_size;
  }
  save_stretch(&job->memory, saved);
}

gmr_undo gmr_begin_undo(gmr_pass *pass, const gmr_feed *feed, uint64_t first, uint64_t count) {
  gmr_undo undo = {pass, NULL, first, count};
  if (!may_add_to_state(pass)) return undo;
  if (feed->input.vertices.members) undo.members = feed->input.vertices.members + first;
  const gmr_memory *memory = &pass->job->memory;
  bool all = leads_further(pass);
  for (size_t i = 0; i < memory->holding_count; i++) {
    gmr_holding array = memory->holdings[i];
    if (array.item_size && array.bytes && (all || is_pointed_at(pass, &array))) save(&undo, array);
  }
  return undo;
}

static void restore(const gmr_undo *undo, const saved_items *saved) {
  gmr_job *job = undo->pass->job;
  gmr_device *device = job->memory.device;
  if (saved->member_size) {
    permutation items = {saved->copy, saved->start, (uint32_t *)undo->members, saved->member_size};
    gmr_step(&job->launcher, &unpermute_operator.map, &items, undo->count);
  } else if (saved->on_host) {
    gmr_copy_in(&job->memory, saved->start, saved->copy, saved->bytes);
  } else {
    gmr_sound(&job->memory, device->backend->copy(device, saved->start, saved->copy, saved->bytes));
  }
}

bool gmr_end_undo(gmr_undo *undo, bool again) {
  gmr_job *job = undo->pass->job;
  for (size_t i = 0; i < undo->saved_count; i++) {
    const saved_items *saved = &undo->saved[i];
    if (again && gmr_ok(job)) restore(undo, saved);
    if (saved->on_host) {
      free(saved->copy);
    } else {
      gmr_let_go(&job->memory, saved->copy);
    }
  }
  free(undo->saved);
  return gmr_ok(job);
}
